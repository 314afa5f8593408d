import { Injectable } from '@nestjs/common';
import { viewOfOwner } from '../apps/origin.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import type { Message, Prisma, Receipt } from '../generated/prisma/client.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { messageError } from '../providers/message-error.js';
import type { AnswerDto } from '../questions/question.dto.js';
import { storedQuestion } from '../questions/question.js';
import { contactNames } from './contact-names.js';
import { conversationKey, conversationOf } from './message-store.js';
import type {
  MessageDetailDto,
  MessageDto,
  MessageErrorDto,
  TimelineEntryDto,
  WaitingForDto,
} from './message.dto.js';
import type { NewMessage } from './new-message.js';
import { RETRY_LINKS } from './sql/retries.sql.js';
import { SHARED_BY_BATCHES, FIND_CONVERSATIONS, SHOWN_MESSAGES, type ShownMessage } from './sql/views.sql.js';
import { TRACE_SOURCE } from './traces/traces.js';
import { WaitReasons } from './wait-reasons.js';

/** Prisma's `omit` for reading rows to show. */
export const UNSHOWN = { timeline: true, sealedText: true, zones: true } as const;

/** Messages as the API shows them. */
@Injectable()
export class MessageViews {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly waits: WaitReasons,
  ) {}

  async ofRows(rows: ShownMessage[], sql: SqlRunner = this.sql): Promise<MessageDto[]> {
    if (rows.length === 0) return [];
    const pairs = rows.map(conversationOf);
    const found = await sql.run(FIND_CONVERSATIONS, {
      numbers: pairs.map(({ number }) => number),
      contacts: pairs.map(({ contact }) => contact),
    });
    const conversations = new Map(
      found.map((conversation) => [conversationKey(conversation), conversation.id]),
    );
    const ids = [...new Set(rows.flatMap(({ batchId }) => batchId ?? []))];
    const batches = ids.length > 0 ? await sql.run(SHARED_BY_BATCHES, { ids }) : [];
    const shared = new Map(batches.map((batch) => [batch.id, batch]));
    const nameOf = await contactNames(sql, pairs);
    const waits = await this.waits.of(rows, sql);
    return rows.map((row) => {
      const conversation = conversationOf(row);
      const view = viewOfRow(
        row,
        conversations.get(conversationKey(conversation)) ?? null,
        waits.get(row.id),
      );
      const batch = shared.get(row.batchId ?? '');
      view.createdBy ??= viewOfOwner({ createdBy: batch?.createdBy }).createdBy;
      view.question ??= batch?.question ?? null;
      view.contactName = nameOf(conversation);
      return view;
    });
  }

  /** In no order, and without those that are gone. */
  async byIds(ids: string[]): Promise<MessageDto[]> {
    return this.ofRows(await this.prisma.message.findMany({ where: { id: { in: ids } }, omit: UNSHOWN }));
  }

  /**
   * The same for events, with prepared SQL since they read each message several times. The event log has already
   * checked the app.
   */
  async ofAnyApp(ids: string[], sql: SqlRunner): Promise<MessageDto[]> {
    return this.ofRows(await sql.run(SHOWN_MESSAGES, { ids }), sql);
  }

  async detail(id: string): Promise<MessageDetailDto | undefined> {
    const row = await this.prisma.message.findUnique({ where: { id } });
    if (!row) return undefined;
    const [receipts, [view], [links]] = await Promise.all([
      this.prisma.receipt.findMany({
        where: { messageId: id, source: { not: TRACE_SOURCE } },
        orderBy: { receivedAt: 'asc' },
      }),
      this.ofRows([row]),
      this.sql.run(RETRY_LINKS, { id }),
    ]);
    return view && links && { ...view, ...links, timeline: timelineOf(row, receipts) };
  }
}

/** The view of a message that was just stored, without reading it back. */
export function viewOfNew(message: NewMessage, conversationId: string | null): MessageDto {
  return {
    id: message.id,
    direction: message.direction,
    to: message.to,
    from: message.from ?? null,
    text: message.text,
    mediaUrls: message.mediaUrls ?? [],
    category: message.category,
    status: message.status,
    encoding: message.encoding,
    segments: message.segments,
    provider: message.provider ?? message.pinnedProvider ?? null,
    providerMessageId: message.providerMessageId ?? null,
    error: null,
    waitingFor: waitOfNew(message),
    price: null,
    batchId: message.batchId ?? null,
    conversationId,
    metadata: message.metadata ?? null,
    reference: message.reference ?? null,
    question: message.question ?? null,
    answer: null,
    inReplyTo: null,
    superseded: false,
    clicks: message.longText ? 0 : null,
    sendAt: message.sendAt ?? null,
    expiresAt: message.expiresAt ?? null,
    createdAt: message.createdAt,
    updatedAt: message.createdAt,
    ...viewOfOwner(message),
  };
}

/**
 * A new message has just passed its app's pause and spending limits, so only quiet hours are reported, with no query.
 */
function waitOfNew({ status, sendAt, waitsForQuietHours }: NewMessage): WaitingForDto | null {
  if (waitsForQuietHours) return { reason: 'quiet_hours', until: sendAt ?? null };
  return status === 'queued' ? { reason: 'turn', until: null } : null;
}

/** `waitingFor` is what `WaitReasons` gave for the row. */
export function viewOfRow(
  row: ShownMessage,
  conversationId: string | null,
  waitingFor: WaitingForDto | undefined,
): MessageDto {
  const { priceAmount, priceCurrency: currency } = row;
  const amount = typeof priceAmount === 'string' ? priceAmount : priceAmount?.toFixed();
  return {
    id: row.id,
    direction: row.direction,
    to: row.to,
    from: row.from,
    text: row.text,
    mediaUrls: row.mediaUrls,
    category: row.category,
    status: row.status,
    encoding: row.encoding,
    segments: row.segments,
    provider: row.provider ?? row.pinnedProvider,
    providerMessageId: row.providerMessageId,
    error: errorOf(row.error) ?? null,
    waitingFor: waitingFor ?? null,
    price: amount && currency ? { amount, currency } : null,
    batchId: row.batchId,
    conversationId,
    metadata: row.metadata as Record<string, unknown> | null,
    reference: row.reference,
    question: storedQuestion(row.question),
    answer: answerOf(row),
    inReplyTo: row.inReplyTo,
    superseded: row.superseded,
    clicks: row.clicks,
    sendAt: row.sendAt?.toISOString() ?? null,
    expiresAt: row.expiresAt?.toISOString() ?? null,
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
    ...viewOfOwner(row),
  };
}

export function answerOf(row: Pick<Message, 'answer' | 'answerMessageId' | 'answeredAt'>): AnswerDto | null {
  const { answer: name, answerMessageId: messageId, answeredAt } = row;
  return name && answeredAt ? { name, messageId, at: answeredAt.toISOString() } : null;
}

export function errorOf(
  stored: Prisma.JsonValue | Partial<MessageErrorDto> | undefined,
): MessageErrorDto | undefined {
  if (!stored) return undefined;
  const { code, providerCode = null, message, permanent, waitedFor, cause } = stored as MessageErrorDto;
  const told = cause ? `${message} ${messageError(cause).message}` : message;
  return { code, providerCode, message: told, permanent, waitedFor, cause };
}

/** Our own steps are on the row, and the receipts in a table of their own. */
function timelineOf(row: Message, receipts: Receipt[]): TimelineEntryDto[] {
  const steps = (row.timeline as unknown as TimelineEntryDto[]).map(({ status, at, error, ...rest }) => ({
    status,
    at,
    error: errorOf(error),
    ...rest,
  }));
  const timeline: TimelineEntryDto[] = [];
  let status = steps[0]?.status ?? row.status;
  const add = (entry: TimelineEntryDto): void => {
    timeline.push(entry);
    if (!entry.ignored) status = entry.status;
  };
  for (const receipt of receipts) {
    const at = receipt.receivedAt.toISOString();
    // Our own steps all come before a receipt that was applied, even if the two clocks disagree.
    while (steps[0] && (receipt.applied || steps[0].at <= at)) add(steps.shift() as TimelineEntryDto);
    add({
      status: receipt.status ?? status,
      at,
      error: errorOf(receipt.error),
      source: receipt.source,
      ignored: receipt.applied ? undefined : true,
      raw: receipt.raw as Record<string, unknown>,
    });
  }
  return [...timeline, ...steps];
}
