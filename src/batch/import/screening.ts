import { setImmediate } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { accept, type Parsed } from '../../errors/parsed.js';
import type { Composer, Envelope } from '../../messaging/composer.js';
import type { NewMessage } from '../../messaging/new-message.js';
import { withoutInvisible } from '../../sms/digits.js';
import { filler, type Template } from '../../sms/template.js';
import type { PermissionTally } from '../../spreadsheets/index.js';
import { rejectionOf, type RejectionDto } from '../../spreadsheets/rejection.js';
import type { RowSkipper } from '../../spreadsheets/skip-rows.js';
import type { RowTimes } from '../reminders/row-times.js';
import type { ListTally } from './list-tally.js';
import type { MeaninglessValues } from './meaningless-values.js';
import { RepeatedRows } from './repeated-rows.js';
import { composeRow, phoneOf } from './row-message.js';
import type { RowReplies } from './row-replies.js';
import type { RowSenders } from './row-senders.js';
import type { Candidate, RowSource } from './source.js';

/** The result for one chunk. Each row becomes a message, a rejection, a duplicate or a skipped row. */
export interface Screened {
  messages: NewMessage[];
  /** The cells of those messages whose rows have any. */
  inputs: { id: string; cells: Candidate['cells'] }[];
  rejections: RejectionDto[];
  duplicates: RejectionDto[];
  skipped: RejectionDto[];
  /** In a retry, the message that each of `messages` repeats. */
  retried: string[];
  /** What all of them ask. */
  question?: Envelope['question'];
  /** In a series, the rows behind `rejections`, `duplicates` and `skipped`. */
  leftOut: { candidate: Candidate; isRejected: boolean }[];
  /** In a series, what each message adds to the warnings. It is called only if the message is needed. */
  notes: Map<string, () => void>;
  /** In a series, the earlier messages that these rows replace or remove. */
  superseded: string[];
}

interface ScreeningRules {
  allowDuplicates?: boolean;
  /** A reference may then be used only once. */
  isSeries?: boolean;
  sendBefore?: string;
  /** For recipients without a zone of their own. */
  defaultZone?: string;
  /** Without it, rows cannot name their sender. */
  senders?: RowSenders;
  /** These four see each accepted row, to collect warnings. */
  tally?: ListTally;
  times?: RowTimes;
  values?: MeaninglessValues;
  replies?: RowReplies;
  /** Sees the duplicates too, since those people are texted. */
  permissions?: PermissionTally;
}

/** Turns rows into messages. Other work gets the event loop between chunks. */
export async function* screen(
  composer: Composer,
  envelope: Envelope,
  source: AsyncIterable<Candidate[]>,
  rules: ScreeningRules,
): AsyncGenerator<Screened> {
  const { isSeries, defaultZone, senders, tally, times, values, replies, permissions } = rules;
  const repeats = new RepeatedRows(rules, tally);
  const { category, provider, mediaUrls = [], question, sendAt, expiresAt, shortenLinks } = envelope;
  const batchHash = crc32(
    JSON.stringify([
      category,
      provider,
      mediaUrls,
      question,
      sendAt,
      expiresAt,
      !shortenLinks,
      rules.sendBefore,
    ]),
  );

  const sortInto = (chunk: Screened, candidate: Candidate, own: Parsed<Envelope>): void => {
    const leaveOut = (list: RejectionDto[], reason: string, isRejected = list === chunk.rejections): void => {
      list.push(rejectionOf(candidate.row, candidate.to, reason));
      if (isSeries) chunk.leftOut.push({ candidate, isRejected });
    };
    if (candidate.skipped) return leaveOut(chunk.skipped, candidate.skipped);
    if (candidate.problem) return leaveOut(chunk.rejections, candidate.problem);
    // An export often begins with the day's earlier appointments, which are no fault of a nightly job.
    if (isSeries && !candidate.time?.ok && times?.isJustOver(candidate))
      return leaveOut(chunk.skipped, 'Its time has passed.', true);
    const phone = phoneOf(candidate, envelope);
    const composed = composeRow(composer, own, candidate, phone, defaultZone);
    if (!composed.ok) return leaveOut(chunk.rejections, composed.reason);

    const { row, cells } = candidate;
    const message = composed.value;
    const time = candidate.time?.ok ? candidate.time.value : undefined;
    permissions?.add(row, cells);
    const repeat = repeats.check(row, message, time?.at);
    if (repeat) return leaveOut(repeat.isDuplicate ? chunk.duplicates : chunk.rejections, repeat.reason);

    const { text, longText, fromPinned, from } = message;
    message.repeats = candidate.repeats;
    message.rowTime = time?.at.toISOString();
    message.rowHash =
      crc32(`${longText ?? text}\0${fromPinned ? from : ''}\0${replies?.add(candidate) ?? ''}`, batchHash) |
      0;
    const note = (): void => {
      if (time) times?.note(candidate, message.to, time);
      values?.add(row, cells);
      if (phone.ok) tally?.add(row, phone.value, message);
    };
    if (isSeries) chunk.notes.set(message.id, note);
    else note();
    if (cells.length > 0) chunk.inputs.push({ id: message.id, cells });
    if (candidate.retryOf) chunk.retried.push(candidate.retryOf);
    chunk.messages.push(message);
  };

  const shared = accept(envelope);
  for await (const candidates of source) {
    const chunk = { ...emptyChunk(), question };
    const envelopes = await senders?.envelopes(envelope, candidates);
    for (const candidate of candidates)
      sortInto(chunk, candidate, envelopes?.get(candidate.from ?? '') ?? shared);
    yield chunk;
    await setImmediate();
  }
}

export function emptyChunk(): Screened {
  return {
    messages: [],
    inputs: [],
    rejections: [],
    duplicates: [],
    skipped: [],
    retried: [],
    leftOut: [],
    notes: new Map(),
    superseded: [],
  };
}

export type LeftOut = Record<'rejected' | 'duplicates' | 'skipped', number>;

export function countLeftOut(counts: LeftOut, { rejections, duplicates, skipped }: Screened): void {
  counts.rejected += rejections.length;
  counts.duplicates += duplicates.length;
  counts.skipped += skipped.length;
}

/** The earliest and the latest send time of some messages. */
export class TimeSpan {
  // ISO strings in UTC sort as their times do.
  first: string | null = null;
  last: string | null = null;

  add({ sendAt, createdAt }: NewMessage): void {
    const at = sendAt ?? createdAt;
    if (!this.first || at < this.first) this.first = at;
    if (!this.last || at > this.last) this.last = at;
  }
}

/** How a request reads more than the text from its rows. */
export interface RowReaders {
  times?: RowTimes;
  skipper?: RowSkipper;
  keyColumn?: number;
  fromColumn?: number;
}

export async function* candidatesOf(
  source: RowSource,
  template: Template,
  { times, skipper, keyColumn = -1, fromColumn = -1 }: RowReaders = {},
): AsyncGenerator<Candidate[]> {
  for await (const rows of source.rows()) {
    const fill = filler(template, source.columns);
    yield rows.map((row) =>
      Object.assign(row, {
        text: fill(row.cells),
        time: times?.of(row) ?? row.time,
        skipped: skipper?.(row.cells),
        // A spreadsheet may save the id 1045 as 1045.0.
        reference: ownValue(row.cells[keyColumn])?.replace(/^(\d+)\.0$/, '$1') ?? ownValue(row.reference),
        from: ownValue(row.cells[fromColumn]) ?? ownValue(row.from),
      }),
    );
  }
}

function ownValue(cell: string | undefined): string | undefined {
  return (cell && withoutInvisible(cell).trim()) || undefined;
}
