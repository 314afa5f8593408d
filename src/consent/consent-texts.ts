import type { SqlRunner } from '../database/sql.js';
import { statement } from '../database/statement.js';
import type { InboundMessage } from '../providers/sms-provider.js';
import { normalizeKeyword, plain, toWords } from '../sms/words.js';
import type { KeywordOptions } from './keywords/keyword-lists.js';
import { readIntent, type Intent } from './keywords/keywords.js';
import { addTextedOptOut, takeBackStop, type Cause } from './opt-outs.sql.js';

export interface Reading extends Intent {
  /** `keyword` if our own rules read the text this way, and `provider` if only the provider did. */
  source: 'keyword' | 'provider';
}

interface ConsentText {
  id: string;
  text: string;
  contact: string;
  /** The number of ours that got the text. */
  number: string;
  appId: string | null;
  conversationId: string;
  provider: string;
  reading: Reading;
  /** By the provider's clock. */
  receivedAt?: Date;
}

/** A request with such a word, as in STOP ALL, is never narrowed. */
const EVERYTHING =
  /\b(?:(?:stop|end|quit|cancel)?all|everything|any|tou[st]|tod[oa]s?|tudo|alles?|tutt[oi])\b/;

const FLAG = statement<{ conversationId: string }>(
  `UPDATE conversations SET possible_opt_out = true WHERE id = $conversationId::uuid`,
);

/** The provider's hint adds the keywords that only it knows. A text is a STOP if we or the provider read it as one. */
export function readConsent(text: string, hint: InboundMessage['intent'], options: KeywordOptions): Reading {
  const own = readIntent(text, options);
  const agrees = hint === own.kind || (hint === 'opt_in' && own.kind === 'yes');
  if (!hint || agrees || own.kind === 'opt_out') return { ...own, source: 'keyword' };
  return { kind: hint, language: own.language, source: 'provider' };
}

/** Does what the text asks, and resolves with the change to the list, if there was one. */
export async function applyConsent(
  sql: SqlRunner,
  { id, text, contact, number, appId, conversationId, provider, reading, receivedAt }: ConsentText,
): Promise<'opt_out' | 'opt_in' | undefined> {
  const cause: Cause = { source: reading.source, detail: provider, messageId: id };
  const request = { phone: contact, number, appId, textedAt: receivedAt ?? null };
  switch (reading.kind) {
    case 'opt_out':
      return (await addTextedOptOut(sql, request, {
        ...cause,
        stopsAll: EVERYTHING.test(toWords(plain(text))),
      }))
        ? 'opt_out'
        : undefined;
    case 'opt_in':
      // A word that only the provider takes for consent counts for no more than a YES.
      return (await takeBackStop(sql, { ...request, isStart: reading.source === 'keyword' }, cause))
        ? 'opt_in'
        : undefined;
    case 'yes': {
      // "Ok yes thanks" may well be the answer to "You are unsubscribed".
      if (!/^(?:YES|OUI)$/.test(normalizeKeyword(text))) return undefined;
      return (await takeBackStop(sql, { ...request, isStart: false }, cause)) ? 'opt_in' : undefined;
    }
    case 'possible_opt_out':
      await sql.run(FLAG, { conversationId });
      return undefined;
    case 'help':
    case 'none':
      return undefined;
  }
}
