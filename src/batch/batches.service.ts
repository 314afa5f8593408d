import { Injectable } from '@nestjs/common';
import { Contacts } from '../contacts/contacts.js';
import type { ProblemCode } from '../errors/problem-codes.js';
import { conflict, type Problem } from '../errors/problem.js';
import { maySee, type Caller } from '../http/access.js';
import type { Precondition } from '../http/etags.js';
import { pageArgs, rowsToFetch, toPage, type Page } from '../http/paging.js';
import { PrismaService } from '../prisma/prisma.service.js';
import type { RejectionDto } from '../spreadsheets/rejection.js';
import { activeStatus, BatchLifecycle } from './batch-lifecycle.js';
import { BatchMonitor } from './batch-monitor.js';
import type { BatchQuery, RejectionQuery } from './batch-requests.dto.js';
import { outcomesOf, viewOfBatch, withoutContent, type BatchState } from './batch-views.js';
import type { BatchDto } from './batch.dto.js';
import { ImportCleaner } from './import/import-cleaner.js';
import { inSeries } from './series/series-name.js';

/** A cancel request answers after this many steps. The sweep cancels the remaining messages. */
const CANCEL_STEPS_IN_REQUEST = 5;

/** Reads, pauses, resumes and cancels batches. */
@Injectable()
export class BatchesService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly lifecycle: BatchLifecycle,
    private readonly monitor: BatchMonitor,
    private readonly cleaner: ImportCleaner,
    private readonly contacts: Contacts,
  ) {}

  async list(query: BatchQuery): Promise<Page<BatchDto>> {
    const { status, scheduleId, appId, series } = query;
    const states = await this.lifecycle.current(
      pageArgs(query, { status, scheduleId, appId, ...(series && inSeries(series)) }),
    );
    const page = toPage(query, states, viewOfBatch);
    // Reading may have moved a batch on to another status.
    return { ...page, data: page.data.filter((batch) => !status || batch.status === status) };
  }

  async get(id: string): Promise<BatchDto> {
    return viewOfBatch(await this.lifecycle.get(id));
  }

  /** Hides a batch's content from a caller who may change the batch, but neither wrote it nor may read it. */
  async shownTo(caller: Caller, batch: BatchDto): Promise<BatchDto> {
    const row = await this.prisma.batch.findUnique({ where: { id: batch.id }, select: { writtenBy: true } });
    return maySee(caller, row?.writtenBy)
      ? batch
      : { ...withoutContent(batch), warnings: [], columns: [], answers: null };
  }

  async rejections(batchId: string, query: RejectionQuery): Promise<Page<RejectionDto>> {
    const { appId } = await this.lifecycle.getWhole(batchId);
    const rows = await this.prisma.batchRejection.findMany({
      where: {
        batchId,
        duplicate: query.duplicates ?? false,
        skipped: query.skipped ?? false,
        row: { gt: Number(query.cursor ?? 0) },
      },
      orderBy: { row: 'asc' },
      take: rowsToFetch(query),
    });
    const keyed = rows.map((rejection) => ({ ...rejection, id: String(rejection.row) }));
    const page = toPage(query, keyed, ({ row, value, reason }) => ({ row, value, reason }));
    return { ...page, data: await this.contacts.named(page.data, appId) };
  }

  async pause(id: string): Promise<BatchDto> {
    await this.lifecycle.get(id);
    const paused = await this.lifecycle.change(id, (state) => {
      if (state.status === 'paused') return undefined;
      if (!isUnderWay(state)) throw wrongStatus('not_pausable', 'paused', state);
      return { status: 'paused', reason: 'requested' };
    });
    return viewOfBatch(paused);
  }

  async resume(id: string, ifMatch?: Precondition): Promise<BatchDto> {
    const resumed = await this.lifecycle.change(id, (state) => {
      if (!isUnderWay(state)) throw wrongStatus('not_resumable', 'resumed', state);
      ifMatch?.(state);
      if (state.status !== 'paused') return undefined;
      if (state.reason !== 'failure_rate') return { status: activeStatus(state) };
      // The failure rate is counted from here on, or the same failures would pause the batch again at once.
      const { tried, failed } = outcomesOf(state);
      return { status: activeStatus(state), triedBefore: tried, failedBefore: failed };
    });
    return viewOfBatch(resumed);
  }

  async cancel(id: string): Promise<BatchDto> {
    await this.lifecycle.get(id);
    const { status } = await this.lifecycle.change(id, (state) => {
      if (state.status === 'canceled') return undefined;
      if (state.status === 'importing') return { status: 'importing', importId: null, reason: 'requested' };
      if (!isUnderWay(state)) throw wrongStatus('not_cancelable', 'canceled', state);
      return { status: 'canceled', reason: 'requested' };
    });
    if (status === 'importing') await this.cleaner.clear(id);
    for (let step = 0; step < CANCEL_STEPS_IN_REQUEST && (await this.monitor.cancelSome(id)); step++);
    return this.get(id);
  }
}

function isUnderWay({ status }: BatchState): boolean {
  return status === 'scheduled' || status === 'running' || status === 'paused';
}

export function wrongStatus(code: ProblemCode, action: string, { status }: BatchState): Problem {
  return conflict(code, `This batch cannot be ${action}, because its status is ${status}.`);
}
