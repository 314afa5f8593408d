// What each operator makes of a value that is not empty.
import { DateTime, Duration } from 'luxon';
import { accept, refuse, type Parsed } from '../../errors/parsed.js';
import { withoutInvisible } from '../../sms/digits.js';
import { withoutAccents } from '../../spreadsheets/columns.js';
import { cellKey } from '../../spreadsheets/skip-rows.js';
import { dateReadings, distancesOf, withoutClock, type Moment } from '../../time/stored-dates.js';
import { DAY_MS } from '../../time/zone-offset.js';
import type { Condition, Scalar } from './condition.js';
import { numberReadings } from './written-numbers.js';

/** Why a value cannot be judged. The words follow the attribute's name. */
export const DOUBTS = {
  notNumber: 'is not a number',
  notDate: 'is not a date',
  notYesOrNo: 'is neither a yes nor a no',
  otherMark: "is not a number with the condition's decimalMark",
  otherOrder: "is not a date in the condition's dateOrder",
  twoNumbers: 'can be read as two numbers; give the condition a decimalMark',
  twoDates: 'can be read as two dates; give the condition a dateOrder',
  twoCenturies: 'has a year of two digits that may be in either century',
  noClock: 'has no time of day, and the condition needs one on that day',
} as const;

export type Doubt = keyof typeof DOUBTS;
export type Verdict = boolean | Doubt;

export interface Comparison {
  test(value: Scalar): Verdict;
  /** Cuts a text down to the part that decides the verdict. */
  shorten?: (text: string) => string;
}

const MAX_AGE_YEARS = 150;
const YES = new Set('true t yes y 1 x on ja j wahr oui vrai si sim verdadero waar'.split(' '));
const NO = new Set('false f no n 0 off nein falsch non faux nao falso nee onwaar'.split(' '));
/** Codes such as 02134, and ids that are too long for a number, stay text. */
const QUANTITY = /^-?(?:0|[1-9]\d{0,14})(?:\.\d{1,2})?$/;
const ISO_DAY = /^\d{4}-\d\d-\d\d$/;

/** A refusal's words follow the operator's name. */
export function comparisonOf(condition: Condition, now: Date): Parsed<Comparison> {
  const { is, isNot, contains, above, below, before, after, olderThan, empty } = condition;
  const year = now.getUTCFullYear();
  if (is !== undefined) return accept(anyOf([is].flat(), condition, year));
  if (isNot !== undefined) return accept(opposite(anyOf([isNot].flat(), condition, year)));
  if (contains !== undefined) return accept(containing(contains));
  if (above !== undefined) return beyondNumber(above, 1, condition);
  if (below !== undefined) return beyondNumber(below, -1, condition);
  if (empty !== undefined) return accept({ test: () => !empty });

  const bound = olderThan ? ago(olderThan, now) : oneDate(before ?? after ?? '', condition, year);
  if (!bound.ok) return bound;
  const side = after === undefined ? -1 : 1;
  const holds = (moment: Moment): boolean[] => distancesOf(moment, bound.value).map((by) => by * side > 0);
  const shorten = bound.value.clock === undefined ? withoutClock : undefined;
  return accept({ test: (value) => asDate(value, condition, year, holds), shorten });
}

/** Two readings are no obstacle where both give the same verdict. */
function agreed(verdicts: boolean[]): boolean | undefined {
  return verdicts.every((verdict) => verdict === verdicts[0]) ? verdicts[0] : undefined;
}

function asNumber(value: Scalar, { decimalMark }: Condition, holds: (reading: number) => boolean): Verdict {
  if (typeof value !== 'string') return typeof value === 'number' ? holds(value) : 'notNumber';
  const readings = numberReadings(value, decimalMark);
  if (readings.length > 0) return agreed(readings.map(holds)) ?? 'twoNumbers';
  return decimalMark && numberReadings(value).length > 0 ? 'otherMark' : 'notNumber';
}

function asDate(
  value: Scalar,
  { dateOrder }: Condition,
  year: number,
  holds: (moment: Moment) => boolean[],
): Verdict {
  // Only a spreadsheet's cell can be a count of days. A JSON number is more likely an amount.
  if (typeof value !== 'string') return 'notDate';
  const readings = dateReadings(value, dateOrder, year);
  if (readings.length === 0)
    return dateOrder && dateReadings(value, undefined, year).length > 0 ? 'otherOrder' : 'notDate';
  const verdict = agreed(readings.flatMap(holds));
  if (verdict !== undefined) return verdict;
  const days = readings.map(({ day }) => day);
  if (days.length === 1) return 'noClock';
  return Math.max(...days) - Math.min(...days) > 99 * 365 ? 'twoCenturies' : 'twoDates';
}

function beyondNumber(given: number | string, side: 1 | -1, condition: Condition): Parsed<Comparison> {
  const [bound, other] = typeof given === 'number' ? [given] : numberReadings(given, condition.decimalMark);
  if (bound === undefined) return refuse('is not a number; write it like 1234.5');
  if (other !== undefined)
    return refuse(`may mean ${bound} or ${other}; give a JSON number, or a decimalMark`);
  const holds = (reading: number): boolean => (reading - bound) * side > 0;
  return accept({ test: (value) => asNumber(value, condition, holds) });
}

function oneDate(given: string, { dateOrder }: Condition, year: number): Parsed<Moment> {
  const [moment, other] = dateReadings(given, dateOrder, year);
  if (!moment) return refuse('is not a date; write it like 2035-03-25');
  return other ? refuse('can be read as two dates; write it like 2035-03-25') : accept(moment);
}

function ago(given: string, now: Date): Parsed<Moment> {
  const text = given.trim().toUpperCase();
  const duration = Duration.fromISO(text);
  if (!/^P[\dA-Z]*\d[A-Z]$/.test(text) || !duration.isValid || duration.as('years') > MAX_AGE_YEARS)
    return refuse(`must be an ISO 8601 duration of up to ${MAX_AGE_YEARS} years, such as P1Y, P6M or P30D`);
  const time = +DateTime.fromJSDate(now, { zone: 'utc' }).minus(duration);
  const day = Math.floor(time / DAY_MS);
  return accept(text.includes('T') ? { day, clock: time - day * DAY_MS, offset: 0 } : { day });
}

function containing(part: string): Comparison {
  // Spaces still part the words here, or "ann" would be found in "Dan Nash".
  const fold = (text: string): string =>
    withoutAccents(withoutInvisible(text)).toLowerCase().replace(/\s+/g, ' ').trim();
  const wanted = fold(part);
  return { test: (value) => fold(String(value)).includes(wanted) };
}

/** Each wanted value is compared as what it is: a yes or a no, a number, an ISO date, or else a text. */
function anyOf(values: Scalar[], condition: Condition, year: number): Comparison {
  const texts = new Set(values.map((value) => cellKey(String(value))));
  const answers = values.filter((value) => typeof value === 'boolean');
  const numbers = new Set(
    values.filter((value) => typeof value === 'number' || QUANTITY.test(String(value))).map(Number),
  );
  const dates = values.map(String).filter((value) => ISO_DAY.test(value));
  const days = new Set(dates.flatMap((date) => dateReadings(date, 'ymd', year)).map(({ day }) => day));

  function test(value: Scalar): Verdict {
    const key = cellKey(String(value));
    if (texts.has(key)) return true;
    const verdicts: Verdict[] = [];
    if (answers.length > 0)
      verdicts.push(YES.has(key) || NO.has(key) ? answers.includes(YES.has(key)) : 'notYesOrNo');
    if (days.size > 0) verdicts.push(asDate(value, condition, year, ({ day }) => [days.has(day)]));
    if (numbers.size > 0) {
      // The clinic "North" is plainly not clinic 3.
      const verdict = asNumber(value, condition, (reading) => numbers.has(reading));
      if (verdict !== 'notNumber') verdicts.push(verdict);
    }
    return verdicts.includes(true) || (verdicts.find(Boolean) ?? false);
  }
  return { test, shorten: days.size === values.length ? withoutClock : undefined };
}

function opposite(comparison: Comparison): Comparison {
  function test(value: Scalar): Verdict {
    const verdict = comparison.test(value);
    return typeof verdict === 'boolean' ? !verdict : verdict;
  }
  return { ...comparison, test };
}
