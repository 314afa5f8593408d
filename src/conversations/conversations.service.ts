import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { areBlocked } from '../consent/opt-out-checks.js';
import { Contacts } from '../contacts/contacts.js';
import { timeOfId } from '../database/ids.js';
import { appToShow } from '../database/request-scope.js';
import { Sql } from '../database/sql.js';
import { invalidField, notFound, valueOf } from '../errors/problem.js';
import type { Conversation, Prisma } from '../generated/prisma/client.js';
import { ConversationStatus } from '../generated/prisma/enums.js';
import type { Caller } from '../http/access.js';
import { rowsToFetch, toPage, type PageQuery } from '../http/paging.js';
import { contactNames } from '../messaging/contact-names.js';
import { conversationOf } from '../messaging/message-store.js';
import { UNSHOWN, viewOfRow } from '../messaging/message-views.js';
import type { MessagePage } from '../messaging/message.dto.js';
import { MessageSearch } from '../messaging/search/message-search.js';
import { WaitReasons } from '../messaging/wait-reasons.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { lastDigitsIn, parseAddress } from '../sms/phone/addresses.js';
import {
  MAX_NUMBERS,
  type ConversationDto,
  type ConversationPage,
  type ConversationQuery,
  type OurNumberList,
  type OurNumberQuery,
} from './conversation.dto.js';
import { NAMES_OF_OPERATORS, OUR_NUMBERS } from './conversations.sql.js';

const MAX_MATCHES = 200;

@Injectable()
export class ConversationsService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly search: MessageSearch,
    private readonly waits: WaitReasons,
    private readonly contacts: Contacts,
    private readonly settings: Settings,
  ) {}

  /** Latest activity first. */
  async list(query: ConversationQuery, caller: Caller): Promise<ConversationPage> {
    const { unread, possibleOptOut, number, contact, cursor, appId, hasInbound } = query;
    const where: Prisma.ConversationWhereInput = {
      appId,
      possibleOptOut,
      assigneeId: assigneeMeant(query.assigneeId, caller),
      lastInboundAt: hasInbound === undefined ? undefined : hasInbound ? { not: null } : null,
      unread: unread === undefined ? undefined : unread ? { gt: 0 } : 0,
      number: number && valueOf('number', parseAddress(number, this.settings.defaultCountry)),
      contact: contact && valueOf('contact', parseAddress(contact, this.settings.defaultCountry)),
      lastMessageId: { lt: cursor },
      AND: query.q ? await this.matching(query.q, query.includeTexts) : undefined,
    };
    // The indexes begin with the status, so each status is read in order and the two are merged.
    const parts = await Promise.all(
      (query.status ? [query.status] : Object.values(ConversationStatus)).map((status) =>
        this.prisma.conversation.findMany({
          where: { ...where, status },
          orderBy: { lastMessageId: 'desc' },
          take: rowsToFetch(query),
        }),
      ),
    );
    const rows = [...new Map(parts.flat().map((row) => [row.id, row])).values()].sort((a, b) =>
      a.lastMessageId < b.lastMessageId ? 1 : -1,
    );
    const cursorOf = (row: Conversation): string => row.lastMessageId;
    const page = toPage(query, rows, (row) => row, cursorOf);
    return { ...page, data: await this.views(page.data) };
  }

  async numbers({ appId }: OurNumberQuery): Promise<OurNumberList> {
    return { data: await this.sql.run(OUR_NUMBERS, { appId: appToShow(appId) ?? null, max: MAX_NUMBERS }) };
  }

  async get(id: string): Promise<ConversationDto> {
    const [view] = await this.views([await this.find(id)]);
    return view as ConversationDto;
  }

  async find(id: string): Promise<Conversation> {
    const row = await this.prisma.conversation.findUnique({ where: { id } });
    if (!row) throw notFound('conversation');
    return row;
  }

  async messages(id: string, { limit, cursor }: PageQuery): Promise<MessagePage> {
    await this.find(id);
    return this.search.list({ limit, cursor, conversationId: id });
  }

  private async matching(q: string, includeTexts = false): Promise<Prisma.ConversationWhereInput> {
    const byPerson = { contact: { in: await this.addressesLike(q) } };
    if (!includeTexts) return byPerson;
    const { data } = await this.search.list({ q, limit: MAX_MATCHES });
    return { OR: [byPerson, { id: { in: data.flatMap(({ conversationId }) => conversationId ?? []) } }] };
  }

  private async addressesLike(q: string): Promise<string[]> {
    const address = parseAddress(q, this.settings.defaultCountry);
    const { data } = await this.contacts.list({ q, limit: MAX_MATCHES });
    const known = [...data.map(({ phone }) => phone), ...(await this.numbersEndingLike(q))];
    return address.ok ? [...known, address.value] : known;
  }

  /** Most people who write are not stored contacts, but messages are indexed by their numbers' last digits. */
  private async numbersEndingLike(q: string): Promise<string[]> {
    const digits = lastDigitsIn(q);
    if (!digits) return [];
    const { data } = await this.search.list({ q, limit: MAX_MATCHES });
    return data.map((message) => conversationOf(message).contact).filter((phone) => phone.endsWith(digits));
  }

  private async views(rows: Conversation[]): Promise<ConversationDto[]> {
    const assigneeIds = rows.flatMap(({ assigneeId }) => assigneeId ?? []);
    const [nameOf, messages, blocked, assignees] = await Promise.all([
      contactNames(this.sql, rows),
      this.prisma.message.findMany({
        where: { id: { in: rows.map(({ lastMessageId }) => lastMessageId) } },
        omit: UNSHOWN,
      }),
      areBlocked(
        this.sql,
        rows.map(({ contact, number, appId }) => ({ to: contact, from: number, appId })),
      ),
      assigneeIds.length > 0 ? this.sql.run(NAMES_OF_OPERATORS, { ids: assigneeIds }) : [],
    ]);
    const waits = await this.waits.of(messages);
    const messagesById = new Map(messages.map((message) => [message.id, message]));
    return rows.map((row, index) => {
      const last = messagesById.get(row.lastMessageId);
      return {
        id: row.id,
        appId: row.appId,
        number: row.number,
        contact: row.contact,
        contactName: nameOf(row) ?? null,
        provider: row.provider,
        status: row.status,
        assigneeId: row.assigneeId,
        assigneeName: assignees.find(({ id }) => id === row.assigneeId)?.name ?? null,
        unread: row.unread,
        optedOut: blocked[index] ?? false,
        possibleOptOut: row.possibleOptOut,
        metadata: row.metadata as Record<string, unknown> | null,
        lastMessage: last ? viewOfRow(last, row.id, waits.get(last.id)) : null,
        lastMessageAt: timeOfId(row.lastMessageId).toISOString(),
        lastInboundAt: row.lastInboundAt?.toISOString() ?? null,
        createdAt: row.createdAt.toISOString(),
        updatedAt: row.updatedAt.toISOString(),
      };
    });
  }
}

function assigneeMeant(asked: string | undefined, { kind, id }: Caller): string | null | undefined {
  const name = asked?.toLowerCase();
  if (name !== 'me') return name === 'none' ? null : name;
  if (kind === 'operator') return id;
  throw invalidField('assigneeId', 'can be "me" only for an operator, and this is an API key');
}
