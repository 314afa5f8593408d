import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { SpendingLimits } from '../apps/spending-limits.js';
import { WakeUps } from '../background/wake-ups.js';
import { inTransaction, Sql } from '../database/sql.js';
import { conflict, invalidField, notFound } from '../errors/problem.js';
import type { Message } from '../generated/prisma/client.js';
import type { Caller } from '../http/access.js';
import { Idempotency, type IdempotentRequest } from '../http/idempotency.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { filledQuestion } from '../questions/question.js';
import { Composer, type Envelope } from './composer.js';
import type { MessageRetryDto } from './message-requests.dto.js';
import { MessageStore } from './message-store.js';
import { errorOf, MessageViews, viewOfNew } from './message-views.js';
import type { MessageDto } from './message.dto.js';
import type { NewMessage } from './new-message.js';
import { expiryOfRetry } from './reminder-expiry.js';
import { QUESTION_OF_MESSAGE } from './sql/answers.sql.js';
import { ERASED } from './sql/retired.sql.js';
import {
  INSERT_RETRIES,
  LOCK_RETRIES,
  REMINDER_ENDS,
  RETRY_LINKS,
  type RetryLinks,
} from './sql/retries.sql.js';

/**
 * Sends one failed message again, by the same rules as a batch's retry. A message can be retried once, and so can its
 * retry.
 */
@Injectable()
export class MessageRetries {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly composer: Composer,
    private readonly store: MessageStore,
    private readonly views: MessageViews,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly limits: SpendingLimits,
    private readonly wakeUps: WakeUps,
  ) {}

  retry(
    sourceId: string,
    dto: MessageRetryDto,
    caller: Caller,
    idempotent: IdempotentRequest | undefined,
  ): Promise<MessageDto> {
    return this.idempotency.once(idempotent, dto, {
      create: (id) => this.create(id, sourceId, dto, caller),
      recover: async (id) => (await this.views.byIds([id]))[0],
    });
  }

  private async create(
    id: string,
    sourceId: string,
    dto: MessageRetryDto,
    caller: Caller,
  ): Promise<MessageDto> {
    const source = await this.prisma.message.findUnique({ where: { id: sourceId } });
    if (!source) throw notFound('message');
    const [links] = await this.sql.run(RETRY_LINKS, { id: sourceId });
    const [reminder] = await this.sql.run(REMINDER_ENDS, { id: sourceId });
    if (reminder && +reminder.at <= Date.now())
      throw conflict('not_retryable', 'This is a reminder, and its time has passed.');
    assertRetryable(source, links, dto);
    const message = await this.compose(id, source, dto, caller, reminder?.at);
    if (message.status === 'queued') await this.limits.admit(message.appId, message.segments);

    const [stored] = await this.prisma.$transaction(async (tx) => {
      const sql = inTransaction(tx);
      const { batchId } = source;
      await sql.run(LOCK_RETRIES, { sourceId: batchId ?? source.id });
      if (batchId && (await tx.batch.count({ where: { status: 'importing', retryOf: batchId } }))) {
        throw conflict('retry_in_progress', "A retry of this message's batch is being made.");
      }
      // Read again under its lock, since a receipt, an erasure or another retry may have come meanwhile.
      await tx.$queryRaw`SELECT 1 FROM messages WHERE id = ${sourceId}::uuid FOR SHARE`;
      const current = await tx.message.findUnique({ where: { id: sourceId } });
      if (!current) throw notFound('message');
      assertRetryable(current, (await sql.run(RETRY_LINKS, { id: sourceId }))[0], dto);
      await sql.run(INSERT_RETRIES, { batchId: null, messageIds: [sourceId], retryIds: [id] });
      return this.store.insert(sql, [message]);
    });
    this.wakeUps.send();
    return viewOfNew(message, stored?.conversationId ?? null);
  }

  private async compose(
    id: string,
    source: Message,
    dto: MessageRetryDto,
    caller: Caller,
    appointment: Date | undefined,
  ): Promise<NewMessage> {
    const envelope = this.composer.envelope(
      {
        category: source.category,
        from: source.fromPinned ? (source.from ?? undefined) : undefined,
        provider: source.pinnedProvider ?? undefined,
        mediaUrls: source.mediaUrls,
        metadata: (source.metadata ?? undefined) as Record<string, unknown> | undefined,
        sendAt: dto.sendAt,
        expiresAt: dto.expiresAt ?? source.expiresAt?.toISOString(),
        timeZone: dto.timeZone,
        recipientTimeZone: source.recipientTimeZone ?? undefined,
        // The stored text is already in its final form.
        smartEncoding: false,
      },
      await this.apps.originOf(caller, source.appId),
    );
    const { to, text, timeZone, batchId, writtenBy } = source;
    const batch = batchId ? await this.prisma.batch.findUnique({ where: { id: batchId } }) : null;
    const message = this.composer.composeOne(appointment ? endingBy(appointment, envelope) : envelope, {
      id,
      to,
      text,
      timeZone: timeZone ?? undefined,
    });
    const [asked] = await this.sql.run(QUESTION_OF_MESSAGE, { id: source.id });
    return {
      ...message,
      writtenBy: writtenBy ?? ((batch?.listId ?? batch?.audienceId) ? null : batch?.writtenBy) ?? undefined,
      reference: source.reference ?? undefined,
      question: asked && filledQuestion(asked),
      repeats: source.repeats ?? source.id,
      rowTime: source.rowTime?.toISOString(),
    };
  }
}

function endingBy(appointment: Date, envelope: Envelope): Envelope {
  const expiresAt = expiryOfRetry(appointment, envelope);
  if (!expiresAt) throw invalidField('sendAt', "must be before this reminder's own time");
  return { ...envelope, expiresAt };
}

function assertRetryable(source: Message, links: RetryLinks | undefined, dto: MessageRetryDto): void {
  const reason = whyNotRetryable(source, links, dto);
  if (reason) throw conflict('not_retryable', reason);
  if (links?.retriedAs) {
    throw conflict(
      'already_retried',
      `This message was sent again as ${links.retriedAs}. If that failed, retry that one.`,
      { kind: 'message', id: links.retriedAs, name: null },
    );
  }
  if (!dto.expiresAt && source.expiresAt && source.expiresAt.getTime() <= Date.now()) {
    throw conflict('message_expired', 'This message is past its expiresAt. Give the retry a new one.');
  }
}

function whyNotRetryable(
  source: Message,
  links: RetryLinks | undefined,
  dto: MessageRetryDto,
): string | undefined {
  const { status, category, to, batchId } = source;
  const error = errorOf(source.error);
  if (category === 'otp') return "A code's text is not kept. Ask for a new code.";
  if (to === ERASED) return 'Its recipient has been erased.';
  if (source.superseded) return 'A later upload has moved or removed its row.';
  if (status === 'unknown') {
    return dto.includeUnknown
      ? undefined
      : 'It may have arrived. To send it again all the same, give includeUnknown.';
  }
  // A canceled retry can be retried, since the person still has not got the text.
  if (status === 'expired' || (status === 'canceled' && links?.retryOf && !batchId)) return undefined;
  if (status !== 'failed' && status !== 'undelivered') {
    return `Only a message that failed can be sent again, and this one is ${status}.`;
  }
  return error?.permanent ? `Sending again cannot help. ${error.message}` : undefined;
}
