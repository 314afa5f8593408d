import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { currentApp } from '../database/request-scope.js';
import { Sql } from '../database/sql.js';
import { Problem } from '../errors/problem.js';
import type { OptOut, OptOutChange } from '../generated/prisma/client.js';
import { assertScope, type Caller } from '../http/access.js';
import { pageArgs, toPage, type PageQuery } from '../http/paging.js';
import { phoneInUrl } from '../http/phone-fields.js';
import { phoneSearch } from '../http/phone-search.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { streamCsv, type CsvRows } from '../spreadsheets/index.js';
import type {
  OptOutChangePage,
  OptOutCreateDto,
  OptOutDto,
  OptOutPage,
  OptOutQuery,
  OptOutScopeDto,
  OptOutSource,
} from './opt-out.dto.js';
import { addNote, addOptOuts, removeOptOut } from './opt-outs.sql.js';

const EXPORT_PAGE = 2000;

@Injectable()
export class OptOutsService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly settings: Settings,
  ) {}

  async list(query: OptOutQuery): Promise<OptOutPage> {
    const where = {
      source: query.source,
      phone: query.phone && this.e164(query.phone),
      ...phoneSearch(query.q, this.settings.defaultCountry),
    };
    return toPage(query, await this.prisma.optOut.findMany(pageArgs(query, where)), viewOf);
  }

  async get(phone: string): Promise<OptOutDto> {
    const row = await this.prisma.optOut.findUnique({ where: { phone: this.e164(phone) } });
    if (!row) throw notListed();
    return viewOf(row);
  }

  /** A number that is on the list already keeps its first source and time, and its history gains the note. A narrowed entry is widened. */
  async add(dto: OptOutCreateDto, caller: Caller): Promise<{ optOut: OptOutDto; isNew: boolean }> {
    const phone = this.e164(dto.phone);
    // An agent must be able to honour a request to stop that they read in the inbox.
    const wroteToUs = { contact: phone, lastInboundAt: { not: null } };
    if (caller.role === 'agent' && !(await this.prisma.conversation.count({ where: wroteToUs }))) {
      assertScope(caller, 'send', 'Opting out a number that has not written to us');
    }
    // Repeats if a START removed the entry between the write and the read.
    for (;;) {
      const added = await addOptOuts(this.sql, [phone], { source: 'api', detail: dto.note });
      if (added === 0 && dto.note) await addNote(this.sql, phone, dto.note);
      const row = await this.prisma.optOut.findUnique({ where: { phone } });
      if (row) return { optOut: viewOf(row), isNew: added > 0 };
    }
  }

  async remove(phone: string, note: string | undefined): Promise<void> {
    if (!(await removeOptOut(this.sql, this.e164(phone), { source: 'api', detail: note }))) throw notListed();
  }

  async history(phone: string, query: PageQuery): Promise<OptOutChangePage> {
    const rows = await this.prisma.optOutChange.findMany(pageArgs(query, { phone: this.e164(phone) }));
    // The list is shared, but a note or a message may be another app's.
    const where = { id: { in: rows.flatMap(({ messageId }) => messageId ?? []) } };
    const own = currentApp()
      ? await this.prisma.message.findMany({ where, select: { id: true } })
      : undefined;
    const isOwn = ({ messageId }: OptOutChange): boolean => !own || own.some(({ id }) => id === messageId);
    return toPage(query, rows, (row) => ({
      id: row.id,
      phone: row.phone,
      optedOut: row.optedOut,
      source: row.source as OptOutSource,
      detail: isOwn(row) ? row.detail : null,
      messageId: isOwn(row) ? row.messageId : null,
      text: isOwn(row) ? row.text : null,
      scope: row.scope ? viewOfScope(row.scope) : null,
      createdAt: row.createdAt.toISOString(),
    }));
  }

  /** Reads the first page at once, so that an outage is a 503 and not a file that looks empty. */
  async exportCsv(): Promise<AsyncIterable<string>> {
    return streamCsv(['phone', 'source', 'createdAt'], this.pagesFrom(await this.pageAfter('')));
  }

  private async *pagesFrom(first: OptOut[]): AsyncGenerator<CsvRows> {
    for (let rows = first; rows.length > 0; rows = await this.pageAfter(rows.at(-1)?.phone ?? '')) {
      yield rows.map(({ phone, source, createdAt }) => [phone, source, createdAt]);
    }
  }

  private pageAfter(phone: string): Promise<OptOut[]> {
    return this.prisma.optOut.findMany({
      where: { phone: { gt: phone } },
      orderBy: { phone: 'asc' },
      take: EXPORT_PAGE,
    });
  }

  private e164(text: string): string {
    return phoneInUrl(text, this.settings.defaultCountry).e164;
  }
}

function viewOf({ phone, source, createdAt, scopes }: OptOut): OptOutDto {
  const shown = Array.isArray(scopes) ? scopes.map(viewOfScope) : null;
  return { phone, source: source as OptOutSource, createdAt: createdAt.toISOString(), scopes: shown };
}

function viewOfScope(stored: unknown): OptOutScopeDto {
  const scope = stored as OptOutScopeDto;
  return currentApp() && scope.appId !== currentApp() ? { ...scope, number: null, appId: null } : scope;
}

function notListed(): Problem {
  return new Problem(404, 'not_found', 'This number is not on the opt-out list.');
}
