import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { Settings } from '../config/settings.js';
import type { ConsentState } from '../consent/records/consent.dto.js';
import type { ListDto } from '../contacts/list.dto.js';
import { Lists } from '../contacts/lists.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql, type SqlRunner } from '../database/sql.js';
import { conflict, invalidField } from '../errors/problem.js';
import type { Caller } from '../http/access.js';
import { phoneOf } from '../http/phone-fields.js';
import type { Phone } from '../sms/phone/phone.js';
import { toStorableJson } from '../sms/text.js';
import { Prompts } from './prompts.js';
import { SAME_EVIDENCE, type Standing } from './sign-up.sql.js';
import { confirm, isOptedOut, passedOnBy, standingOf, withdraw, type Step } from './steps.js';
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
    const list = await this.lists.get(listId);
    const phone = phoneOf(dto.phone, this.settings.defaultCountry);
    const { name, wording, evidence, confirmed } = dto;
    const step = { name, wording, evidence, ...passedOnBy(caller) };
    if (confirmed) {
      if (!evidence)
        throw invalidField('evidence', 'is required with confirmed; say where and when the person agreed');
      await this.withStanding(list, phone, (sql, standing) =>
        confirmOnEvidence(sql, list, { ...step, phone: phone.e164 }, standing),
      );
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

  async unsubscribe(listId: string, dto: UnsubscribeDto, caller: Caller): Promise<SubscriptionDto> {
    const list = await this.lists.get(listId);
    const phone = phoneOf(dto.phone, this.settings.defaultCountry);
    const step = { phone: phone.e164, ...passedOnBy(caller), evidence: dto.evidence };
    await this.withStanding(list, phone, (sql, standing) => withdraw(sql, list, step, standing));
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

  private async viewOf(
    { id, appId, signUp }: ListDto,
    { e164 }: Phone,
    state: ConsentState,
  ): Promise<SubscriptionDto> {
    const optedOut = await isOptedOut(this.sql, { appId }, e164, signUp?.sender);
    return { phone: e164, listId: id, state, optedOut };
  }
}

/** A program may send the same evidence every night, which must not undo a withdrawal that came later. */
async function confirmOnEvidence(
  sql: SqlRunner,
  list: ListDto,
  step: Step,
  standing: Standing,
): Promise<void> {
  const { phone } = step;
  if (await isOptedOut(sql, list, phone, list.signUp?.sender))
    throw conflict(
      'consent_withdrawn',
      'This person has opted out, so no consent was recorded. They must text START first.',
    );
  const evidence = JSON.stringify(toStorableJson(step.evidence));
  const [isRepeat] = await sql.run(SAME_EVIDENCE, { phone, listId: list.id, evidence });
  if (isRepeat && standing.decision === 'withdrawn')
    throw conflict(
      'consent_withdrawn',
      'This person has withdrawn the consent that this evidence shows. Only new evidence renews it.',
    );
  if (!isRepeat || !standing.isMember) await confirm(sql, list, step);
}
