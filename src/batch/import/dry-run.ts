import { Injectable } from '@nestjs/common';
import { nameOf, roomIn, SpendingLimits } from '../../apps/spending-limits.js';
import { areBlocked } from '../../consent/opt-out-checks.js';
import { WITHOUT_CONSENT } from '../../consent/records/consents.sql.js';
import { Sql } from '../../database/sql.js';
import type { Envelope } from '../../messaging/composer.js';
import { Router } from '../../messaging/router.js';
import type { Warning } from '../../spreadsheets/index.js';
import type { RejectionDto } from '../../spreadsheets/rejection.js';
import { DRY_RUN_ROWS, type DryRunDto, type SampleDto } from '../batch.dto.js';
import { CostEstimates } from './cost-estimates.js';
import { LikelySenders } from './likely-senders.js';
import { NO_COUNTRY } from './list-tally.js';
import { RowsDigest } from './rows-digest.js';
import { countLeftOut, TimeSpan, type Screened } from './screening.js';

/** The report's defaults for a source that has no file, no column of times and no series. */
const NO_FILE = {
  columns: null,
  phoneColumn: null,
  countryColumn: null,
  sheet: null,
  sheets: null,
  encoding: null,
  sendAtColumn: null,
  timeColumns: [],
  changes: null,
  changeSample: [],
};

/** Reports what some rows would send, and stores nothing. */
@Injectable()
export class DryRuns {
  constructor(
    private readonly sql: Sql,
    private readonly limits: SpendingLimits,
    private readonly estimates: CostEstimates,
    private readonly router: Router,
  ) {}

  async report(
    envelope: Envelope,
    chunks: AsyncIterable<Screened>,
    signal: AbortSignal,
    maxRejections = DRY_RUN_ROWS,
  ): Promise<DryRunDto> {
    const leftOut = { rejected: 0, duplicates: 0, skipped: 0 };
    const report = { total: 0, optedOut: 0, withoutConsent: 0, heldByQuietHours: 0, segments: 0 };
    const sample: SampleDto[] = [];
    const rejections: RejectionDto[] = [];
    const countries: Record<string, number> = {};
    const [span, digest] = [new TimeSpan(), new RowsDigest()];
    const senders = new LikelySenders(this.router, envelope);
    const [byCountry, byMinute] = [new Map<string, number>(), new Map<string, number>()];
    const count = (sums: Map<string, number>, key: string, segments: number): void =>
      void sums.set(key, (sums.get(key) ?? 0) + segments);

    for await (const chunk of chunks) {
      signal.throwIfAborted();
      digest.add(chunk);
      countLeftOut(leftOut, chunk);
      const { messages } = chunk;
      report.total += messages.length;
      rejections.push(...chunk.rejections.slice(0, maxRejections - rejections.length));

      const blocked = await areBlocked(this.sql, messages);
      const lacking = await this.withoutConsent(envelope, chunk);
      for (const [index, message] of messages.entries()) {
        const { to, text, segments, country = '', sendAt, createdAt } = message;
        countries[country || NO_COUNTRY] = (countries[country || NO_COUNTRY] ?? 0) + 1;
        if (blocked[index] || lacking.has(to)) {
          report[blocked[index] ? 'optedOut' : 'withoutConsent']++;
          continue;
        }
        report.segments += segments;
        if (message.note?.reason === 'quiet_hours') report.heldByQuietHours++;
        if (sample.length < DRY_RUN_ROWS) sample.push({ to, text, sendAt });
        span.add(message);
        senders.add(message);
        count(byCountry, country, segments);
        count(byMinute, `${(sendAt ?? createdAt).slice(0, 16)}Z`, segments);
      }
    }
    return {
      ...report,
      ...leftOut,
      ...NO_FILE,
      sample,
      rejections,
      countries,
      digest: digest.end(),
      firstSendAt: span.first,
      lastSendAt: span.last,
      estimatedCost: await this.estimates.of(byCountry, envelope),
      senders: [...senders.all],
      warnings: [...(await this.overLimit(envelope, byMinute)), ...senders.warnings()],
    };
  }

  private async withoutConsent(
    { consentListId: listId }: Envelope,
    { messages }: Screened,
  ): Promise<Set<string>> {
    const rows = listId
      ? await this.sql.run(WITHOUT_CONSENT, { listId, phones: messages.map(({ to }) => to) })
      : [];
    return new Set(rows.map(({ phone }) => phone));
  }

  private async overLimit({ origin }: Envelope, segmentsAt: Map<string, number>): Promise<Warning[]> {
    const shortfall = await this.limits.shortfall(origin.appId, segmentsAt);
    if (!shortfall) return [];
    const { allowance, segments } = shortfall;
    const [room, needed] = [roomIn(allowance), segments].map((count) => count.toLocaleString('en-US'));
    const message = `${nameOf(allowance)} has room for ${room}, and this batch needs ${needed}. It would pause there until someone resumes it.`;
    return [{ code: 'over_limit', message, count: segments - roomIn(allowance) }];
  }
}
