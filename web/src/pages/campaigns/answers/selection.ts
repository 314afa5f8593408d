import { useFilters } from '../../../lib/filters.js';
import { LOCAL_ZONE } from '../../../lib/format.js';
import type { Batch } from '../campaign.js';

export const DAYS = { coming: 'From today', today: 'Today', tomorrow: 'Tomorrow', all: 'All days' };
type Days = keyof typeof DAYS;

/** The rows that the list, its export and its follow-up all work on. */
export interface Rows {
  wholeSeries: true;
  since?: string;
  until?: string;
  timeZone?: string;
}

export interface Selection {
  rows: Rows;
  answer: string | undefined;
  /** The zone of the rows' own times. Undefined if they have none. */
  zone: string | undefined;
  /** Undefined if dates were typed. */
  days: Days | undefined;
  /** The first and the last day, both included. */
  since: string | undefined;
  until: string | undefined;
  choose: (changes: { answer?: string; days?: string; since?: string; until?: string }) => void;
}

const DAY = /^\d{4}-\d\d-\d\d$/;

function dayAfter(day: string): string {
  const date = new Date(`${day}T00:00Z`);
  date.setUTCDate(date.getUTCDate() + 1);
  return date.toISOString().slice(0, 10);
}

const ifDay = (text: string | undefined): string | undefined =>
  text && DAY.test(text) && text < '9999' && !Number.isNaN(Date.parse(text)) ? text : undefined;

function rangeOf(days: Days, timeZone: string): (string | undefined)[] {
  // Swedish dates are written as ISO 8601 has them.
  const today = new Date().toLocaleDateString('sv', { timeZone });
  const tomorrow = dayAfter(today);
  return { coming: [today], today: [today, today], tomorrow: [tomorrow, tomorrow], all: [] }[days];
}

/** The address says "tomorrow" and not its date, so that the desk's bookmark stays right. */
export function useSelection({ lastSendAt, sendBefore, timeZone }: Batch): Selection {
  const [chosen, choose] = useFilters('answer', 'days', 'since', 'until');
  const { answer } = chosen;
  if (!lastSendAt && !sendBefore) {
    const untimed = { zone: undefined, days: undefined, since: undefined, until: undefined };
    return { rows: { wholeSeries: true }, answer, choose, ...untimed };
  }
  const zone = timeZone ?? LOCAL_ZONE;
  const typed = [ifDay(chosen.since), ifDay(chosen.until)];
  const named = (Object.keys(DAYS) as Days[]).find((name) => name === chosen.days) ?? 'coming';
  const days = typed.some(Boolean) ? undefined : named;
  const [since, until] = days ? rangeOf(days, zone) : typed;
  const rows: Rows = {
    wholeSeries: true,
    since: since && `${since}T00:00`,
    until: until && `${dayAfter(until)}T00:00`,
    timeZone: zone,
  };
  return { rows, answer, zone, days, since, until, choose };
}

/** Such as "Mar 25, 2035", or "from Mar 25, 2035". Empty for all days. */
export function daysInWords({ since, until }: Selection): string {
  const [first, last] = [since, until].map(
    (day) => day && new Date(day).toLocaleDateString(undefined, { dateStyle: 'medium', timeZone: 'UTC' }),
  );
  if (first && first === last) return `on ${first}`;
  return [first && `from ${first}`, last && `up to ${last}`].filter(Boolean).join(' ');
}
