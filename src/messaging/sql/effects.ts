// The parts from which every statement that writes messages is built, so that the counts, the events, the
// conversations and the opt-out list change in the same transaction as the rows.
import { NIL } from 'uuid';
import { eventsSql, isoTimeSql } from '../../database/event-outbox.sql.js';

export const WAITING = `('scheduled', 'queued')`;
export const ARRIVED_STATUSES = ['sending', 'unknown', 'submitted', 'sent', 'delivered'] as const;
export const MAY_HAVE_ARRIVED = `('${ARRIVED_STATUSES.join(`', '`)}')`;

/** The columns that a statement must select into `target`, under a row lock, before it changes a message. */
export const BEFORE =
  'id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number';

/** The columns of the new rows that the effects read. */
export const AFTER = `m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country`;

const LANE = `CASE WHEN batch_id IS NOT NULL THEN 2 WHEN category = 'otp' THEN 0 ELSE 1 END`;

/** An entry to append to `timeline`. `members` are further name and value pairs; null ones are left out. */
export function timelineEntry(status: string, members = ''): string {
  const at = `(SELECT ${isoTimeSql('now()')})`;
  return `jsonb_strip_nulls(jsonb_build_object('status', ${status}, 'at', ${at}${members && `, ${members}`}))`;
}

/** Whether a message counts towards a spending limit: a provider has taken it, or may have. */
const hasLeft = (prefix: string): string => `(
  ${prefix}status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
  OR (${prefix}provider_message_id IS NOT NULL AND ${prefix}status IN ('failed', 'suppressed', 'expired')))`;

/**
 * A change subtracts the old row from the counts and adds the new row. `prefix` is `old_` for the old row's columns.
 */
export function tallyRows(rows: string, sign: 1 | -1, prefix = ''): string {
  const isUsage = `${hasLeft(prefix)} OR ${prefix}status IN ('failed', 'received')`;
  return `
    SELECT created_at, batch_id, ${LANE} AS lane, ${prefix}status AS status,
      coalesce(${prefix}provider, '') AS provider, coalesce(${prefix}error ->> 'code', '') AS error_code,
      coalesce(${prefix}price_currency, '') AS currency, ${sign} AS messages,
      ${sign} * ${prefix}segments AS segments, ${sign} * coalesce(${prefix}price_amount, 0) AS amount,
      coalesce(app_id, '${NIL}') AS app_id,
      -- The new attempted_at serves both sides, as it changes only when the old row had not been sent.
      CASE WHEN ${hasLeft(prefix)} THEN date_bin('15 minutes', attempted_at, 'epoch') END AS sent_at,
      CASE WHEN ${isUsage} THEN date_bin('1 minute', coalesce(attempted_at, created_at), 'epoch') END AS used_at,
      CASE WHEN direction = 'inbound' THEN to_number WHEN ${isUsage} THEN coalesce(${prefix}from_number, '') ELSE '' END AS sender,
      CASE direction WHEN 'inbound' THEN 'inbound' ELSE category::text END AS category, coalesce(country, '') AS country
    FROM ${rows}`;
}

/** What `tallyRows` groups by, beside the hour, the batch and the lane. */
export const TALLY_KEYS =
  'status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender';

export function tallySql(...sides: string[]): string {
  return `
    INSERT INTO tally_deltas (hour, batch_id, lane, ${TALLY_KEYS}, messages, segments, amount)
    SELECT date_bin('1 hour', created_at, 'epoch'), batch_id, lane, ${TALLY_KEYS}, sum(messages), sum(segments), sum(amount)
    FROM (${sides.join(' UNION ALL ')}) sides
    GROUP BY 1, batch_id, lane, ${TALLY_KEYS}
    HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0`;
}

/**
 * Opens or updates the conversations of the messages in `rows`. A batch's message or a code opens none, but shows in
 * the conversation once the person answers. An inbound text counts as unread and reopens its conversation, so `rows`
 * must hold it only once, when it is inserted.
 */
export function conversationsSql(rows: string): string {
  return `
    INSERT INTO conversations AS c (id, number, contact, app_id, provider, last_message_id, unread, last_inbound_at)
    SELECT DISTINCT ON (contact, number, app_id) uuid_v7(), number, contact, app_id,
      coalesce(max(provider) FILTER (WHERE inbound) OVER pair, provider), id,
      count(*) FILTER (WHERE inbound) OVER pair, max(created_at) FILTER (WHERE inbound) OVER pair
    FROM (
      SELECT id, app_id, provider, created_at, direction = 'inbound' AS inbound,
        CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS number,
        CASE direction WHEN 'inbound' THEN from_number ELSE to_number END AS contact
      FROM ${rows} WHERE batch_id IS NULL AND category <> 'otp' AND from_number IS NOT NULL) pairs
    WINDOW pair AS (
      PARTITION BY contact, number, app_id ORDER BY id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
    ORDER BY contact, number, app_id, id DESC
    ON CONFLICT (contact, number, app_id) DO UPDATE SET
      last_message_id = greatest(c.last_message_id, excluded.last_message_id),
      unread = c.unread + excluded.unread,
      status = CASE WHEN excluded.unread > 0 THEN 'open' ELSE c.status END,
      last_inbound_at = greatest(c.last_inbound_at, excluded.last_inbound_at),
      -- An inbound text proves who owns our number; a send may have tried the wrong provider.
      provider = CASE WHEN excluded.unread > 0 OR c.last_inbound_at IS NULL
        THEN coalesce(excluded.provider, c.provider) ELSE c.provider END,
      updated_at = now()
    RETURNING id, number, contact, app_id AS "appId"`;
}

/** Opens the conversations of the rows in `changed` whose column `opens_conversation` is true. */
export const OPEN_CONVERSATIONS = `opened AS (${conversationsSql(`(SELECT * FROM changed WHERE opens_conversation) known`)})`;

const EVENT = `jsonb_build_object('id', id, 'status', status, 'error', error, 'provider', provider)`;
// Starting an attempt, and queuing a message for another attempt, make no event.
const REPORTABLE = `changed WHERE status <> old_status AND status <> 'sending'
  AND NOT (status = 'queued' AND old_status = 'sending')`;

/** The counts and events for the CTE `changed`, which has the columns `AFTER`, and `BEFORE` prefixed with `old_`. */
export const EFFECTS = `
  tallied AS (${tallySql(tallyRows('changed', 1), tallyRows('changed', -1, 'old_'))}),
  announced AS (${eventsSql('message.updated', EVENT, REPORTABLE, 'app_id')})`;

/**
 * CTEs that update the rows of `target` (aliased `t`, with the columns `BEFORE`) and record the effects.
 * The CTE `changed` holds the new rows, and `returning` adds columns to it.
 */
export function changeCtes(set: string, returning = '', target = 'target'): string {
  return `
    changed AS (
      UPDATE messages m SET ${set}, updated_at = now()
      FROM ${target} t WHERE m.id = ANY (ARRAY[t.id])
      RETURNING ${AFTER}, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
        t.provider_message_id AS old_provider_message_id, t.old_from_number,
        t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
        ${returning && `, ${returning}`}),
    ${EFFECTS}`;
}
