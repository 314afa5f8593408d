import type { Creator } from '../../apps/origin.js';
import type { SqlRunner } from '../../database/sql.js';
import { statement } from '../../database/statement.js';
import { toStorableJson } from '../../sms/text.js';
import type { ConsentSource, ConsentState, Evidence } from './consent.dto.js';

const COLUMNS = 'id, phone, list_id, list_name, app_id, state, source, wording, evidence';

/** A person's state for a list, or null. The arguments are SQL. */
export function stateSql(phone: string, listId: string): string {
  return `(SELECT state FROM consents WHERE phone = ${phone} AND list_id = ANY (ARRAY[${listId}]) ORDER BY list_id DESC, seq DESC LIMIT 1)`;
}

/** Whether the list requires a consent that the person has not given. False if `listId` is null. */
export function lacksConsentSql(phone: string, listId: string): string {
  return `(${listId} IS NOT NULL AND (SELECT require_consent FROM lists WHERE id = ${listId}) IS NOT FALSE
      AND ${stateSql(phone, listId)} IS DISTINCT FROM 'confirmed')`;
}

/**
 * Withdraws the consent of each opt-out request in `requests`. A narrowed STOP reaches only its own app's lists. Words
 * and notes go only into records whose owner may read them.
 */
export function withdrawalsSql(requests: string): string {
  return `
      INSERT INTO consents (${COLUMNS})
      SELECT uuid_v7(), r.phone, c.list_id, c.list_name, c.app_id, 'withdrawn', r.source, NULL,
        CASE WHEN c.app_id IS NULL OR c.app_id = r.app_id THEN nullif(jsonb_strip_nulls(
          jsonb_build_object('messageId', r.message_id, 'text', r.text, 'number', r.our_number, 'note', r.detail)), '{}') END
      FROM ${requests} r, LATERAL (
        SELECT DISTINCT ON (list_id) * FROM consents WHERE phone = r.phone ORDER BY list_id DESC, seq DESC) c
      WHERE c.state <> 'withdrawn' AND (r.scope IS NULL OR c.app_id IS NOT DISTINCT FROM r.app_id)`;
}

export interface ConsentStep {
  phone: string;
  state: ConsentState;
  source: ConsentSource;
  wording?: string;
  evidence?: Evidence;
  createdBy?: Creator;
  name?: string;
  messageId?: string;
}

const RECORD = statement<{ listId: string; steps: string }>(`
  INSERT INTO consents (${COLUMNS}, created_by, name, message_id)
  SELECT uuid_v7(), phone, l.id, l.name, l.app_id, state, source, wording, evidence, "createdBy", s.name, "messageId"
  FROM lists l, json_to_recordset($steps::json)
    AS s(phone text, state text, source text, wording text, evidence jsonb, "createdBy" jsonb, name text, "messageId" uuid)
  WHERE l.id = $listId::uuid`);

export async function recordConsents(sql: SqlRunner, listId: string, steps: ConsentStep[]): Promise<void> {
  if (steps.length > 0) await sql.run(RECORD, { listId, steps: JSON.stringify(toStorableJson(steps)) });
}

export const WITHOUT_CONSENT = statement<{ phones: string[]; listId: string }, { phone: string }>(
  `SELECT p.phone FROM unnest($phones::text[]) AS p(phone) WHERE ${lacksConsentSql('p.phone', '$listId::uuid')}`,
);

/** Each person's state for the list. Any earlier opt-out from its owner's texts counts as a withdrawal. */
export const KNOWN_STATES = statement<
  { phones: string[]; listId: string; appId: string | null },
  { phone: string; state: ConsentState | null }
>(`
  SELECT p.phone, CASE WHEN state IN ('confirmed', 'withdrawn') THEN state WHEN EXISTS (
      SELECT FROM opt_out_changes WHERE phone = p.phone AND opted_out
        AND (scope IS NULL OR (scope ->> 'appId')::uuid IS NOT DISTINCT FROM $appId::uuid) OFFSET 0) THEN 'withdrawn' ELSE state END AS state
  FROM unnest($phones::text[]) AS p(phone), LATERAL (SELECT ${stateSql('p.phone', '$listId::uuid')} AS state OFFSET 0) own`);
