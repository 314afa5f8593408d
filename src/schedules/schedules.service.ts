import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import type { OwnedPageQuery } from '../apps/origin.js';
import { Audiences } from '../audiences/audiences.js';
import type { Target } from '../audiences/selection/selections.js';
import { isoOrNull, viewOfCampaign, withoutContent } from '../batch/batch-views.js';
import { invalidField, notFound } from '../errors/problem.js';
import type { Prisma, Schedule } from '../generated/prisma/client.js';
import { assertScope, maySee, type Caller } from '../http/access.js';
import type { Precondition } from '../http/etags.js';
import { Idempotency, type IdempotentRequest } from '../http/idempotency.js';
import { pageArgs, toPage, type Page } from '../http/paging.js';
import { Composer } from '../messaging/composer.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { Templates } from '../templates/templates.js';
import { runsAfter, type Timing } from './cron.js';
import { ScheduleEditor } from './schedule-editor.js';
import { contentOf } from './schedule-plan.js';
import {
  DEFAULT_GRACE_SECONDS,
  type ScheduleCreateDto,
  type ScheduleUpdateDto,
} from './schedule-requests.dto.js';
import type { ScheduleDetailDto, ScheduleDto } from './schedule.dto.js';

const SHOWN_RUNS = 5;
const LIST_SIZE = { list: { select: { size: true } } };

type Row = Schedule & { list: { size: number } | null };

@Injectable()
export class SchedulesService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly editor: ScheduleEditor,
    private readonly composer: Composer,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly audiences: Audiences,
    private readonly templates: Templates,
  ) {}

  create(
    dto: ScheduleCreateDto,
    caller: Caller,
    idempotent: IdempotentRequest | undefined,
  ): Promise<ScheduleDetailDto> {
    return this.idempotency.once(idempotent, dto, {
      recover: (id) => this.find(id),
      create: async (id) => {
        const { name, cron, timeZone, paused = false, graceSeconds = DEFAULT_GRACE_SECONDS } = dto;
        const timing = this.editor.timing(dto, { cron, timeZone, startAt: null, endAt: null });
        // A schedule belongs to the app of its contacts, whoever creates it.
        const target = await this.targetOf(dto, caller);
        const origin = await this.apps.originOf(
          caller,
          target ? target.appId : this.composer.appFor(caller, dto.from ?? undefined),
        );
        const content = await this.editor.content(await this.templates.applyTo(dto), origin);
        const nextRunAt = paused ? null : firstRun(timing, null);
        const owner = { writtenBy: caller.id, appId: origin.appId, createdBy: origin.createdBy };
        const data = { id, name, paused, graceSeconds, nextRunAt, ...owner, ...timing, ...content };
        return detailOf(await this.prisma.schedule.create({ data, include: LIST_SIZE }));
      },
    });
  }

  async list(query: OwnedPageQuery): Promise<Page<ScheduleDto>> {
    const rows = await this.prisma.schedule.findMany({
      ...pageArgs(query, { appId: query.appId }),
      omit: { recipients: true },
      include: LIST_SIZE,
    });
    return toPage(query, rows, viewOf);
  }

  async get(id: string): Promise<ScheduleDetailDto> {
    const schedule = await this.find(id);
    if (!schedule) throw notFound('schedule');
    return schedule;
  }

  async update(
    id: string,
    given: ScheduleUpdateDto,
    caller: Caller,
    ifMatch?: Precondition,
  ): Promise<ScheduleDetailDto> {
    if (Object.values(given).every((value) => value === undefined)) {
      throw invalidField('body', 'must have a field to change');
    }
    const dto = await this.templates.applyTo(given);
    const target = await this.targetOf(dto, caller);
    const seen = await this.prisma.schedule.findUnique({ where: { id } });
    if (!seen) throw notFound('schedule');
    ifMatch?.(detailOf({ ...seen, list: null }));
    if (target && target.appId !== seen.appId) {
      const [field, kind] = dto.listId ? ['listId', 'a list'] : ['audienceId', 'an audience'];
      throw invalidField(field, `must be ${kind} of the schedule's own app`);
    }
    // Unchanged content is not checked, so that a schedule which can no longer be sent can still be paused. The check
    // may count an audience, which takes connections of its own, so it comes before the transaction.
    const content = this.editor.changesContent(dto)
      ? await this.editor.content(dto, await this.apps.originOfRow(seen), seen)
      : undefined;
    const saved = await this.prisma.$transaction(async (tx) => {
      const stored = await lockSchedule(tx, id);
      if (!stored) throw notFound('schedule');
      ifMatch?.(detailOf({ ...stored, list: null }));
      if (content && !isDeepStrictEqual(contentOf(stored), contentOf(seen))) return undefined;
      const { name, graceSeconds, paused = stored.paused } = dto;
      const timing = this.editor.timing(dto, stored);
      const keepsNextRun = isSameTiming(timing, stored) || isStillDue(timing, stored.nextRunAt);
      const replanned = (paused !== stored.paused || !keepsNextRun) && {
        nextRunAt: paused
          ? null
          : firstRun(timing, stored.nextRunAt && stored.runId ? stored.nextRunAt : stored.lastRunAt),
        runId: null,
        claimedUntil: null,
      };
      // Once two keys have changed the content, neither counts as its writer, since an answer would show the other's
      // part.
      const isShared =
        stored.writtenBy !== caller.id && (name !== undefined || this.editor.changesContent(dto));
      const writtenBy = isShared ? null : stored.writtenBy;
      const data = { name, graceSeconds, paused, writtenBy, ...timing, ...content, ...replanned };
      const detail = detailOf(await tx.schedule.update({ where: { id }, data, include: LIST_SIZE }));
      if (maySee(caller, writtenBy)) return detail;
      return { ...withoutContent(detail), text: dto.text ?? '', recipients: detail.recipients && [] };
    });
    // Another edit came between, so this one is made again on top of it.
    return saved ?? this.update(id, given, caller, ifMatch);
  }

  async delete(id: string): Promise<void> {
    const { count } = await this.prisma.schedule.deleteMany({ where: { id } });
    if (count === 0) throw notFound('schedule');
  }

  private async targetOf(dto: ScheduleUpdateDto, caller: Caller): Promise<Target | undefined> {
    // A filter's count tells of the contacts.
    if (dto.filter) assertScope(caller, 'read');
    return (dto.listId ?? dto.audienceId) ? this.audiences.targetOf(dto) : undefined;
  }

  private async find(id: string): Promise<ScheduleDetailDto | undefined> {
    const row = await this.prisma.schedule.findUnique({ where: { id }, include: LIST_SIZE });
    return row ? detailOf(row) : undefined;
  }
}

export async function lockSchedule(tx: Prisma.TransactionClient, id: string): Promise<Schedule | null> {
  await tx.$queryRaw`SELECT 1 FROM schedules WHERE id = ${id}::uuid FOR UPDATE`;
  return tx.schedule.findUnique({ where: { id } });
}

/** The first run after now and after `begun`. A process whose clock is ahead may have made the run `begun` already. */
function firstRun(timing: Timing, begun: Date | null): Date | null {
  return runsAfter(timing, new Date(Math.max(Date.now(), begun?.getTime() ?? 0)), 1)[0] ?? null;
}

/** Whether a run that waits for a worker is also one of the new timing's. */
function isStillDue(timing: Timing, run: Date | null): boolean {
  if (!run || run.getTime() > Date.now()) return false;
  return runsAfter(timing, new Date(run.getTime() - 1), 1)[0]?.getTime() === run.getTime();
}

function isSameTiming(a: Timing, b: Timing): boolean {
  const key = ({ cron, timeZone, startAt, endAt }: Timing): string =>
    JSON.stringify([cron, timeZone, startAt, endAt]);
  return key(a) === key(b);
}

function viewOf(row: Omit<Row, 'recipients'>): ScheduleDto {
  const { nextRunAt } = row;
  const nextRuns =
    nextRunAt && runsAfter(row, new Date(Math.max(Date.now(), nextRunAt.getTime() - 1)), SHOWN_RUNS);
  return {
    ...viewOfCampaign(row),
    to: row.to,
    recipientCount: row.list && !row.filter ? row.list.size : row.recipientCount,
    allowDuplicates: row.allowDuplicates,
    smartEncoding: row.smartEncoding,
    recipientTimeZone: row.recipientTimeZone,
    cron: row.cron,
    timeZone: row.timeZone,
    startAt: isoOrNull(row.startAt),
    endAt: isoOrNull(row.endAt),
    graceSeconds: row.graceSeconds,
    paused: row.paused,
    nextRuns: nextRuns?.map((run) => run.toISOString()) ?? [],
    lastRunAt: isoOrNull(row.lastRunAt),
    lastBatchId: row.lastBatchId,
    lastSkippedAt: isoOrNull(row.lastSkippedAt),
    lastSkipReason: row.lastSkipReason,
  };
}

function detailOf(row: Row): ScheduleDetailDto {
  return {
    ...viewOf(row),
    recipients: (row.to ?? row.listId ?? row.audienceId) === null ? contentOf(row).recipients : null,
  };
}
