import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { SpendingLimits } from '../apps/spending-limits.js';
import { WakeUps } from '../background/wake-ups.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import { invalidField } from '../errors/problem.js';
import type { Caller } from '../http/access.js';
import { Composer, type SendOptions } from './composer.js';
import { MessageStore } from './message-store.js';
import type { NewMessage } from './new-message.js';

/** One text, for one or a few people. */
export interface Command extends SendOptions {
  recipients: { to: string; id?: string; reference?: string }[];
  text?: string;
  /** Is told of each recipient who cannot be texted, and the others still are. Without it, all are refused. */
  onSkipped?: (reason: string) => void;
}

export interface Submitted {
  message: NewMessage;
  conversationId: string | null;
}

/** Runs in the transaction that stores the messages, and returns those to store. */
export type BeforeStoring = (sql: SqlRunner, messages: NewMessage[]) => Promise<NewMessage[]>;

/** The way in for single messages, whether they come through the API or an integration. */
@Injectable()
export class Submitter {
  constructor(
    private readonly composer: Composer,
    private readonly apps: AppDirectory,
    private readonly limits: SpendingLimits,
    private readonly store: MessageStore,
    private readonly sql: Sql,
    private readonly wakeUps: WakeUps,
  ) {}

  /** Stores all of the messages or none, and resolves after the commit. Throws a `Problem` that names the cause. */
  async submit(command: Command, caller: Caller, beforeStoring?: BeforeStoring): Promise<Submitted[]> {
    const messages = await this.compose(command, caller);
    const due = messages.filter(({ status }) => status === 'queued');
    const segments = due.reduce((sum, message) => sum + message.segments, 0);
    if (due[0]) await this.limits.admit(due[0].appId, segments);

    const [only] = messages;
    if (only && messages.length === 1 && !beforeStoring)
      return [{ message: only, conversationId: (await this.store.accept(only)).conversationId }];
    const submitted = await retryingConflicts(() =>
      this.sql.transaction(async (sql) => {
        const kept = (await beforeStoring?.(sql, messages)) ?? messages;
        const stored = kept.length > 0 ? await this.store.insert(sql, kept) : [];
        return kept.map((message, index) => ({ message, conversationId: stored[index]!.conversationId }));
      }),
    );
    this.wakeUps.send();
    return submitted;
  }

  /** The rows that `submit` would store. */
  async compose(command: Command, caller: Caller): Promise<NewMessage[]> {
    const { recipients, text, onSkipped } = command;
    if (text === undefined && !command.mediaUrls?.length) throw invalidField('text', 'is required');
    const origin = await this.apps.originOf(caller, this.composer.appFor(caller, command.from));
    const envelope = this.composer.envelope(command, origin);
    const composed = recipients.map((recipient) =>
      this.composer.compose(envelope, { text: text ?? '', timeZone: envelope.timeZone, ...recipient }),
    );
    const messages = composed.flatMap((each) => (each.ok ? { writtenBy: caller.id, ...each.message } : []));
    for (const refused of composed.filter((each) => !each.ok)) {
      if (!onSkipped || messages.length === 0) throw invalidField(refused.field, refused.reason);
      onSkipped(`${refused.field} ${refused.reason}`);
    }
    // Two spellings of one number are one person.
    return [...new Map(messages.map((message) => [message.to, message])).values()];
  }
}
