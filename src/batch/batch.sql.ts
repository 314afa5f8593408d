import { statement } from '../database/statement.js';
import type { Prisma } from '../generated/prisma/client.js';
import { ANSWER, APPOINTMENT } from '../messaging/sql/answers.sql.js';
import { BEFORE, WAITING } from '../messaging/sql/effects.js';
import { ERASED } from '../messaging/sql/retired.sql.js';
import { WAS_CLICKED } from '../messaging/sql/short-links.sql.js';
import { endMessages } from '../messaging/sql/waiting.sql.js';

/**
 * The messages of batch $batchId after id $afterId, to be ordered by `batch_id, id`. With "=" the planner
 * might walk the primary key instead, through every later message of any batch.
 */
export const BATCH_ROWS_AFTER = `(batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid`;

/** For a row of `messages`, aliased `m`. */
export const CELLS = '(SELECT cells FROM batch_inputs WHERE id = m.id)';

export function deleteInputsSql(messages: string): string {
  return `DELETE FROM batch_inputs WHERE id = ANY (ARRAY(SELECT id FROM ${messages}))`;
}

export type Cells = (string | undefined)[] | null;

/** When the first of a batch's waiting messages is due. It takes one index look-up for each of the batch's queues. */
export const NEXT_DUE = statement<{ keyPrefix: string }, { at: Date | null }>(`
  WITH RECURSIVE heads AS (
    (SELECT queue, due_at FROM messages WHERE status IN ${WAITING} AND queue >= $keyPrefix ORDER BY queue, due_at LIMIT 1)
    UNION ALL
    SELECT next.* FROM heads h, LATERAL (
      SELECT queue, due_at FROM messages WHERE status IN ${WAITING} AND queue > h.queue ORDER BY queue, due_at LIMIT 1) next
    WHERE starts_with(h.queue, $keyPrefix))
  SELECT min(due_at) AS at FROM heads WHERE starts_with(queue, $keyPrefix)`);

/** Cancels messages in the first of the batch's queues. All their keys start with `keyPrefix`. */
export const CANCEL_WAITING = endMessages<{ batchId: string; keyPrefix: string; limit: number }>(
  'canceled',
  null,
  `SELECT ${BEFORE} FROM messages
  WHERE status IN ${WAITING} AND queue = (
    SELECT queue FROM (
      SELECT queue, batch_id FROM messages WHERE status IN ${WAITING} AND queue >= $keyPrefix ORDER BY queue LIMIT 1) first
    WHERE batch_id = $batchId::uuid)
  ORDER BY queue, due_at, id LIMIT $limit FOR UPDATE SKIP LOCKED`,
);

/** What a new message takes over from the one that it copies or retries. */
export interface Lineage {
  reference: string | null;
  /** Set if the request or the row named the sender. */
  ownSender: string | null;
  /** The first of the messages that this one repeats, or itself. */
  firstId: string;
  rowTime: Date | null;
}

const LINEAGE = `reference, CASE WHEN from_pinned THEN from_number END AS "ownSender", coalesce(repeats, id) AS "firstId",
    row_time AS "rowTime"`;

export interface OutcomeRow extends Lineage {
  row: number;
  id: string;
  to: string;
  from: string | null;
  text: string;
  status: string;
  segments: number;
  provider: string | null;
  providerMessageId: string | null;
  error: Prisma.JsonValue;
  amount: string | null;
  currency: string | null;
  timeZone: string | null;
  /** The row's own time zone, even if the request gave another for quiet hours. */
  ownZone: string | null;
  sendAt: Date | null;
  updatedAt: Date;
  cells: Cells;
  appointment: Date | null;
  /** With `silent`, whether or not the batch asks a question. */
  answer: string | null;
  answeredAt: Date | null;
  superseded: boolean;
  clicks: number | null;
}

export interface RowFilter {
  answer: string | null;
  clicked: boolean | null;
  since: Date | null;
  until: Date | null;
}

export const OUTCOMES = statement<
  RowFilter & { batchId: string; afterId: string; limit: number; withCells: boolean },
  OutcomeRow
>(`
  SELECT batch_row AS row, id, to_number AS "to", from_number AS "from", text, status, segments, provider,
    provider_message_id AS "providerMessageId", error, trim_scale(price_amount) AS amount, price_currency AS currency,
    coalesce(recipient_time_zone, time_zone) AS "timeZone", time_zone AS "ownZone", send_at AS "sendAt",
    updated_at AS "updatedAt", CASE WHEN $withCells THEN ${CELLS} END AS cells, ${LINEAGE},
    ${APPOINTMENT} AS appointment, ${ANSWER} AS answer, answered_at AS "answeredAt", superseded, clicks
  FROM messages m
  WHERE ${BATCH_ROWS_AFTER} AND ($answer::text IS NULL OR ${ANSWER} = $answer)
    AND ($clicked::boolean IS NULL OR ${WAS_CLICKED} = $clicked)
    AND ($since::timestamptz IS NULL OR row_time >= $since) AND ($until::timestamptz IS NULL OR row_time < $until)
  ORDER BY batch_id, id LIMIT $limit`);

export interface RetryableRow extends Lineage {
  id: string;
  row: number;
  to: string;
  text: string;
  timeZone: string | null;
  /** For a reminder: the time after which it is of no use. */
  endsAt: Date | null;
  /** The batch's text has been edited, and this message was not given a text of its own after that. */
  hasOldText: boolean | null;
  cells: Cells;
}

export interface RetrySelection {
  batchId: string;
  statuses: string[];
  canceledSince: Date | null;
  /** For reminders, which each expire at their own time. */
  unexpiredOnly: boolean;
  textEditedAt: Date | null;
}

/** Failures that may work later, and messages canceled from $canceledSince on, that no retry has taken yet. */
export const RETRYABLE = statement<RetrySelection & { afterId: string; limit: number }, RetryableRow>(`
  SELECT id, batch_row AS row, to_number AS "to", text, coalesce(recipient_time_zone, time_zone) AS "timeZone",
    ends_at AS "endsAt", ${CELLS} AS cells, ${LINEAGE},
    -- An edit of the batch clears written_by, and an edit of the row alone sets it.
    $textEditedAt::timestamptz IS NOT NULL AND (written_by IS NULL OR attempted_at < $textEditedAt) AS "hasOldText"
  FROM messages m, LATERAL (SELECT CASE WHEN $unexpiredOnly THEN expires_at ELSE ${APPOINTMENT} END AS ends_at) reminder
  WHERE ${BATCH_ROWS_AFTER} AND (ends_at <= now()) IS NOT TRUE AND NOT superseded
    AND (status::text = ANY ($statuses::text[]) OR (status = 'canceled' AND updated_at >= $canceledSince::timestamptz))
    AND (error -> 'permanent' = 'true') IS NOT TRUE AND to_number <> '${ERASED}'
    AND NOT EXISTS (SELECT FROM batch_retries WHERE message_id = m.id OFFSET 0)
  ORDER BY batch_id, id LIMIT $limit`);
