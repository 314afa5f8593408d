import fc from 'fast-check';
import { Problem } from '../../../src/errors/problem.js';
import { validated } from '../../../src/http/validation.js';
import { PermissionTally, SpreadsheetError } from '../../../src/spreadsheets/index.js';
import { permissionReader, saysYes } from '../../../src/spreadsheets/permission-words.js';
import { SkipRowsField } from '../../../src/spreadsheets/skip-rows.dto.js';
import { rowSkipper } from '../../../src/spreadsheets/skip-rows.js';
import { assertReadOrRefused, damagedJson, damagedText } from '../../support/bad-input.js';
import { ANN, BOB, CY, read, refusal } from './files.js';

function warningsOf(column, cells, sought?) {
  const tally = new PermissionTally(['Phone', column], sought);
  cells.forEach((cell, index) => tally.add(index + 2, [ANN, cell]));
  return tally.warnings();
}

class Request {
  @SkipRowsField() skipRows;
}

describe('skipRows', () => {
  it("reads a form's damaged rules as columns with plain values, or refuses them", () => {
    const rules = [{ column: 'Status', values: ['Cancelled', 0, true] }];
    const texts = fc.oneof(
      damagedJson(rules).map((damaged) => JSON.stringify(damaged)),
      damagedText(JSON.stringify(rules)),
    );
    return assertReadOrRefused(texts.filter(Boolean), {
      read: async (skipRows) => (await validated(Request, { skipRows }, 'text')).skipRows,
      isRefusal: (error) => error instanceof Problem && error.status === 400,
      check(read) {
        for (const { column, values, ...others } of read) {
          expect([typeof column, values.length > 0, others]).toEqual(['string', true, {}]);
          expect(values.filter((value) => typeof value === 'object')).toEqual([]);
        }
      },
    });
  });

  const file = `,Phone,État\n,${ANN},Confirmé\n,${BOB}, ANNULÉ \n,${CY},`;

  it.each([
    [['annule'], [ANN, CY]],
    [['', 'An nulé'], [ANN]],
    [['annul'], [ANN, BOB, CY]],
  ])('with %j keeps %j and counts the rest', async (values, kept) => {
    const { phones, skipped } = await read(file, { skipRows: [{ column: 'etat', values }] });
    expect([phones, skipped]).toEqual([kept, 3 - kept.length]);
  });

  it('refuses a damaged column, or else skips each damaged value that it lists', () =>
    assertReadOrRefused(
      fc.tuple(fc.oneof(fc.constant('etat'), damagedText('État')), damagedText('No-Show', 'Annulé')),
      {
        read: ([column, value]) => rowSkipper([{ column, values: [value] }], ['Phone', 'État']),
        isRefusal: (error) => error instanceof SpreadsheetError,
        check: (skips, [, value]) =>
          expect([skips([ANN, ` ${value} `]), skips([value, 'Booked'])]).toEqual([
            expect.any(String),
            undefined,
          ]),
      },
    ));

  it('refuses a column that the file lacks', async () => {
    expect(await refusal(file, { skipRows: [{ column: 'Status', values: ['x'] }] })).toMatch(
      /skipRows: There is no column "Status".*"Phone" and "État"/,
    );
  });
});

describe('a column that says not to text someone', () => {
  it.each([
    ['Do Not Text', 'No', 'Yes'],
    ['do_not_contact', '0', '1'],
    ["Don't text", '', 'x'],
    ['DoNotSMS', 'false', 'true'],
    ['DNC', 'N', 'Y'],
    ['Opted Out', 'FALSE', 'TRUE'],
    ['smsOptOut', '', '✓'],
    ['Unsubscribed At', '', '2026-03-04'],
    ['Deceased', 'No', 'Yes'],
    ['Cancelled?', 'no', 'yes'],
    ['Accepts SMS Marketing', 'yes', 'no'],
    ['SMS consent', 'Given', 'Withdrawn'],
    ['Consent', 'Yes, by phone', 'No (by phone)'],
    ['SMS Opt-In', '1', '0'],
    ['OK to text', 'Y', 'N'],
    ['SMS', 'Yes', 'No'],
    ['Text reminders', 'Yes', 'No'],
    ['May we send you offers by text message?', 'Yes', 'No'],
    ['SMS Marketing Status', 'SUBSCRIBED', 'NOT_SUBSCRIBED'],
    ['Status', 'Booked', 'Cancelled'],
    ['Appt Status', 'Not cancelled', 'Canceled by patient'],
    ['Patient status', 'Active', 'Deceased'],
    ['status', 'subscribed', 'unsubscribed'],
    ['Tags', 'vip', 'do-not-text'],
    ['Notes', 'Husband deceased', 'DO NOT TEXT'],
    ['Statut', 'Confirmé', 'Annulé'],
    ['Terminstatus', 'Bestätigt', 'Abgesagt'],
    ['Estado', 'Confirmada', 'Cancelada'],
    ['SMS-Einwilligung', 'ja', 'nein'],
    ['Ne pas contacter', 'non', 'oui'],
    ['Acepta SMS', 'Sí', 'No'],
  ])('is %s, where %j passes and %j does not', (column, fine, refused) => {
    const skipRows = [{ column, values: [refused] }];
    expect(warningsOf(column, [fine, refused])).toEqual([
      {
        code: 'do_not_text',
        count: 1,
        message: `Row 3 has a value in "${column}" that says not to text them. To leave them out, set skipRows to ${JSON.stringify(skipRows)}.`,
        remedy: { skipRows },
      },
    ]);
  });

  it.each([
    ['Accepts Email Marketing', 'no'],
    ['Email Opt Out', 'true'],
    ['Email status', 'unsubscribed'],
    ['Photo consent', 'No'],
    ['Tax Exempt', 'no'],
    ['Confirmed', 'No'],
    ['Reminder sent', 'No'],
    ['SMS sent', 'No'],
    ['Text', 'Your visit is cancelled'],
    ['Texts', '0'],
    ['Cancellation fee', '1'],
    ['Cancellation policy', 'Yes'],
    ['Cancellation', 'No'],
    ['State', 'ND'],
    ['Status', 'Confirmed'],
    ['Payment status', 'Declined'],
    ['Marital status', 'Widowed'],
    ['Notes', 'Cancelled last time, so do not call before 9'],
    ['Last Name', 'Dead'],
    ['Bus stop', '1'],
    ['Stop', '1'],
    ['Cancel by', '2035-03-01'],
    ['Rescheduled from', '2035-03-01'],
    ['Invoice status', 'Void'],
    ['Opt Out Text', 'Reply STOP to opt out'],
    ['SMS consent', ''],
  ])('is not %s with %j', (column, cell) => {
    expect(warningsOf(column, [cell])).toEqual([]);
  });

  it('is counted, but not quoted, where the cell may hold a name', () => {
    const [warning] = warningsOf('Status', ['Cancelled by Ana Ruiz', 'Cancelled', 'CANCELLED']);
    expect(warning).toMatchObject({ count: 3, remedy: { skipRows: [{ values: ['Cancelled'] }] } });
    expect(JSON.stringify(warning)).not.toContain('Ana');
  });

  it('has its opposite in a list of opt-outs', () => {
    expect(warningsOf('Opted Out', ['FALSE', 'TRUE'], 'given')).toMatchObject([
      { code: 'not_opted_out', remedy: { skipRows: [{ column: 'Opted Out', values: ['FALSE'] }] } },
    ]);
  });
});

it('never reads a damaged no as consent, under any damaged heading of consent', () => {
  const cells = damagedText('Declined', 'No (by phone)', 'not given', 'Opted out', 'withdrawn');
  const inputs = fc.tuple(
    damagedText('SMS consent', 'Accepts text marketing?'),
    cells.filter((cell) => cell.length > 7 && !/^\W*\w\b/.test(cell)),
  );
  return assertReadOrRefused(inputs, {
    read([column, cell]) {
      expect(saysYes(cell)).toBe(false);
      return permissionReader(column)?.(cell);
    },
    check: (permission) => expect(permission).toBe('refused'),
    numRuns: 200,
  });
});
