import { statement } from '../../database/statement.js';
import type { Batch } from '../../generated/prisma/client.js';
import { WAITING } from '../../messaging/sql/effects.js';
import { BATCH_ROWS_AFTER, CELLS, type Cells } from '../batch.sql.js';

/** Claims skip a locked batch, so nothing is sent until the edit has been committed. */
export const LOCK_BATCH = statement<
  { batchId: string },
  Pick<Batch, 'status' | 'name' | 'rate' | 'text' | 'sendAt' | 'expiresAt'>
>(
  `SELECT status, name, rate, text, send_at AS "sendAt", expires_at AS "expiresAt" FROM batches WHERE id = $batchId FOR NO KEY UPDATE`,
);

const EDIT_LOCK = `hashtextextended('edit ' || $batchId::text, 0)`;

/** Tells readers not to wait for the batch's lock, which an edit holds while it rewrites all the rows. */
export const BEGIN_EDIT = statement<{ batchId: string }, object>(
  `SELECT 1 FROM pg_advisory_xact_lock(${EDIT_LOCK})`,
);

export const IS_BEING_EDITED = statement<{ batchId: string }, object>(
  `SELECT 1 WHERE NOT pg_try_advisory_xact_lock_shared(${EDIT_LOCK})`,
);

export interface WaitingRow {
  id: string;
  row: number;
  to: string;
  /** Set if the request or the row named the sender. */
  from: string | null;
  country: string | null;
  text: string;
  sendAt: Date | null;
  expiresAt: Date | null;
  timeZone: string | null;
  recipientTimeZone: string | null;
  writtenBy: string | null;
  cells: Cells;
}

export const LOCK_WAITING = statement<{ batchId: string; afterId: string; limit: number }, WaitingRow>(`
  SELECT id, batch_row AS row, to_number AS "to", CASE WHEN from_pinned THEN from_number END AS "from",
    country, text, send_at AS "sendAt", expires_at AS "expiresAt",
    time_zone AS "timeZone", recipient_time_zone AS "recipientTimeZone", written_by AS "writtenBy", ${CELLS} AS cells
  FROM messages m WHERE ${BATCH_ROWS_AFTER} AND status::text IN ${WAITING}
  ORDER BY batch_id, id LIMIT $limit FOR UPDATE`);

/** `changes` is JSON with a member for each column to set. */
export const UPDATE_BATCH = statement<{ batchId: string; changes: string }>(`
  WITH watch AS (
    UPDATE batch_watches SET next_send_at = NULL, paced_until = CASE WHEN $changes::jsonb ? 'rate' THEN NULL ELSE paced_until END
    WHERE batch_id = $batchId)
  UPDATE batches b SET (name, rate, text, send_at, expires_at, written_by, text_edited_at, updated_at) = (
    SELECT name, rate, text, send_at, expires_at, written_by,
      CASE WHEN $changes::jsonb ? 'text' THEN clock_timestamp() ELSE text_edited_at END, now()
    FROM jsonb_populate_record(b, $changes::jsonb))
  WHERE id = $batchId`);
