import { Injectable } from '@nestjs/common';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql } from '../database/sql.js';
import type { Conversation } from '../generated/prisma/client.js';
import { hasScope, type Caller } from '../http/access.js';
import { Problem } from '../http/problem.js';
import { MessageStore } from '../messaging/message-store.js';
import type { NewMessage } from '../messaging/new-message.js';
import { MessageSearch } from '../messaging/search/message-search.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { WakeUps } from '../queue/wake-ups.js';
import { ANNOUNCE, HAS_MESSAGE_AFTER, LOCK } from './conversations.sql.js';
import { assertInThread } from './thread-messages.js';

const MAX_SHOWN = 20;

/** Stores a reply, unless the thread has moved on since its writer read it. */
@Injectable()
export class ReplyStore {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly store: MessageStore,
    private readonly search: MessageSearch,
    private readonly wakeUps: WakeUps,
  ) {}

  async accept(
    thread: Conversation,
    reply: NewMessage,
    seenId: string | undefined,
    caller: Caller,
  ): Promise<void> {
    const { id } = thread;
    if (seenId) await assertInThread(this.prisma, thread, 'afterMessageId', seenId);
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
    if (!isStored) throw await this.changedSince(id, seenId?.toLowerCase() ?? '', caller);
    if (reply.queue) this.wakeUps.send();
  }

  private async changedSince(conversationId: string, seenId: string, caller: Caller): Promise<Problem> {
    const { data } = await this.search.list({ conversationId, limit: MAX_SHOWN });
    const messages = hasScope(caller, 'read') ? data.filter(({ id }) => id > seenId) : [];
    const detail = 'The conversation has a newer message than afterMessageId, so this reply was not sent.';
    return new Problem(409, 'conversation_changed', detail, { members: { messages } });
  }
}
