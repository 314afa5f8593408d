/** Translates between the API's conditions and the builder's rows. */
import type { Schemas } from '../../api/client.js';

export type Audience = Schemas['AudienceDto'];
export type Condition = Audience['filter'][number];

/** Each comparison in plain words, with the kind of value that it takes. */
export const COMPARISONS = {
  is: 'text',
  'is not': 'text',
  'is one of': 'lines',
  'is none of': 'lines',
  contains: 'text',
  'is more than … ago': 'age',
  'is before': 'date',
  'is after': 'date',
  'is above': 'number',
  'is below': 'number',
  'is empty': 'none',
  'is not empty': 'none',
} as const;
export type Comparison = keyof typeof COMPARISONS;

export const UNITS = { days: 'D', weeks: 'W', months: 'M', years: 'Y' } as const;
export type Unit = keyof typeof UNITS;

export const DATE_ORDERS = {
  dmy: 'day, month, year',
  mdy: 'month, day, year',
  ymd: 'year, month, day',
} as const;

export interface Row extends Pick<Condition, 'orEmpty' | 'dateOrder' | 'decimalMark'> {
  attribute: string;
  comparison: Comparison;
  value: string;
  /** Only for an age. Without a unit, the value is a duration that the API was given, such as P1Y6M. */
  unit?: Unit;
}

export const BLANK_ROW: Row = { attribute: '', comparison: 'is', value: '' };

export function rowOf(condition: Condition): Row {
  const { attribute, orEmpty, dateOrder, decimalMark } = condition;
  const { is, isNot, contains, above, below, before, after, olderThan } = condition;
  const row = (comparison: Comparison, value: unknown, unit?: Unit): Row => ({
    attribute,
    comparison,
    value: [value].flat().join('\n'),
    unit,
    orEmpty,
    dateOrder,
    decimalMark,
  });
  if (is !== undefined) return row(Array.isArray(is) ? 'is one of' : 'is', is);
  if (isNot !== undefined) return row(Array.isArray(isNot) ? 'is none of' : 'is not', isNot);
  if (contains !== undefined) return row('contains', contains);
  if (above !== undefined) return row('is above', above);
  if (below !== undefined) return row('is below', below);
  if (before !== undefined) return row('is before', before);
  if (after !== undefined) return row('is after', after);
  if (olderThan === undefined) return row(condition.empty ? 'is empty' : 'is not empty', '');
  const [, amount, letter] = /^P(\d+)([DWMY])$/.exec(olderThan) ?? [];
  const unit = (Object.keys(UNITS) as Unit[]).find((each) => UNITS[each] === letter);
  return row('is more than … ago', amount ?? olderThan, unit);
}

/** Undefined while the row is unfinished. */
function conditionOf(row: Row): Condition | undefined {
  const { comparison, orEmpty, dateOrder, decimalMark } = row;
  const attribute = row.attribute.trim();
  if (!attribute) return undefined;
  if (COMPARISONS[comparison] === 'none') return { attribute, empty: comparison === 'is empty' };
  const test = testOf(row);
  return test && { attribute, ...test, orEmpty, dateOrder, decimalMark };
}

function testOf({ comparison, unit, value: typed }: Row): Partial<Condition> | undefined {
  const value = typed.trim();
  if (!value) return undefined;
  const number = Number.isFinite(Number(value)) ? Number(value) : value;
  const tests: Partial<Record<Comparison, Partial<Condition>>> = {
    is: { is: scalarOf(value) },
    'is not': { isNot: scalarOf(value) },
    'is one of': { is: linesOf(value).map(scalarOf) },
    'is none of': { isNot: linesOf(value).map(scalarOf) },
    contains: { contains: value },
    'is more than … ago': { olderThan: unit ? `P${value}${UNITS[unit]}` : value },
    'is before': { before: value },
    'is after': { after: value },
    'is above': { above: number },
    'is below': { below: number },
  };
  return tests[comparison];
}

/** As a boolean, `true` also matches yes, Y, 1 and x. */
function scalarOf(value: string): string | boolean {
  return value === 'true' || value === 'false' ? value === 'true' : value;
}

/** Undefined while any row is unfinished, since leaving that row out would widen the audience. */
export function filterOf(rows: Row[]): Condition[] | undefined {
  const filter = rows.map(conditionOf);
  return filter.every((condition) => condition !== undefined) ? filter : undefined;
}

/** A value survives a change of comparison only if the new one takes the same kind. */
export function withComparison(row: Row, comparison: Comparison): Row {
  const [was, kind] = [COMPARISONS[row.comparison], COMPARISONS[comparison]];
  if (was === kind || (was === 'text' && kind === 'lines')) return { ...row, comparison };
  const { attribute, dateOrder } = row;
  if (kind === 'age') return { attribute, comparison, value: '1', unit: 'years', dateOrder };
  return { attribute, comparison, value: '', dateOrder: kind === 'date' ? dateOrder : undefined };
}

/** Such as "Last visit is more than 1 year ago". */
export function inPlainWords(condition: Condition): string {
  const { attribute, comparison, value, unit, orEmpty } = rowOf(condition);
  const ending = orEmpty === undefined ? '' : orEmpty ? ', or is empty' : ', and is not empty';
  if (comparison === 'is more than … ago') {
    const age = unit ? `${value} ${value === '1' ? unit.slice(0, -1) : unit}` : value;
    return `${attribute} is more than ${age} ago${ending}`;
  }
  return `${attribute} ${comparison} ${linesOf(value).join('; ')}`.trim() + ending;
}

function linesOf(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}
