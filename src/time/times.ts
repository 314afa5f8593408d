import QuickLRU from 'quick-lru';
import { accept, refuse, type Parsed } from '../errors/parsed.js';
import { DAY_MS, MINUTE_MS, readOffset, zoneOffset } from './zone-offset.js';

const MIN_YEAR = 1970;
const MAX_YEAR = 2200;
const MAX_INPUT_LENGTH = 64;

const DATE_ALONE = /^\d{4}-\d\d-\d\d$/;
const DATE_TIME =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?: ?(Z|[+-]\d\d(?::?\d\d)?))?$/i;
const EXAMPLE = '2030-01-31T09:00:00Z';

/** Intl reports these zones under names that IANA has since replaced. */
const CURRENT_ZONE_NAMES = new Map([
  ['Africa/Asmera', 'Africa/Asmara'],
  ['America/Buenos_Aires', 'America/Argentina/Buenos_Aires'],
  ['America/Catamarca', 'America/Argentina/Catamarca'],
  ['America/Coral_Harbour', 'America/Atikokan'],
  ['America/Cordoba', 'America/Argentina/Cordoba'],
  ['America/Godthab', 'America/Nuuk'],
  ['America/Indianapolis', 'America/Indiana/Indianapolis'],
  ['America/Jujuy', 'America/Argentina/Jujuy'],
  ['America/Louisville', 'America/Kentucky/Louisville'],
  ['America/Mendoza', 'America/Argentina/Mendoza'],
  ['Asia/Calcutta', 'Asia/Kolkata'],
  ['Asia/Katmandu', 'Asia/Kathmandu'],
  ['Asia/Rangoon', 'Asia/Yangon'],
  ['Asia/Saigon', 'Asia/Ho_Chi_Minh'],
  ['Atlantic/Faeroe', 'Atlantic/Faroe'],
  ['Europe/Kiev', 'Europe/Kyiv'],
  ['Pacific/Enderbury', 'Pacific/Kanton'],
  ['Pacific/Ponape', 'Pacific/Pohnpei'],
  ['Pacific/Truk', 'Pacific/Chuuk'],
]);

// Refusals are cached too, because a file may repeat one bad zone on every row.
const MAX_CACHED_ZONES = 2000;
const parsedZones = new QuickLRU<string, Parsed<string>>({ maxSize: MAX_CACHED_ZONES });
const UNKNOWN_ZONE = refuse('is not a known time zone; use an IANA name such as America/New_York');

/** An IANA name in any case gives its canonical spelling. */
export function parseTimeZone(input: string): Parsed<string> {
  if (input.length > MAX_INPUT_LENGTH) return UNKNOWN_ZONE;
  let zone = parsedZones.get(input);
  if (!zone) {
    parsedZones.set(input, (zone = lookUpZone(input.trim())));
  }
  return zone;
}

/**
 * ISO 8601 with an offset, which wins over `timeZone`, or a local time with `timeZone`. A local time that
 * a clock change skips moves forward by the length of the gap; one that it repeats takes the first.
 */
export function parseTime(input: string, timeZone?: string): Parsed<Date> {
  const text = input.length > MAX_INPUT_LENGTH ? '' : input.trim();
  if (DATE_ALONE.test(text)) return refuse(`is a date without a time; add one, as in ${EXAMPLE}`);
  const [, date, time, seconds = '00', fraction = '', offset] = DATE_TIME.exec(text) ?? [];
  if (!date) return refuse(`is not an ISO 8601 time; write it like ${EXAMPLE}`);

  const year = Number(date.slice(0, 4));
  if (year < MIN_YEAR || year > MAX_YEAR) return refuse(`must be in a year from ${MIN_YEAR} to ${MAX_YEAR}`);

  const written = `${date}T${time}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}Z`;
  const wallClock = new Date(written);
  // Date rolls 30 February over into March instead of refusing it.
  if (wallClock.toJSON() !== written) {
    return refuse('is not a date and time that exists; check the month, the day and the hour');
  }

  if (offset !== undefined) return atOffset(wallClock.getTime(), offset);
  if (timeZone === undefined) {
    return refuse('is a local time; add an offset such as Z or -05:00, or give a timeZone');
  }
  const zone = parseTimeZone(timeZone);
  if (!zone.ok) return refuse(`comes with a timeZone that ${zone.reason}`);
  return accept(inZone(wallClock.getTime(), zone.value));
}

/** A + that a URL's query left unescaped arrives as a space. */
export function restoreOffset(text: string): string {
  return text.replace(/(:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$/, '$1+$2');
}

function lookUpZone(name: string): Parsed<string> {
  // Intl would take BST for Bangladesh, and EST for a zone without summer time.
  if (/^(?!GMT|UCT)[A-Z]{2}T$/i.test(name)) {
    return refuse('is an abbreviation, which is ambiguous; use an IANA name such as America/New_York');
  }
  // Newer versions of Intl also take offsets, which ignore clock changes.
  if (!/^[a-z]/i.test(name)) return UNKNOWN_ZONE;
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions();
    return accept(CURRENT_ZONE_NAMES.get(timeZone) ?? timeZone);
  } catch {
    return UNKNOWN_ZONE;
  }
}

function atOffset(wallClockMs: number, offset: string): Parsed<Date> {
  const ahead = readOffset(offset);
  if (ahead === undefined) return refuse('has an impossible offset; use one from -12:00 to +14:00');
  return accept(new Date(wallClockMs - ahead));
}

// Not left to Luxon, whose choice for a repeated time depends on the season in which it is asked.
export function inZone(wallClockMs: number, zone: string): Date {
  const before = zoneOffset(zone, wallClockMs - DAY_MS);
  const after = zoneOffset(zone, wallClockMs + DAY_MS);
  const holds = (offset: number): boolean => zoneOffset(zone, wallClockMs - offset * MINUTE_MS) === offset;
  return new Date(wallClockMs - ([before, after].find(holds) ?? before) * MINUTE_MS);
}
