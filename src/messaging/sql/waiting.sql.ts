// Status changes that no provider causes: a client cancels or edits a message, or its time comes or runs out.
import { statement, type NamedValues, type Statement } from '../../database/statement.js';
import type { MessageStatus } from '../../generated/prisma/enums.js';
import { messageError, type ErrorCode } from '../../providers/message-error.js';
import { setWordsSql } from '../search/words.sql.js';
import { BEFORE, changeCtes, timelineEntry, WAITING } from './effects.js';

export const EXPIRED_ROWS = `messages WHERE status IN ${WAITING} AND expires_at <= now() ORDER BY expires_at`;
export const DUE_SCHEDULED_ROWS = `messages WHERE status = 'scheduled' AND due_at <= now() ORDER BY due_at`;
export const QUEUED_ROWS = `messages WHERE status = ANY (ARRAY['queued'::message_status]) ORDER BY status DESC, id DESC`;
export const SENDING_ROWS = `messages WHERE status = ANY (ARRAY['sending'::message_status]) ORDER BY status DESC, id DESC`;

export const errorJson = (code: ErrorCode): string => `'${JSON.stringify(messageError(code))}'::jsonb`;

/**
 * The error for the expiring message `m`. `waitedFor` is SQL for a JSON object with `waitedFor` and `cause`, or for
 * null. If it is null, the cause is the error of the message's own last attempt.
 */
export function expiredError(waitedFor: string): string {
  return `${errorJson('expired')} || jsonb_strip_nulls(
    jsonb_build_object('cause', m.error ->> 'code') || coalesce(${waitedFor}, '{}'))`;
}

/**
 * A statement that gives messages a final status, and counts them. `rows` must lock them and select the columns
 * `BEFORE`.
 */
export function endMessages<Values extends NamedValues>(
  status: MessageStatus,
  code: ErrorCode | null,
  rows: string,
): Statement<Values, { count: number }> {
  return endWithError(status, code ? errorJson(code) : 'NULL::jsonb', rows);
}

/** `error` is SQL, which may read the old row as `m`. */
function endWithError<Values extends NamedValues>(
  status: MessageStatus,
  error: string,
  rows: string,
): Statement<Values, { count: number }> {
  return statement(`
    WITH target AS (${rows}),
    ${changeCtes(`
      status = '${status}', error = ${error}, sealed_text = NULL, worker_id = NULL,
      ${status === 'unknown' ? 'due_at = now(), attempted_at = coalesce(m.attempted_at, now())' : 'due_at = NULL'},
      timeline = m.timeline || (SELECT ${timelineEntry(`'${status}'`, `'error', ${error}`)})`)}
    SELECT count(*)::int AS count FROM changed`);
}

export const CANCEL = endMessages<{ ids: string[] }>(
  'canceled',
  null,
  `SELECT * FROM (SELECT ${BEFORE} FROM messages WHERE id = ANY ($ids::uuid[]) ORDER BY id OFFSET 0 FOR UPDATE) m WHERE status IN ${WAITING}`,
);

/** One message for each queue in which due messages are about to be expired. */
export const EXPIRING_SAMPLES = statement<{ limit: number }, { id: string }>(`
  SELECT DISTINCT ON (queue) id FROM (SELECT id, queue, status FROM ${EXPIRED_ROWS} LIMIT $limit) expiring
  WHERE status = 'queued'`);

/** `waitedFor` is the JSON of what `WaitReasons.ofExpiring` returns. */
export const EXPIRE = endWithError<{ limit: number; waitedFor: string }>(
  'expired',
  expiredError(`CASE m.status WHEN 'queued' THEN $waitedFor::jsonb -> m.queue END`),
  `SELECT ${BEFORE} FROM ${EXPIRED_ROWS} LIMIT $limit FOR UPDATE SKIP LOCKED`,
);

const failDue = (code: ErrorCode): Statement<{ queue: string; limit: number }, { count: number }> =>
  endMessages(
    'failed',
    code,
    `SELECT ${BEFORE} FROM messages WHERE queue = $queue AND status IN ${WAITING} AND due_at <= now()
    ORDER BY queue, due_at LIMIT $limit FOR UPDATE SKIP LOCKED`,
  );

export const FAIL_UNROUTABLE = failDue('no_provider');

export const FAIL_BARRED = failDue('country_not_allowed');

/** Calls whose process has died, or has lost track of them. The provider may have these messages. */
export const GIVE_UP_LOST_SENDS = endMessages<{ staleSeconds: number }>(
  'unknown',
  'interrupted',
  `SELECT ${BEFORE} FROM messages
  WHERE status = 'sending' AND (due_at < now() OR (attempted_at < now() - make_interval(secs => $staleSeconds) AND NOT EXISTS (
    SELECT FROM workers w WHERE w.id = worker_id AND w.seen_at > now() - make_interval(secs => $staleSeconds))))
  FOR UPDATE SKIP LOCKED`,
);

/** Makes due `scheduled` messages `queued`. This only corrects what clients see, since the claim takes both. */
export const PROMOTE = statement<{ limit: number }, { count: number }>(`
  WITH target AS (
    SELECT ${BEFORE} FROM ${DUE_SCHEDULED_ROWS} LIMIT $limit FOR UPDATE SKIP LOCKED),
  ${changeCtes(`status = 'queued', timeline = m.timeline || (SELECT ${timelineEntry(`'queued'`)})`)}
  SELECT count(*)::int AS count FROM changed`);

/** Takes a JSON array of `NewMessage`, each with its `words`, and changes those whose row `o` fits `condition`. */
function editSql(condition: string): string {
  return `
  WITH target AS (
    SELECT o.*, i.status AS new_status, i.text, i.encoding, i.segments AS new_segments, i."sendAt", i."expiresAt",
      i."timeZone", i."recipientTimeZone", i."writtenBy", i.zones, i.queue, i.words, i.clicks
    FROM json_to_recordset($messages::json) AS i(id uuid, status message_status, text text, encoding text, segments smallint,
        "sendAt" timestamptz, "expiresAt" timestamptz, "timeZone" text, "recipientTimeZone" text,
        "writtenBy" uuid, zones text, queue text, words tsvector, clicks int),
      LATERAL (SELECT ${BEFORE}, timeline FROM messages WHERE id = i.id FOR UPDATE) o
    WHERE ${condition}),
  indexed AS (${setWordsSql('SELECT id, words FROM target')}),
  ${changeCtes(`
    status = t.new_status, text = t.text, encoding = t.encoding, segments = t.new_segments, send_at = t."sendAt",
    expires_at = t."expiresAt", time_zone = t."timeZone", zones = t.zones, queue = t.queue,
    recipient_time_zone = t."recipientTimeZone", written_by = t."writtenBy", clicks = coalesce(m.clicks, t.clicks),
    due_at = CASE WHEN t.new_status = 'scheduled' THEN t."sendAt" WHEN t.status = 'queued' THEN m.due_at ELSE now() END,
    timeline = m.timeline || ${timelineEntry('t.new_status', `'reason', 'edited'`)}`)}
  SELECT count(*)::int AS count FROM changed`;
}

/** Changes nothing unless the row is still as the caller read it. */
export const EDIT = statement<{ messages: string; timelineLength: number }, { count: number }>(
  editSql(`o.status = 'scheduled' AND jsonb_array_length(o.timeline) = $timelineLength`),
);

export const EDIT_LOCKED = statement<{ messages: string }, { count: number }>(
  editSql(`o.status IN ${WAITING}`),
);
