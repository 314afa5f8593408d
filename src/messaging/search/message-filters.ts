import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { firstIdAt } from '../../database/ids.js';
import { currentApp } from '../../database/request-scope.js';
import { Sql } from '../../database/sql.js';
import { statement } from '../../database/statement.js';
import { valueOf } from '../../errors/problem.js';
import { Prisma } from '../../generated/prisma/client.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { SILENT } from '../../questions/question.dto.js';
import { parseAddress } from '../../sms/phone/addresses.js';
import { parseTime, parseTimeZone, restoreOffset } from '../../time/times.js';
import type { MessageFilterDto } from '../message-requests.dto.js';
import { ANSWER } from '../sql/answers.sql.js';
import { WAS_CLICKED } from '../sql/short-links.sql.js';

const { sql, join, raw } = Prisma;

const IS_SILENT = raw(`${ANSWER} = '${SILENT}'
  AND (m.question IS NOT NULL OR m.batch_id IN (SELECT id FROM batches WHERE question IS NOT NULL))`);

const endOfBatch = (order: 'ASC' | 'DESC'): string =>
  `SELECT id FROM messages WHERE batch_id = ANY (ARRAY[$batchId::uuid]) ORDER BY batch_id ${order}, id ${order} LIMIT 1`;

const SPAN_OF_BATCH = statement<{ batchId: string }, { first: string | null; last: string | null }>(
  `SELECT (${endOfBatch('ASC')}) AS first, (${endOfBatch('DESC')}) AS last`,
);

/** Turns a list's filters into SQL on the row `m`, narrowed to the caller's app. */
@Injectable()
export class MessageFilters {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly settings: Settings,
  ) {}

  /**
   * A message matches if any of these conditions holds. They are queried separately, since with OR no index gives the
   * order.
   */
  async alternatives(filter: MessageFilterDto): Promise<Prisma.Sql[]> {
    const common = [sql`true`, ...this.conditions(filter), ...(await this.ofBatch(filter))];
    const address = filter.phone && this.address('phone', filter.phone);
    const sides = address ? [sql`m.to_number = ${address}`, sql`m.from_number = ${address}`] : [sql`true`];
    const directions = filter.conversationId ? await this.ofThread(filter.conversationId) : [sql`true`];
    return sides.flatMap((side) =>
      directions.map((direction) => join([...common, side, direction], ' AND ')),
    );
  }

  private conditions(filter: MessageFilterDto): Prisma.Sql[] {
    const { status, direction, category, errorCode, to, from, appId, providerMessageId, since, until } =
      filter;
    const zone = filter.timeZone && valueOf('timeZone', parseTimeZone(filter.timeZone));
    const idAt = (field: string, text: string): string =>
      firstIdAt(valueOf(field, parseTime(restoreOffset(text), zone)));
    return [
      ...[currentApp(), appId].map((id) => id && sql`m.app_id = ${id}::uuid`),
      status && sql`m.status = ${status}::message_status`,
      category && sql`m.category = ${category}::category`,
      errorCode && sql`m.error ->> 'code' = ${errorCode}`,
      providerMessageId && sql`m.provider_message_id = ${providerMessageId}`,
      filter.reference && sql`m.reference = ${filter.reference}`,
      filter.answer && (filter.answer === SILENT ? IS_SILENT : sql`m.answer = ${filter.answer}`),
      filter.clicked !== undefined && (filter.clicked ? sql`m.clicks > 0` : sql`NOT ${raw(WAS_CLICKED)}`),
      to && sql`m.to_number = ${this.address('to', to)}`,
      from && sql`m.from_number = ${this.address('from', from)}`,
      // Every inbound message is `received`, and status has an index.
      direction && (direction === 'inbound' ? sql`m.status = 'received'` : sql`m.direction = 'outbound'`),
      since && sql`m.id >= ${idAt('since', since)}::uuid`,
      until && sql`m.id < ${idAt('until', until)}::uuid`,
    ].filter((condition) => typeof condition === 'object');
  }

  /** A batch's ids lie close together, so whichever index is used need not be read beyond them. */
  private async ofBatch({ batchId }: MessageFilterDto): Promise<Prisma.Sql[]> {
    if (!batchId) return [];
    const [span] = await this.sql.run(SPAN_OF_BATCH, { batchId });
    return [sql`m.batch_id = ${batchId}::uuid AND m.id BETWEEN ${span?.first}::uuid AND ${span?.last}::uuid`];
  }

  private async ofThread(id: string): Promise<Prisma.Sql[]> {
    const conversation = await this.prisma.conversation.findUnique({ where: { id } });
    if (!conversation) return [];
    const { contact, number, appId } = conversation;
    const app = appId ? sql`m.app_id = ${appId}::uuid` : sql`m.app_id IS NULL`;
    return [
      sql`m.direction = 'outbound' AND m.to_number = ${contact} AND m.from_number = ${number} AND ${app}`,
      sql`m.direction = 'inbound' AND m.to_number = ${number} AND m.from_number = ${contact} AND ${app}`,
    ];
  }

  private address(field: string, text: string): string {
    return valueOf(field, parseAddress(text, this.settings.defaultCountry));
  }
}
