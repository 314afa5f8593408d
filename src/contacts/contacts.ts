import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { Settings } from '../config/settings.js';
import { areBlocked } from '../consent/opt-out-checks.js';
import { appToShow } from '../database/request-scope.js';
import { Sql } from '../database/sql.js';
import { invalidField, notFound, Problem, valueOf } from '../errors/problem.js';
import { Prisma, type Contact } from '../generated/prisma/client.js';
import type { Precondition } from '../http/etags.js';
import type { Variables } from '../http/fields.js';
import { rowsToFetch, toPage } from '../http/paging.js';
import { phoneInUrl } from '../http/phone-fields.js';
import { anyOf, contactReadingsOf, fitsAny } from '../messaging/search/search-terms.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { variableKey } from '../sms/template.js';
import type { RejectionDto } from '../spreadsheets/rejection.js';
import { parseTimeZone } from '../time/times.js';
import { OWN_COLUMNS } from './contact-columns.js';
import { ContactStore, newContact } from './contact-store.js';
import type { ContactDto, ContactPage, ContactPutDto, ContactQuery, OwnerQuery } from './contact.dto.js';
import { Lists } from './lists.js';

const { sql, join } = Prisma;

@Injectable()
export class Contacts {
  constructor(
    private readonly prisma: PrismaService,
    private readonly runner: Sql,
    private readonly store: ContactStore,
    private readonly lists: Lists,
    private readonly apps: AppDirectory,
    private readonly settings: Settings,
  ) {}

  /** Fields that the request leaves out are not changed. */
  async put(
    typed: string,
    dto: ContactPutDto,
    owner: OwnerQuery,
    { ifMatch, onlyIfNew }: { ifMatch?: Precondition; onlyIfNew?: boolean } = {},
  ): Promise<ContactDto> {
    const phone = this.phone(typed);
    const newPhone = dto.phone === undefined ? phone : this.phone(dto.phone);
    const appId = appToShow(owner.appId) ?? null;
    if (appId && !(await this.apps.rulesOf(appId))) throw notFound('app');
    if (dto.attributes) assertDistinctNames(dto.attributes);
    const timeZone = dto.timeZone && valueOf('timeZone', parseTimeZone(dto.timeZone));
    const listIds = dto.listIds?.map((id) => id.toLowerCase());
    const id = await this.store.change(appId, async (contacts) => {
      const found = await contacts.findWithLists(phone);
      ifMatch?.(found);
      if (found && onlyIfNew) throw contactExists(412);
      if (newPhone !== phone) {
        if (!found) throw notFound('contact');
        if ((await contacts.find([newPhone])).length > 0) throw contactExists(409);
        await contacts.cancelWaiting(phone);
      }
      const stored = found ?? newContact(phone);
      const { name = stored.name, attributes = stored.attributes } = dto;
      const zone = timeZone === undefined ? stored.timeZone : timeZone;
      await contacts.save([{ id: stored.id, phone: newPhone, name, attributes, timeZone: zone }]);
      if (listIds) {
        await contacts.leave(stored.id, { kept: listIds });
        await contacts.join([stored.id], listIds);
      }
      return stored.id;
    });
    return this.one(await this.prisma.contact.findUnique({ where: { id } }));
  }

  async get(typed: string, owner: OwnerQuery): Promise<ContactDto> {
    return this.one(await this.find(typed, owner));
  }

  async remove(typed: string, owner: OwnerQuery): Promise<void> {
    const phone = this.phone(typed);
    if (!(await this.store.change(appToShow(owner.appId) ?? null, (contacts) => contacts.remove(phone))))
      throw notFound('contact');
  }

  async join(listId: string, typed: string): Promise<void> {
    const phone = this.phone(typed);
    await this.store.change((await this.lists.get(listId)).appId, async (contacts) => {
      const [contact] = await contacts.find([phone]);
      if (!contact) throw notFound('contact');
      await contacts.join([contact.id], [listId]);
    });
  }

  /** Adds to each rejected row the name of that owner's contact with its number. */
  async named(rows: RejectionDto[], appId: string | null): Promise<RejectionDto[]> {
    const found = await this.store.read(appId).find(rows.map(({ value }) => value));
    const names = new Map(found.map(({ phone, name }) => [phone, name]));
    return rows.map((row) => ({ ...row, name: names.get(row.value) ?? undefined }));
  }

  async leave(listId: string, typed: string): Promise<void> {
    const phone = this.phone(typed);
    const wasIn = await this.store.change((await this.lists.get(listId)).appId, async (contacts) => {
      const [contact] = await contacts.find([phone]);
      return contact && contacts.leave(contact.id, { only: listId });
    });
    if (!wasIn) throw notFound('contact in this list');
  }

  /** Removes every owner's contact with this number, and returns how many there were. */
  async erase(phone: string): Promise<number> {
    const rows = await this.prisma.contact.findMany({ where: { phone }, select: { appId: true } });
    for (const { appId } of rows) await this.store.change(appId, (contacts) => contacts.remove(phone));
    return rows.length;
  }

  async list(query: ContactQuery): Promise<ContactPage> {
    if (query.listId) await this.lists.get(query.listId);
    const ids = (await this.prisma.$queryRaw<{ id: string }[]>(idsOf(query))).map(({ id }) => id);
    const rows = await this.prisma.contact.findMany({ where: { id: { in: ids } }, orderBy: { id: 'desc' } });
    return toPage(query, await this.views(rows), (view) => view);
  }

  /** A key without an app gets the installation's contact, or an app's contact if there is none. */
  private find(typed: string, owner: OwnerQuery): Promise<Contact | null> {
    const where = { phone: this.phone(typed), appId: appToShow(owner.appId) };
    return this.prisma.contact.findFirst({ where, orderBy: { appId: { sort: 'asc', nulls: 'first' } } });
  }

  private async one(row: Contact | null): Promise<ContactDto> {
    const [view] = await this.views(row ? [row] : []);
    if (!view) throw notFound('contact');
    return view;
  }

  private async views(rows: Contact[]): Promise<ContactDto[]> {
    const [members, blocked] = await Promise.all([
      this.prisma.listMember.findMany({
        where: { contactId: { in: rows.map(({ id }) => id) } },
        orderBy: { listId: 'asc' },
      }),
      areBlocked(
        this.runner,
        rows.map(({ phone, appId }) => ({ to: phone, appId, category: 'marketing' })),
      ),
    ]);
    const listIds = new Map(rows.map(({ id }): [string, string[]] => [id, []]));
    for (const { contactId, listId } of members) listIds.get(contactId)?.push(listId);
    return rows.map(({ attributes, createdAt, updatedAt, ...row }, index) => ({
      ...row,
      attributes: attributes as Variables,
      listIds: listIds.get(row.id) ?? [],
      optedOut: blocked[index] ?? false,
      createdAt: createdAt.toISOString(),
      updatedAt: updatedAt.toISOString(),
    }));
  }

  private phone(typed: string): string {
    return phoneInUrl(typed, this.settings.defaultCountry).e164;
  }
}

function contactExists(status: 409 | 412): Problem {
  return new Problem(status, 'contact_exists', 'This number is a contact already. Nothing was saved.');
}

function idsOf(query: ContactQuery): Prisma.Sql {
  const { q = '', listId, cursor } = query;
  const appId = appToShow(query.appId);
  const readings = q.trim() === '' ? undefined : contactReadingsOf(q);
  const conditions = [
    sql`true`,
    appId && sql`c.app_id = ${appId}::uuid`,
    cursor && sql`c.id < ${cursor}::uuid`,
    readings && fitsAny(readings, sql`c.words`),
    listId && sql`EXISTS (SELECT FROM list_members WHERE list_id = ${listId}::uuid AND contact_id = c.id)`,
  ].filter((condition) => typeof condition === 'object');
  const rest = sql`WHERE ${join(conditions, ' AND ')} ORDER BY c.id DESC LIMIT ${rowsToFetch(query)}`;
  if (!readings) return sql`SELECT c.id FROM contacts c ${rest}`;
  // The index of words is searched first. Otherwise a rare name would be looked for in every row.
  return sql`
    WITH found AS MATERIALIZED (SELECT id, app_id, phone, words FROM contacts WHERE words @@ ${anyOf(readings)}::tsquery)
    SELECT c.id FROM found c ${rest}`;
}

/** A template ignores the case and spacing of a variable's name, so names that differ only in those would clash. */
function assertDistinctNames(attributes: Variables): void {
  const taken = new Map<string, string>(OWN_COLUMNS.map((name) => [variableKey(name), name]));
  for (const name of Object.keys(attributes)) {
    const key = variableKey(name);
    if (key === '') throw invalidField('attributes', 'must not have an empty name');
    if (taken.has(key))
      throw invalidField(
        'attributes',
        `cannot have "${name}", which a text would take for "${taken.get(key)}"`,
      );
    taken.set(key, name);
  }
}
