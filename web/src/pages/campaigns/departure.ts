import { count, fullTime, LOCAL_ZONE, moneys, plural } from '../../lib/format.js';
import type { DryRun } from './campaign-draft.js';

/** The timing that a dry run was asked for. With none of these, the texts are sent now. */
export interface Timing {
  sendAt?: string;
  /** Set when each row has its own time. */
  rowZone?: string;
  /** Messages a minute. */
  rate?: number | null;
}

export const recipientsOf = ({ total, optedOut, withoutConsent }: DryRun): number =>
  total - optedOut - withoutConsent;

export function zonedTime(at: string, zone = LOCAL_ZONE): string {
  return `${fullTime(at, zone)} (${zone})`;
}

/** Whether quiet hours postpone every text. */
export function isAllHeld(report: DryRun): boolean {
  return report.heldByQuietHours > 0 && report.heldByQuietHours === recipientsOf(report);
}

/** When the texts leave by the server's own plan, such as "now" or "on Mar 25, 2035, 8:00:00 AM (Europe/Paris)". */
export function whenTheyLeave(report: DryRun, { sendAt, rowZone }: Timing): string {
  const { firstSendAt: first, lastSendAt: last } = report;
  if (!first || !last || !(rowZone || report.heldByQuietHours > 0))
    return sendAt ? `on ${zonedTime(sendAt)}` : 'now';
  const isDue = (at: string): boolean => new Date(at) <= new Date();
  if (isDue(last)) return 'now';
  if (first === last) return `on ${zonedTime(last, rowZone)}`;
  return `from ${isDue(first) ? 'now' : fullTime(first, rowZone)} to ${zonedTime(last, rowZone)}`;
}

export function quietHoursNote(report: DryRun): string | undefined {
  const held = report.heldByQuietHours;
  if (held === 0) return undefined;
  const which = isAllHeld(report)
    ? held === 1
      ? 'it waits'
      : 'they wait'
    : `${count(held)} of them will wait`;
  return `This is marketing, so ${which} until quiet hours end where each recipient is.`;
}

/** The summary that a person confirms: how many texts, to how many people, when, and at what cost. */
export function summaryOf(report: DryRun, timing: Timing): string {
  const cost = report.estimatedCost ? `, for about ${moneys(report.estimatedCost)}` : '';
  const pace = timing.rate ? `, at ${count(timing.rate)} a minute` : '';
  const size = `${plural(report.segments, 'segment')} to ${plural(recipientsOf(report), 'recipient')}`;
  return `${size}, ${whenTheyLeave(report, timing)}${pace}${cost}. ${quietHoursNote(report) ?? ''}`.trim();
}
