import { MINUTE_MS } from '../sms/zone-offset.js';
import { runsAfter, type Timing } from './cron.js';

/** A busy machine, or taking over from a dead worker, can delay a run this long without any downtime. */
const ORDINARY_DELAY_MS = 2 * MINUTE_MS;

/**
 * Whether to make a run now for those due since `dueAt`. The latest of them must be within the grace, and
 * nearer than the next run, or people would get the same text twice in a row.
 */
export function isInTime(schedule: Timing & { graceSeconds: number }, dueAt: Date, now: Date): boolean {
  const [next] = runsAfter(schedule, now, 1);
  const untilNextMs = next ? next.getTime() - now.getTime() : Infinity;
  const allowedMs = Math.min(schedule.graceSeconds * 1000, Math.max(untilNextMs, ORDINARY_DELAY_MS));
  const earliest = new Date(now.getTime() - allowedMs);
  const [run] = dueAt >= earliest ? [dueAt] : runsAfter(schedule, earliest, 1);
  return run !== undefined && run <= now;
}
