import { text as readAll } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { type CsvRows, streamCsv } from '../../../src/spreadsheets/index.js';
import { ANN, BOB, read } from './files.js';

const toCsv = (columns: string[], ...pages: CsvRows[]) => readAll(streamCsv(columns, pages));

describe('an export', () => {
  it.each(['=1+1', '+1', '-1+2', '@SUM(A1)', '\t=1', '\r1', '  =1', '＝1', '="a"'])(
    'cannot run %j as a formula, in a header or a row',
    async (value) => {
      expect(parse(await toCsv([value], [[value]]), { bom: true })).toEqual([[`'${value}`], [`'${value}`]]);
    },
  );

  it('guards a formula behind a leading line break in both places', async () => {
    expect(await toCsv(['a'], [['\r=1']])).toContain(`"'\r'=1"`);
  });

  it('writes other values plainly', async () => {
    const csv = await toCsv(['a'], [["'Tis", -5, false, null, undefined, new Date(0), 'a;b']]);
    expect(csv).toBe(`\uFEFFa\r\n'Tis,-5,false,,,1970-01-01T00:00:00.000Z,"a;b"\r\n`);
  });

  it.each([
    ...['=1+1', ' =A1', '"=1+1"', '＝1', '+1+1', '@SUM(A1)', '-SUM (A1)', '-LOG10(5)'],
    ...["-2+cmd|' /C calc'!A0", '+Sheet2!A1', "-'file:///list.ods'#$Sheet1.A1"],
  ])('cannot run %j where a spreadsheet splits on semicolons', async (formula) => {
    for (const separator of [';', '\n', '\r', '\r\n']) {
      const value = `Hi x${separator}${formula};`;
      const csv = await toCsv(['to', 'text'], [[ANN, value]]);
      expect(parse(csv, { bom: true })[1][1]).toBe(`Hi x${separator}'${formula};`);
      expect((await read(csv)).cells).toEqual([[ANN, value]]);
    }
  });

  it.each([
    'Bring:\n- a towel (size 2)\n- fish & chips\n-20% today!\n-Sam | Acme',
    'Questions?\n+1 (202) 555-0145; @acme',
    "Thanks ;-) See you; =)\n=====\n'Tis the season",
  ])('leaves the ordinary text %j as it is', async (value) => {
    const csv = await toCsv(['to', 'text'], [[ANN, value]]);
    expect(csv).toContain(`,"${value}"\r\n`);
    expect((await read(csv)).cells).toEqual([[ANN, value]]);
  });

  it('is the same however its rows are paged', async () => {
    expect(await toCsv(['to'], [[ANN]], [], [[BOB]])).toBe(await toCsv(['to'], [[ANN], [BOB]]));
  });

  it('gives the original values when it is imported again', async () => {
    const unit = fc.constantFrom(...`=+-@'"\t\r\n ,;|aé😀(!`, ANN, ';=', '\n-a(');
    const text = fc.string({ unit }).filter((value) => value === '' || value.trim() !== '');
    const property = fc.asyncProperty(fc.array(text, { minLength: 1, maxLength: 20 }), async (texts) => {
      const rows = texts.map((value) => ['id', BOB, ANN, value, 'sent']);
      const list = await read(await toCsv(['id', 'from', 'to', 'text', 'status'], rows));
      expect(list).toMatchObject({ phoneColumn: 'to', cells: rows });
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });
});
