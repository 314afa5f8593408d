import { Injectable } from '@nestjs/common';
import { isId } from '../../database/ids.js';
import { Sql, type SqlRunner } from '../../database/sql.js';
import { conflict, invalidField } from '../../errors/problem.js';
import type { Envelope } from '../../messaging/composer.js';
import { UPDATE_BATCH_SPAN } from '../../messaging/sql/views.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { counted, type Warning } from '../../spreadsheets/index.js';
import type { BatchOptionsDto } from '../batch-requests.dto.js';
import type { BatchPlan } from '../import/batch-plan.js';
import type { Screened } from '../import/screening.js';
import type { ChangedRowDto, ChangesDto } from './changes.dto.js';
import { Comparison } from './comparison.js';
import { inSeries, seriesOf } from './series-name.js';
import { COUNT_WAITING } from './series.sql.js';

/** One upload of a series. Everything but `name` and `plan` is for after the plan's last chunk. */
export interface SeriesRun {
  name: string;
  /** Its chunks hold only the rows that need a new text. */
  plan: BatchPlan;
  changes: ChangesDto;
  sample(): Promise<ChangedRowDto[]>;
  /** Changes the earlier messages, in the transaction that lets the new ones go. */
  apply(sql: SqlRunner): Promise<ChangesDto>;
  /** Brings the earlier batches' first and last times up to date, after the commit. */
  tidy(): Promise<void>;
}

@Injectable()
export class SeriesRuns {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
  ) {}

  /** Undefined for a batch without a series. Nothing is compared until the chunks are read. */
  async open(dto: BatchOptionsDto, envelope: Envelope, plan: BatchPlan): Promise<SeriesRun | undefined> {
    if (dto.series === undefined) {
      const lone = (['cancelMissing', 'allowMassCancel'] as const).find((field) => dto[field]);
      if (lone) throw invalidField(lone, 'needs series');
      return undefined;
    }
    const appId = envelope.origin.appId ?? null;
    const name = await this.nameOf(dto.series.trim(), appId);
    const comparison = new Comparison(this.sql, name, envelope, plan.times);
    const { changes, replacements } = comparison;
    const massCancel: Warning[] = [];
    const { prisma, sql } = this;

    async function* chunks(): AsyncGenerator<Screened> {
      const batches = await prisma.batch.findMany({
        where: { ...inSeries(name), appId, status: { in: ['scheduled', 'running', 'paused', 'completed'] } },
        select: { id: true },
        orderBy: { id: 'asc' },
      });
      const ids = batches.map(({ id }) => id);
      const [waiting] = await sql.run(COUNT_WAITING, { ids });
      for await (const chunk of plan.chunks) yield await comparison.compare(chunk);
      yield* comparison.gone(ids, dto.cancelMissing ?? false);
      const warning = dto.allowMassCancel ? undefined : cancelsMost(changes.canceled, waiting?.count ?? 0);
      if (warning && !dto.dryRun) throw conflict('cancels_most', `${warning.message} Nothing was changed.`);
      if (warning) massCancel.push(warning);
    }
    const warnings = (): Warning[] => [...massCancel, ...comparison.warnings(), ...plan.warnings()];
    return {
      name,
      plan: { ...plan, chunks: chunks(), warnings },
      changes,
      sample: () => this.sampleOf(comparison),
      apply: (runner) => replacements.apply(runner, changes),
      tidy: async () => {
        for (const batchId of replacements.batchIds)
          await sql.run(UPDATE_BATCH_SPAN, { batchId, was: null, movedTo: null });
      },
    };
  }

  /** The id of any batch of a series stands for that series. */
  private async nameOf(given: string, appId: string | null): Promise<string> {
    const batch = isId(given) ? await this.prisma.batch.findFirst({ where: { id: given, appId } }) : null;
    return batch ? seriesOf(batch) : given;
  }

  private async sampleOf({ sample }: Comparison): Promise<ChangedRowDto[]> {
    const rows = await this.prisma.message.findMany({ where: { id: { in: sample.map(({ id }) => id) } } });
    return sample.flatMap(({ id, change, at }) =>
      rows
        .filter((row) => row.id === id)
        .map(({ to, reference, text, rowTime }) => ({
          change,
          to,
          reference,
          text,
          was: rowTime?.toISOString() ?? null,
          at,
        })),
    );
  }
}

/** One canceled text is never too many, or a quiet clinic could not cancel its last appointment. */
function cancelsMost(canceled: number, waiting: number): Warning | undefined {
  if (canceled <= Math.max(1, waiting / 2)) return undefined;
  const share = `${canceled.toLocaleString('en-US')} of the ${counted(waiting, 'text', 'texts')}`;
  const message = `This would cancel ${share} that wait, as a cut-off or wrong file would. If that is right, set allowMassCancel.`;
  return { code: 'cancels_most', message, count: canceled, remedy: { allowMassCancel: true } };
}
