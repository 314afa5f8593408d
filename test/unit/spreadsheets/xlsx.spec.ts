import { SpreadsheetError } from '../../../src/spreadsheets/index.js';
import { assertReadOrRefused, damagedText } from '../../support/bad-input.js';
import { ANN, BOB, read, refusal } from './files.js';
import { number, parts, row, shared, text, textRow, workbook, zip } from './workbooks.js';

const HEADER = textRow('phone', 'value');

async function readCell(cell: string, contents = {}, options = {}) {
  const { rows } = await read(workbook([HEADER, row(text(ANN), cell)], contents), options);
  return { shown: rows[0].cells[1], problem: rows[0].problem };
}

describe('a workbook', () => {
  it('is read from its first visible sheet with data', async () => {
    const sheets = [
      { state: 'hidden', rows: textRow(BOB) },
      { rows: '<row r="1"><c r="A1" s="0"/></row>' },
      { rows: textRow(ANN) },
      { rows: textRow(BOB) },
    ];
    expect((await read(zip(parts({ sheets })))).phones).toEqual([ANN]);
  });

  it('may start with a cover sheet', async () => {
    const cover = { name: 'Notes', rows: textRow('Read me') + textRow('Exported on 2030-03-04') };
    expect((await read(zip(parts({ sheets: [cover, { rows: textRow(ANN) }] })))).phones).toEqual([ANN]);
    expect(await refusal(zip(parts({ sheets: [cover] })))).toMatch(/sheet "Notes"/);
  });

  it('warns of a first sheet of lone words, which may be names', async () => {
    const first = (...lines: string[]) =>
      read(
        zip(
          parts({
            sheets: [
              { name: 'First', rows: lines.map((line) => textRow(line)).join('') },
              { rows: textRow(ANN) },
            ],
          }),
        ),
      );
    expect((await first('Name', 'Ann')).warnings).toMatchObject([{ code: 'other_sheets' }]);
    expect((await first('The list is on the next sheet')).warnings).toEqual([]);
  });

  it("does not take a list for a table of contents because a cell is a sheet's name", async () => {
    const send = { name: 'Send', rows: textRow('Name', 'Note') + textRow('Ann', 'Opted out') };
    const file = zip(parts({ sheets: [send, { name: 'Opted out', rows: textRow(BOB) }] }));
    expect(await refusal(file)).toMatch(/sheet "Send"/);
  });

  it('does not pass over a list that has no numbers', async () => {
    const before = (rows: string) =>
      zip(parts({ sheets: [{ name: 'Guests', rows }, { rows: textRow(ANN) }] }));
    expect(await refusal(before(textRow('name', 'email')))).toMatch(/sheet "Guests"/);
    expect((await read(before(textRow('phone')))).phones).toEqual([]);
  });

  it('is read from the only sheet with a phone column, unless that sheet is of opt-outs', async () => {
    const totals = { name: 'Totals', rows: textRow('Channel', 'Sales') + textRow('Shop', '1250000') };
    const staff = { name: 'Staff', rows: textRow('Name', 'Role') + textRow('Cy', 'Nurse') };
    const people = (name: string) => ({ name, rows: textRow('Name', 'Mobile') + textRow('Ann', ANN) });
    const file = (...names: string[]) => zip(parts({ sheets: [totals, staff, ...names.map(people)] }));
    expect(await read(file('Clients'))).toMatchObject({
      sheet: 'Clients',
      phones: [ANN],
      warnings: [{ code: 'other_sheets' }],
    });
    expect((await read(file('Do not text'))).sheet).toBe('Totals');
    expect((await read(file('March', 'April'))).sheet).toBe('Totals');
  });

  it('shows a merged cell beside each of its rows, but not in a header', async () => {
    const rows = [
      textRow('Name', 'Phone', ''),
      textRow('', 'Mobile', 'Fax'),
      textRow('Ann', ANN),
      textRow('Al'),
      textRow('', BOB),
    ];
    const files = parts({ sheets: [{ rows: rows.join('') }] });
    const merges = '<mergeCells><mergeCell ref="B3:B4"/><mergeCell ref="A1:A2"/></mergeCells>';
    const part = 'xl/worksheets/sheet0.xml';
    const list = await read(zip({ ...files, [part]: files[part].replace('</sheetData>', `$&${merges}`) }));
    expect(list.columns).toEqual(['Name', 'Mobile', 'Fax']);
    expect(list.cells).toEqual([
      ['Ann', ANN, ''],
      ['Al', ANN, ''],
      ['', BOB, ''],
    ]);
  });

  it('keeps sparse cells and rows in their places', async () => {
    const at = (reference: string, value: string) => text(value).replace('<c', `<c r="${reference}"`);
    const list = await read(
      workbook([
        `<row r="3">${at('Z3', 'name')}${text('city')}${at('AB3', 'phone')}</row>`,
        `<row r="7">${at('Z7', 'Ann')}${at('AB7', ANN)}<c r="XFD7"/></row>`,
        row(at('AB8', BOB)),
      ]),
    );
    expect(list.rows).toEqual([
      { row: 7, phone: ANN, cells: ['Ann', '', ANN] },
      { row: 8, phone: BOB, cells: ['', '', BOB] },
    ]);
  });

  it('may use namespace prefixes', async () => {
    const files = parts({
      sheets: [{ rows: row(shared(0), number(0.5, 1)) }],
      strings: [`<t>${ANN}</t>`],
      formats: [9],
    });
    for (const name in files) files[name] = files[name].replace(/<\/?/g, '$&x:');
    expect((await read(zip(files))).cells).toEqual([[ANN, '50%']]);
  });

  it('finds each of many shared strings', async () => {
    const names = Array.from({ length: 1100 }, (_, index) => `Zoë ${index}`);
    const rows = names.map((_, index) => row(text(ANN), shared(index)));
    const { cells } = await read(workbook(rows, { strings: names.map((name) => `<t>${name}</t>`) }));
    expect(cells.map(([, name]) => name)).toEqual(names);
  });
});

describe('a cell', () => {
  it.each([
    ['<r><rPr><b/></rPr><t>Ann</t></r>\n<r><t xml:space="preserve"> Lee </t></r>', 'Ann Lee'],
    ['<t>山田</t><rPh sb="0" eb="2"><t>ヤマダ</t></rPh>', '山田'],
    ['<t>a_x000D_\nb _x005F_x000D_ c_x0000_</t>', 'a\r\nb _x000D_ c'],
    ['<t>A &amp; <![CDATA[<B>]]></t>', 'A & <B>'],
  ])('shows the string %j, shared or inline', async (inner, shown) => {
    expect(await readCell(shared(0), { strings: [inner] })).toEqual({ shown });
    expect(await readCell(`<c t="inlineStr"><is>${inner}</is></c>`)).toEqual({ shown });
  });

  it.each([
    ['<c t="b"><v>1</v></c>', 'TRUE'],
    ['<c t="b"><v>0</v></c>', 'FALSE'],
    ['<c><f>1+1</f><v>2</v></c>', '2'],
    ['<c t="str"><f>UPPER(A1)</f><v>ANN</v></c>', 'ANN'],
    ['<c t="str"><f>""</f><v></v></c>', ''],
    ['<c t="d" s="1"><v>2026-03-04T14:30:00</v></c>', '4 Mar 14:30'],
  ])('shows %s', async (cell, shown) => {
    expect(await readCell(cell, { formats: ['d mmm hh:mm'] }, { variables: ['value'] })).toEqual({
      shown,
    });
  });

  it.each([
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', /error #DIV\/0!/],
    ['<c><f>1+1</f><v/></c>', /no saved result/],
  ])('spoils its row when it is used and is %s', async (cell, reason) => {
    expect((await readCell(cell, {}, { variables: ['value'] })).problem).toMatch(reason);
    expect((await readCell(cell)).problem).toBeUndefined();
  });

  it.each([
    [0, '0.30000000000000004', '0.3'],
    [0, 123456789012, '123456789012'],
    [4, 1234.5, '1,234.50'],
    [10, 0.125, '12.50%'],
    [44, 12.5, '$12.50'],
    [14, 46085, '3/4/2026'],
    [18, 0.604166666666667, '2:30 PM'],
    ['dd/mm/yyyy hh:mm', 46085.375, '04/03/2026 09:00'],
    ['[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', 46095, 'Saturday, March 14, 2026'],
    ['"£"#,##0.00;[Red]\\-"£"#,##0.00', -5, '-£5.00'],
    ['[$-407]d. mmmm yyyy', 46085, '4. März 2026'],
    ['00000', 501, '00501'],
    ['0;0;0;0;0;"', 7, '7'],
  ])('in format %s shows %s as %s', async (format, value, shown) => {
    expect(await readCell(number(value, 1), { formats: [format] })).toEqual({ shown });
  });

  it.each([
    ['GB', '04/03/2026'],
    ['DE', '4.3.2026'],
  ])('shows the default date format as %s does', async (defaultCountry, shown) => {
    expect(await readCell(number(46085, 1), { formats: [14] }, { defaultCountry })).toEqual({ shown });
  });

  it.each([
    [22, '2026/3/4 0:00'],
    [31, '2026/3/4'],
    [58, '2026/3/4'],
  ])('shows the built-in date format %i in the order of the country', async (format, shown) => {
    expect(await readCell(number(46085, 1), { formats: [format] }, { defaultCountry: 'JP' })).toEqual({
      shown,
    });
  });

  it('moves dates, but not durations, in the 1904 system', async () => {
    const contents = { formats: ['yyyy-mm-dd', 46], date1904: true };
    expect(await readCell(number(44623, 1), contents)).toEqual({ shown: '2026-03-04' });
    expect(await readCell(number(1.5, 2), contents)).toEqual({ shown: '36:00:00' });
  });
});

describe('a phone number stored as a number', () => {
  it.each([
    [0, 447700900123, '447700900123'],
    [0, '4.47700900123E+11', '447700900123'],
    [49, 447700900123, '447700900123'],
    [11, 447700900123, '447700900123'],
    [2, 447700900123, '447700900123'],
    [4, 447700900123, '447700900123'],
    [14, 447700900123, '447700900123'],
    ['\\+0', 447700900123, '+447700900123'],
    ['00000000000', 7700900123, '07700900123'],
    ['[<=9999999]###\\-####;\\(###\\)\\ ###\\-####', 2025550145, '(202) 555-0145'],
    [11, 447701000000, '4.47701E+11'],
  ])('in format %s turns %s into %s', async (format, value, phone) => {
    const { phones } = await read(workbook([HEADER, row(number(value, 1))], { formats: [format] }));
    expect(phones).toEqual([phone]);
  });
});

it('gives each row its own number beside a damaged merge, or refuses the sheet', () => {
  const rows = [textRow('Name', 'Phone'), textRow('Ann', ANN), textRow('Al'), textRow('', BOB)].join('');
  const files = parts({ sheets: [{ name: 'Notes', rows: textRow('Total') }, { rows }] });
  const part = 'xl/worksheets/sheet1.xml';
  const merges = damagedText('A3:A4').map(
    (refs) => `<mergeCells><mergeCell ref="${refs}"/><mergeCell ref="B2:B3"/></mergeCells>`,
  );
  return assertReadOrRefused(merges, {
    read: (xml) => read(zip({ ...files, [part]: files[part].replace('</sheetData>', (end) => end + xml) })),
    isRefusal: (error) => error instanceof SpreadsheetError,
    check: ({ phones }) => expect(phones).toEqual([ANN, ANN, BOB]),
    numRuns: 20,
  });
});
