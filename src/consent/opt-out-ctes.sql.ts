import { eventsSql, isoTimeSql } from '../database/event-outbox.sql.js';
import { withdrawalsSql } from './records/consents.sql.js';

/** The data of `opt_out.created` and `opt_out.deleted`. Every app gets these, so a scope names no number and no app. */
export const OPT_OUT_EVENT = `jsonb_build_object('phone', phone, 'source', source, 'createdAt', ${isoTimeSql('created_at')},
  'scopes', (SELECT jsonb_agg(scope || '{"number": null, "appId": null}') FROM jsonb_array_elements(scopes) scope))`;

/**
 * Whether an entry with the column `scopes` blocks a text. The arguments are SQL. A null `from` leaves the sender to the
 * provider, which might pick the number that got the STOP.
 */
export function blocksSql(from: string, appId: string, category: string): string {
  const has = (members: string): string => `scopes @> jsonb_build_array(jsonb_build_object(${members}))`;
  return `(scopes IS NULL OR ${from} IS NULL OR ${has(`'number', lower(${from})`)} OR ${has(`'reaches', 'app', 'appId', ${appId}`)}
      OR (${category} = 'marketing' AND ${has(`'reaches', 'marketing'`)}))`;
}

/** The scope of a STOP to `our_number`, or null for everything. A name at several providers is narrowed only if all agree. */
const SCOPE = `(
      SELECT jsonb_build_object('reaches', min(stop_reaches), 'number', lower(our_number), 'appId', said.app_id) FROM senders
      WHERE key = lower(our_number) AND deleted_at IS NULL AND NOT stops_all
      HAVING min(stop_reaches) = max(stop_reaches) AND min(stop_reaches) <> 'everything')`;

/**
 * CTEs that put numbers on the opt-out list, with their history and events, and withdraw their consent to lists.
 * `requests` is a query for `phone, source, detail, message_id, stops_all`. The CTE `opted_out` holds the numbers that
 * were not on the list yet, or whose entry now blocks more.
 */
export function optOutCtes(requests: string): string {
  return `
    opt_out_requests AS MATERIALIZED (
      SELECT DISTINCT ON (phone) requests.*, said.*, ${SCOPE} AS scope FROM (${requests}) requests LEFT JOIN LATERAL (
        SELECT app_id, CASE direction WHEN 'inbound' THEN text END AS text,
          CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS our_number
        FROM messages WHERE id = requests.message_id OFFSET 0) said ON true
      ORDER BY phone, scope NULLS FIRST),
    opted_out AS (
      INSERT INTO opt_outs AS o (phone, id, source, scopes)
      SELECT phone, uuid_v7(), source, nullif(jsonb_build_array(scope), '[null]') FROM opt_out_requests
      ON CONFLICT (phone) DO UPDATE SET scopes = o.scopes || excluded.scopes
      WHERE o.scopes IS NOT NULL AND (o.scopes @> excluded.scopes) IS NOT TRUE RETURNING *),
    opt_out_history AS (
      INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text, scope)
      SELECT uuid_v7(), phone, true, source, detail, message_id, text, scope FROM opt_out_requests
      WHERE (phone IN (SELECT phone FROM opted_out)) IS TRUE),
    withdrawn AS (${withdrawalsSql('opt_out_requests')}),
    opt_out_events AS (${eventsSql('opt_out.created', OPT_OUT_EVENT, 'opted_out')})`;
}

/** Opts out the recipients of the messages in `changed` that a provider has suppressed. */
export const PROVIDER_OPT_OUTS = optOutCtes(`
  SELECT to_number AS phone, 'provider' AS source, id AS message_id, false AS stops_all,
    concat_ws(' ', provider, error ->> 'providerCode') AS detail
  FROM changed c
  WHERE status = 'suppressed' AND old_status <> 'suppressed'
      -- A late report must not undo a START that came after the send.
      AND NOT EXISTS (
        SELECT FROM opt_out_changes o
        WHERE o.phone = c.to_number AND NOT o.opted_out AND o.created_at > c.attempted_at OFFSET 0)`);
