import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { anyRow } from '../background/poller.js';
import { Sweeps } from '../background/sweeps.js';
import { Importer } from '../batch/import/importer.js';
import { newId } from '../database/ids.js';
import { Sql } from '../database/sql.js';
import { statement } from '../database/statement.js';
import { Problem } from '../errors/problem.js';
import type { Schedule } from '../generated/prisma/client.js';
import { PrismaService } from '../prisma/prisma.service.js';
import type { Warning } from '../spreadsheets/warning.js';
import { Log } from '../telemetry/log.js';
import { runsAfter, isInTime } from './cron.js';
import { contentOf, RunPlanner } from './schedule-plan.js';
import { lockSchedule } from './schedules.service.js';

const CLAIM_SECONDS = 30;
const CLAIM_END = `now() + interval '${CLAIM_SECONDS} seconds'`;
const RUNS_AT_ONCE = 4;
const TOO_LATE = 'No worker was running when it was due.';

const ANY_DUE = anyRow('schedules WHERE next_run_at <= now() ORDER BY next_run_at');

/** A claim that ran out keeps its `run_id`, so whoever takes over finds the batch if it was made. */
const CLAIM_DUE = statement<{ runId: string }, { id: string; runId: string }>(`
  UPDATE schedules SET run_id = coalesce(run_id, $runId::uuid), claimed_until = ${CLAIM_END}
  WHERE id = (
    SELECT id FROM schedules WHERE next_run_at <= now() AND (claimed_until IS NULL OR claimed_until < now())
    ORDER BY next_run_at LIMIT 1 FOR UPDATE SKIP LOCKED)
  RETURNING id, run_id AS "runId"`);

const RENEW_CLAIM = statement<{ id: string; runId: string }>(
  `UPDATE schedules SET claimed_until = ${CLAIM_END} WHERE id = $id::uuid AND run_id = $runId::uuid`,
);

type RunRecord = Partial<
  Pick<Schedule, 'lastRunAt' | 'lastBatchId' | 'lastSkippedAt' | 'lastSkipReason' | 'recipientCount'>
>;

/** Makes a batch of each run that is due. However many runs were missed, it makes at most one. */
@Injectable()
export class ScheduleRunner {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly planner: RunPlanner,
    private readonly importer: Importer,
    private readonly apps: AppDirectory,
    private readonly log: Log,
    sweeps: Sweeps,
  ) {
    sweeps.watch('schedules', 1000, ANY_DUE, async () => {
      if (!(await this.runNext())) return false;
      return (await Promise.all(Array.from({ length: RUNS_AT_ONCE }, () => this.runNext()))).includes(true);
    });
  }

  private async runNext(): Promise<boolean> {
    const [claim] = await this.sql.run(CLAIM_DUE, { runId: newId() });
    if (!claim) return false;
    const schedule = await this.prisma.schedule.findUnique({ where: claim });
    if (!schedule?.nextRunAt) return true;
    const renew = (): void =>
      void this.sql.run(RENEW_CLAIM, { id: claim.id, runId: claim.runId }).catch(() => {});
    const renewal = setInterval(renew, (CLAIM_SECONDS * 1000) / 3);
    const now = new Date(Math.max(Date.now(), schedule.nextRunAt.getTime()));
    const record = await this.run(schedule, claim.runId, schedule.nextRunAt, now).finally(() =>
      clearInterval(renewal),
    );

    await this.prisma.$transaction(async (tx) => {
      const current = await lockSchedule(tx, claim.id);
      if (!current) return;
      // If the schedule's times were changed meanwhile, that change has already planned the next run.
      const next = current.runId === claim.runId && {
        // Counted from this run or skip, so that a run which fell due meanwhile is not missed.
        nextRunAt: runsAfter(current, record.lastRunAt ?? now, 1)[0] ?? null,
        runId: null,
        claimedUntil: null,
      };
      // The run's count is of the recipients that the schedule had when it began.
      if (+current.updatedAt !== +schedule.updatedAt) delete record.recipientCount;
      await tx.schedule.update({
        where: { id: claim.id },
        data: { ...record, ...next, updatedAt: current.updatedAt },
      });
    });
    return true;
  }

  private async run(schedule: Schedule, batchId: string, dueAt: Date, now: Date): Promise<RunRecord> {
    const made = await this.importer.imported(batchId);
    if (made) {
      // The batch covers only the runs that were due before its import ended. `createdAt` may be an earlier attempt's.
      const madeAt = Date.parse(made.startedAt ?? made.finishedAt ?? made.createdAt);
      return { lastRunAt: new Date(Math.max(madeAt, dueAt.getTime())), lastBatchId: batchId };
    }

    if (!isInTime(schedule, dueAt, now)) return this.skip(schedule, dueAt, TOO_LATE);
    const [second] = runsAfter(schedule, dueAt, 1);
    const missed = second && second <= now && this.skip(schedule, dueAt, TOO_LATE);

    // Messages last until the next run, so that an outage or quiet hours cannot pile several up for one person.
    const [expiresAt] = runsAfter({ ...schedule, endAt: null }, now, 1);
    try {
      const origin = await this.apps.originOfRow(schedule);
      const run = { origin, batchId, expiresAt };
      const { envelope, source, target, screened } = await this.planner.plan(contentOf(schedule), run);
      const { id: scheduleId, name, text, writtenBy, audienceId } = schedule;
      const filter = (audienceId ?? schedule.filter) ? target?.filter : undefined;
      const fields = { name, text, scheduleId, writtenBy, listId: target?.listId, audienceId, filter };
      const warnings = (): Warning[] => [...(source.warnings ?? [])];
      await this.importer.run(
        { id: batchId, envelope, fields, warnings, columns: source.columns },
        screened(),
      );
      return { ...missed, lastRunAt: now, lastBatchId: batchId, recipientCount: source.size };
    } catch (error) {
      // A 4xx means that the settings no longer allow the run. Other errors are retried when the claim has run out.
      if (error instanceof Problem && error.status < 500) return this.skip(schedule, dueAt, error.message);
      throw error;
    }
  }

  private skip({ id }: Schedule, dueAt: Date, reason: string): RunRecord {
    this.log.warn('A scheduled run was skipped', { scheduleId: id, dueAt });
    return { lastSkippedAt: dueAt, lastSkipReason: reason };
  }
}
