import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { newId } from '../database/ids.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import { notFound } from '../errors/problem.js';
import { endingOf, wordsOf } from '../messaging/search/words.js';
import {
  CANCEL_WAITING_TO,
  DELETE_CONTACT,
  FIND_CONTACTS,
  JOIN_LISTS,
  LEAVE_LISTS,
  LISTS_OF,
  LOCK_OWNER,
  MEMBERSHIPS,
  OWN_LISTS,
  SAVE_CONTACTS,
  type ContactData,
  type Membership,
} from './contacts.sql.js';

export function newContact(phone: string): ContactData {
  return { id: newId(), phone, name: null, attributes: {}, timeZone: null };
}

/** One owner's contacts and lists, in a transaction that holds that owner's lock. */
class OwnContacts {
  constructor(
    private readonly sql: SqlRunner,
    private readonly appId: string | null,
  ) {}

  find(phones: string[]): Promise<ContactData[]> {
    return this.sql.run(FIND_CONTACTS, { phones, appId: this.appId });
  }

  async findWithLists(phone: string): Promise<(ContactData & { listIds: string[] }) | undefined> {
    const [contact] = await this.find([phone]);
    if (!contact) return undefined;
    const lists = await this.sql.run(LISTS_OF, { contactId: contact.id });
    return { ...contact, listIds: lists.map(({ id }) => id).sort() };
  }

  /** By contact id. A contact that is in no list has no entry. */
  async memberships(contactIds: string[], listId: string): Promise<Map<string, Membership>> {
    return new Map((await this.sql.run(MEMBERSHIPS, { contactIds, listId })).map((row) => [row.id, row]));
  }

  async save(contacts: ContactData[]): Promise<void> {
    const rows = contacts.map((contact) => ({
      ...contact,
      words: [...wordsOf(contact.name ?? ''), endingOf(contact.phone)].join(' '),
    }));
    await this.sql.run(SAVE_CONTACTS, { contacts: JSON.stringify(rows), appId: this.appId });
  }

  /** Returns how many memberships are new. Throws a 404 for a list that is gone, or has another owner. */
  async join(contactIds: string[], listIds: string[]): Promise<number> {
    const own = await this.sql.run(OWN_LISTS, { ids: listIds, appId: this.appId });
    if (own.length < new Set(listIds).size) throw notFound('list');
    return (await this.sql.run(JOIN_LISTS, { contactIds, listIds }))[0]?.count ?? 0;
  }

  /** Returns whether the contact left any list. */
  async leave(contactId: string, { only, kept = [] }: { only?: string; kept?: string[] }): Promise<boolean> {
    return Boolean((await this.sql.run(LEAVE_LISTS, { contactId, only: only ?? null, kept }))[0]?.count);
  }

  /** Cancels the waiting messages to a wrong number, since they would reach a stranger. */
  async cancelWaiting(phone: string): Promise<void> {
    await this.sql.run(CANCEL_WAITING_TO, { phone, appId: this.appId });
  }

  /** Whether there was such a contact. */
  async remove(phone: string): Promise<boolean> {
    const [contact] = await this.find([phone]);
    if (!contact) return false;
    await this.leave(contact.id, {});
    await this.sql.run(DELETE_CONTACT, { id: contact.id });
    return true;
  }
}

/** Takes the owner's lock in the caller's transaction. */
export async function lockContacts(sql: SqlRunner, appId: string | null): Promise<OwnContacts> {
  await sql.run(LOCK_OWNER, { appId });
  return new OwnContacts(sql, appId);
}

@Injectable()
export class ContactStore {
  /**
   * Writes queue in this process, because a write that waits for an owner's lock ties up a connection of the send pool.
   */
  private readonly inSlot = pLimit(2);

  constructor(private readonly sql: Sql) {}

  /** Takes no lock, so it can only read. */
  read(appId: string | null): Pick<OwnContacts, 'find'> {
    return new OwnContacts(this.sql, appId);
  }

  change<T>(appId: string | null, work: (contacts: OwnContacts, sql: SqlRunner) => Promise<T>): Promise<T> {
    return this.inSlot(() => this.sql.transaction(async (sql) => work(await lockContacts(sql, appId), sql)));
  }
}
