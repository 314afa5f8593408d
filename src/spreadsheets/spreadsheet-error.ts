import { fieldError, Problem } from '../errors/problem.js';

const FAULT_OF_FIELD = {
  file: 'cannot be read.',
  phoneColumn: 'must name one column.',
  countryColumn: 'must name one column.',
  nameColumn: 'must name one column.',
  sendAtColumn: 'must name the dates and their times.',
  timeZoneColumn: 'must name one column.',
  consentColumn: 'must name one column.',
  keyColumn: 'must name one column.',
  fromColumn: 'must name one column.',
  sheet: 'must name one sheet.',
  encoding: 'does not fit the file.',
  hiddenRows: 'must say which rows to read.',
  skipRows: 'must name columns that the rows have.',
  text: 'does not fit the file.',
};

type Field = keyof typeof FAULT_OF_FIELD;

/** The file's columns or sheets, so that a client can let its user choose. */
interface Choices {
  columns?: readonly string[];
  sheets?: readonly string[];
}

/**
 * A fault of the whole file. The message names the cause and the remedy. A route need not catch it:
 * `invalid` is answered with 400 and `too_large` with 413.
 */
export class SpreadsheetError extends Problem {
  override readonly name = 'SpreadsheetError';

  constructor(
    kind: 'invalid' | 'too_large',
    message: string,
    /** The request field to correct. */
    readonly field: Field = 'file',
    readonly choices: Choices = {},
  ) {
    super(kind === 'invalid' ? 400 : 413, kind === 'invalid' ? 'invalid_request' : 'too_large', message, {
      errors: [fieldError(field, `${FAULT_OF_FIELD[field]} ${message}`)],
      members: { ...choices },
    });
  }

  offer(choices: Choices): void {
    Object.assign(this.extras.members ?? {}, choices);
  }
}

export function invalidFile(message: string, field?: Field, choices?: Choices): SpreadsheetError {
  return new SpreadsheetError('invalid', message, field, choices);
}

export function tooLarge(message: string): SpreadsheetError {
  return new SpreadsheetError('too_large', message);
}

export function unsupportedFormat(what: string, remedy = 'Save the list'): SpreadsheetError {
  return invalidFile(
    `The file is ${what}, which cannot be read. ${remedy} as "CSV UTF-8" or as an Excel workbook (.xlsx), and upload that.`,
  );
}
