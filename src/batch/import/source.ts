import { accept, refuse, type Parsed } from '../../errors/parsed.js';
import { invalidField } from '../../errors/problem.js';
import type { Envelope } from '../../messaging/composer.js';
import { expiryOfRetry } from '../../messaging/reminder-expiry.js';
import type { QuestionDto } from '../../questions/question.dto.js';
import type { InspectedPhone } from '../../sms/phone/phone.js';
import type { Template } from '../../sms/template.js';
import type { FileReading, Warning } from '../../spreadsheets/index.js';
import { contentTemplate } from '../../templates/content-template.js';

/** Rows handled in one go: a few milliseconds of the event loop, and one transaction. */
export const CHUNK_ROWS = 1000;

/** A row as its source has it, before any check. */
export interface SourceRow {
  row: number;
  to: string;
  /** The name of a stored contact. */
  name?: string;
  /** Parses `to`, for a source that knows more than the default country, such as a column of countries. */
  phone?: () => Parsed<InspectedPhone>;
  /** In the order of the source's `columns`. Cells at the end may be missing. */
  cells: (string | undefined)[];
  /** A workbook's date and time cells in ISO form. */
  times?: Map<number, string>;
  /** For quiet hours. */
  timeZone?: string;
  /** The zone that the row's own time is read in. */
  clockZone?: string;
  sendAt?: string;
  /** Set by a source that knows the row's time without reading a cell. */
  time?: Parsed<RowTime>;
  reference?: string;
  /** The row's own sender, as it is written. */
  from?: string;
  /** The id of the first message that this row repeats. */
  repeats?: string;
  /** A sentence that rejects the row, whatever else it holds. */
  problem?: string;
}

/** A file, a request's recipients, a stored list, or an earlier batch. */
export interface RowSource {
  /** The names of the cells. A source other than a file adds names as its rows are read. */
  columns: readonly string[];
  /** Starts from the first row on each call, and yields chunks of at most `CHUNK_ROWS`. */
  rows(): AsyncIterable<SourceRow[]> | Iterable<SourceRow[]>;
  /** Whether some row has a `sendAt`. */
  hasOwnTimes?: boolean;
  /** The rows are picked by what became of earlier texts, so their columns of times have been used already. */
  isFollowUp?: boolean;
  /** The rows are stored contacts, so a row number means nothing to the user. */
  isList?: boolean;
  file?: FileReading;
  warnings?: readonly Warning[];
  close?(): void;
}

export interface RowTime {
  /** The time that the row gives. */
  at: Date;
  /** Undefined means to send at once. */
  sendAt: Date | undefined;
  expiresAt: Date | undefined;
  isLate?: boolean;
  zone?: string;
}

/** A row with its text and its time. */
export interface Candidate extends SourceRow {
  text: Parsed<string>;
  /** Why `skipRows` leaves it out. */
  skipped?: string;
  /** The id of the message that this row retries. */
  retryOf?: string;
}

export function readTemplate(content: {
  text?: string;
  mediaUrls?: string[];
  question?: QuestionDto | null;
}): Template {
  const { text, mediaUrls, question } = content;
  if (!text?.trim() && !mediaUrls?.length) {
    throw invalidField('text', text === undefined ? 'is required' : 'must not be empty');
  }
  return contentTemplate(text ?? '', question);
}

/** The time of another text about the appointment `at`, which must leave before `endsAt`. */
export function timeBefore(at: Date, endsAt: Date, envelope: Envelope): Parsed<RowTime> {
  if (+endsAt <= Date.now()) return refuse('of this row has passed');
  const expiresAt = expiryOfRetry(endsAt, envelope);
  if (!expiresAt) return refuse('of this row comes before the new sendAt');
  return accept({ at, sendAt: envelope.sendAt, expiresAt });
}

export function cellOfTime({ times, cells }: SourceRow, column: number): string {
  return times?.get(column) ?? cells[column]?.trim() ?? '';
}

export function* inChunks<T>(rows: T[], read: (row: T, index: number) => SourceRow): Generator<SourceRow[]> {
  for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
    yield rows.slice(start, start + CHUNK_ROWS).map((row, index) => read(row, start + index));
  }
}
