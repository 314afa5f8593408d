import { statement } from '../../database/statement.js';
import { APPOINTMENT } from './answers.sql.js';

/** Lets only one request at a time retry a batch's messages, or a single message. */
export const LOCK_RETRIES = statement<{ sourceId: string }, object>(
  `SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('retry ' || $sourceId::text, 0))`,
);

/** The key on `message_id` is what refuses a second retry of a message. */
export const INSERT_RETRIES = statement<{
  batchId: string | null;
  messageIds: string[];
  retryIds: string[];
}>(`
  INSERT INTO batch_retries (message_id, retry_id, batch_id, earlier)
  SELECT i.message_id, i.retry_id, $batchId::uuid,
    array_append((SELECT earlier FROM batch_retries WHERE retry_id = i.message_id), i.message_id)
  FROM unnest($messageIds::uuid[], $retryIds::uuid[]) AS i(message_id, retry_id)`);

export interface RetryLinks {
  retryOf: string | null;
  retriedAs: string | null;
}

export const RETRY_LINKS = statement<{ id: string }, RetryLinks>(`
  SELECT (SELECT message_id FROM batch_retries WHERE retry_id = $id::uuid) AS "retryOf",
    (SELECT retry_id FROM batch_retries WHERE message_id = $id::uuid) AS "retriedAs"`);

/** Whether this message is a retry of a message that has turned out to be sent after all, or on its way. */
export function earlierTryWasSent(id: string): string {
  return `EXISTS (
    SELECT FROM batch_retries r, unnest(r.earlier) AS e(id),
      LATERAL (SELECT status FROM messages WHERE id = e.id OFFSET 0) earlier
    WHERE r.retry_id = ${id} AND earlier.status IN ('queued', 'sending', 'submitted', 'sent', 'delivered') OFFSET 0)`;
}

/** The appointment's time, if the message is a reminder or a retry of a reminder. */
export const REMINDER_ENDS = statement<{ id: string }, { at: Date }>(`
  SELECT m.expires_at AS at FROM messages m JOIN batches b ON b.id = m.batch_id
  WHERE m.id = coalesce((SELECT earlier[1] FROM batch_retries WHERE retry_id = $id::uuid), $id::uuid)
    AND (b.send_before IS NOT NULL OR ${APPOINTMENT} IS NOT NULL)`);
