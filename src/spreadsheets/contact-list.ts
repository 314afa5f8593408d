import type { CountryCode } from 'libphonenumber-js/max';
import { cellError } from './cell-errors.js';
import { columnsNamed, duplicateColumns, missingColumns } from './columns.js';
import { refuseSwallowedRows } from './csv/swallowed-rows.js';
import { findLayout, type Layout } from './layout.js';
import { SPREADSHEET_LIMITS, tooManyRows } from './limits.js';
import { openTable } from './open-table.js';
import { phoneCell, Sample } from './sample.js';
import { invalidFile } from './spreadsheet-error.js';
import { columnLetters, firstRows, type Table, type TableRow } from './table.js';

const SAMPLE_ROWS = 300;

export interface ContactListOptions {
  /** The phone column's name, in any case and spacing. Without it, the column is worked out. */
  phoneColumn?: string;
  /** Helps to recognise national numbers, and orders day and month where a workbook leaves that open. */
  defaultCountry?: CountryCode;
  /**
   * A template's variables. A file that lacks a column for one is refused. They help to find the header,
   * and a spreadsheet error (`#N/A`) in one of them gives its row a `problem`.
   */
  variables?: readonly string[];
}

export interface ContactRow {
  /** The row's number as a spreadsheet shows it. */
  row: number;
  /** The phone cell, for `parsePhone`. It may be empty or invalid. */
  phone: string;
  /** One for each of `columns`. */
  cells: string[];
  /** Why the row must be rejected, whatever its number. */
  problem?: string;
}

export interface ContactList {
  /** Names as written. A column without one is called by its letter: "Column B". */
  readonly columns: readonly string[];
  /** The one of `columns` that `ContactRow.phone` comes from. */
  readonly phoneColumn: string;
  /** How many rows `rows` yields; 0 for a header alone. */
  readonly rowCount: number;
  /** The index into `columns` and `cells`, whatever the case and spacing. Throws if two columns match. */
  findColumn(name: string): number | undefined;
  /** Every row below the header that is not blank, in chunks. Starts from the top on each call. */
  rows(): AsyncIterable<ContactRow[]>;
  /** Releases the file, which must stay in place until then. It does not delete it. */
  close(): void;
}

/**
 * Opens an uploaded CSV, TSV or xlsx file. It is read through once here, so a file that is broken or past
 * a limit throws its `SpreadsheetError` before the caller has stored a single row.
 */
export async function openContactList(path: string, options: ContactListOptions = {}): Promise<ContactList> {
  const { defaultCountry, variables = [] } = options;
  const table = await openTable(path, defaultCountry);
  try {
    const sample = new Sample(await firstRows(table, SAMPLE_ROWS), defaultCountry);
    if (sample.rows.length === 0) {
      throw invalidFile('The file is empty. Add a row for each recipient, and save it as CSV or .xlsx.');
    }
    const phoneColumn = options.phoneColumn?.trim() || undefined;
    const layout = findLayout(sample, { label: table.label, phoneColumn, wantedColumns: variables });
    const columns = layout.names.slice(layout.margin);
    const missing = variables.filter((name) => findInTable(layout, name) === undefined);
    if (missing.length > 0) throw missingColumns(missing, columns);
    const used = [layout.phoneIndex, ...variables.flatMap((name) => findInTable(layout, name) ?? [])];
    return {
      columns,
      phoneColumn: layout.names[layout.phoneIndex] ?? '',
      rowCount: await checkAndCount(table, layout),
      findColumn: (name) => {
        const index = findInTable(layout, name);
        return index === undefined ? undefined : index - layout.margin;
      },
      rows: () => contactRows(table, layout, used),
      close: () => table.close(),
    };
  } catch (error) {
    table.close();
    throw error;
  }
}

function findInTable({ names, margin }: Layout, name: string): number | undefined {
  const matches = columnsNamed(names, name).filter((index) => index >= margin);
  if (matches.length > 1) throw duplicateColumns(name, matches);
  return matches[0];
}

async function checkAndCount(table: Table, layout: Layout): Promise<number> {
  let count = 0;
  for await (const chunk of table.rows()) {
    for (const row of chunk) {
      if (table.separator) refuseSwallowedRows(row, table.separator, layout.phoneIndex, layout.names.length);
      if (row.row >= layout.firstDataRow) count++;
    }
    if (count > SPREADSHEET_LIMITS.rows) throw tooManyRows();
  }
  return count;
}

async function* contactRows(table: Table, layout: Layout, used: number[]): AsyncGenerator<ContactRow[]> {
  const { names, margin, phoneIndex, firstDataRow } = layout;
  for await (const chunk of table.rows()) {
    const rows: ContactRow[] = [];
    for (const source of chunk) {
      if (source.row < firstDataRow) continue;
      const problem = findProblem(source, table, layout, used);
      let { cells } = source;
      while (cells.length < names.length) cells.push('');
      if (margin > 0 || cells.length > names.length) cells = cells.slice(margin, names.length);
      const row: ContactRow = { row: source.row, phone: phoneCell(source, phoneIndex), cells };
      if (problem) row.problem = problem;
      rows.push(row);
    }
    if (rows.length > 0) yield rows;
  }
}

function findProblem({ cells }: TableRow, table: Table, layout: Layout, used: number[]): string | undefined {
  if (cells.length > layout.names.length) {
    const last = columnLetters(cells.length - 1);
    const remedy = table.separator ? 'Put quotes around a cell that holds the separator, or give' : 'Give';
    return `The row has more cells than the list has columns, so its values may have shifted. ${remedy} column ${last} a header.`;
  }
  for (const column of used) {
    const error = cellError(cells[column] ?? '', layout.names[column] ?? '');
    if (error) return error;
  }
  return undefined;
}
