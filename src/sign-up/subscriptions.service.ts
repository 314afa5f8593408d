import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { creatorOf } from '../apps/origin.js';
import { Settings } from '../config/settings.js';
import { isBlocked } from '../consent/opt-out-checks.js';
import type { ConsentState } from '../consent/records/consent.dto.js';
import { recordConsents } from '../consent/records/consents.sql.js';
import { lockContacts } from '../contacts/contact-store.js';
import type { ListDto } from '../contacts/list.dto.js';
import { Lists } from '../contacts/lists.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import { conflict, invalidField, valueOf } from '../errors/problem.js';
import type { Caller } from '../http/access.js';
import { parsePhone, type Phone } from '../sms/phone/phone.js';
import { Prompts } from './prompts.js';
import type { Standing } from './sign-up.sql.js';
import { confirm, standingOf, type Step } from './steps.js';
import type { SubscribeDto, SubscriptionDto, UnsubscribeDto } from './subscription.dto.js';

/** Sign-ups and withdrawals that an app or a member of staff passes on. */
@Injectable()
export class SubscriptionsService {
  constructor(
    private readonly sql: Sql,
    private readonly lists: Lists,
    private readonly prompts: Prompts,
    private readonly apps: AppDirectory,
    private readonly settings: Settings,
  ) {}

  async subscribe(listId: string, dto: SubscribeDto, caller: Caller): Promise<SubscriptionDto> {
    const [list, phone] = [await this.lists.get(listId), this.phoneOf(dto)];
    const { name, wording, evidence, confirmed } = dto;
    const step = { name, wording, evidence, ...passedOnBy(caller) };
    if (confirmed) {
      if (!evidence)
        throw invalidField('evidence', 'is required with confirmed; say where and when the person agreed');
      await this.withStanding(list, phone, (sql) => confirm(sql, list, { ...step, phone: phone.e164 }));
      return this.viewOf(list, phone, 'confirmed');
    }
    const { signUp } = list;
    if (!signUp)
      throw conflict(
        'no_sign_up',
        'This list has no signUp, whose prompt asks people to confirm. Add one, or give confirmed with evidence.',
      );
    const origin = await this.apps.originOf(caller, list.appId);
    return this.viewOf(list, phone, await this.prompts.ask({ ...list, signUp }, { ...step, phone, origin }));
  }

  /** The person also leaves the list, which may not require consent. */
  async unsubscribe(listId: string, dto: UnsubscribeDto, caller: Caller): Promise<SubscriptionDto> {
    const [list, phone] = [await this.lists.get(listId), this.phoneOf(dto)];
    const step = { phone: phone.e164, ...passedOnBy(caller), evidence: dto.evidence };
    await this.withStanding(list, phone, async (sql, { state }) => {
      const contacts = await lockContacts(sql, list.appId);
      for (const { id } of await contacts.find([phone.e164])) await contacts.leave(id, { only: list.id });
      if (state !== 'withdrawn') await recordConsents(sql, list.id, [{ ...step, state: 'withdrawn' }]);
    });
    return this.viewOf(list, phone, 'withdrawn');
  }

  private withStanding(
    list: ListDto,
    { e164 }: Phone,
    work: (sql: SqlRunner, standing: Standing) => Promise<void>,
  ): Promise<void> {
    return retryingConflicts(() =>
      this.sql.transaction(async (sql) => work(sql, await standingOf(sql, e164, list.id))),
    );
  }

  private phoneOf({ phone }: UnsubscribeDto): Phone {
    return valueOf('phone', parsePhone(phone, this.settings.defaultCountry));
  }

  private async viewOf(
    { id, appId, signUp }: ListDto,
    { e164 }: Phone,
    state: ConsentState,
  ): Promise<SubscriptionDto> {
    const optedOut = await isBlocked(this.sql, {
      to: e164,
      from: signUp?.sender,
      appId,
      category: 'marketing',
    });
    return { phone: e164, listId: id, state, optedOut };
  }
}

function passedOnBy(caller: Caller): Pick<Step, 'source' | 'createdBy'> {
  return { source: caller.kind === 'operator' ? 'staff' : 'api', createdBy: creatorOf(caller) };
}
