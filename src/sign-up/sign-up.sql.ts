import type { ConsentState } from '../consent/records/consent.dto.js';
import { decisionSql, stateSql } from '../consent/records/consents.sql.js';
import type { ListSignUpDto } from '../contacts/sign-up.dto.js';
import { statement } from '../database/statement.js';

export interface SignUpList {
  id: string;
  appId: string | null;
  name: string;
  signUp: ListSignUpDto;
}

const LISTS = `SELECT id, app_id AS "appId", name, sign_up AS "signUp" FROM lists WHERE sign_up IS NOT NULL`;

export const LIST_BY_ID = statement<{ id: string }, SignUpList>(`${LISTS} AND id = $id::uuid`);

/** The lists that have one of these keywords on our `number`. An app's own number takes only that app's keywords. */
export const LISTS_BY_KEYWORD = statement<{ keys: string[]; number: string }, SignUpList>(`
  ${LISTS} AND sign_up_keys && $keys::text[] AND coalesce(sign_up ->> 'sender', $number) = $number
    AND NOT EXISTS (
      SELECT FROM senders s WHERE key = lower($number) AND deleted_at IS NULL AND s.app_id IS NOT NULL
        AND s.app_id IS DISTINCT FROM lists.app_id)`);

/** One person's steps are recorded one at a time, so that a double click sends one prompt. */
export const LOCK_PERSON = statement<{ phone: string }, object>(
  `SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('sign-up ' || $phone::text, 0))`,
);

export interface Standing {
  state: ConsentState | null;
  /** The state of their newest record that is not pending. */
  decision: ConsentState | null;
  isMember: boolean;
  wasJustAsked: boolean;
  /** The name that came with their latest request. */
  name: string | null;
}

export const STANDING = statement<{ phone: string; listId: string }, Standing>(`
  WITH asked AS (
    SELECT name, message_id, created_at FROM consents WHERE phone = $phone AND list_id = ANY (ARRAY[$listId::uuid]) AND state = 'pending'
    ORDER BY list_id DESC, seq DESC LIMIT 1)
  SELECT ${stateSql('$phone', '$listId::uuid')} AS state, ${decisionSql('$phone', '$listId::uuid')} AS decision,
    (SELECT name FROM asked) AS name,
    EXISTS (SELECT FROM asked WHERE message_id IS NOT NULL AND created_at > now() - interval '10 minutes') AS "wasJustAsked",
    EXISTS (
      SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = $listId AND contact_id = c.id OFFSET 0) member
      WHERE c.phone = $phone) AS "isMember"`);

export const SAME_EVIDENCE = statement<{ phone: string; listId: string; evidence: string }, object>(`
  SELECT 1 FROM (SELECT list_id, state, evidence FROM consents WHERE phone = $phone OFFSET 0) own
  WHERE list_id = $listId::uuid AND state = 'confirmed' AND evidence = $evidence::jsonb LIMIT 1`);
