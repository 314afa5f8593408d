import type { Creator } from '../../apps/origin.js';
import type { SqlRunner } from '../../database/sql.js';
import { statement } from '../../database/statement.js';
import { toStorableJson } from '../../sms/text.js';
import type { ConsentSource, ConsentState, Evidence } from './consent.dto.js';

const COLUMNS = 'id, phone, list_id, list_name, app_id, state, source, wording, evidence';

/** The state of a person's newest record for a list, or null. The arguments are SQL. */
export function stateSql(phone: string, listId: string, condition = 'true'): string {
  return `(
        SELECT state FROM consents WHERE phone = ${phone} AND list_id = ANY (ARRAY[${listId}]) AND ${condition}
        ORDER BY list_id DESC, seq DESC LIMIT 1)`;
}

/** What they last decided. Anyone can have them asked again, so a pending record changes nothing. */
export function decisionSql(phone: string, listId: string): string {
  return stateSql(phone, listId, `state <> 'pending'`);
}

/** Whether the person has withdrawn their consent, or never gave one that the list requires. False if `listId` is null. */
export function lacksConsentSql(phone: string, listId: string): string {
  return `(${listId} IS NOT NULL AND coalesce(${decisionSql(phone, listId)} = 'withdrawn',
        (SELECT require_consent FROM lists WHERE id = ${listId}), true))`;
}

/** Whether an opt-out with this scope withdraws the consent to a list of `appId`. The arguments are SQL. */
function withdrawsSql(scope: string, appId: string, listId: string): string {
  return `(${scope} IS NULL OR ${scope} ->> 'reaches' = 'marketing' OR (${scope} ->> 'appId')::uuid IS NOT DISTINCT FROM ${appId}
        OR ${scope} ->> 'number' = (SELECT sign_up ->> 'sender' FROM lists WHERE id = ${listId}))`;
}

/** Withdraws the consent of each opt-out request in `requests`. Words and notes go only into records whose owner may read them. */
export function withdrawalsSql(requests: string): string {
  return `
      INSERT INTO consents (${COLUMNS})
      SELECT uuid_v7(), r.phone, c.list_id, c.list_name, c.app_id, 'withdrawn', r.source, NULL,
        CASE WHEN c.app_id IS NULL OR c.app_id = r.app_id THEN nullif(jsonb_strip_nulls(
          jsonb_build_object('messageId', r.message_id, 'text', r.text, 'number', r.our_number, 'note', r.detail)), '{}') END
      FROM ${requests} r, LATERAL (
        SELECT DISTINCT ON (list_id) * FROM consents WHERE phone = r.phone ORDER BY list_id DESC, seq DESC) c
      WHERE c.state <> 'withdrawn' AND ${withdrawsSql('r.scope', 'c.app_id', 'c.list_id')}`;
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

/** Each person's decision on the list. Without one, an earlier opt-out that reached it counts as a withdrawal. */
export const KNOWN_STATES = statement<
  { phones: string[]; listId: string; appId: string | null },
  { phone: string; state: ConsentState | null }
>(`
  SELECT p.phone, coalesce(${decisionSql('p.phone', '$listId::uuid')}, (
    SELECT 'withdrawn' FROM opt_out_changes
    WHERE phone = p.phone AND opted_out AND ${withdrawsSql('scope', '$appId::uuid', '$listId::uuid')} LIMIT 1)) AS state
  FROM unnest($phones::text[]) AS p(phone)`);
