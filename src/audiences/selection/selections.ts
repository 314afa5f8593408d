import { Injectable } from '@nestjs/common';
import { FIND_CONTACTS, type ContactData } from '../../contacts/contacts.sql.js';
import { Sql } from '../../database/sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import type { Warning } from '../../spreadsheets/warning.js';
import type { Condition } from '../filter/condition.js';
import { Evaluator, type Unreadable } from '../filter/evaluator.js';
import { ContactScan } from './contact-scan.js';
import { Tally } from './tally.js';

const SAMPLE_SIZE = 10;
const PAGE_ROWS = 1000;

/** Some of an owner's contacts. The caller has checked that it may see them. */
export interface Target {
  /** Whose the contacts are. With a list, it is the list's owner. */
  appId: string | null;
  listId: string | null;
  filter: Condition[];
}

export interface Selected extends ContactData {
  unreadable?: Unreadable;
}

export interface Count {
  total: number;
  size: number;
  unreadable: number;
  /** The first few contacts that are in, and the first few that are unreadable. */
  sample: Selected[];
  attributes: string[];
  warnings: Warning[];
}

/** Holds a filter against contacts. */
@Injectable()
export class Selections {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
  ) {}

  async count(target: Target, now = new Date()): Promise<Count> {
    const { evaluator, scan, tally } = this.open(target, now);
    const samples = { in: [] as string[], unreadable: [] as string[] };
    for await (const page of scan.pages()) {
      const standings = tally.add(page);
      for (const kind of ['in', 'unreadable'] as const) {
        const room = SAMPLE_SIZE - samples[kind].length;
        if (room > 0 && standings.includes(kind))
          samples[kind].push(
            ...page
              .phones()
              .filter((_phone, row) => standings[row] === kind)
              .slice(0, room),
          );
      }
    }
    return {
      total: tally.total,
      size: tally.counts.in,
      unreadable: tally.counts.unreadable,
      sample: await this.whole([...samples.in, ...samples.unreadable], target, evaluator),
      attributes: scan.names.list(),
      warnings: tally.warnings(scan.names),
    };
  }

  /** The contacts that are in or unreadable, oldest first. `olderThan` counts back from `now`. */
  async *contacts(target: Target, now: Date): AsyncGenerator<Selected[]> {
    const { evaluator, scan, tally } = this.open(target, now);
    for await (const page of scan.pages()) {
      const standings = tally.add(page);
      const phones = page.phones().filter((_phone, row) => standings[row] !== 'out');
      for (let start = 0; start < phones.length; start += PAGE_ROWS) {
        const contacts = await this.whole(phones.slice(start, start + PAGE_ROWS), target, evaluator);
        if (contacts.length > 0) yield contacts;
      }
    }
  }

  private open(target: Target, now: Date): { evaluator: Evaluator; scan: ContactScan; tally: Tally } {
    const { appId, listId, filter } = target;
    const evaluator = new Evaluator(filter, now);
    const keys = evaluator.rules.map(({ key }) => key);
    const scan = new ContactScan(this.prisma, listId === null ? { listId, appId } : { listId }, keys);
    return { evaluator, scan, tally: new Tally(evaluator) };
  }

  /** A contact may have changed since the scan, so it is judged again on the values that its text will show. */
  private async whole(phones: string[], { appId }: Target, evaluator: Evaluator): Promise<Selected[]> {
    const contacts = await this.sql.run(FIND_CONTACTS, { phones, appId });
    return contacts
      .sort((one, other) => (one.id < other.id ? -1 : 1))
      .flatMap((contact) => {
        const verdict = evaluator.judge(contact);
        if (typeof verdict === 'object') return { ...contact, unreadable: verdict };
        return verdict ? contact : [];
      });
  }
}
