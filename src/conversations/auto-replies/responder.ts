import { Injectable } from '@nestjs/common';
import { SYSTEM } from '../../apps/origin.js';
import { SpendingLimits } from '../../apps/spending-limits.js';
import type { KeywordAnswer } from '../../config/reply.settings.js';
import { Settings } from '../../config/settings.js';
import type { Reading } from '../../consent/consent-texts.js';
import { isReaction } from '../../consent/keywords/keywords.js';
import { narrowedConfirmation } from '../../consent/narrowed-confirmations.js';
import { isBlocked } from '../../consent/opt-out-checks.js';
import type { SqlRunner } from '../../database/sql.js';
import { statement } from '../../database/statement.js';
import { accept } from '../../errors/parsed.js';
import { Composer } from '../../messaging/composer.js';
import type { NewMessage } from '../../messaging/new-message.js';
import type { Provider } from '../../providers/provider-registry.js';
import type { InboundMessage } from '../../providers/sms-provider.js';
import type { SignUpList } from '../../sign-up/sign-up.sql.js';
import type { SignUpAnswer, SignUpReply } from '../../sign-up/texted-sign-ups.js';
import { Log } from '../../telemetry/log.js';
import { renderReply, type ReplyValues } from './reply-template.js';
import type { MatchedRule } from './triggers.js';

/** An inbound text, with everything that decides its automatic reply. */
export interface Prompt {
  provider: Provider;
  message: InboundMessage;
  row: NewMessage;
  contact: string;
  conversationId: string;
  reading: Reading;
  rule?: MatchedRule;
  /** The list whose keyword it is. */
  keywordList?: SignUpList;
  signUpAnswer?: SignUpAnswer;
  /** The reply of the option that the text chose, or of a sign-up. It takes the place of any rule's. */
  ownReply?: Omit<SignUpReply, 'kind'> & { kind: 'answer' | 'sign_up' };
  /** Whether the reply may be sent in the webhook's answer. */
  inline: boolean;
}

type Answer =
  | { kind: KeywordAnswer | 'answer' | 'sign_up'; rule?: MatchedRule }
  | { kind: 'rule' | 'fallback'; rule: MatchedRule };

// A STOP's confirmation expires. Hours later, after an outage, it would be an unwanted text.
const CONFIRMATION_LIFE_MS = 3_600_000;

const SAME_DAY = `answers_since > now() - interval '24 hours'`;
const TIMES_GIVEN = `CASE WHEN ${SAME_DAY} THEN coalesce((answers ->> $answer::text)::int, 0) ELSE 0 END`;

type StoredValues = Pick<ReplyValues, 'contact' | 'metadata'>;

/** Only a contact of the conversation's own app may fill a reply's variables. */
const CONTACT_VALUES = `
  SELECT p.attributes || jsonb_build_object('name', p.name, 'phone', p.phone) FROM contacts p
  WHERE p.phone = conversations.contact AND p.app_id IS NOT DISTINCT FROM conversations.app_id`;

/** Returns no row once the answer has been given too often. Skipping one reply ends a loop between two bots. */
const COUNT_ANSWER = statement<{ conversationId: string; answer: string; limit: number }, StoredValues>(`
  UPDATE conversations SET
    answers = CASE WHEN ${SAME_DAY} THEN answers ELSE '{}' END || jsonb_build_object($answer::text, ${TIMES_GIVEN} + 1),
    answers_since = CASE WHEN ${SAME_DAY} THEN answers_since ELSE now() END
  WHERE id = $conversationId::uuid AND ${TIMES_GIVEN} < $limit
  RETURNING metadata, (${CONTACT_VALUES}) AS contact`);

/** Decides the automatic reply to a text. A reply that cannot be sent is left out, and the text is still stored. */
@Injectable()
export class Responder {
  constructor(
    private readonly composer: Composer,
    private readonly limits: SpendingLimits,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** The row to insert. `change` is what the text did to the opt-out list. */
  async replyTo(
    sql: SqlRunner,
    prompt: Prompt,
    change: KeywordAnswer | undefined,
  ): Promise<NewMessage | undefined> {
    const answer = this.choose(prompt, change);
    if (!answer) return undefined;
    const { contact, row } = prompt;
    // An inline reply skips the claim, which checks opt-outs for queued replies. So it is checked here.
    if (!isConsentExempt(answer) && (await isBlocked(sql, { to: contact, from: row.to, appId: row.appId })))
      return undefined;

    const { dailyLimit } = this.settings.replies;
    const [stored] = await sql.run(COUNT_ANSWER, {
      conversationId: prompt.conversationId,
      answer: prompt.ownReply?.id ?? answer.rule?.id ?? answer.kind,
      limit: dailyLimit,
    });
    if (!stored) return this.leaveOut(prompt, 'the conversation has had this answer AUTO_REPLY_LIMIT times');
    const inline =
      prompt.inline && (isConsentExempt(answer) || !(await this.limits.mayHoldBack(sql, prompt.row.appId)));
    const stop = { phone: contact, number: row.to, language: prompt.reading.language };
    const ownText = answer.kind === 'opt_out' ? await narrowedConfirmation(sql, stop) : prompt.ownReply?.text;
    return this.compose({ ...prompt, inline }, answer, stored, ownText);
  }

  private choose(prompt: Prompt, change: KeywordAnswer | undefined): Answer | undefined {
    const { reading, rule } = prompt;
    if (prompt.ownReply) return { kind: prompt.ownReply.kind };
    const keywordRule = rule?.byFallback ? undefined : rule;
    if (change) return this.answersKeywords(prompt) ? { kind: change } : undefined;
    if (reading.kind === 'opt_out') return undefined;
    if (reading.kind === 'help') {
      return this.answersKeywords(prompt) ? { kind: 'help', rule: keywordRule } : undefined;
    }
    if (keywordRule) return { kind: 'rule', rule: keywordRule };
    // "Sorry, we did not understand" is the wrong reply to a START, a reaction, or a possible request to stop.
    const isPlain = reading.kind === 'none' || reading.kind === 'yes';
    return rule && isPlain && !isReaction(prompt.row.text) ? { kind: 'fallback', rule } : undefined;
  }

  private answersKeywords({ provider, message }: Prompt): boolean {
    const { keywordReplies } = this.settings.replies;
    return keywordReplies === 'auto'
      ? !provider.adapter.answersKeyword(message)
      : keywordReplies === 'always';
  }

  private compose(
    prompt: Prompt,
    answer: Answer,
    stored: StoredValues,
    ownText?: string,
  ): NewMessage | undefined {
    const { provider, row, contact, reading } = prompt;
    const { kind, rule } = answer;
    const texts = this.settings.replies.answers[kind as KeywordAnswer];
    const text = rule
      ? renderReply(rule.text, { from: contact, to: row.to, text: row.text, ...stored })
      : accept(ownText ?? texts[reading.language] ?? texts.en);
    if (!text.ok) return this.leaveOut(prompt, 'a value in its template is empty or far too long');

    const composed = this.composer.compose(
      {
        origin: { appId: row.appId, createdBy: SYSTEM },
        category: 'transactional',
        from: row.to,
        provider: provider.name,
        mediaUrls: rule?.mediaUrls,
        question: prompt.ownReply?.question,
        consentExempt: isConsentExempt(answer),
        expiresAt: kind === 'opt_out' ? new Date(Date.now() + CONFIRMATION_LIFE_MS) : undefined,
        metadata: { autoReply: kind, autoReplyId: rule?.id, inReplyTo: row.id },
      },
      { to: contact, text: text.value },
    );
    if (!composed.ok) return this.leaveOut(prompt, `"${composed.field}" ${composed.reason}`);

    const { message } = composed;
    if (!prompt.inline || message.mediaUrls || !message.from) return message;
    return {
      ...message,
      status: 'submitted',
      provider: provider.name,
      queue: undefined,
      note: { reason: 'inline' },
    };
  }

  private leaveOut({ row }: Prompt, reason: string): undefined {
    this.log.warn('An automatic reply was left out', { messageId: row.id, reason });
    return undefined;
  }
}

function isConsentExempt({ kind }: Answer): boolean {
  return kind === 'opt_out' || kind === 'help';
}
