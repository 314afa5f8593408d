import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import { AppDirectory } from '../apps/app-directory.js';
import type { Origin } from '../apps/origin.js';
import { storedFilter } from '../audiences/filter/condition.js';
import { SpendingLimits } from '../apps/spending-limits.js';
import { pick, pickSet } from '../database/rows.js';
import type { SqlRunner } from '../database/sql.js';
import { accept } from '../errors/parsed.js';
import { conflict } from '../errors/problem.js';
import { assertScope, type Caller } from '../http/access.js';
import { Idempotency } from '../http/idempotency.js';
import { Composer, type Envelope } from '../messaging/composer.js';
import { storedQuestion } from '../questions/question.js';
import type { CreateContext } from './batch-creator.js';
import { BatchLifecycle } from './batch-lifecycle.js';
import type { BatchRetryDto } from './batch-requests.dto.js';
import { viewOfCampaign, type BatchState } from './batch-views.js';
import type { BatchDto, DryRunDto } from './batch.dto.js';
import { RETRYABLE, type RetrySelection } from './batch.sql.js';
import { wrongStatus } from './batches.service.js';
import { DryRuns } from './import/dry-run.js';
import { Importer } from './import/importer.js';
import { RowSenders } from './import/row-senders.js';
import { assertDigest, matchingDigest } from './import/rows-digest.js';
import { screen, type Screened } from './import/screening.js';
import { CHUNK_ROWS, timeBefore, type Candidate } from './import/source.js';
import { newTexts } from './import/stored-sources.js';

interface RetryPlan {
  source: BatchState;
  envelope: Envelope;
  selection: RetrySelection;
  /** Reads the failures anew on each call. */
  chunks: () => AsyncIterable<Screened>;
}

/** Makes a new batch from another batch's failures. Each message is retried only once, but its retry can be retried. */
@Injectable()
export class BatchRetries {
  constructor(
    private readonly composer: Composer,
    private readonly lifecycle: BatchLifecycle,
    private readonly senders: RowSenders,
    private readonly importer: Importer,
    private readonly dryRuns: DryRuns,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly limits: SpendingLimits,
  ) {}

  retry(sourceId: string, dto: BatchRetryDto, context: CreateContext): Promise<BatchDto> {
    return this.idempotency.once(context.idempotent, dto, {
      recover: (id) => this.importer.imported(id),
      create: (id) => this.create(id, sourceId, dto, context),
    });
  }

  /** Its report shows the recipients and their texts, so it needs the scope `read`. */
  async dryRun(sourceId: string, dto: BatchRetryDto, { caller, signal }: CreateContext): Promise<DryRunDto> {
    assertScope(caller, 'read');
    const { envelope, chunks } = await this.plan(sourceId, dto, caller);
    return this.dryRuns.report(envelope, chunks(), signal, dto.maxRejections);
  }

  private async create(
    id: string,
    sourceId: string,
    dto: BatchRetryDto,
    { caller, signal }: CreateContext,
  ): Promise<BatchDto> {
    const { source, envelope, selection, chunks } = await this.plan(sourceId, dto, caller, id);
    await this.limits.admitBatch(envelope.origin.appId, envelope.sendAt);
    const { digest } = dto;
    if (digest) await assertDigest(chunks(), digest, signal);

    // Runs under the lock on retries, when each earlier retry has either taken its messages or been undone.
    const admit = async (sql: SqlRunner): Promise<void> => {
      if ((await sql.run(RETRYABLE, { ...selection, afterId: NIL, limit: 1 })).length > 0) return;
      throw conflict(
        'nothing_to_retry',
        'This batch has no failure that may work later and has not been retried. Unknown messages are retried only with includeUnknown. If an earlier retry failed or was canceled, retry that one.',
      );
    };
    const fields = {
      ...pick(source, ['text', 'concurrency', 'maxFailureRate', 'rate', 'writtenBy', 'listId', 'sendBefore']),
      name: dto.name ?? source.name,
      audienceId: source.audienceId,
      filter: storedFilter(source.filter),
    };
    return this.importer.run(
      { id, envelope, fields, columns: source.columns, retry: { of: sourceId, admit } },
      digest ? matchingDigest(chunks(), digest) : chunks(),
      signal,
    );
  }

  private async plan(
    sourceId: string,
    dto: BatchRetryDto,
    caller: Caller,
    batchId?: string,
  ): Promise<RetryPlan> {
    const source = await this.lifecycle.getWhole(sourceId);
    if (source.status === 'importing') throw wrongStatus('not_retryable', 'retried', source);
    const origin = await this.apps.originOf(caller, source.appId);
    const envelope = { ...this.envelope(source, dto, origin), batchId };
    const statuses = ['failed', 'undelivered'];
    if (dto.includeUnknown) statuses.push('unknown');
    if (dto.expiresAt) statuses.push('expired');
    // A canceled retry's messages can be retried again, except those that were canceled singly before the batch was.
    const canceledSince = source.retryOf && source.status === 'canceled' ? source.finishedAt : null;
    const selection = {
      batchId: sourceId,
      statuses,
      canceledSince,
      unexpiredOnly: source.sendBefore !== null,
      textEditedAt: source.textEditedAt,
    };
    const chunks = (): AsyncIterable<Screened> =>
      screen(this.composer, envelope, this.failures(source, selection, envelope), {
        allowDuplicates: true,
        senders: this.senders,
      });
    return { source, envelope, selection, chunks };
  }

  private envelope(
    source: BatchState,
    { sendAt, expiresAt, timeZone, recipientTimeZone }: BatchRetryDto,
    origin: Origin,
  ): Envelope {
    if (!expiresAt && source.expiresAt && source.expiresAt.getTime() <= Date.now()) {
      throw conflict('batch_expired', 'This batch is past its expiresAt. Give the retry a new one.');
    }
    const options = {
      ...pickSet(viewOfCampaign(source), ['category', 'from', 'provider', 'mediaUrls', 'metadata']),
      sendAt,
      expiresAt: expiresAt ?? source.expiresAt?.toISOString(),
      timeZone: timeZone ?? source.timeZone ?? undefined,
      recipientTimeZone,
      shortenLinks: source.shortenLinks,
      // Unless the batch was edited, its messages' texts are final and must not be encoded again.
      smartEncoding: source.textEditedAt !== null && (source.smartEncoding ?? undefined),
    };
    // The question is not checked again, since a retry is worth sending even after `closesAt`.
    return {
      ...this.composer.envelope(options, origin),
      question: storedQuestion(source.question) ?? undefined,
      consentListId: source.consentListId ?? undefined,
    };
  }

  private async *failures(
    source: BatchState,
    selection: RetrySelection,
    envelope: Envelope,
  ): AsyncGenerator<Candidate[]> {
    const newTextOf = source.textEditedAt ? newTexts(source, source.text) : undefined;
    for await (const rows of this.lifecycle.pages(RETRYABLE, selection, CHUNK_ROWS)) {
      yield rows.map(({ id, row, to, text, timeZone, endsAt, hasOldText, cells, ...earlier }) => ({
        row,
        to,
        cells: cells ?? [],
        text: hasOldText && newTextOf ? newTextOf({ cells }) : accept(text),
        timeZone: timeZone ?? undefined,
        time: endsAt ? timeBefore(earlier.rowTime ?? endsAt, endsAt, envelope) : undefined,
        reference: earlier.reference ?? undefined,
        from: earlier.ownSender ?? undefined,
        repeats: earlier.firstId,
        retryOf: id,
      }));
    }
  }
}
