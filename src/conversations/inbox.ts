import { Injectable } from '@nestjs/common';
import { WakeUps } from '../background/wake-ups.js';
import { Settings } from '../config/settings.js';
import { applyConsent, readConsent } from '../consent/consent-texts.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import { MessageStore } from '../messaging/message-store.js';
import type { NewMessage } from '../messaging/new-message.js';
import { ProviderRegistry, type Provider } from '../providers/provider-registry.js';
import type { InboundMessage, InlineReply } from '../providers/sms-provider.js';
import { readReply } from '../questions/reading.js';
import { TextedSignUps, type SignUpReply } from '../sign-up/texted-sign-ups.js';
import { isPhoneNumber } from '../sms/phone/addresses.js';
import { MARK_READ } from './answers/answers.sql.js';
import { askedBefore, recordAnswer } from './answers/inbound-answers.js';
import { Responder, type Prompt } from './auto-replies/responder.js';
import { ruleFor } from './auto-replies/triggers.js';
import { inboundRow, RECEIVING_APP, RECORD_RESPONSE, TEXTED_LATELY } from './inbound-message.js';

type Arrival = Omit<Prompt, 'conversationId'> & { wasAsked?: boolean };

/** Takes in texts from people: stores them, and reads them for consent, then for an answer or a sign-up, then for a rule. */
@Injectable()
export class Inbox {
  constructor(
    private readonly store: MessageStore,
    private readonly sql: Sql,
    private readonly responder: Responder,
    private readonly signUps: TextedSignUps,
    private readonly registry: ProviderRegistry,
    private readonly wakeUps: WakeUps,
    private readonly settings: Settings,
  ) {}

  /** Stores each text once. Resolves after the commit, with the reply to put in the webhook's answer. */
  async receive(provider: Provider, messages: InboundMessage[]): Promise<InlineReply | undefined> {
    // A webhook's answer holds only one reply, which would be lost if a later text of that webhook could not be stored.
    const inline =
      this.settings.replies.mode === 'inline' &&
      provider.adapter.capabilities.inlineReplies &&
      messages.length === 1 &&
      // An inline reply skips the claim, where a pause and a daily limit apply.
      !provider.paused &&
      provider.dailyLimit === undefined;
    let reply: NewMessage | undefined;
    // The texts are handled in order, since a STOP and a START may share a webhook.
    for (const message of messages) {
      reply = await this.receiveOne(provider, message, inline);
      if (reply?.queue) this.wakeUps.send();
    }
    if (!reply?.from || reply.queue) return undefined;
    return { id: reply.id, to: reply.to, from: reply.from, text: reply.text };
  }

  private async receiveOne(
    provider: Provider,
    message: InboundMessage,
    inline: boolean,
  ): Promise<NewMessage | undefined> {
    const ourSender =
      message.to || (provider.adapter.sender ?? this.registry.senders.of(provider.name)[0]?.address);
    const row = inboundRow(provider, message, ourSender ?? '', this.settings.defaultCountry);
    const contact = row.from ?? '';
    const [receiver] = await this.sql.run(RECEIVING_APP, { contact, number: row.to });
    row.appId = receiver?.appId ?? undefined;
    const reading = readConsent(row.text, message.intent, {
      phone: contact,
      extraKeywords: this.settings.replies.optOutKeywords,
    });
    const arrival = { provider, message, row, contact, reading, inline };
    if (isPhoneNumber(contact)) {
      const meaning = await this.meaningOf(arrival);
      if (meaning.rule || meaning.wasAsked || meaning.keywordList || reading.kind !== 'none')
        return this.commit({ ...arrival, ...meaning });
    } else if (reading.kind === 'opt_out') {
      // Only numbers can be opted out. This sender may be a number that the carrier garbled, so a person should look.
      return this.commit({ ...arrival, reading: { ...reading, kind: 'possible_opt_out' } });
    }
    if ((await this.store.accept(row)).isNew) await this.countResponse(this.sql, row, false);
    return undefined;
  }

  /** What a person's text may be meant for. On a shared number, a list's keyword gives the text to that list's app. */
  private async meaningOf({
    row,
    reading,
  }: Arrival): Promise<Pick<Arrival, 'rule' | 'wasAsked' | 'keywordList'>> {
    const rule = await ruleFor(this.sql, row, reading);
    const asked = await askedBefore(this.sql, row, reading);
    const meaning = { rule, wasAsked: asked.length > 0 };
    const list = reading.kind === 'none' ? await this.signUps.listFor(this.sql, row) : undefined;
    if (!list) return meaning;
    const exchange = { contact: row.from ?? '', number: row.to, appId: row.appId ?? null };
    // Else an app could take other owners' replies, with a keyword such as OK.
    const staysWithItsOwner =
      list.appId !== exchange.appId &&
      (rule?.byFallback === false ||
        asked.some(({ isOpen, question }) => isOpen && readReply(row.text, question).hasKeyword) ||
        (list.appId !== null && (await this.sql.run(TEXTED_LATELY, exchange)).length > 0));
    if (staysWithItsOwner) return meaning;
    row.appId = list.appId ?? undefined;
    return { ...meaning, rule: undefined, keywordList: list };
  }

  private async countResponse(
    sql: SqlRunner,
    { from = '', to, appId }: NewMessage,
    optedOut: boolean,
  ): Promise<void> {
    await sql.run(RECORD_RESPONSE, { contact: from, number: to, appId: appId ?? null, optedOut });
  }

  private commit(arrival: Arrival): Promise<NewMessage | undefined> {
    return retryingConflicts(() => this.sql.transaction((sql) => this.storeWithEffects(sql, arrival)));
  }

  /**
   * The insert waits for a concurrent insert of the same text and then finds it, so a repeated webhook has no effects.
   */
  private async storeWithEffects(sql: SqlRunner, arrival: Arrival): Promise<NewMessage | undefined> {
    const { provider, message, row, contact, wasAsked } = arrival;
    const [stored] = await this.store.insert(sql, [row]);
    if (!stored?.isNew || !stored.conversationId) return undefined;
    const { conversationId } = stored;
    const prompt = wasAsked
      ? await recordAnswer(sql, { ...arrival, conversationId })
      : { ...arrival, conversationId };
    const { reading } = prompt;

    const text = { id: row.id, text: row.text, contact, conversationId, provider: provider.name, reading };
    const change = await applyConsent(sql, {
      ...text,
      number: row.to,
      appId: row.appId ?? null,
      receivedAt: message.receivedAt,
    });
    await this.countResponse(sql, row, reading.kind === 'opt_out');
    const ownReply = prompt.ownReply ?? (await this.signUp(sql, prompt));
    const reply = await this.responder.replyTo(sql, { ...prompt, ownReply }, change);
    if (!reply) return undefined;
    await this.store.insert(sql, [reply]);
    await ownReply?.onStored?.(reply);
    if (prompt.keywordList) await sql.run(MARK_READ, { conversationId });
    return reply;
  }

  private async signUp(
    sql: SqlRunner,
    { row, contact, keywordList, signUpAnswer }: Prompt,
  ): Promise<SignUpReply | undefined> {
    if (signUpAnswer) return this.signUps.onAnswer(sql, signUpAnswer, row);
    return keywordList && this.signUps.onKeyword(sql, keywordList, contact, row);
  }
}
