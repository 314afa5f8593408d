import { columnNames, columnsNamed, duplicateColumns, quoteNames } from './columns.js';
import { findNamedHeader, findTopByContent, positions, type Top } from './header.js';
import { phoneNameStrength } from './phone-names.js';
import type { Sample } from './sample.js';
import { invalidFile, SpreadsheetError } from './spreadsheet-error.js';

/** Where the list lies in its table. */
export interface Layout {
  /** A name for every column from A to the list's last. */
  names: string[];
  /** Empty columns before the list's first. */
  margin: number;
  phoneIndex: number;
  firstDataRow: number;
}

interface Hints {
  label: string;
  phoneColumn: string | undefined;
  wantedColumns: readonly string[];
}

export function findLayout(sample: Sample, hints: Hints): Layout {
  const top = findTop(sample, hints);
  const header = top.header === undefined ? undefined : sample.rows[top.header];
  const namesUpTo = (width: number): string[] => columnNames(header?.cells ?? [], width);
  const phoneIndex = choosePhoneColumn(sample, top, namesUpTo(sample.width), hints);

  const stray = positions(top.header ?? 0).find((position) => sample.isValidPhone(position, phoneIndex));
  if (header && stray !== undefined) {
    throw invalidFile(
      `Row ${sample.rows[stray]?.row} has a number in the phone column, above the header in row ${header.row}. Move it below the header if it is a recipient, or else delete it.`,
    );
  }

  const shapingRows = header ? [header] : sample.rows.slice(top.firstData);
  return {
    names: namesUpTo(Math.max(phoneIndex + 1, ...shapingRows.map((row) => row.cells.length))),
    margin: Math.min(phoneIndex, ...shapingRows.map((row) => row.cells.findIndex(Boolean))),
    phoneIndex,
    firstDataRow: header ? header.row + 1 : (sample.rows[top.firstData]?.row ?? 1),
  };
}

function findTop(sample: Sample, { phoneColumn, wantedColumns }: Hints): Top {
  const given = phoneColumn === undefined ? undefined : findNamedHeader(sample, phoneColumn);
  const named = given ?? findNamedHeader(sample, undefined);
  if (named !== undefined) return { header: named, firstData: named + 1 };

  const [column] = columnsOfPhones(sample, positions(sample.width));
  if (column !== undefined) return findTopByContent(sample, column, wantedColumns);
  // There are no numbers at all. The header is only needed to word the error.
  const header = Math.max(
    0,
    sample.rows.findIndex((row) => row.cells.length >= sample.usualWidth(0)),
  );
  return { header, firstData: header + 1 };
}

function columnsOfPhones(sample: Sample, columns: number[]): number[] {
  const valid = columns.filter((column) => sample.holdsValidPhones(column));
  return valid.length > 0 ? valid : columns.filter((column) => sample.holdsPhones(column));
}

function choosePhoneColumn(sample: Sample, top: Top, names: string[], hints: Hints): number {
  const { phoneColumn, label } = hints;
  const matches =
    phoneColumn === undefined ? plausibleColumns(sample, top, names) : columnsNamed(names, phoneColumn);
  const [first] = matches;
  if (first === undefined) {
    const columns = `Its columns are ${quoteNames(names)}.`;
    throw phoneColumnError(
      phoneColumn === undefined
        ? `No column of phone numbers was found in ${label}. ${columns} Name the right one "phone", or set phoneColumn to its name.`
        : `There is no column ${quoteNames([phoneColumn])} in ${label}. ${columns} Set phoneColumn to one of them.`,
      names,
    );
  }
  if (matches.length === 1) return first;

  const matchNames = matches.map((column) => names[column] ?? '');
  const name = names[first] ?? '';
  if (columnsNamed(matchNames, name).length === matches.length) throw duplicateColumns(name, matches);
  throw phoneColumnError(
    `More than one column could hold the phone numbers: ${quoteNames(matchNames)}. Set phoneColumn to the one to use.`,
    names,
  );
}

function plausibleColumns(sample: Sample, top: Top, names: string[]): number[] {
  const header = top.firstData - 1;
  const strengths = names.map(phoneNameStrength);
  const all = positions(names.length).filter((column) => strengths[column] !== 'never');
  const certain = all.filter((column) => strengths[column] === 'certain');

  const named = all.filter((column) =>
    strengths[column] === 'certain'
      ? // An empty column may have numbers further down than the sample reaches.
        sample.firstPhoneBelow(header, column) !== undefined || sample.isEmptyBelow(header, column)
      : strengths[column] === 'possible' && sample.holdsValidPhones(column),
  );
  if (named.some((column) => certain.includes(column))) return named;

  // Numbers that lack their country, or were rounded, may still be the ones that were meant.
  const vague = all.filter((column) => strengths[column] === 'possible' && sample.holdsPhones(column));
  if (named.length > 0) return vague;
  const hinted = [...certain, ...vague];
  if (hinted.length === 0) return columnsOfPhones(sample, all);
  // Where the name points one way and the cells another, the user has to say.
  return all.filter((column) => hinted.includes(column) || sample.holdsValidPhones(column));
}

function phoneColumnError(message: string, columns: string[]): SpreadsheetError {
  return new SpreadsheetError('invalid', message, 'phoneColumn', columns);
}
