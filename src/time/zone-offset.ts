import { IANAZone } from 'luxon';
import QuickLRU from 'quick-lru';

export const MINUTE_MS = 60_000;
export const DAY_MS = 86_400_000;

const MAX_CACHED_DAYS = 20_000;
const offsetsAtMidnight = new QuickLRU<string, number>({ maxSize: MAX_CACHED_DAYS });

/** Minutes that a zone is ahead of UTC at an instant. Throws a RangeError for an unknown zone. */
export function zoneOffset(zone: string, epochMs: number): number {
  // Asking Intl is slow, and only needed on the day of a clock change.
  const day = Math.floor(epochMs / DAY_MS);
  const offset = offsetAtMidnight(zone, day);
  return offset === offsetAtMidnight(zone, day + 1) ? offset : IANAZone.create(zone).offset(epochMs);
}

/** What a zone's clocks show at an instant, as if that were a time in UTC. */
export function wallClockAt(epochMs: number, zone: string): number {
  return epochMs + zoneOffset(zone, epochMs) * MINUTE_MS;
}

function offsetAtMidnight(zone: string, day: number): number {
  const key = `${day} ${zone}`;
  let offset = offsetsAtMidnight.get(key);
  if (offset === undefined) {
    offset = IANAZone.create(zone).offset(day * DAY_MS);
    if (Number.isNaN(offset)) throw new RangeError(`Unknown time zone "${zone}", or an invalid date`);
    offsetsAtMidnight.set(key, offset);
  }
  return offset;
}

/** How many milliseconds `Z`, `+02` or `-05:30` is ahead of UTC. Undefined for an offset that no place has. */
export function readOffset(offset: string): number | undefined {
  const digits = offset.slice(1).replace(':', '');
  const [hours, minutes] = [Number(digits.slice(0, 2)), Number(digits.slice(2))];
  if (hours > 14 || minutes > 59) return undefined;
  return (offset.startsWith('-') ? -1 : 1) * (hours * 60 + minutes) * MINUTE_MS;
}
