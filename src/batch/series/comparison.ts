import { pagesOf } from '../../database/rows.js';
import type { SqlRunner } from '../../database/sql.js';
import type { Envelope } from '../../messaging/composer.js';
import type { NewMessage } from '../../messaging/new-message.js';
import { counted, type Warning } from '../../spreadsheets/index.js';
import { RowCounts } from '../../spreadsheets/number-tally.js';
import { DRY_RUN_ROWS } from '../batch.dto.js';
import { phoneOf, referenceFault } from '../import/row-message.js';
import { emptyChunk, type Screened } from '../import/screening.js';
import { CHUNK_ROWS } from '../import/source.js';
import type { RowTimes } from '../reminders/row-times.js';
import type { ChangedRowDto, ChangesDto } from './changes.dto.js';
import { MARKS, Marks } from './marks.js';
import { Replacements } from './replacements.js';
import { ROW_WARNINGS } from './row-warnings.js';
import { BATCHES_IN_SPAN, EARLIER, PLANNED_ROWS, type Earlier } from './series.sql.js';

const isSamePlace = ({ isSameNumber, isSameTime }: Earlier): boolean => isSameNumber && isSameTime;
const isExact = (earlier: Earlier): boolean => earlier.isSameHash === true && isSamePlace(earlier);

/** Compares one run's rows with what the series has planned. It only reads, so a dry run uses it too. */
export class Comparison {
  readonly changes: ChangesDto = { added: 0, changed: 0, unchanged: 0, canceled: 0 };
  readonly replacements = new Replacements();
  readonly sample: ({ id: string } & Pick<ChangedRowDto, 'change' | 'at'>)[] = [];
  private readonly marks = new Marks();
  private readonly rows = new RowCounts<(typeof ROW_WARNINGS)[number][0]>();
  private hasUntimedRows = false;
  private missingAfterSending = 0;

  constructor(
    private readonly sql: SqlRunner,
    private readonly series: string,
    private readonly envelope: Envelope,
    private readonly times: RowTimes | undefined,
  ) {}

  /** The chunk without the rows that need no new text. */
  async compare(chunk: Screened): Promise<Screened> {
    const found = await this.find(chunk);
    const superseded: string[] = [];
    const hasChanged = ({ batchRow }: NewMessage): number => Number(!found.get(batchRow)?.some(isExact));
    const needed = new Set<string>();
    // Siblings may share a number and a time, so a row that has not changed takes its own message first.
    for (const message of chunk.messages.toSorted((a, b) => hasChanged(a) - hasChanged(b))) {
      this.hasUntimedRows ||= !message.rowTime;
      if (this.decide(message, this.take(found.get(message.batchRow) ?? []), superseded))
        needed.add(message.id);
    }
    for (const { candidate, isRejected } of chunk.leftOut) {
      const hasTime = this.times?.given(candidate)?.ok === true;
      for (const earlier of found.get(candidate.row) ?? []) {
        const isKept = isRejected && (earlier.isSameTime || !hasTime);
        if (isKept && earlier.isWaiting && this.marks.get(earlier) < MARKS.kept)
          this.rows.add('rejected', candidate.row);
        this.marks.raise(earlier, isKept ? MARKS.kept : MARKS.dropped);
      }
    }
    for (const [id, note] of chunk.notes) if (needed.has(id)) note();
    const isNeeded = ({ id }: { id: string }): boolean => needed.has(id);
    return {
      ...chunk,
      messages: chunk.messages.filter(isNeeded),
      inputs: chunk.inputs.filter(isNeeded),
      superseded,
    };
  }

  /** After the last chunk: the messages of these batches whose rows were dropped or, if asked, are missing. */
  async *gone(batchIds: string[], cancelMissing: boolean): AsyncGenerator<Screened> {
    const span = { since: null, until: null, ...(cancelMissing && this.times?.dates.span) };
    const coversUntimed = cancelMissing && this.hasUntimedRows;
    const inSpan = new Set(
      (await this.sql.run(BATCHES_IN_SPAN, { ids: batchIds, ...span })).map(({ id }) => id),
    );
    for (const batchId of batchIds) {
      if (!inSpan.has(batchId) && !coversUntimed && !this.marks.hasDropped(batchId)) continue;
      for await (const page of pagesOf(this.sql, PLANNED_ROWS, { batchId, ...span }, CHUNK_ROWS)) {
        const gone = page.filter(({ batchRow, isCovered, isWaiting }) => {
          const mark = this.marks.get({ batchId, batchRow });
          return (
            mark === MARKS.dropped || (mark === MARKS.none && (isCovered ?? (coversUntimed && isWaiting)))
          );
        });
        for (const { id, batchRow, isWaiting } of gone) {
          this.replacements.add(batchId, { id, isCanceled: isWaiting || undefined });
          if (isWaiting) this.count('canceled', id);
          else if (this.marks.get({ batchId, batchRow }) === MARKS.none) this.missingAfterSending++;
        }
        yield { ...emptyChunk(), superseded: gone.map(({ id }) => id) };
      }
    }
  }

  warnings(): Warning[] {
    const warnings = ROW_WARNINGS.flatMap(([kind, code, what]) => this.rows.warning(kind, code, what) ?? []);
    const count = this.missingAfterSending;
    const message = `${counted(count, 'row is', 'rows are')} gone whose text has left. Nobody is told of that, and they leave the list of answers. Check that the file is whole.`;
    return count > 0 ? [...warnings, { code: 'missing_after_sending', message, count }] : warnings;
  }

  private async find({ messages, leftOut }: Screened): Promise<Map<number | undefined, Earlier[]>> {
    const accepted = messages.map(
      ({ batchRow: row, reference, to: phone, rowTime: at, text, rowHash: hash }) => ({
        row,
        reference,
        phone,
        at,
        text,
        hash,
      }),
    );
    const others = leftOut.map(({ candidate, isRejected }) => {
      const [phone, time] = [phoneOf(candidate, this.envelope), this.times?.given(candidate)];
      return {
        row: candidate.row,
        reference: referenceFault(candidate) ? undefined : candidate.reference,
        phone: phone.ok ? phone.value.e164 : undefined,
        at: time?.ok ? time.value.at : undefined,
        anyTime: isRejected && time?.ok === false,
      };
    });
    const values = { series: this.series, appId: this.envelope.origin.appId ?? null };
    const found = new Map<number | undefined, Earlier[]>();
    for (const earlier of await this.sql.run(EARLIER, {
      ...values,
      rows: JSON.stringify([...accepted, ...others]),
    }))
      found.set(earlier.row, [...(found.get(earlier.row) ?? []), earlier]);
    return found;
  }

  /** A row takes all messages with its reference, newest first, but only one of those that share a number and a time. */
  private take(found: Earlier[]): Earlier[] {
    const free = found
      .filter((each) => this.marks.get(each) < (isExact(each) ? MARKS.taken : MARKS.lent))
      .sort((a, b) => (a.id < b.id ? 1 : -1));
    const best =
      free.find(({ isSameHash }) => isSameHash) ?? free.find(({ isSameText }) => isSameText) ?? free[0];
    const taken = best && !best.isByReference ? [best] : free;
    for (const earlier of taken)
      this.marks.raise(earlier, earlier.isWaiting || isExact(earlier) ? MARKS.taken : MARKS.lent);
    return taken;
  }

  /** Whether the row needs its new text. */
  private decide(message: NewMessage, earlier: Earlier[], superseded: string[]): boolean {
    const row = message.batchRow ?? 0;
    const told = earlier.find(({ isWaiting }) => !isWaiting);
    const standing =
      told && isSamePlace(told) ? told : earlier.find((each) => each.isWaiting && isExact(each));
    const outdated = earlier.filter((each) => each !== standing && !each.superseded);
    for (const each of outdated) {
      const rivalId = !standing && each.isWaiting && isSamePlace(each) ? message.id : undefined;
      this.replacements.add(each.batchId, { id: each.id, rivalId });
      superseded.push(each.id);
    }
    const { reference } = message;
    if (standing && (standing.superseded || (reference && !standing.isByReference)))
      this.replacements.add(standing.batchId, { id: standing.id, isRestored: true, reference });
    if (!standing && told?.isSameText && told.isSameNumber) this.rows.add('again', row);
    if (standing?.isSameHash === false && !standing.isSameText) this.rows.add('sent', row);
    if (standing?.isWaiting && standing.isPaused) this.rows.add('paused', row);

    const replaced = standing ? outdated.find(({ isWaiting }) => isWaiting) : earlier[0];
    if (replaced) this.count('changed', replaced.id, message.rowTime);
    else this.changes[standing ? 'unchanged' : 'added']++;
    return !standing;
  }

  private count(change: ChangedRowDto['change'], id: string, at?: string): void {
    if (this.changes[change]++ < DRY_RUN_ROWS) this.sample.push({ id, change, at: at ?? null });
  }
}
