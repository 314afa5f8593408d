// The steps of a sign-up. Each runs in its caller's transaction.
import { creatorOf } from '../apps/origin.js';
import { isBlocked } from '../consent/opt-out-checks.js';
import { recordConsents, type ConsentStep } from '../consent/records/consents.sql.js';
import { lockContacts, newContact } from '../contacts/contact-store.js';
import { CONFIRMATION } from '../contacts/sign-up-rules.js';
import type { SqlRunner } from '../database/sql.js';
import type { Caller } from '../http/access.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { LOCK_PERSON, STANDING, type SignUpList, type Standing } from './sign-up.sql.js';

/** While a prompt is open, a YES to a reminder is unclear, so it closes sooner than other questions. */
const PROMPT_LIFE_MS = 48 * 3_600_000;

export type Step = Omit<ConsentStep, 'state'>;

export function promptQuestion(): Required<QuestionDto> {
  return { ...CONFIRMATION, closesAt: new Date(Date.now() + PROMPT_LIFE_MS).toISOString() };
}

/** Also holds the person's lock until the commit. */
export async function standingOf(sql: SqlRunner, phone: string, listId: string): Promise<Standing> {
  await sql.run(LOCK_PERSON, { phone });
  const [standing] = await sql.run(STANDING, { phone, listId });
  return standing as Standing;
}

export function isSubscribed({ decision, isMember }: Standing): boolean {
  return decision === 'confirmed' && isMember;
}

/** Records consent, and only then makes the person a contact in the list. A name never replaces one that is known. */
export async function confirm(
  sql: SqlRunner,
  list: Pick<SignUpList, 'id' | 'appId'>,
  { name, ...step }: Step,
): Promise<void> {
  const contacts = await lockContacts(sql, list.appId);
  const [contact = newContact(step.phone)] = await contacts.find([step.phone]);
  await contacts.save([{ ...contact, name: contact.name ?? name ?? null }]);
  await contacts.join([contact.id], [list.id]);
  await recordConsents(sql, list.id, [{ ...step, state: 'confirmed' }]);
}

/** The person also leaves the list. */
export async function withdraw(
  sql: SqlRunner,
  list: Pick<SignUpList, 'id' | 'appId'>,
  step: Step,
  { state }: Standing,
): Promise<void> {
  const contacts = await lockContacts(sql, list.appId);
  for (const { id } of await contacts.find([step.phone])) await contacts.leave(id, { only: list.id });
  if (state !== 'withdrawn') await recordConsents(sql, list.id, [{ ...step, state: 'withdrawn' }]);
}

/** A sign-up leads to marketing, so it counts as that, even though its own texts do not wait for quiet hours. */
export function isOptedOut(
  sql: SqlRunner,
  { appId }: Pick<SignUpList, 'appId'>,
  to: string,
  from?: string | null,
): Promise<boolean> {
  return isBlocked(sql, { to, from, appId, category: 'marketing' });
}

export function passedOnBy(caller: Caller): Pick<Step, 'source' | 'createdBy'> {
  return { source: caller.kind === 'operator' ? 'staff' : 'api', createdBy: creatorOf(caller) };
}
