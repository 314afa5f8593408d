import { Injectable } from '@nestjs/common';
import { recordConsents } from '../consent/records/consents.sql.js';
import type { SqlRunner } from '../database/sql.js';
import type { Caller } from '../http/access.js';
import type { NewMessage } from '../messaging/new-message.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { keyOf, readReply } from '../questions/reading.js';
import { plain, toWords } from '../sms/words.js';
import { PumpingGuard } from './pumping-guard.js';
import { LIST_BY_ID, LISTS_BY_KEYWORD, type SignUpList } from './sign-up.sql.js';
import {
  confirm,
  isOptedOut,
  isSubscribed,
  passedOnBy,
  promptQuestion,
  standingOf,
  withdraw,
  type Step,
} from './steps.js';

/** A keyword with its courtesies is never longer. */
const MAX_KEYWORD_TEXT = 160;

/** The text that a sign-up sends back. Its `id` is what `AUTO_REPLY_LIMIT` counts. */
export interface SignUpReply {
  id: string;
  kind: 'sign_up';
  text: string;
  question?: QuestionDto;
  /** Is called in the same transaction, once the reply is stored. */
  onStored?: (reply: NewMessage) => Promise<void>;
}

/** A person's answer to a prompt. */
export interface SignUpAnswer {
  listId: string;
  phone: string;
  /** The option that they chose. */
  name: string;
  /** The prompt as it was sent. */
  wording: string;
  /** Whoever read an unclear reply that way. */
  settledBy?: Caller;
}

/** An inbound text, as a record of consent keeps it. */
export type Said = Pick<NewMessage, 'id' | 'text' | 'to'> &
  Partial<Record<'provider' | 'providerMessageId', string | null>>;

/** The part of a sign-up that happens by text: the keyword, and the reply to the prompt. */
@Injectable()
export class TextedSignUps {
  constructor(private readonly guard: PumpingGuard) {}

  /** The list whose keyword this text is. On a shared number, that is its own app's list, or else the only one there is. */
  async listFor(sql: SqlRunner, { text, to, appId }: NewMessage): Promise<SignUpList | undefined> {
    if (text.length > MAX_KEYWORD_TEXT) return undefined;
    const keys = [text, ...toWords(plain(text)).split(' ')].map(keyOf);
    const lists = (await sql.run(LISTS_BY_KEYWORD, { keys, number: to })).filter(
      ({ name, signUp: { keywords } }) => readReply(text, { options: [{ name, keywords }] }).option,
    );
    const own = lists.filter((list) => list.appId === (appId ?? null));
    const [list, other] = own.length > 0 ? own : lists;
    return other ? undefined : list;
  }

  /** Someone who is in the list already is welcomed again, and is not asked. */
  async onKeyword(
    sql: SqlRunner,
    list: SignUpList,
    phone: string,
    said: Said,
  ): Promise<SignUpReply | undefined> {
    if (await isOptedOut(sql, list, phone, said.to)) return undefined;
    if (isSubscribed(await standingOf(sql, phone, list.id))) return welcomeOf(list);
    const step = { phone, state: 'pending', source: 'keyword', evidence: evidenceOf(said) } as const;
    return {
      id: `${list.id} prompt`,
      kind: 'sign_up',
      text: list.signUp.prompt,
      question: promptQuestion(),
      onStored: ({ id, text }) => recordConsents(sql, list.id, [{ ...step, wording: text, messageId: id }]),
    };
  }

  async onAnswer(sql: SqlRunner, answer: SignUpAnswer, said: Said): Promise<SignUpReply | undefined> {
    const { listId, phone, wording, settledBy } = answer;
    const standing = await standingOf(sql, phone, listId);
    const [list] = await sql.run(LIST_BY_ID, { id: listId });
    if (!list || standing.state !== 'pending') return undefined;
    await this.guard.noteReply(sql, phone);
    const step: Step = {
      phone,
      source: 'reply',
      wording,
      evidence: evidenceOf(said),
      ...(settledBy && passedOnBy(settledBy)),
    };
    if (answer.name !== 'confirmed') return void (await withdraw(sql, list, step, standing));
    await confirm(sql, list, { ...step, name: standing.name ?? undefined });
    return welcomeOf(list);
  }
}

function welcomeOf({ id, signUp }: SignUpList): SignUpReply {
  return { id: `${id} welcome`, kind: 'sign_up', text: signUp.welcome };
}

/** A copy, since retention deletes the message itself. */
function evidenceOf({ id, text, to, provider, providerMessageId }: Said): Record<string, unknown> {
  return { messageId: id, text, number: to, provider, providerMessageId };
}
