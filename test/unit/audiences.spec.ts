import fc from 'fast-check';
import { OPERATORS, type Condition } from '../../src/audiences/filter/condition.js';
import { Evaluator } from '../../src/audiences/filter/evaluator.js';
import { filterFault } from '../../src/audiences/filter/filter-field.js';
import { dateReadings, withoutClock } from '../../src/time/stored-dates.js';
import { numberReadings } from '../../src/audiences/filter/written-numbers.js';
import { assertReadOrRefused, damagedText } from '../support/bad-input.js';

const NOW = new Date('2026-06-15T12:00:00Z');
const contact = (attributes: object): any => ({
  phone: '+12025550100',
  name: null,
  timeZone: null,
  attributes,
});

function verdict(condition: object, value: unknown): boolean | string {
  const judged = new Evaluator([{ attribute: 'A', ...condition }], NOW).judge(contact({ a: value }));
  return typeof judged === 'boolean' ? judged : judged.reason;
}

it.each<[string, ...number[]]>([
  ['12', 12],
  [' -0.5 ', -0.5],
  ['1,234.50', 1234.5],
  ['1.234,50', 1234.5],
  ['1\u202f234,5 €', 1234.5],
  ["CHF 1'234.50", 1234.5],
  ['₹1,23,456', 123456],
  ['1.234.567', 1234567],
  ['$12', 12],
  ['-$12', -12],
  ['R$ 12,90', 12.9],
  ['($1,200.00)', -1200],
  ['12,- €', 12],
  ['$1,234', 1234],
  ['1.234 €', 1234],
  ['15%', 15],
  ['١٢', 12],
  ['1.5E+3', 1500],
  ['0,125', 0.125],
  ['1,234', 1234, 1.234],
  ['1.234', 1.234, 1234],
  ...['n/a', '12k', '1,2,3', '10-20', '--1', '3 4', '$', '12 ABC', '3/26/2025', '26.03.2025'].map(
    (cell): [string] => [cell],
  ),
])('reads the number %j', (cell, ...readings) => expect(numberReadings(cell)).toEqual(readings));

it.each<[object, unknown, boolean | RegExp]>([
  [{ is: 'São Paulo' }, ' SAO  paulo', true],
  [{ is: ['2', '3'] }, '3.0', true],
  [{ is: 3 }, 'North', false],
  [{ is: '02134' }, '2134', false],
  [{ is: 1234 }, '1,234', /two numbers/],
  [{ is: true }, 'Yes', true],
  [{ isNot: true }, 'maybe', /neither/],
  [{ is: '2025-03-26' }, '3/26/2025 9:30 AM', true],
  [{ contains: 'ann' }, 'Dan Nash', false],
  [{ contains: 'ZOE' }, 'Dr Zoë Birch', true],
  [{ above: 9 }, '10', true],
  [{ above: 10 }, 10, false],
  [{ above: 1 }, '1,234', true],
  [{ above: 100 }, '1,234', /two numbers/],
  [{ above: 100 }, 1.234, false],
  [{ above: 100, decimalMark: '.' }, '1,234', true],
  [{ above: 100, decimalMark: ',' }, '1,234.50', /decimalMark/],
  [{ below: '$5' }, true, /not a number/],
  [{ before: '2025-03-27' }, '26 Mar 2025', true],
  [{ before: '2025-03-27' }, '26. März 2025', true],
  [{ before: '2025-03-27' }, '45742', true],
  [{ after: '2025-03-26' }, '2025-03-26T23:00:00-05:00', false],
  [{ after: '2025-03-27T00:00:00Z' }, '2025-03-26T23:00:00-05:00', true],
  [{ after: '2025-03-26T12:00:00Z' }, '2025-03-26', /no time of day/],
  [{ before: '2025-06-01' }, '03/04/2025', true],
  [{ before: '2025-04-01' }, '03/04/2025', /two dates/],
  [{ before: '2025-04-01' }, 'Tue 03/04/2025', true],
  [{ before: '2025-04-01', dateOrder: 'dmy' }, '03/04/2025', false],
  [{ before: '2025-04-01', dateOrder: 'dmy' }, '3/26/2025', /dateOrder/],
  [{ before: '2025-04-01', dateOrder: 'dmy' }, '2025-03-26', true],
  [{ before: '2025-04-01' }, '2025-02-30', /not a date/],
  [{ before: '2025-04-01' }, '0001-01-01', /not a date/],
  [{ olderThan: 'P1Y' }, '2025-06-14', true],
  [{ olderThan: 'P1Y' }, '2025-06-15', false],
  [{ olderThan: 'PT2H' }, '2026-06-15T09:59:00Z', true],
  [{ olderThan: 'P18Y' }, '3/26/85', true],
  [{ olderThan: 'P18Y' }, '3/26/45', /century/],
  [{ olderThan: 'P1Y' }, ' ', false],
  [{ olderThan: 'P1Y', orEmpty: true }, null, true],
  [{ isNot: 'x' }, undefined, true],
  [{ isNot: 'x', orEmpty: false }, '', false],
  [{ empty: true }, 0, false],
  [{ empty: false }, '', false],
])('holds %j against %j', (condition, value, expected) => {
  expect(verdict(condition, value)).toEqual(
    expected instanceof RegExp ? expect.stringMatching(expected) : expected,
  );
});

it('gives the same day with and without the short cut for timestamps', () => {
  const digits = (max: number) => fc.nat(max).map((value) => String(value).padStart(2, '0'));
  const parts = fc.tuple(
    digits(32),
    digits(25),
    digits(61),
    fc.constantFrom('', ':00', ':00Z', ' PM'),
    fc.nat(2),
  );
  const days = (cell: string) => dateReadings(cell, undefined, 2026).map(({ day }) => day);
  const property = fc.property(parts, ([day, hour, minute, end, form]) => {
    const cell = `${[`2025-03-${day}T`, `3/${day}/2025 `, `${day}.03.25, `][form]}${hour}:${minute}${end}`;
    expect(days(withoutClock(cell))).toEqual(days(cell));
  });
  fc.assert(property, { seed: 7, numRuns: 2000 });
});

it('refuses any filter with a reason, or else can judge any value by it', () => {
  const written = fc.stringMatching(/^[-+$€(PT]?[\d.,/: -]{0,12}[YMDHZ%)]?$/);
  const value = fc.oneof(written, fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: 'binary' }));
  const member = fc.constantFrom(...OPERATORS, 'orEmpty', 'dateOrder', 'decimalMark', 'constructor');
  const condition = fc.dictionary(member, value, { maxKeys: 2 }).map((rest) => ({ attribute: 'a', ...rest }));
  const filters = fc.oneof(fc.array(condition, { maxLength: 2 }), fc.jsonValue());
  const property = fc.property(filters, fc.oneof(written, fc.string(), fc.double()), (filter, cell) => {
    const fault = filterFault(filter);
    if (fault) expect(fault).toMatch(/^(must be a JSON list|condition \d+ \w)/);
    else new Evaluator(filter as Condition[]).judge(contact({ a: cell }));
  });
  fc.assert(property, { seed: 11, numRuns: 5000 });
});

it('reads a damaged amount as numbers with the digits that it shows, or not at all', () => {
  const digitsOf = (text: string) => text.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');
  const cells = damagedText('$1,234.56', '1.234,5 €', '(12.50)', "CHF 1'234.-", '1,23,456', '-7 %', '12');
  return assertReadOrRefused(
    cells.filter((cell) => !/٣|\d{9}/.test(cell)),
    {
      read: (cell) => numberReadings(cell),
      check: (readings, cell) =>
        readings.forEach((number) => expect(digitsOf(String(number))).toBe(digitsOf(cell))),
      numRuns: 500,
    },
  );
});
