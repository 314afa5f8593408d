// Dates in stored values. Unlike an appointment's, they may lie decades back, as a date of birth does.
import { dateIn, fromSerial, readWrittenTime, type DateOrder } from './written-times.js';
import { DAY_MS, readOffset } from './zone-offset.js';

/** One thing that a written date may mean. */
export interface Moment {
  /** Days since 1970, of the date as it is written. */
  day: number;
  /** Milliseconds into that day. */
  clock?: number;
  /** Milliseconds ahead of UTC. */
  offset?: number;
}

/** A year of two digits is in this century if that is near, and in the last if this one's is far off. */
const NEAR_YEARS = 10;
const FAR_YEARS = 30;
const DATE_WITH_CLOCK =
  /^(?:\d{4}-\d\d-\d\d(?=[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)?$)|[\d./]{6,10}(?=,? (?:(?:[01]?\d|2[0-3])(?::[0-5]\d){1,2}|(?:0?[1-9]|1[0-2])(?::[0-5]\d){1,2} ?[AP]M)$))/;

/** Drops a time of day in one of the common forms. Timestamps all differ, but their dates repeat and can be cached. */
export function withoutClock(cell: string): string {
  return cell.length > 10 ? (DATE_WITH_CLOCK.exec(cell)?.[0] ?? cell) : cell;
}

/** Every moment that the cell may mean: two for `03/04/2025`, unless `order` settles it. */
export function dateReadings(cell: string, order: DateOrder | undefined, thisYear: number): Moment[] {
  const written = readWrittenTime(fromSerial(cell.trim()) ?? cell);
  if (!written.ok || !written.value.date) return [];
  const { date, weekdays, clock, offset } = written.value;
  const time = clock === undefined ? undefined : Date.parse(`1970-01-01T${clock}Z`);
  const ahead = offset ? readOffset(offset) : undefined;
  if (Number.isNaN(time) || (offset && ahead === undefined)) return [];

  const days = new Set<number>();
  for (const each of ordersOf(cell, written.value.order ?? order)) {
    const place = each.indexOf('y');
    for (const year of yearsOf(date[place] ?? '', thisYear)) {
      const text = dateIn(each, date.with(place, year) as typeof date);
      // Some programs write the year 1 for "no date".
      if (!text || text < '1800') continue;
      const midnight = new Date(text);
      if (!weekdays || weekdays.has(midnight.getUTCDay())) days.add(+midnight / DAY_MS);
    }
  }
  return [...days].map((day) => ({ day, clock: time, offset: ahead }));
}

/** A short year stands first only among hyphens, as in 25-03-26. */
function ordersOf(cell: string, known: DateOrder | undefined): DateOrder[] {
  if (known) return [known];
  return /\d\d-\d\d-\d\d/.test(cell) ? ['dmy', 'mdy', 'ymd'] : ['dmy', 'mdy'];
}

function yearsOf(year: string, thisYear: number): string[] {
  if (year.length !== 2) return [year];
  const ahead = 2000 + Number(year) - thisYear;
  return [...(ahead < FAR_YEARS ? [`20${year}`] : []), ...(ahead > NEAR_YEARS ? [`19${year}`] : [])];
}

/**
 * How far a value may be after a bound; negative is before. A bound without a time compares whole days. A value without
 * a time has two distances from a bound with one: from the start and from the end of its day.
 */
export function distancesOf(value: Moment, bound: Moment): number[] {
  const days = (value.day - bound.day) * DAY_MS;
  if (bound.clock === undefined) return [days];
  const start = days - bound.clock;
  if (value.clock === undefined) return [start, start + DAY_MS - 1];
  const shift = value.offset === undefined || bound.offset === undefined ? 0 : bound.offset - value.offset;
  return [start + value.clock + shift];
}
