import { Injectable } from '@nestjs/common';
import type { Origin } from '../apps/origin.js';
import { SpendingLimits } from '../apps/spending-limits.js';
import { WakeUps } from '../background/wake-ups.js';
import type { ConsentState } from '../consent/records/consent.dto.js';
import { recordConsents } from '../consent/records/consents.sql.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import { invalidField } from '../errors/problem.js';
import { Composer } from '../messaging/composer.js';
import { MessageStore } from '../messaging/message-store.js';
import type { Phone } from '../sms/phone/phone.js';
import { PumpingGuard } from './pumping-guard.js';
import type { SignUpList } from './sign-up.sql.js';
import { isOptedOut, isSubscribed, promptQuestion, standingOf, type Step } from './steps.js';

interface Request extends Omit<Step, 'phone' | 'messageId'> {
  phone: Phone;
  origin: Origin;
  /** Set for the public form. */
  strangerIp?: string;
}

/** Asks a person to confirm a sign-up that came through the form or the API. */
@Injectable()
export class Prompts {
  constructor(
    private readonly sql: Sql,
    private readonly composer: Composer,
    private readonly store: MessageStore,
    private readonly spending: SpendingLimits,
    private readonly guard: PumpingGuard,
    private readonly wakeUps: WakeUps,
  ) {}

  /** Resolves with the person's state. Every refusal is decided before anything that is known of the number is read. */
  async ask(list: SignUpList, { phone, origin, strangerIp, ...step }: Request): Promise<ConsentState> {
    const { prompt, sender } = list.signUp;
    const { e164 } = phone;
    if (strangerIp) await this.guard.assertOpen(phone, origin);
    const question = promptQuestion();
    const envelope = this.composer.envelope({ from: sender, question, expiresAt: question.closesAt }, origin);
    const composed = this.composer.compose(envelope, { to: phone, text: prompt });
    if (!composed.ok) throw invalidField(composed.field === 'to' ? 'phone' : composed.field, composed.reason);
    const { message } = composed;
    await this.spending.admit(message.appId, message.segments);

    const work = async (sql: SqlRunner): Promise<ConsentState> => {
      const standing = await standingOf(sql, e164, list.id);
      if (strangerIp) await this.guard.countRequest(sql, e164, strangerIp);
      if (isSubscribed(standing)) return 'confirmed';
      if (standing.state === 'pending' && standing.wasJustAsked) return 'pending';
      const isTexted =
        !(await isOptedOut(sql, list, e164, message.from)) &&
        (!strangerIp || (await this.guard.admitText(sql, e164, message.id)));
      // A stranger must not be able to add to the history of someone who is not even told.
      if (!isTexted && strangerIp) return 'pending';
      if (isTexted) await this.store.insert(sql, [message]);
      const asked = {
        phone: e164,
        wording: step.wording ?? (isTexted ? message.text : undefined),
        messageId: isTexted ? message.id : undefined,
      };
      await recordConsents(sql, list.id, [{ ...step, ...asked, state: 'pending' }]);
      return 'pending';
    };
    const state = await retryingConflicts(() => this.sql.transaction(work));
    this.wakeUps.send();
    return state;
  }
}
