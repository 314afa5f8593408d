import { Injectable } from '@nestjs/common';
import { Sql } from '../../database/sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import type { Warning } from '../../spreadsheets/index.js';
import { RowCounts } from '../../spreadsheets/number-tally.js';
import { DAY_MS } from '../../time/zone-offset.js';
import type { BatchOptionsDto } from '../batch-requests.dto.js';
import { MAX_BEFORE_DAYS } from '../reminders/row-times.js';
import { inSeries, seriesOf } from '../series/series-name.js';
import type { BatchPlan } from './batch-plan.js';
import { ALREADY_WAITING } from './import.sql.js';
import type { Screened } from './screening.js';

/** Finds the rows whose text another batch of the same app is about to send, as when a diary is uploaded twice. */
@Injectable()
export class AlreadyWaiting {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
  ) {}

  /** Returns the same plan, with a warning about such rows added. The batches of its own series do not count. */
  async watch(
    plan: BatchPlan,
    appId: string | null,
    { series, sendBefore }: BatchOptionsDto,
  ): Promise<BatchPlan> {
    // A batch whose reminders have all left may still have appointments to come.
    const hasReminded = {
      status: 'completed',
      sendBefore,
      lastSendAt: { gt: new Date(Date.now() - MAX_BEFORE_DAYS * DAY_MS) },
    } as const;
    const batches = await this.prisma.batch.findMany({
      where: {
        AND: [
          // An admin's series goes to another app if its sender does, and is then compared with nothing.
          { OR: [{ appId }, ...(series ? [inSeries(series)] : [])] },
          {
            OR: [
              { status: { in: ['scheduled', 'running', 'paused'] } },
              ...(sendBefore ? [hasReminded] : []),
            ],
          },
        ],
      },
      select: { id: true, series: true, appId: true },
    });
    const batchIds = batches
      .filter((batch) => seriesOf(batch) !== series || batch.appId !== appId)
      .map(({ id }) => id);
    if (batchIds.length === 0) return plan;
    const { sql } = this;
    const rows = new RowCounts<'waiting'>();
    const overlaps = new Map<string, number>();

    async function* chunks(): AsyncGenerator<Screened> {
      for await (const chunk of plan.chunks) {
        const texts = JSON.stringify(
          chunk.messages.map(({ batchRow: row, to: phone, text, sendAt: at, rowTime, reference }) => ({
            row,
            phone,
            text,
            at,
            rowTime,
            reference,
          })),
        );
        for (const same of await sql.run(ALREADY_WAITING, {
          batchIds,
          sendBefore: sendBefore ?? null,
          texts,
        })) {
          rows.add('waiting', same.row);
          overlaps.set(same.batchId, (overlaps.get(same.batchId) ?? 0) + 1);
        }
        yield chunk;
      }
    }
    const warnings = (): Warning[] => {
      const [[largest] = []] = [...overlaps].sort(([, a], [, b]) => b - a);
      const what = `a person for whom another batch, such as ${largest}, already has this text or reminder, and who would get it twice. Replace that batch, cancel one of the two, or delete these rows.`;
      const warning = rows.warning('waiting', 'already_waiting', what);
      // A batch can be in one series only.
      const remedy = series === undefined ? { series: largest, cancelMissing: true } : undefined;
      return warning ? [{ ...warning, remedy }, ...plan.warnings()] : plan.warnings();
    };
    return { ...plan, chunks: chunks(), warnings };
  }
}
