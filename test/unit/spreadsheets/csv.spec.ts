import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { CsvParser } from '../../../src/spreadsheets/csv/csv-parser.js';
import { SpreadsheetError } from '../../../src/spreadsheets/index.js';
import { assertReadOrRefused, damagedBytes } from '../../support/bad-input.js';
import { ANN, BOB, CY, read, refusal } from './files.js';

const CLEAN = `phone,name\n${ANN},Zoë\n${BOB},O’Dell €\n`;
const CELLS = [
  [ANN, 'Zoë'],
  [BOB, 'O’Dell €'],
];
const FILLER = `${CY},Cy\n`.repeat(20_000);

describe('a CSV file as people save it', () => {
  it.each<[string, string | Buffer]>([
    ['UTF-8', CLEAN],
    ['UTF-8 with a BOM', `\uFEFF${CLEAN}`],
    ...['utf16le', 'utf16be', 'utf32le', 'utf32be'].flatMap((encoding): [string, Buffer][] => [
      [encoding, iconv.encode(CLEAN, encoding)],
      [`${encoding} with a BOM`, iconv.encode(CLEAN, encoding, { addBOM: true })],
    ]),
    ['Windows-1252 with a Ctrl-Z', iconv.encode(`${CLEAN.trimEnd()}\x1A`, 'windows1252')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows1252')],
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['pipes', CLEAN.replaceAll(',', '|')],
    ['a sep= line', `\uFEFFsep=~\r\n${CLEAN.replaceAll(',', '~')}`],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['mixed line ends', CLEAN.replace('\n', '\r').replace('\n', '\r\n')],
    ['no last line end', CLEAN.trimEnd()],
    ['a Ctrl-Z at the end', `${CLEAN}\x1A`],
    [
      'titles with another separator',
      `Customers, north, 2026\nBy Ann, sales\n\n${CLEAN.replaceAll(',', ';')}`,
    ],
    ['blank rows and rows of separators', `\n,\n${CLEAN.replaceAll('\n', '\n\n , ,\n"",""\n')}`],
    ['empty columns on both sides', CLEAN.replace(/^.+$/gm, ',,$&,,')],
    ['padded cells', CLEAN.replace(/[^,\n]+/g, ' $&\u00A0 ')],
    ['padding around quotes', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
    ['padding inside quotes', CLEAN.replace(/[^,\n]+/g, '" $& "')],
    ['="…" cells', CLEAN.replace(ANN, `="${ANN}"`).replace(BOB, `"=""${BOB}"""`)],
  ])('reads %s like a clean one', async (_, content) => {
    expect(await read(content)).toMatchObject({
      columns: ['phone', 'name'],
      phones: [ANN, BOB],
      cells: CELLS,
    });
  });

  it('reads the sample in the docs', async () => {
    const { cells } = await read(readFileSync('docs/samples/customers.csv'));
    expect(cells).toHaveLength(6);
    expect(cells[3]).toEqual(['+14155550148', 'Mei', 'Chen, Jr.', '2030-03-18', '89.99']);
  });

  it('numbers rows as a spreadsheet does', async () => {
    const { rows } = await read(`sep=,\nTitle\n\nphone,note\n${ANN},"a\nb"\n\n${BOB},c`);
    expect(rows.map(({ row }) => row)).toEqual([4, 6]);
  });

  it('passes a rounded number on for the phone parser to explain', async () => {
    const { rows } = await read(`\uFEFFphone;name\r\n${ANN};Zoe\r\n4.47701E+11;Sam\r\n`);
    expect(rows[1]).toEqual({ row: 3, phone: '4.47701E+11', cells: ['4.47701E+11', 'Sam'] });
    expect((await read('4,47701E+11\n4,47702E+11')).phones).toEqual(['4,47701E+11', '4,47702E+11']);
  });

  it('is not misled by commas in a file of semicolons', async () => {
    const { cells } = await read(`Name, first, title;Handy\nLee, Ann, Dr;${ANN}\nRoe, Bob, Mr;${BOB}`);
    expect(cells[0]).toEqual(['Lee, Ann, Dr', ANN]);
  });

  it('fills a short row, and reports one with too many cells', async () => {
    const { rows } = await read(`phone,name,city\n${ANN}\n${BOB},Roe, Bob,Oslo\n${CY},Cy,Rome,,`);
    expect(rows[0]).toEqual({ row: 2, phone: ANN, cells: [ANN, '', ''] });
    expect(rows[1].problem).toMatch(/more cells.*quotes.*column D/);
    expect(rows[2].problem).toBeUndefined();
  });
});

describe('encodings', () => {
  it('finds Windows-1252 when its first letter comes late', async () => {
    const { cells, warnings } = await read(iconv.encode(`phone,name\n${FILLER}${ANN},Zoë`, 'windows1252'));
    expect(warnings[0].message).toMatch(/read as windows-1252.* line 20002 \("Zoë"\)/);
    expect(cells.at(-1)).toEqual([ANN, 'Zoë']);
  });

  it.each(['utf8', 'utf16le'])('keeps %s characters whole across chunks', async (encoding) => {
    const { cells } = await read(
      iconv.encode(`phone,name\n${`${ANN},😀é漢😀\r\n`.repeat(15_000)}`, encoding),
    );
    expect(new Set(cells.map(([, name]) => name))).toEqual(new Set(['😀é漢😀']));
  });

  it.each([
    'JOSÉ\u00A0GARCÍA',
    '«\u00A0été\u00A0»',
    '¿Qué? ¡Sí!',
    '“Größe” – 5 m³ für £20…',
    'Šimon Žižek, cœur',
    'Þórður Jääskeläinen Conceição',
    '„Straße“ nº 5, 1ª',
  ])('accepts %s in Windows-1252', async (name) => {
    const { cells } = await read(iconv.encode(`phone;name\n${ANN};${name}`, 'windows1252'));
    expect(cells).toEqual([[ANN, name]]);
  });

  it.each([
    ['RU', 'windows1251', 'Иван'],
    ['UA', 'windows1251', 'Віктор'],
    ['GR', 'windows1253', 'Γιώργος'],
    ['PL', 'windows1250', 'Michał'],
    ['JP', 'shiftjis', '山田太郎'],
    ['CN', 'gbk', '王小明'],
    ['RU', 'windows1252', 'Müller'],
  ] as const)('in %s, reads %s (%s) with a warning', async (defaultCountry, encoding, name) => {
    const file = iconv.encode(`phone,name\n${BOB},Bob\n${ANN},${name}`, encoding);
    const { cells, warnings } = await read(file, { defaultCountry });
    expect(cells[1]).toEqual([ANN, name]);
    expect(warnings).toMatchObject([
      { code: 'guessed_encoding', message: expect.stringContaining(`line 3 ("${name}")`) },
    ]);
  });

  it.each([
    ['windows1251', 'Иван', 'Èâàí'],
    ['windows1250', 'Michał', 'Micha³'],
    ['macintosh', 'Müller', 'MŸller'],
    ['cp850', 'René', 'Ren‚'],
  ])('shows how it garbles %s (%s), until encoding is set', async (encoding, name, garbled) => {
    const file = iconv.encode(`phone,name\n${ANN},${name}`, encoding);
    expect((await read(file)).warnings[0].message).toContain(`("${garbled}")`);
    expect(await read(file, { encoding })).toMatchObject({ cells: [[ANN, name]], warnings: [] });
  });

  it('points to the encoding when a column seems to be missing', async () => {
    const file = iconv.encode(`phone,Příjmení\n${ANN},Novák`, 'windows1250');
    expect(await refusal(file, { variables: ['Příjmení'] })).toMatch(/no column.*"Pøíjmení".*set encoding/);
  });

  it.each([
    ['in Greek, without a BOM', 'Γιώργος Παπαδόπουλος', false],
    ['with half an emoji', 'Ann \ud83d', true],
  ])('reads UTF-16 %s', async (_, name, addBOM) => {
    const text = `phone,name\n${`${BOB},Ελένη Νικολάου\n`.repeat(20)}${ANN},${name}\n`;
    const { cells, encoding } = await read(iconv.encode(text, 'utf16le', { addBOM }));
    expect([encoding, cells.at(-1)]).toEqual(['utf-16le', [ANN, name]]);
  });

  it('reads UTF-16 with no BOM and half an emoji when encoding is set', async () => {
    const file = iconv.encode(`phone,name\n${ANN},Ann \ud83d\n`, 'utf16le');
    expect(await read(file, { encoding: 'UTF-16' })).toMatchObject({ phones: [ANN], encoding: 'utf-16le' });
  });

  it('refuses a mix, naming a line of each kind', async () => {
    const utf8 = Buffer.from(`phone,name\n${ANN},Zoë\n${FILLER}`);
    const message = await refusal(Buffer.concat([utf8, Buffer.from(`${BOB},José`, 'latin1')]));
    expect(message).toMatch(/mixes encodings: line 2 .* line 20003 /);
  });

  it('refuses a stray byte in UTF-8 text', async () => {
    const content = Buffer.concat([Buffer.from(`phone,name\n${ANN},Zoë,`), Buffer.from([0xff])]);
    expect(await refusal(content)).toMatch(/mixes encodings: line 2 .* line 2 /);
  });

  it('refuses a NUL, and UTF-16 that is cut short', async () => {
    expect(await refusal(`phone,name\n${FILLER}${ANN},a\0`)).toMatch(/Line 20002 holds a NUL/);
    expect(await refusal(iconv.encode(CLEAN, 'utf16le').subarray(0, -1))).toMatch(/UTF-16.*cut short/);
  });
});

describe('quotes', () => {
  it.each([`5'11"`, 'Robert "Bob" Roe', '"Bob" Roe', '"Bob" and "Cy"'])('keeps %s as text', async (name) => {
    const { cells } = await read(`phone,name\n${ANN},${name}\n${BOB},"Roe, Bob"`);
    expect(cells.map((row) => row[1])).toEqual([name, 'Roe, Bob']);
  });

  it.each([
    ['the end of the file', `${BOB},Bob\n`],
    ['a later quoted cell', `${BOB},Bob\n${CY},"Cy"\n`],
    ['a later stray quote', `${BOB},Bob\n${CY},5'11"\n`],
    ['more than a row may hold', FILLER],
  ])('names the line of a quote that stays open until %s', async (_, rest) => {
    const message = await refusal(`phone,name\n${CY},"two\r\nlines"\n${ANN},"Ann\n${rest}`);
    expect(message).toMatch(/^invalid file: Line 4 opens a quote/);
  });

  it('agrees with csv-parse on valid CSV, wherever the text is cut', () => {
    const inner = fc.string({ unit: fc.constantFrom('a', ',', '"', '\n', '\r', ' ', 'é') });
    const table = fc.array(
      fc.array(
        inner.map((text) => `<${text}>`),
        { minLength: 2, maxLength: 2 },
      ),
    );
    const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
    const property = fc.property(table, lineEnd, fc.integer({ min: 1, max: 20 }), (cells, end, size) => {
      const text = stringify(cells, { record_delimiter: end, quoted_match: /[\r\n]/ });
      const parser = new CsvParser({ separator: ',', quotesEverything: false, hiddenLines: 0 });
      const pieces = text.match(new RegExp(`.{1,${size}}`, 'gs')) ?? [];
      const rows = [...pieces.flatMap((piece) => parser.push(piece)), ...parser.end()];
      expect(rows.map((row) => row.cells)).toEqual(parse(text));
      expect(rows.map(({ row }) => row)).toEqual(cells.map((_, index) => index + 1));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

it('reads damaged bytes as UTF-8, or says that it guessed, or refuses them', () => {
  const files = damagedBytes(Buffer.from(CLEAN), iconv.encode(CLEAN, 'windows-1252'));
  return assertReadOrRefused(fc.tuple(files, fc.constantFrom(undefined, 'utf-8')), {
    read: ([bytes, encoding]) => read(bytes, { encoding }),
    isRefusal: (error) => error instanceof SpreadsheetError,
    check({ cells, warnings }, [bytes]) {
      if (!isUtf8(bytes))
        expect(warnings).toContainEqual(expect.objectContaining({ code: 'guessed_encoding' }));
      else expect(cells.join()).not.toContain('\ufffd');
    },
    numRuns: 30,
  });
});
