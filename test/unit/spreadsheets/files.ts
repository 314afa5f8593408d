import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  type ContactListOptions,
  type ContactRow,
  openContactList,
  SpreadsheetError,
} from '../../../src/spreadsheets/index.js';

export const ANN = '+12025550145';
export const BOB = '+12025550146';
export const CY = '+12025550147';

const folder = mkdtempSync(join(tmpdir(), 'textgate-spreadsheets-'));
let count = 0;
afterAll(() => rmSync(folder, { recursive: true }));

export function save(content: string | Uint8Array) {
  const path = join(folder, `upload-${count++}`);
  writeFileSync(path, content);
  return path;
}

export async function read(content: string | Uint8Array, options?: ContactListOptions) {
  const list = await openContactList(save(content), options);
  const rows: ContactRow[] = [];
  for await (const chunk of list.rows()) rows.push(...chunk);
  list.close();
  expect(list.rowCount).toBe(rows.length);
  return { ...list, rows, cells: rows.map((row) => row.cells), phones: rows.map((row) => row.phone) };
}

/** The error that opening gives, as `kind field: message`. */
export async function refusalOfPath(path: string, options?: ContactListOptions) {
  const error = await openContactList(path, options).then(
    (list) => list.close(),
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(SpreadsheetError);
  const kind = { 400: 'invalid', 413: 'too_large' }[error.status as number];
  expect(error.extras).toMatchObject({ errors: [{ field: error.field }] });
  return `${kind} ${error.field}: ${error.message}`;
}

export function refusal(content: string | Uint8Array, options?: ContactListOptions) {
  return refusalOfPath(save(content), options);
}
