import { Injectable } from '@nestjs/common';
import { audit, type Actor } from '../../audit/audit-trail.js';
import { deleteExpired } from '../../background/expiry-sweep.js';
import { Sweeps } from '../../background/sweeps.js';
import { Settings } from '../../config/settings.js';
import { newId } from '../../database/ids.js';
import { Sql } from '../../database/sql.js';
import { invalidField, notFound } from '../../errors/problem.js';
import { pageArgs, toPage, type PageQuery } from '../../http/paging.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { Log } from '../../telemetry/log.js';
import { tryLater } from '../rate-limits/rate-limits.js';
import type { Prefix } from './code-limits.js';
import type { PrefixBlockPage } from './otp.dto.js';
import {
  BLOCK,
  DROP_SAMPLES,
  FORM_PREFIX,
  LIFT,
  SAMPLE_SECONDS,
  COUNT_SAMPLES,
  type PrefixCounts,
} from './prefix-blocks.sql.js';

/** Blocks a prefix for a while when few of its codes are entered, which is the sign of SMS pumping. */
@Injectable()
export class PrefixBlocks {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly settings: Settings,
    private readonly log: Log,
    sweeps: Sweeps,
  ) {
    sweeps.register(
      'prefix-samples',
      60_000,
      deleteExpired(sql, 'prefix_samples', 'sent_at', SAMPLE_SECONDS),
    );
    sweeps.register('prefix-blocks', 3_600_000, deleteExpired(sql, 'prefix_blocks', 'expires_at'));
  }

  /** Throws a 429 for a prefix that is blocked or has just earned a block. Call it outside a transaction. */
  async assertOpen(prefixes: Prefix[]): Promise<void> {
    const { sample, minRate, graceSeconds } = this.settings.auth.codes.block;
    if (sample === 0 || prefixes.length === 0) return;
    const rows = await this.sql.run(COUNT_SAMPLES, {
      prefixes: prefixes.map(({ digits }) => digits),
      samples: prefixes.map(({ scale }) => sample * scale),
      graceSeconds,
    });
    for (const counts of rows) {
      const suspect = counts.isFullSample && counts.entered < minRate * counts.sent;
      const secondsLeft = counts.blockedFor ?? (suspect ? await this.block(counts) : undefined);
      if (secondsLeft === undefined) continue;
      const reason = `Numbers that start with ${counts.prefix} are blocked, because their codes are rarely entered.`;
      throw tryLater('prefix_blocked', reason, secondsLeft);
    }
  }

  async list(query: PageQuery): Promise<PrefixBlockPage> {
    const rows = await this.prisma.prefixBlock.findMany(pageArgs(query, { expiresAt: { gt: new Date() } }));
    return toPage(query, rows, ({ prefix, sent, entered, createdAt, expiresAt }) => ({
      prefix,
      sent,
      entered,
      createdAt: createdAt.toISOString(),
      expiresAt: expiresAt.toISOString(),
    }));
  }

  async lift(given: string, actor: Actor): Promise<void> {
    const kind = given.startsWith(FORM_PREFIX) ? FORM_PREFIX : '';
    const digits = /^[+ ]?(\d{1,15})$/.exec(given.slice(kind.length))?.[1];
    if (!digits) throw invalidField('prefix', 'must be the first digits of a number, such as +1202555');
    const prefix = `${kind}+${digits}`;
    await this.sql.transaction(async (sql) => {
      if ((await sql.run(LIFT, { prefix })).length === 0) throw notFound('blocked prefix');
      await sql.run(DROP_SAMPLES, { prefix });
      await audit(sql, 'prefix.unblocked', actor, { prefix });
    });
  }

  /** Also deletes the samples, so that the prefix starts afresh when the block ends. */
  private async block({ prefix, sent, entered }: PrefixCounts): Promise<number> {
    const { seconds } = this.settings.auth.codes.block;
    await this.sql.transaction(async (sql) => {
      if ((await sql.run(BLOCK, { prefix, id: newId(), sent, entered, seconds })).length === 0) return;
      await sql.run(DROP_SAMPLES, { prefix });
      await audit(sql, 'prefix.blocked', {}, { prefix, sent, entered, seconds });
      this.log.warn('A prefix is blocked, because its codes are rarely entered', { prefix, sent, entered });
    });
    return seconds;
  }
}
