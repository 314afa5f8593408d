// Dates and times as people keep them in a sheet. Whatever is not understood is refused, never passed over.
import { toAsciiDigits, withoutInvisible } from './digits.js';
import { accept, refuse, type Parsed } from './result.js';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface WrittenTime {
  /** Three numbers, as they stand. */
  date?: [string, string, string];
  /** Set when the cell itself tells, by a month's name or by starting with a whole year. */
  order?: DateOrder;
  /** From 0 for Sunday. Some short names fit several. */
  weekdays?: ReadonlySet<number>;
  /** `HH:MM:SS`, with a fraction if an ISO time has one. */
  clock?: string;
  offset?: string;
}

const MAX_LENGTH = 80;
const LANGUAGES = ['en', 'en-GB', 'es', 'fr', 'de', 'it', 'pt', 'nl'];
const FILLERS = new Set(
  'at on of the st nd rd th de del a as la las le er um uhr den om uur alle ore'.split(' '),
);
const UNREADABLE = refuse('cannot be read; write it like 2035-03-25 09:30');

const ISO =
  /^(\d{4})-(\d\d)-(\d\d)(?:t(\d\d:\d\d)(:\d\d)?| (\d\d:\d\d)(:\d\d))(?:[.,](\d+))? ?(z|[+-]\d\d(?::?\d\d)?)?$/;
const NUMERIC_DATE = /(?<![\d:])(\d{4}|\d\d?) ?([./-]) ?(\d\d?) ?\2 ?(\d{4}|\d\d?)(?![\d:])\.?t?/;
const CLOCK =
  /(?<![\d.:])(\d\d?)(?:[:.](\d\d)(?::(\d\d))?(?: ?h\b)?|h(\d\d)?|(?= ?(?:[ap]\.? ?m\b|uhr\b|uur\b)))(?![\d:])(?: ?([ap])\.? ?m\b\.?)?(?: ?(z\b|utc\b|\+\d\d:?\d\d))?/;

const fold = (text: string): string =>
  toAsciiDigits(withoutInvisible(text).normalize('NFKD').replace(/\p{M}/gu, ''))
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .trim();

let names: Record<'month' | 'weekday', Map<string, Set<number>>> | undefined;

function namesOf(
  unit: 'month' | 'weekday',
  count: number,
  dateOf: (index: number) => number,
): Map<string, Set<number>> {
  const found = new Map<string, Set<number>>();
  for (const language of LANGUAGES) {
    for (const length of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { [unit]: length, timeZone: 'UTC' });
      for (let index = 0; index < count; index++) {
        const [name = ''] = fold(format.format(dateOf(index))).split(/\P{L}/u);
        found.set(name, (found.get(name) ?? new Set<number>()).add(index));
      }
    }
  }
  return found;
}

/** A date, a time of day, or both. */
export function readWrittenTime(cell: string): Parsed<WrittenTime> {
  if (cell.length > MAX_LENGTH) return UNREADABLE;
  let rest = /^[ -~]*$/.test(cell) ? cell.toLowerCase().replace(/ +/g, ' ').trim() : fold(cell);
  const iso = ISO.exec(rest);
  if (iso) {
    const [, year = '', month = '', day = '', , , , , fraction = '', offset] = iso;
    const seconds = iso[5] ?? iso[7];
    const millis = seconds && Number(fraction) > 0 ? `.${fraction.slice(0, 3)}` : '';
    return accept({
      date: [year, month, day],
      order: 'ymd',
      clock: `${iso[4] ?? iso[6]}${seconds ?? ':00'}${millis}`,
      offset,
    });
  }
  rest = rest
    .replace(/^(\d\d)(\d\d)$/, '$1:$2')
    .replace(/[年月]/g, '-')
    .replace(/[時时](?=\d)/, ':')
    .replace(/[日分]/g, ' ');
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = pattern.exec(rest);
    if (match) rest = rest.replace(pattern, ' ');
    return match;
  };

  const time: WrittenTime = {};
  const [, first, , second = '', third = ''] = take(NUMERIC_DATE) ?? [];
  if (first) time.date = [first, second, third];
  if (first?.length === 4) time.order = 'ymd';
  const clock = take(CLOCK);
  if (clock) {
    const [, hours, minutes, seconds = '00', frenchMinutes, half, offset] = clock;
    if (half && (Number(hours) < 1 || Number(hours) > 12)) return UNREADABLE;
    const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours);
    time.clock = `${String(hour).padStart(2, '0')}:${minutes ?? frenchMinutes ?? '00'}:${seconds}`;
    time.offset = offset === 'utc' ? 'z' : offset;
  }
  return withWords(time, rest);
}

/** What is left may be a date with its month's name, and the day of the week. */
function withWords(time: WrittenTime, rest: string): Parsed<WrittenTime> {
  const numbers: string[] = rest.match(/\d+/g) ?? [];
  const words = (rest.match(/\p{L}+/gu) ?? []).filter((word) => !FILLERS.has(word) && word !== 'feira');
  if (words.length > 0) {
    names ??= {
      month: namesOf('month', 12, (month) => Date.UTC(2001, month)),
      weekday: namesOf('weekday', 7, (day) => Date.UTC(2001, 0, 7 + day)),
    };
    // The last, as "mar" is also a Tuesday.
    const place = time.date ? -1 : words.findLastIndex((word) => names?.month.get(word)?.size === 1);
    const [month] = place < 0 ? [] : (names.month.get(words.splice(place, 1)[0] ?? '') ?? []);
    if (month !== undefined) {
      if (numbers.length === 1) return refuse('has no year');
      const [one = '', other = ''] = numbers.splice(0, 2);
      time.date = one.length === 4 ? [other, String(month + 1), one] : [one, String(month + 1), other];
      time.order = 'dmy';
    }
    time.weekdays = names.weekday.get(words[0] ?? '');
    if (time.weekdays) words.shift();
  }
  const isRead = words.length + numbers.length === 0 && (time.date ?? (time.clock && !time.weekdays));
  return isRead ? accept(time) : UNREADABLE;
}

/** `YYYY-MM-DD`, if there is such a day. A year of two digits is in this century. */
export function dateIn(order: DateOrder, date: [string, string, string]): string | undefined {
  const [year = '', month = '', day = ''] = [...'ymd'].map((part) => date[order.indexOf(part)]);
  if (day.length > 2 || month.length > 2 || (year.length !== 2 && year.length !== 4)) return undefined;
  const text = `${year.padStart(4, '20')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  return new Date(`${text}T00:00:00Z`).toJSON()?.startsWith(text) ? text : undefined;
}
