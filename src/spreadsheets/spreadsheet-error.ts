import { fieldError, Problem } from '../http/problem.js';

const FAULT_OF_FIELD = {
  file: 'cannot be read.',
  phoneColumn: 'must name one column.',
  text: 'does not fit the file.',
};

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
    readonly field: keyof typeof FAULT_OF_FIELD = 'file',
    /** The file's columns, for a client that lets its user choose one. */
    columns?: readonly string[],
  ) {
    super(kind === 'invalid' ? 400 : 413, kind === 'invalid' ? 'invalid_request' : 'too_large', message, {
      errors: [fieldError(field, `${FAULT_OF_FIELD[field]} ${message}`)],
      members: { columns },
    });
  }
}

export function invalidFile(message: string): SpreadsheetError {
  return new SpreadsheetError('invalid', message);
}

export function tooLarge(message: string): SpreadsheetError {
  return new SpreadsheetError('too_large', message);
}
