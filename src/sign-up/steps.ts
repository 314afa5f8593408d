// The steps of a sign-up. Each runs in its caller's transaction.
import { recordConsents, type ConsentStep } from '../consent/records/consents.sql.js';
import { lockContacts, newContact } from '../contacts/contact-store.js';
import { CONFIRMATION } from '../contacts/sign-up-rules.js';
import type { SqlRunner } from '../database/sql.js';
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

export function isSubscribed({ state, isMember }: Standing): boolean {
  return state === 'confirmed' && isMember;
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
