import { parseTime, parseTimeZone } from '../../time/times.js';
import { DAY_MS, wallClockAt } from '../../time/zone-offset.js';
import { badInput } from '../exit.js';

const DAYS_AHEAD = new Map([
  ['today', 0],
  ['tomorrow', 1],
]);

export function zoneOf(given = Intl.DateTimeFormat().resolvedOptions().timeZone): string {
  const zone = parseTimeZone(given);
  if (zone.ok) return zone.value;
  throw badInput(`--time-zone ${zone.reason}.`);
}

/** Such as `2030-03-04 09:30`. */
export function localTime(time: number, zone: string): string {
  return new Date(wallClockAt(time, zone)).toISOString().slice(0, 16).replace('T', ' ');
}

/** A day's bounds as local times, so that the server allows for a day on which the clocks change. */
export function boundsOf(day: string, zone: string): { since: string; until: string } {
  const ahead = DAYS_AHEAD.get(day.toLowerCase());
  const date = ahead === undefined ? day : localTime(Date.now(), zone).slice(0, 10);
  const start = parseTime(`${date}T00:00Z`);
  if (!start.ok) throw badInput('--day must be today, tomorrow, or a date such as 2030-03-04.');
  const midnight = (days: number): string =>
    new Date(start.value.getTime() + ((ahead ?? 0) + days) * DAY_MS).toISOString().slice(0, 16);
  return { since: midnight(0), until: midnight(1) };
}
