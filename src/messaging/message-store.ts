import { Injectable } from '@nestjs/common';
import { anyRow } from '../background/poller.js';
import { Sweeps } from '../background/sweeps.js';
import { WakeUps } from '../background/wake-ups.js';
import { Grouper } from '../database/grouper.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import type { NewMessage } from './new-message.js';
import { indexedWords } from './search/words.js';
import { INSERT_BATCH_MESSAGES, INSERT_MESSAGES, type ConversationRow } from './sql/insert.sql.js';
import { RELEASE_NEXT } from './sql/order.sql.js';
import { RECORD_OUTCOMES, RECORD_WITH_PARTS, type AttemptResult } from './sql/outcomes.sql.js';
import { INSERT_LINKS } from './sql/short-links.sql.js';
import { DROP_EMPTY_STATS, FOLD_TALLIES } from './sql/tallies.sql.js';
import {
  CANCEL,
  DUE_SCHEDULED_ROWS,
  EDIT,
  EDIT_LOCKED,
  EXPIRE,
  EXPIRED_ROWS,
  PROMOTE,
} from './sql/waiting.sql.js';
import { WaitReasons } from './wait-reasons.js';

export interface Stored {
  /** False when the message was there already. */
  isNew: boolean;
  conversationId: string | null;
}

const SWEEP_STEP = 1000;
/** Outcomes come one by one. Without waiting for a group, bulk sending is 11% slower in the benchmark. */
const RESULTS_LINGER = { size: 24, ms: 4 };
const RELEASES_LINGER = { size: 200, ms: 8 };

/** Writes messages. With `Receipts` and the claim, it is the only way in which a status changes. */
@Injectable()
export class MessageStore {
  private readonly insertions = new Grouper((messages: NewMessage[]) => this.insert(this.sql, messages));
  private readonly results = new Grouper((results: AttemptResult[]) => this.record(results), RESULTS_LINGER);
  private readonly releases = new Grouper((phones: string[]) => this.release(phones), RELEASES_LINGER);

  constructor(
    private readonly sql: Sql,
    private readonly wakeUps: WakeUps,
    waits: WaitReasons,
    sweeps: Sweeps,
  ) {
    const isFull = ([row]: { count: number }[]): boolean => row?.count === SWEEP_STEP;
    sweeps.watch('waiting-messages', 1000, anyRow(EXPIRED_ROWS, DUE_SCHEDULED_ROWS), async () => {
      const waitedFor = JSON.stringify(await waits.ofExpiring(SWEEP_STEP));
      const moreExpired = isFull(await sql.run(EXPIRE, { limit: SWEEP_STEP, waitedFor }));
      return moreExpired || isFull(await sql.run(PROMOTE, { limit: SWEEP_STEP }));
    });
    sweeps.watch('tallies', 1000, anyRow('tally_deltas ORDER BY seq'), async () =>
      isFull(await sql.run(FOLD_TALLIES, { limit: SWEEP_STEP })),
    );
    sweeps.register('empty-tallies', 60_000, async () => void (await sql.run(DROP_EMPTY_STATS)));
  }

  /** Commits the message, with others that arrive meanwhile, and wakes a worker. */
  async accept(message: NewMessage): Promise<Stored> {
    const stored = await this.insertions.add(message);
    if (message.queue) this.wakeUps.send();
    return stored;
  }

  /** Inserts in the caller's transaction. The caller must call `WakeUps.send` after the commit. */
  async insert(sql: SqlRunner, messages: NewMessage[]): Promise<Stored[]> {
    const [result] = await sql.run(INSERT_MESSAGES, { messages: await prepare(sql, messages) });
    const ids = new Set(result?.ids);
    const conversations = new Map(
      result?.conversations.map((conversation) => [conversationKey(conversation), conversation.id]),
    );
    return messages.map((message) => ({
      isNew: ids.has(message.id),
      conversationId: conversations.get(conversationKey(conversationOf(message))) ?? null,
    }));
  }

  /** The rows wait until their batch's status lets them go. */
  async insertForBatch(sql: SqlRunner, messages: NewMessage[]): Promise<void> {
    await sql.run(INSERT_BATCH_MESSAGES, { messages: await prepare(sql, messages) });
  }

  recordAttempt(result: AttemptResult): Promise<void> {
    return this.results.add(result);
  }

  /**
   * Makes this person's next single message due, if it was postponed behind one that has now been sent. Resolves with
   * whether any message of the group became due.
   */
  releaseNext(phone: string): Promise<boolean> {
    return this.releases.add(phone);
  }

  /** Whether the message was still waiting. */
  async cancel(id: string, sql: SqlRunner = this.sql): Promise<boolean> {
    return (await this.cancelAll([id], sql)) === 1;
  }

  /** How many of them were still waiting. */
  async cancelAll(ids: string[], sql: SqlRunner = this.sql): Promise<number> {
    return (await sql.run(CANCEL, { ids }))[0]?.count ?? 0;
  }

  /** Whether the message was still scheduled, with a timeline of that length. */
  async edit(message: NewMessage, timelineLength: number): Promise<boolean> {
    const [row] = await this.sql.run(EDIT, {
      messages: await prepare(this.sql, [message]),
      timelineLength,
    });
    this.wakeUps.send();
    return row?.count === 1;
  }

  /** For waiting messages that the caller's transaction has locked. */
  async editLocked(sql: SqlRunner, messages: NewMessage[]): Promise<void> {
    await sql.run(EDIT_LOCKED, { messages: await prepare(sql, messages) });
  }

  private async record(results: AttemptResult[]): Promise<void> {
    const record = results.some(({ parts }) => parts) ? RECORD_WITH_PARTS : RECORD_OUTCOMES;
    await this.sql.run(record, { results: JSON.stringify(results.toSorted(byId)) });
  }

  private async release(phones: string[]): Promise<boolean[]> {
    const released = await this.sql.run(RELEASE_NEXT, { phones: [...new Set(phones)].sort() });
    return phones.map(() => released.length > 0);
  }
}

/** Stores the messages' short links, which must be there before any text can leave, and returns the rows as JSON. */
async function prepare(sql: SqlRunner, messages: NewMessage[]): Promise<string> {
  const links = messages.flatMap(({ id, links = [] }) => links.map((link) => ({ ...link, messageId: id })));
  if (links.length > 0) await sql.run(INSERT_LINKS, { links: JSON.stringify(links) });
  return JSON.stringify(
    messages.map((message) => {
      if (!message.longText) return { words: indexedWords(message), ...message };
      const words = indexedWords({ ...message, text: message.longText });
      return { words, clicks: 0, ...message, links: undefined, longText: undefined };
    }),
  );
}

type ConversationParties = Omit<ConversationRow, 'id'>;

export function conversationOf(
  message: Pick<NewMessage, 'direction' | 'to'> & { from?: string | null; appId?: string | null },
): ConversationParties {
  const { direction, to, from, appId = null } = message;
  return direction === 'inbound'
    ? { number: to, contact: from ?? '', appId }
    : { number: from ?? '', contact: to, appId };
}

export function conversationKey({ number, contact, appId }: ConversationParties): string {
  return `${number}\0${contact}\0${appId ?? ''}`;
}

/** Statements that lock several rows take them in this order, so that they cannot deadlock. */
export function byId(a: { id: string }, b: { id: string }): number {
  return a.id < b.id ? -1 : 1;
}
