import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { SpendingLimits } from '../apps/spending-limits.js';
import { WakeUps } from '../background/wake-ups.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql } from '../database/sql.js';
import { conflict, invalidField } from '../errors/problem.js';
import type { Conversation } from '../generated/prisma/client.js';
import { hasScope, type Caller } from '../http/access.js';
import { Idempotency, type IdempotentRequest } from '../http/idempotency.js';
import { Composer } from '../messaging/composer.js';
import { MessageStore } from '../messaging/message-store.js';
import { MessageViews, viewOfNew } from '../messaging/message-views.js';
import type { MessageDto } from '../messaging/message.dto.js';
import type { NewMessage } from '../messaging/new-message.js';
import { MessageSearch } from '../messaging/search/message-search.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { ProviderRegistry } from '../providers/provider-registry.js';
import { isPhoneNumber, isSenderName } from '../sms/phone/addresses.js';
import { Templates } from '../templates/templates.js';
import { assertInConversation, conversationChanged } from './conversation-messages.js';
import type { ReplyCreateDto } from './conversation.dto.js';
import { ConversationsService } from './conversations.service.js';
import { ANNOUNCE, HAS_MESSAGE_AFTER, LOCK } from './conversations.sql.js';

/** The replies of apps and staff in a conversation. */
@Injectable()
export class RepliesService {
  constructor(
    private readonly conversations: ConversationsService,
    private readonly composer: Composer,
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly store: MessageStore,
    private readonly search: MessageSearch,
    private readonly wakeUps: WakeUps,
    private readonly views: MessageViews,
    private readonly registry: ProviderRegistry,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly limits: SpendingLimits,
    private readonly templates: Templates,
  ) {}

  send(
    conversationId: string,
    dto: ReplyCreateDto,
    caller: Caller,
    idempotent: IdempotentRequest | undefined,
  ): Promise<MessageDto> {
    return this.idempotency.once(idempotent, dto, {
      create: async (id) => this.create(await this.conversations.find(conversationId), dto, id, caller),
      recover: async (id) => {
        const [message] = await this.views.byIds([id]);
        if (!message || hasScope(caller, 'read')) return message;
        // Another key may have edited it since.
        const { text = '', mediaUrls = [], metadata = null } = dto;
        return {
          ...message,
          contactName: undefined,
          question: undefined,
          answer: undefined,
          text,
          mediaUrls,
          metadata,
        };
      },
    });
  }

  private async create(
    conversation: Conversation,
    given: ReplyCreateDto,
    id: string,
    caller: Caller,
  ): Promise<MessageDto> {
    const contact = hasScope(caller, 'read')
      ? { phone: conversation.contact, appId: conversation.appId }
      : undefined;
    const dto = await this.templates.fill(given, () => contact);
    if (dto.text === undefined && !dto.mediaUrls?.length) throw invalidField('text', 'is required');
    if (!isPhoneNumber(conversation.contact)) {
      throw conflict('not_replyable', 'This contact is a name or a short code, which cannot be texted.');
    }
    const envelope = this.composer.envelope(
      { ...dto, provider: dto.provider ?? this.providerOf(conversation) },
      await this.apps.originOf(caller, conversation.appId),
    );
    if (envelope.from !== undefined && envelope.from !== conversation.number) {
      throw invalidField(
        'from',
        `must be this conversation's number, ${conversation.number}, or be left out`,
      );
    }
    this.composer.assertMayUse(conversation.number, envelope.origin);
    const message = this.composer.composeOne(
      { ...envelope, from: conversation.number },
      { id, to: conversation.contact, text: dto.text ?? '', timeZone: envelope.timeZone },
    );
    if (message.status === 'queued') await this.limits.admit(message.appId, message.segments);
    await this.accept(conversation, { ...message, writtenBy: caller.id }, given.afterMessageId, caller);
    return viewOfNew(message, conversation.id);
  }

  /** Stores a reply, unless the conversation has a newer message than its writer has seen. */
  private async accept(
    conversation: Conversation,
    reply: NewMessage,
    seenId: string | undefined,
    caller: Caller,
  ): Promise<void> {
    const { id } = conversation;
    if (seenId) await assertInConversation(this.prisma, conversation, 'afterMessageId', seenId);
    const isStored = await retryingConflicts(() =>
      this.sql.transaction(async (sql) => {
        // Two statements, as the second must see what was committed while the first waited.
        await sql.run(LOCK, { id });
        if (seenId && (await sql.run(HAS_MESSAGE_AFTER, { id, messageId: seenId })).length > 0) return false;
        await this.store.insert(sql, [reply]);
        await sql.run(ANNOUNCE, { id, cause: 'reply' });
        return true;
      }),
    );
    if (!isStored)
      throw await conversationChanged(this.search, id, seenId, caller, 'this reply was not sent');
    if (reply.queue) this.wakeUps.send();
  }

  /** Undefined lets the router choose. A name works at any provider, and a configured sender belongs to one. */
  private providerOf({ provider, number, lastInboundAt }: Conversation): string | undefined {
    const isName = isSenderName(number) && !lastInboundAt;
    if (!provider || isName) return undefined;
    const senders = this.registry.senders.withAddress(number);
    // A stored number may have been moved to another provider since.
    const owner = senders.find(({ id }) => id && !isSenderName(number))?.provider ?? provider;
    if (this.registry.get(owner)) return owner;
    if (senders.length > 0) return undefined;
    throw conflict(
      'provider_gone',
      `This conversation went through ${provider}, which is not configured now. Name the provider that has ${number} in "provider".`,
    );
  }
}
