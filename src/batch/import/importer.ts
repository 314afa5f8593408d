import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { Condition } from '../../audiences/filter/condition.js';
import { retryingConflicts } from '../../database/database-errors.js';
import { newId } from '../../database/ids.js';
import { pick } from '../../database/rows.js';
import { inTransaction, Sql, type SqlRunner } from '../../database/sql.js';
import { conflict, unavailable } from '../../errors/problem.js';
import type { Prisma, Batch } from '../../generated/prisma/client.js';
import type { Envelope } from '../../messaging/composer.js';
import { LOCK_RETRIES } from '../../messaging/sql/retries.sql.js';
import { jsonColumn } from '../../prisma/json-column.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { toStorable, toStorableJson } from '../../sms/text.js';
import { type Warning, withoutSample } from '../../spreadsheets/index.js';
import { Log } from '../../telemetry/log.js';
import { activeStatus, BatchLifecycle } from '../batch-lifecycle.js';
import { viewOfBatch, type BatchState } from '../batch-views.js';
import type { BatchDto } from '../batch.dto.js';
import type { SeriesRun } from '../series/series-runs.js';
import { LOCK_SERIES } from '../series/series.sql.js';
import { ChunkWriter, ImportLost } from './chunk-writer.js';
import { ImportCleaner } from './import-cleaner.js';
import { ABANDONED_IMPORTS, LEASE_SECONDS, RENEW_LEASE, TAKE_LEASE } from './import.sql.js';
import { countLeftOut, TimeSpan, type Screened, type LeftOut } from './screening.js';

type StoredField =
  | 'name'
  | 'text'
  | 'concurrency'
  | 'maxFailureRate'
  | 'rate'
  | 'sendBefore'
  | 'listId'
  | 'audienceId'
  | 'scheduleId'
  | 'writtenBy';

interface NewBatch {
  id: string;
  envelope: Envelope;
  /** Stored on the batch's row as they are. */
  fields: Partial<Pick<Batch, StoredField>> & { filter?: Condition[] | null };
  /** Called after the last row has been read. */
  warnings?(): Warning[];
  /** Its rows have times of their own. */
  isTimed?: boolean;
  /** The names of the rows' cells, complete once they have been read. */
  columns: readonly string[];
  /** `admit` may refuse by throwing. It runs while no other retry of that batch is being imported. */
  retry?: { of: string; admit(sql: SqlRunner): Promise<void> };
  series?: SeriesRun;
}

const UNFINISHED = ['import_failed', 'import_interrupted'];
const SERIES_POLL_MS = 250;

/**
 * Stores a batch in chunks that commit separately. Nothing can be sent until the last chunk is stored. An import that
 * does not finish is undone here, or by a sweep once its lease has run out.
 */
@Injectable()
export class Importer {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly writer: ChunkWriter,
    private readonly cleaner: ImportCleaner,
    private readonly lifecycle: BatchLifecycle,
    private readonly log: Log,
  ) {}

  /** The batch, if an import under this id finished. An unfinished import is undone, so that `run` can repeat it. */
  async imported(id: string): Promise<BatchDto | undefined> {
    if ((await this.prisma.batch.count({ where: { id } })) === 0) return undefined;
    await this.cleaner.abandon(id, 'import_interrupted');
    const state = await this.lifecycle.get(id);
    const isUnfinished = state.status === 'importing' || UNFINISHED.includes(state.reason ?? '');
    // A cancel is final, even while its rows are still being removed.
    return isUnfinished && state.reason !== 'requested' ? undefined : viewOfBatch(state);
  }

  async run(batch: NewBatch, chunks: AsyncIterable<Screened>, signal?: AbortSignal): Promise<BatchDto> {
    const { id } = batch;
    const importId = newId();
    signal?.throwIfAborted();
    // A series' runs take turns, so that each is compared with all that came before it.
    while (!(await this.prisma.$transaction((tx) => begin(tx, batch, importId)))) {
      await sleep(SERIES_POLL_MS);
      signal?.throwIfAborted();
      await this.sql.run(ABANDONED_IMPORTS);
    }
    const renewal = setInterval(
      () => void this.sql.run(RENEW_LEASE, { batchId: id }).catch(() => {}),
      LEASE_SECONDS * 200,
    );
    try {
      const span = new TimeSpan();
      const leftOut = await this.writeAll(id, importId, chunks, span, signal);
      const warnings = toStorableJson(
        batch.warnings?.().map(withoutSample) ?? [],
      ) as unknown as Prisma.InputJsonArray;
      const columns = batch.columns.map(toStorable);
      const times = batch.isTimed && { sendAt: span.first, lastSendAt: span.last };
      await this.prisma.batch.updateMany({ where: { id, importId }, data: { warnings, columns, ...times } });
      const state = await retryingConflicts(() => this.finish(batch, importId, leftOut, signal));
      await batch.series
        ?.tidy()
        .catch((err: unknown) => this.log.warn("A series' times were not updated", { err }));
      return viewOfBatch(state);
    } catch (error) {
      clearInterval(renewal);
      await this.cleaner
        .abandon(id, 'import_failed', importId)
        .catch((err: unknown) =>
          this.log.warn('A failed import is left for the sweep to undo', { batchId: id, err }),
        );
      throw error instanceof ImportLost ? await this.explainLoss(id) : error;
    } finally {
      clearInterval(renewal);
    }
  }

  /** Lets the batch's messages go. One commit also cancels those that they replace, so a crash does both or neither. */
  private finish(
    { id, series }: NewBatch,
    importId: string,
    leftOut: LeftOut,
    signal?: AbortSignal,
  ): Promise<BatchState> {
    const replace = async (tx: Prisma.TransactionClient): Promise<void> => {
      const changes = jsonColumn(await series?.apply(inTransaction(tx)));
      await tx.batch.update({ where: { id }, data: { changes } });
    };
    // A run of a series may rightly have nothing new to send.
    const wasCompared = series && (leftOut.skipped > 0 || Object.values(series.changes).some(Boolean));
    return this.lifecycle.change(
      id,
      (current) => {
        if (current.importId !== importId) throw new ImportLost();
        signal?.throwIfAborted();
        const done = { ...leftOut, importId: null };
        return current.total === 0 && !wasCompared
          ? { ...done, status: 'failed', reason: 'no_recipients' }
          : { ...done, status: activeStatus(current) };
      },
      series && replace,
    );
  }

  /** The next chunk is composed while earlier ones are being written. */
  private async writeAll(
    id: string,
    importId: string,
    chunks: AsyncIterable<Screened>,
    span: TimeSpan,
    signal: AbortSignal | undefined,
  ): Promise<LeftOut> {
    const leftOut = { rejected: 0, duplicates: 0, skipped: 0 };
    const writes: Promise<void>[] = [];
    try {
      for await (const chunk of chunks) {
        signal?.throwIfAborted();
        for (const message of chunk.messages) span.add(message);
        countLeftOut(leftOut, chunk);
        const write = this.writer.write(id, importId, chunk);
        // This prevents an unhandled rejection. A failure is still thrown when the write is awaited below.
        write.catch(() => {});
        if (writes.push(write) > this.writer.width) await writes.shift();
      }
      await Promise.all(writes);
      return leftOut;
    } finally {
      await Promise.allSettled(writes);
    }
  }

  private async explainLoss(id: string): Promise<Error> {
    return (await this.lifecycle.get(id)).reason === 'requested'
      ? conflict('import_canceled', 'The batch was canceled during its import. Nothing was sent.')
      : unavailable('The import was interrupted, and sent nothing. Try again.');
  }
}

/** Stores the batch as `importing`. Resolves with false, and stores nothing, while another run of its series imports. */
async function begin(tx: Prisma.TransactionClient, batch: NewBatch, importId: string): Promise<boolean> {
  const { id, envelope, fields, retry } = batch;
  const [series, appId] = [batch.series?.name, envelope.origin.appId ?? null];
  if (series !== undefined) {
    await inTransaction(tx).run(LOCK_SERIES, { series });
    if (await tx.batch.count({ where: { series, appId, status: 'importing', importId: { not: null } } }))
      return false;
  }
  if (retry) {
    await inTransaction(tx).run(LOCK_RETRIES, { sourceId: retry.of });
    if (await tx.batch.count({ where: { status: 'importing', retryOf: retry.of } })) {
      throw conflict('retry_in_progress', 'Another retry of this batch is being made.');
    }
    await retry.admit(inTransaction(tx));
  }
  const data = {
    ...fields,
    filter: jsonColumn(fields.filter),
    ...pick(envelope, ['category', 'from', 'provider', 'sendAt', 'expiresAt', 'timeZone', 'smartEncoding']),
    ...pick(envelope, ['shortenLinks', 'consentListId']),
    mediaUrls: envelope.mediaUrls ?? [],
    metadata: jsonColumn(envelope.metadata),
    question: jsonColumn(envelope.question),
    series,
    appId,
    createdBy: envelope.origin.createdBy,
    status: 'importing' as const,
    reason: null,
    importId,
    finishedAt: null,
    retryOf: retry?.of,
  };
  const created = await tx.batch.createMany({ data: { id, ...data }, skipDuplicates: true });
  if (created.count === 0) {
    const redone = await tx.batch.updateMany({
      where: { id, status: 'failed', reason: { in: UNFINISHED } },
      data,
    });
    if (redone.count === 0) throw unavailable('Another import of this batch is under way. Try again.');
  }
  await inTransaction(tx).run(TAKE_LEASE, { batchId: id });
  return true;
}
