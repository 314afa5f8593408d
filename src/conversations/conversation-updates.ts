import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { currentApp } from '../database/request-scope.js';
import { inTransaction } from '../database/sql.js';
import { invalidField, notFound, Problem } from '../errors/problem.js';
import type { Conversation, Operator, Prisma } from '../generated/prisma/client.js';
import type { Caller } from '../http/access.js';
import type { Precondition } from '../http/etags.js';
import { MessageSearch } from '../messaging/search/message-search.js';
import { jsonColumn } from '../prisma/json-column.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { assertInConversation, conversationChanged, inboundOf } from './conversation-messages.js';
import type { AssigneeList, ConversationUpdateDto } from './conversation.dto.js';
import { ANNOUNCE, HAS_MESSAGE_AFTER, LOCK } from './conversations.sql.js';

/** Marks conversations as read, closes them and assigns them. */
@Injectable()
export class ConversationUpdates {
  constructor(
    private readonly prisma: PrismaService,
    private readonly search: MessageSearch,
  ) {}

  /** With a conversation, only the operators who can see it. An app is shown only its own staff. */
  async assignees(conversation?: Conversation): Promise<AssigneeList> {
    const where: Prisma.OperatorWhereInput = { role: { not: 'viewer' }, joinedAt: { not: null } };
    if (conversation) where.OR = [{ appId: null }, { appId: conversation.appId }];
    const select = { id: true, name: true };
    return { data: await this.prisma.operator.findMany({ where, select, orderBy: { name: 'asc' } }) };
  }

  async apply(
    id: string,
    { afterMessageId, ...dto }: ConversationUpdateDto,
    caller: Caller,
    ifMatch?: Precondition,
  ): Promise<void> {
    const { status, readThrough, possibleOptOut, metadata, assigneeId } = dto;
    if (Object.values(dto).every((value) => value === undefined)) {
      throw invalidField(
        'body',
        'must have status, unread, readThrough, possibleOptOut, assigneeId or metadata',
      );
    }
    if (readThrough && dto.unread !== undefined)
      throw invalidField('readThrough', 'cannot be given with unread');

    const isApplied = await this.prisma.$transaction(async (tx) => {
      const assignee = assigneeId ? await holdAssignee(tx, assigneeId) : undefined;
      // A text that arrives while we count is added afterwards.
      await inTransaction(tx).run(LOCK, { id });
      const before = await tx.conversation.findUnique({ where: { id } });
      if (!before) throw notFound('conversation');
      ifMatch?.(before);
      if (assigneeId && assigneeId.toLowerCase() !== before.assigneeId) assertAssignable(assignee, before);
      if (afterMessageId) {
        await assertInConversation(tx, before, 'afterMessageId', afterMessageId);
        const newer = await inTransaction(tx).run(HAS_MESSAGE_AFTER, { id, messageId: afterMessageId });
        if (newer.length > 0) return false;
      }
      let { unread } = dto;
      if (readThrough) {
        await assertInConversation(tx, before, 'readThrough', readThrough);
        const later = await tx.message.count({ where: { ...inboundOf(before), id: { gt: readThrough } } });
        unread = Math.min(later, before.unread);
      }
      const after = await tx.conversation.update({
        where: { id },
        data: {
          status,
          unread,
          possibleOptOut,
          assigneeId,
          metadata: jsonColumn(metadata),
          updatedAt: new Date(),
        },
      });
      // No change means no event. Otherwise an app that answers each event with the same write would loop forever.
      if (!isDeepStrictEqual(after, { ...before, updatedAt: after.updatedAt })) {
        await inTransaction(tx).run(ANNOUNCE, { id, cause: 'change' });
      }
      return true;
    });
    if (!isApplied)
      throw await conversationChanged(this.search, id, afterMessageId, caller, 'nothing was changed');
  }
}

type Assignee = Pick<Operator, 'role' | 'appId'>;

/** The lock keeps the person from being removed, made a viewer or moved to another app before this commits. */
async function holdAssignee(tx: Prisma.TransactionClient, id: string): Promise<Assignee | undefined> {
  const [operator] = await tx.$queryRaw<Assignee[]>`
    SELECT role::text, app_id AS "appId" FROM operators WHERE id = ${id}::uuid FOR KEY SHARE`;
  return operator;
}

function assertAssignable(assignee: Assignee | undefined, conversation: Conversation): void {
  // An unknown id gets the same answer, so that an app learns nothing about other staff.
  if (currentApp() && assignee?.appId !== currentApp()) {
    throw new Problem(403, 'installation_only', "An app can assign a thread only to the app's own staff.");
  }
  if (!assignee) throw invalidField('assigneeId', 'is not the id of an operator');
  if (assignee.role === 'viewer') throw invalidField('assigneeId', 'is a viewer, who cannot answer threads');
  if (assignee.appId && assignee.appId !== conversation.appId) {
    throw invalidField('assigneeId', 'belongs to another app, and cannot see this thread');
  }
}
