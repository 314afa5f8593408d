import { truncateSync } from 'node:fs';
import { constants, deflateRawSync, gzipSync } from 'node:zlib';
import { openContactList, SPREADSHEET_LIMITS } from '../../../src/spreadsheets/index.js';
import { ANN, read, refusal, refusalOfPath, save } from './files.js';
import { parts, row, shared, text, textRow, workbook, zip } from './workbooks.js';

const MB = 1024 * 1024;
const SHEET = 'xl/worksheets/sheet0.xml';
const compoundFile = (stream: string) =>
  Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.alloc(504), Buffer.from(stream, 'utf16le')]);
const withSheet = (xml: string) => zip({ ...parts({ sheets: [{ rows: '' }] }), [SHEET]: xml });

// The sheet is the last part, and these offsets are those of the zip format.
const sheetRecord = (file: Buffer) => file.lastIndexOf('PK\x01\x02', undefined, 'latin1');
const FIELD = { checksum: 16, packedSize: 20, size: 24 };

function withSheetField(field: number, value: number) {
  const file = workbook([textRow(ANN)]);
  file.writeUInt32LE(value, sheetRecord(file) + field);
  return file;
}

/** A workbook whose sheet claims to be small, and unpacks to 2 GB. */
function lyingWorkbook() {
  const megabyte = deflateRawSync(Buffer.alloc(MB, ' '), { finishFlush: constants.Z_FULL_FLUSH });
  const bomb = Buffer.concat(Array(2048).fill(megabyte));
  const honest = workbook([textRow(ANN)]);
  const start = honest.indexOf(SHEET) + SHEET.length;
  const file = Buffer.concat([honest.subarray(0, start), bomb, honest.subarray(start)]);
  file.writeUInt32LE(bomb.length, sheetRecord(file) + FIELD.packedSize);
  const directoryOffset = file.length - 6;
  file.writeUInt32LE(file.readUInt32LE(directoryOffset) + bomb.length, directoryOffset);
  return file;
}

describe('a file that is not a list', () => {
  it.each<[string, string | Buffer]>([
    ['old Excel workbook', compoundFile('Workbook')],
    ['is a password-protected workbook', compoundFile('EncryptedPackage')],
    ['OpenDocument', zip({ 'content.xml': '' })],
    ['Apple Numbers', zip({ 'Index/Document.iwa': '' })],
    ['.xlsb', zip({ 'xl/workbook.bin': '' })],
    ['Word document', zip({ 'word/document.xml': '' })],
    ['zip archive', zip({ 'list.csv': ANN })],
    ['gzip', gzipSync(ANN)],
    ['PDF', '%PDF-1.7\n'],
    ['HTML', `<html><table><tr><td>${ANN}`],
    ['JSON', `[{"phone": "${ANN}"}]`],
    ['vCard', `BEGIN:VCARD\nTEL;CELL:${ANN}`],
    ['binary data', Buffer.from(Array.from({ length: 2000 }, (_, index) => (index * 37) % 256))],
    ['binary data', Buffer.alloc(2000)],
    ['empty', ''],
    ['empty', '\uFEFF \r\n,,\r\n'],
  ])('is called "%s", with what to save it as', async (what, content) => {
    const message = await refusal(content);
    expect(message).toContain(what);
    expect(message).toMatch(/^invalid file: .*CSV/);
  });

  it.each([
    ['cut short', workbook([textRow(ANN)]).subarray(0, -30)],
    ['changed', withSheetField(FIELD.checksum, 1)],
    ['wrong about a size', withSheetField(FIELD.size, 10)],
    ['unfinished XML', withSheet(`<worksheet><sheetData>${textRow(ANN)}`)],
    ['deeply nested', withSheet('<a>'.repeat(100) + '</a>'.repeat(100))],
    ['using entities', withSheet('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')],
    ...[['3000000000'], ['2.5'], ['-1'], ['2', '2'], ['3', '1']].map((numbers): [string, Buffer] => [
      `numbered ${numbers.join(', ')}`,
      workbook(numbers.map((r) => textRow(ANN).replace('<row', `<row r="${r}"`))),
    ]),
    ['missing a string', workbook([row(shared(3))])],
  ])('is called damaged when it is a workbook that is %s', async (_, content) => {
    expect(await refusal(content)).toMatch(/^invalid file: The workbook is damaged/);
  });

  it('is called empty when no sheet has data', async () => {
    expect(await refusal(workbook([]))).toMatch(/workbook is empty/);
  });
});

describe('limits', () => {
  it.each([
    ['256 MB', `phone\n${ANN}`, SPREADSHEET_LIMITS.csvBytes],
    ['25 MB', workbook([textRow(ANN)]), SPREADSHEET_LIMITS.xlsxBytes],
  ])('refuses a file over %s', async (size, content, limit) => {
    const path = save(content);
    truncateSync(path, limit + 1);
    expect(await refusalOfPath(path)).toMatch(new RegExp(`^too_large file: .* larger than ${size}`));
  });

  it('takes 2,000,000 rows and no more', async () => {
    const content = `phone\n${'1\n'.repeat(2_000_000)}`;
    const list = await openContactList(save(content));
    list.close();
    expect(list.rowCount).toBe(2_000_000);
    expect(await refusal(`${content}1`)).toMatch(/^too_large file: .*2,000,000 rows/);
  });

  it.each([
    ['CSV', (cells: string[]) => cells.join(',')],
    ['xlsx', (cells: string[]) => workbook([textRow(...cells)])],
  ])('takes 200 columns and 64 KB in a row of %s, and no more', async (_, build) => {
    const columns = [ANN, ...Array(199).fill('x')];
    expect((await read(build([...columns, '', '']))).columns).toHaveLength(200);
    expect(await refusal(build([...columns, 'x']))).toMatch(
      /^too_large file: \w+ 1 has more than 200 columns/,
    );
    expect((await read(build([ANN, 'é'.repeat(32_760)]))).phones).toEqual([ANN]);
    expect(await refusal(build([ANN, 'é'.repeat(32_768)]))).toMatch(
      /^too_large file: \w+ 1 is longer than 64 KB/,
    );
  });

  it('refuses a line, or an XML value, without an end', async () => {
    expect(await refusal(`phone\n${'1'.repeat(MB)}`)).toMatch(/^too_large file: Line 2 is longer/);
    expect(await refusal(withSheet(`<a b="${'c'.repeat(2 * MB)}`))).toMatch(/^too_large/);
  });

  it.each([
    ['says so', () => withSheetField(FIELD.size, 251 * MB)],
    ['lies about it', lyingWorkbook],
  ])('refuses a workbook that unpacks to too much and %s', async (_, build) => {
    expect(await refusal(build())).toMatch(/^too_large file: Unpacked, .* 250 MB/);
  });

  it('refuses a workbook that repeats one string into too much text', async () => {
    const rows = Array(4500).fill(row(text(ANN), shared(0)));
    const content = workbook(rows, { strings: [`<t>${'x'.repeat(60_000)}</t>`] });
    expect(await refusal(content)).toMatch(/^too_large file: The text .* 250 MB/);
  });
});
