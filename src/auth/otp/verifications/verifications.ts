import { Injectable } from '@nestjs/common';
import { deleteOlderThan } from '../../../background/expiry-sweep.js';
import { Sweeps } from '../../../background/sweeps.js';
import { Settings } from '../../../config/settings.js';
import { firstIdAt, timeOfId } from '../../../database/ids.js';
import { Sql } from '../../../database/sql.js';
import type { Prisma } from '../../../generated/prisma/client.js';
import { pageArgs, toPage } from '../../../http/paging.js';
import { phoneInUrl } from '../../../http/phone-fields.js';
import { phoneSearch } from '../../../http/phone-search.js';
import { errorOf } from '../../../messaging/message-views.js';
import { FAILED } from '../../../messaging/sql/batch-guards.sql.js';
import { WaitReasons } from '../../../messaging/wait-reasons.js';
import { PrismaService } from '../../../prisma/prisma.service.js';
import type { Channel } from '../../../providers/verification/verifier.js';
import { recordedSpellings } from './unread-numbers.js';
import {
  ACCEPTED,
  KEPT_DAYS,
  type CountryCodesDto,
  type CountryQuery,
  type VerificationPage,
  type VerificationQuery,
} from './verification.dto.js';
import { LOCKS } from './verifications.sql.js';

const firstIdOf = (daysAgo: number): string => firstIdAt(new Date(Date.now() - daysAgo * 86_400_000));

/** Answers "why did this person get no code?". */
@Injectable()
export class Verifications {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly waits: WaitReasons,
    private readonly settings: Settings,
    sweeps: Sweeps,
  ) {
    sweeps.register(
      'verifications',
      3_600_000,
      deleteOlderThan(sql, 'verifications', settings.ops.atMost(KEPT_DAYS)),
    );
  }

  async list(query: VerificationQuery): Promise<VerificationPage> {
    const { phone: typed, appId } = query;
    const { defaultCountry } = this.settings;
    const e164 = typed && phoneInUrl(typed, defaultCountry).e164;
    const where = { phone: e164, appId, OR: this.matching(query.q) };
    const rows = await this.prisma.verification.findMany(pageArgs(query, where));
    const [messages, locks] = await Promise.all([
      this.prisma.message.findMany({
        where: { id: { in: rows.flatMap(({ messageId }) => messageId ?? []) } },
        select: { id: true, status: true, error: true },
      }),
      this.sql.run(LOCKS, { ids: rows.map(({ id }) => id) }),
    ]);
    const waits = await this.waits.of(messages);
    const deliveries = new Map(
      messages.map(({ id, status, error }) => [
        id,
        { status, error: errorOf(error) ?? null, waitingFor: waits.get(id) ?? null },
      ]),
    );
    const lockedUntil = new Map(locks.map((lock) => [lock.id, lock.lockedUntil.toISOString()]));
    return toPage(query, rows, (row) => ({
      id: row.id,
      appId: row.appId,
      phone: row.phone,
      purpose: row.purpose,
      outcome: row.outcome,
      detail: row.detail,
      provider: row.provider,
      channel: row.channel as Channel,
      messageId: row.messageId,
      delivery: deliveries.get(row.messageId ?? '') ?? null,
      attempts: row.attempts,
      verifiedAt: row.verifiedAt?.toISOString() ?? null,
      lockedUntil: lockedUntil.get(row.id) ?? null,
      createdAt: timeOfId(row.id).toISOString(),
    }));
  }

  /** The countries that were sent the most codes come first. */
  async byCountry({ days = 7, appId }: CountryQuery): Promise<CountryCodesDto[]> {
    const groups = await this.prisma.verification.groupBy({
      by: ['country', 'outcome'],
      where: { appId, id: { gte: firstIdOf(days) } },
      _count: { _all: true, verifiedAt: true },
    });
    const lost = await this.prisma.message.groupBy({
      by: ['country'],
      where: { appId, category: 'otp', id: { gte: firstIdOf(days) }, status: { in: [...FAILED, 'expired'] } },
      _count: true,
    });
    const lostIn = new Map(lost.map(({ country, _count: count }) => [country, count]));
    const countries = new Map<string | null, CountryCodesDto>();
    for (const { country, outcome, _count: count } of groups) {
      const totals = countries.get(country) ?? {
        country,
        sent: 0,
        entered: 0,
        refused: 0,
        lost: lostIn.get(country) ?? 0,
      };
      if (outcome === 'sent' || outcome === 'unconfirmed') {
        totals.sent += count._all;
        totals.entered += count.verifiedAt;
      } else if (ACCEPTED.some((accepted) => accepted === outcome)) continue;
      else totals.refused += count._all;
      countries.set(country, totals);
    }
    return [...countries.values()].sort((a, b) => b.sent - a.sent || b.refused - a.refused);
  }

  /** A search for a whole number also finds the requests that gave it without its country code. */
  private matching(q: string | undefined): Prisma.VerificationWhereInput[] | undefined {
    return phoneSearch(q, this.settings.defaultCountry).OR?.map(({ phone }) => ({
      phone: 'in' in phone ? { in: phone.in.flatMap(recordedSpellings) } : phone,
    }));
  }
}
