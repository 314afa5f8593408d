import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { AppDirectory } from '../../apps/app-directory.js';
import { recordEvents } from '../../database/event-outbox.sql.js';
import { pagesOf, pickSet } from '../../database/rows.js';
import { Sql } from '../../database/sql.js';
import { accept, type Parsed } from '../../errors/parsed.js';
import { conflict, invalidField } from '../../errors/problem.js';
import { assertScope, type Caller } from '../../http/access.js';
import type { Precondition } from '../../http/etags.js';
import { Composer, type Envelope } from '../../messaging/composer.js';
import { MessageStore } from '../../messaging/message-store.js';
import type { NewMessage } from '../../messaging/new-message.js';
import { activeStatus, BatchLifecycle } from '../batch-lifecycle.js';
import type { BatchUpdateDto } from '../batch-requests.dto.js';
import { eventOfBatch, viewOfBatch, type BatchState } from '../batch-views.js';
import type { BatchDto } from '../batch.dto.js';
import { wrongStatus } from '../batches.service.js';
import { RowSenders } from '../import/row-senders.js';
import { CHUNK_ROWS } from '../import/source.js';
import { newTexts } from '../import/stored-sources.js';
import { BEGIN_EDIT, LOCK_BATCH, LOCK_WAITING, UPDATE_BATCH, type WaitingRow } from './batch-edit.sql.js';

type Rewrite = (rows: WaitingRow[]) => Promise<NewMessage[]>;

const EDITABLE = ['scheduled', 'running', 'paused'];

/** Edits a batch's unsent messages in one transaction, so that either all of them change or none. */
@Injectable()
export class BatchEditor {
  /** Edits run one at a time, because each holds a connection until all its rows are rewritten. */
  private readonly inSlot = pLimit(1);

  constructor(
    private readonly sql: Sql,
    private readonly composer: Composer,
    private readonly store: MessageStore,
    private readonly lifecycle: BatchLifecycle,
    private readonly senders: RowSenders,
    private readonly apps: AppDirectory,
  ) {}

  async edit(
    batchId: string,
    dto: BatchUpdateDto,
    caller: Caller,
    ifMatch?: Precondition,
  ): Promise<BatchDto> {
    const { name, rate, text, sendAt, expiresAt } = dto;
    const changesRows = [text, sendAt, expiresAt].some((value) => value !== undefined);
    if (!changesRows && name === undefined && rate === undefined) {
      throw invalidField('body', 'must have name, rate, text, sendAt or expiresAt');
    }
    const before = await this.lifecycle.getWhole(batchId);
    if (changesRows) assertEditable(before, dto);
    // A new text could reveal any column's values, and its error messages name the columns.
    if (text !== undefined && before.writtenBy !== caller.id) assertScope(caller, 'read');
    const envelope = await this.envelopeOf(before, dto);
    const rewrite = changesRows ? this.rewriter(before, dto, envelope) : undefined;
    const times = {
      send_at: sendAt === undefined ? undefined : (envelope.sendAt ?? null),
      expires_at: expiresAt === undefined ? undefined : (envelope.expiresAt ?? null),
    };
    const isShared = before.writtenBy !== caller.id && (name !== undefined || text !== undefined);
    const changes = JSON.stringify({ name, rate, text, ...times, written_by: isShared ? null : undefined });

    const commit = (): Promise<void> =>
      this.sql.transaction(async (sql) => {
        await sql.run(BEGIN_EDIT, { batchId });
        const [locked] = await sql.run(LOCK_BATCH, { batchId });
        const current = { ...before, ...locked };
        ifMatch?.(current);
        if ((rewrite || rate !== undefined) && !EDITABLE.includes(current.status))
          throw wrongStatus('not_editable', 'edited', current);
        const first = times.send_at === undefined ? (current.lastSendAt ?? current.sendAt) : times.send_at;
        const last = times.expires_at === undefined ? current.expiresAt : times.expires_at;
        if ((sendAt ?? expiresAt) && first && last && last <= first)
          throw invalidField('expiresAt', 'must be later than sendAt');
        if (rewrite) {
          for await (const rows of pagesOf(sql, LOCK_WAITING, { batchId }, CHUNK_ROWS))
            await this.store.editLocked(sql, await rewrite(rows));
        }
        await sql.run(UPDATE_BATCH, { batchId, changes });
      });
    await (rewrite ? this.inSlot(commit) : commit());

    const after = await this.lifecycle.change(batchId, (state) =>
      state.status === 'scheduled' || state.status === 'running'
        ? { status: activeStatus(state) }
        : undefined,
    );
    if (after.status === before.status)
      await recordEvents(this.sql, 'batch.updated', [eventOfBatch(after)], after.appId);
    return viewOfBatch(after);
  }

  private async envelopeOf(batch: BatchState, dto: BatchUpdateDto): Promise<Envelope> {
    const options = {
      ...pickSet(batch, ['category', 'mediaUrls', 'from', 'provider', 'shortenLinks']),
      ...pickSet(dto, ['sendAt', 'expiresAt']),
      timeZone: dto.timeZone ?? batch.timeZone ?? undefined,
      // A text that is not being changed must not be encoded again.
      smartEncoding: dto.text !== undefined && (batch.smartEncoding ?? undefined),
    };
    return { ...this.composer.envelope(options, await this.apps.originOfRow(batch)), batchId: batch.id };
  }

  private rewriter(batch: BatchState, dto: BatchUpdateDto, envelope: Envelope): Rewrite {
    const textOf =
      dto.text === undefined ? ({ text }: WaitingRow) => accept(text) : newTexts(batch, dto.text);
    const rewrite = (row: WaitingRow, sender: Parsed<Envelope> = accept(envelope)): NewMessage => {
      const refusal = (reason: string): Error =>
        invalidField('text', `cannot be used, so nothing was changed. Row ${row.row}: ${reason}`);
      const text = textOf(row);
      if (!text.ok) throw refusal(`the text ${text.reason}`);
      if (!sender.ok) throw refusal(`the sender ${sender.reason}`);
      const own = {
        sendAt: dto.sendAt === undefined ? (row.sendAt ?? undefined) : envelope.sendAt,
        expiresAt: dto.expiresAt === undefined ? (row.expiresAt ?? undefined) : envelope.expiresAt,
        recipientTimeZone: row.recipientTimeZone ?? undefined,
      };
      const to = row.country ? { e164: row.to, country: row.country } : row.to;
      const composed = this.composer.compose(
        { ...sender.value, ...own },
        { id: row.id, to, text: text.value, timeZone: row.timeZone ?? undefined },
      );
      if (!composed.ok) throw refusal(`${composed.field} ${composed.reason}`);
      return {
        ...composed.message,
        writtenBy: dto.text === undefined ? (row.writtenBy ?? undefined) : undefined,
      };
    };
    return async (rows) => {
      const envelopes = await this.senders.envelopes(envelope, rows);
      return rows.map((row) => rewrite(row, envelopes.get(row.from ?? '')));
    };
  }
}

function assertEditable(batch: BatchState, { sendAt, expiresAt }: BatchUpdateDto): void {
  if (batch.status === 'running' && batch.counts.scheduled === 0) {
    throw conflict('not_editable', 'This batch is sending. Pause it first.');
  }
  if (!EDITABLE.includes(batch.status)) throw wrongStatus('not_editable', 'edited', batch);
  if (sendAt !== undefined && batch.lastSendAt)
    throw invalidField('sendAt', 'cannot be changed, as each row has its own');
  if (expiresAt !== undefined && batch.sendBefore)
    throw invalidField('expiresAt', 'cannot be changed, as each row has its own');
}
