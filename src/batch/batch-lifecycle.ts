import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { WakeUps } from '../background/wake-ups.js';
import { recordEvents } from '../database/event-outbox.sql.js';
import { pagesOf, type PageValues } from '../database/rows.js';
import { inTransaction, Sql } from '../database/sql.js';
import type { Statement } from '../database/statement.js';
import type { BatchPauser } from '../dispatch/batch-pauser.js';
import { notFound, Problem } from '../errors/problem.js';
import type { Batch, BatchStatus, Prisma } from '../generated/prisma/client.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { readBatches, eventOfBatch, isFailing, type BatchState } from './batch-views.js';
import type { BatchReason } from './batch.dto.js';
import { IS_BEING_EDITED } from './edit/batch-edit.sql.js';

type BatchChange = { status: BatchStatus; reason?: BatchReason | null } & Partial<
  Pick<Batch, 'rejected' | 'duplicates' | 'triedBefore' | 'failedBefore' | 'importId'>
>;

/** Work that commits together with a change. It runs before the batch is locked, and may take long. */
type Preparation = (tx: Prisma.TransactionClient) => Promise<void>;

type Decision = (state: BatchState) => BatchChange | undefined;

/** Pauses that last until a person fixes the cause. Such a batch completes if all its messages expire meanwhile. */
export const HELD_REASONS = ['limit_reached', 'no_provider'] as const satisfies BatchReason[];

const EDIT_POLL_MS = 200;
const PREPARATION_TIMEOUT_MS = 3_600_000;

/** Every change of a batch's status goes through here, with its event. */
@Injectable()
export class BatchLifecycle implements BatchPauser {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly wakeUps: WakeUps,
  ) {}

  /** Reads batches, and first makes any change that their counts or the clock call for. */
  async current(args: Parameters<typeof readBatches>[1]): Promise<BatchState[]> {
    const states = await readBatches(this.prisma, args);
    for (const [index, state] of states.entries()) {
      if (dueChange(state) && !(await this.isBeingEdited(state.id)))
        states[index] = await this.changeNow(state.id, dueChange);
    }
    return states;
  }

  async get(id: string): Promise<BatchState> {
    const [state] = await this.current({ where: { id } });
    if (!state) throw notFound('batch');
    return state;
  }

  /** Like `get`, but throws a 410 if retention has begun to delete the batch's rows. */
  async getWhole(id: string): Promise<BatchState> {
    const state = await this.get(id);
    if (state.reason !== 'retention') return state;
    throw new Problem(410, 'batch_deleted', 'This batch is being deleted for its age (RETENTION_DAYS).');
  }

  /** Reads a batch's messages in pages. Throws at the end if retention has begun to delete them meanwhile. */
  async *pages<Values extends { batchId: string }, Row extends { id: string }>(
    query: Statement<Values & PageValues, Row>,
    values: Values,
    limit: number,
  ): AsyncGenerator<Row[]> {
    yield* pagesOf(this.sql, query, values, limit);
    await this.getWhole(values.batchId);
  }

  /** `decide` runs under the batch's lock. An import's commits wait for that lock, and claims skip the batch. */
  async change(id: string, decide: Decision, prepare?: Preparation): Promise<BatchState> {
    // An edit holds the lock for a long time, and waiting for it in the database would tie up a connection.
    while (await this.isBeingEdited(id)) await sleep(EDIT_POLL_MS);
    return this.changeNow(id, decide, prepare);
  }

  /** Does nothing during an edit, because the send loop cannot wait. The loop will ask again. */
  async pauseFor(id: string, reason: BatchReason): Promise<boolean> {
    if (await this.isBeingEdited(id)) return false;
    const state = await this.changeNow(id, ({ status }) =>
      status === 'running' || status === 'scheduled' ? { status: 'paused', reason } : undefined,
    );
    return state.reason === reason;
  }

  private async isBeingEdited(batchId: string): Promise<boolean> {
    return (await this.sql.run(IS_BEING_EDITED, { batchId })).length > 0;
  }

  private async changeNow(id: string, decide: Decision, prepare?: Preparation): Promise<BatchState> {
    const work = async (tx: Prisma.TransactionClient): Promise<BatchState> => {
      await prepare?.(tx);
      // The database's clock, because a retry compares `finishedAt` with the times of messages.
      const [locked] = await tx.$queryRaw<{ now: Date }[]>`
        SELECT clock_timestamp() AS now FROM batches WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
      const [before] = await readBatches(tx, { where: { id } });
      if (!locked || !before) throw notFound('batch');
      const change = decide(before);
      return change ? apply(tx, before, change, locked.now) : before;
    };
    const state = await this.prisma.$transaction(work, prepare && { timeout: PREPARATION_TIMEOUT_MS });
    if (state.status === 'running' || state.status === 'scheduled') this.wakeUps.send();
    return state;
  }
}

/** The status that a batch has when it is neither paused nor canceled. */
export function activeStatus({ pending, sendAt }: BatchState): BatchStatus {
  if (pending === 0) return 'completed';
  return sendAt && sendAt.getTime() > Date.now() ? 'scheduled' : 'running';
}

function dueChange(state: BatchState): BatchChange | undefined {
  if (HELD_REASONS.some((reason) => reason === state.reason) && state.pending === 0)
    return { status: 'completed' };
  if (state.status !== 'scheduled' && state.status !== 'running') return undefined;
  const status = activeStatus(state);
  if (status !== 'completed' && isFailing(state)) return { status: 'paused', reason: 'failure_rate' };
  // Another process's clock may be a little ahead of this one's.
  return status === state.status || status === 'scheduled' ? undefined : { status };
}

async function apply(
  tx: Prisma.TransactionClient,
  before: BatchState,
  change: BatchChange,
  now: Date,
): Promise<BatchState> {
  const { id, total, pending } = before;
  const { status } = change;
  const isFinal = status === 'completed' || status === 'canceled' || status === 'failed';
  const startedAt = before.startedAt ?? (status === 'running' || status === 'completed' ? now : null);
  const batch = await tx.batch.update({
    where: { id },
    data: { reason: null, ...change, startedAt, finishedAt: isFinal ? now : null },
  });

  let { watch } = before;
  if (isFinal && pending === 0) {
    await tx.batchWatch.deleteMany({ where: { batchId: id } });
    watch = null;
  } else if (status === 'running') {
    const sample = { done: total - pending, sampledAt: new Date(), rate: null, nextSendAt: null };
    watch = await tx.batchWatch.update({ where: { batchId: id }, data: sample });
  }
  const after = { ...before, ...batch, watch };
  if (status !== before.status)
    await recordEvents(inTransaction(tx), 'batch.updated', [eventOfBatch(after)], after.appId);
  return after;
}
