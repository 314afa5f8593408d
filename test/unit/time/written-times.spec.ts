import fc from 'fast-check';
import { DateOrders } from '../../../src/batch/reminders/date-order.js';
import { dateReadings, withoutClock } from '../../../src/time/stored-dates.js';
import { dateIn, readWrittenTime, type DateOrder } from '../../../src/time/written-times.js';
import { assertReadOrRefused, damagedText } from '../../support/bad-input.js';

function read(cell: string, fallback: DateOrder = 'dmy'): string {
  const time = readWrittenTime(cell);
  if (!time.ok) return time.reason;
  const { date, order = fallback, clock, offset = '' } = time.value;
  return [date && dateIn(order, date), clock && clock + offset].filter(Boolean).join(' ');
}

it.each([
  '2035-03-25T09:30',
  '2035-03-25 09:30:00',
  '2035-03-25 9:30',
  '2035/3/25 9:30',
  '25/03/2035 09:30',
  '25/03/2035, 9:30am',
  '25.03.2035 09.30 Uhr',
  '25-3-35 9h30',
  '9:30 25/03/2035',
  '25 March 2035 09:30',
  '25-Mar-35 9:30 AM',
  'March 25th, 2035 at 9:30 a.m.',
  'Sunday, March 25, 2035 9:30\u202fAM',
  'Sun 25 Mar 2035 9.30',
  '2035 Mar 25 09:30',
  'domingo, 25 de marzo de 2035 a las 9:30',
  'dimanche 25 mars 2035 à 9h30',
  'So., 25. März 2035 um 9:30 Uhr',
  '2035年3月25日 9時30分',
  '٢٥/٠٣/٢٠٣٥ ٠٩:٣٠',
])('reads %j', (cell) => expect(read(cell)).toBe('2035-03-25 09:30:00'));

it.each([
  ['3/25/35 9:30 AM', '2035-03-25 09:30:00'],
  ['3/25/35 12:05 AM', '2035-03-25 00:05:00'],
  ['3/25/35 12 PM', '2035-03-25 12:00:00'],
  ['3/25/2035 2pm', '2035-03-25 14:00:00'],
  ['mar 27 mar 2035 14h', '2035-03-27 14:00:00'],
  ['2035-03-25T09:30:00.000Z', '2035-03-25 09:30:00z'],
  ['2035-03-25T09:30:00.250Z', '2035-03-25 09:30:00.250z'],
  ['2035-03-25T09:30-05:00', '2035-03-25 09:30:00-05:00'],
  ['2035-03-25 09:30 UTC', '2035-03-25 09:30:00z'],
  ['3/25/2035', '2035-03-25'],
  ['2:15 PM', '14:15:00'],
  ['0930', '09:30:00'],
  ['930am', '09:30:00'],
  ['2:15p', '14:15:00'],
  ["9 o'clock", '09:00:00'],
  ['1400 hrs', '14:00:00'],
  ['12 noon', '12:00:00'],
  ['3/25/35 Noon', '2035-03-25 12:00:00'],
  ['20350325', '2035-03-25'],
  ['9:30 AM - 10:00 AM', '09:30:00'],
  ['3/25/35 9:30 - 10:00', '2035-03-25 09:30:00'],
  ['25 Mar 2035, 14:00–14:30', '2035-03-25 14:00:00'],
  ['March 25, 2035 - 9:30 AM', '2035-03-25 09:30:00'],
  ['1:30 to 2 PM', '13:30:00'],
  ['11:30-12:30pm', '11:30:00'],
  ['11:30 - 1 PM', '11:30:00'],
  ['12-1pm', '12:00:00'],
  ['2-3pm', '14:00:00'],
  ['9.30 bis 10.00 Uhr', '09:30:00'],
  ['49394', expect.stringMatching(/format the column as a date/)],
  ['March 25 9:30', 'has no year'],
])('reads %j as %s', (cell, expected) => expect(read(cell, 'mdy')).toEqual(expected));

it.each([
  'tomorrow 9:30',
  '3/25/35 9:30 EST',
  '2035-03-25 09:30-10:00',
  '09:30-05:00',
  '12 midnight',
  '0.25',
  '3/25/35 13:00 PM',
  '3/25/35 9',
  '49393.3958',
  'Monday 9am',
  '3/25 9:30',
  'TBD',
  '9'.repeat(500),
])('refuses %j', (cell) => expect(read(cell)).toMatch(/^cannot be read/));

describe("a column's order", () => {
  function settle(...cells: string[]): string {
    const orders = new DateOrders();
    for (const cell of cells) {
      const time = readWrittenTime(cell);
      if (time.ok) orders.see(time.value, cell);
    }
    try {
      return orders.settle();
    } catch (error) {
      return (error as Error).message;
    }
  }

  it.each([
    [['03/04/2035', '25/03/2035'], 'dmy'],
    [['03/04/2035', '99/99/2035', 'soon', '3/25/35'], 'mdy'],
    [['03/03/2035', '2035-04-05', '5 April 2035'], 'dmy'],
    [['14/03/31', '02/04/31'], 'dmy'],
    [['95/03/14', '95/04/02'], 'ymd'],
  ])('of %j is %s', (cells, order) => expect(settle(...cells)).toBe(order));

  it.each([[['03/04/2035', '05/06/2035']], [['25/03/2035', '03/26/2035']], [['31/03/30']]])(
    'of %j is asked for',
    (cells) => expect(settle(...cells)).toMatch(/^dateOrder is needed/),
  );
});

it('reads no stored date with an offset that no place has', () => {
  const cell = '2025-03-25T09:30:00+72:00';
  expect([cell, withoutClock(cell)].flatMap((each) => dateReadings(each, undefined, 2026))).toEqual([]);
});

it('reads a damaged date as a day, a time and an offset that exist, or not at all', () => {
  const cells = damagedText(
    ...['2025-03-25T09:30:00.5+02:00', '25/03/2025, 9:30am', '3/4/85', '25-03-26 9h30 +0100', '45741.5'],
    ...['Tuesday, March 25th, 2025 1:30 - 2 PM', '25 de marzo de 2025', '2025年3月25日 9時30分'],
  );
  const nearlyIso = fc.stringMatching(/^20\d\d-[01]\d-[0-3]\dT[0-2]\d:[0-6]\d(\+[0-2]\d)?$/);
  return assertReadOrRefused(fc.oneof(cells, cells, nearlyIso), {
    read: (cell) => dateReadings(cell, undefined, 2026),
    check(readings) {
      for (const { day, clock = 0, offset = 0 } of readings) {
        expect(new Date(day * 86_400_000).toISOString()).toMatch(/^\d{4}-.*T00:00:00.000Z$/);
        expect([clock >= 0, clock <= 86_400_000, Math.abs(offset) < 15 * 3_600_000]).toEqual([
          true,
          true,
          true,
        ]);
      }
    },
    numRuns: 500,
  });
});
