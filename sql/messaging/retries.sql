-- Generated from src/messaging/sql/retries.sql.ts by "npm run sql".

-- LOCK_RETRIES
SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('retry ' || $sourceId::text, 0));

-- INSERT_RETRIES
INSERT INTO batch_retries (message_id, retry_id, batch_id, earlier)
SELECT i.message_id, i.retry_id, $batchId::uuid,
array_append((SELECT earlier FROM batch_retries WHERE retry_id = i.message_id), i.message_id)
FROM unnest($messageIds::uuid[], $retryIds::uuid[]) AS i(message_id, retry_id);

-- RETRY_LINKS
SELECT (SELECT message_id FROM batch_retries WHERE retry_id = $id::uuid) AS "retryOf",
(SELECT retry_id FROM batch_retries WHERE message_id = $id::uuid) AS "retriedAs";

-- REMINDER_ENDS
SELECT m.expires_at AS at FROM messages m JOIN batches b ON b.id = m.batch_id
WHERE m.id = coalesce((SELECT earlier[1] FROM batch_retries WHERE retry_id = $id::uuid), $id::uuid)
AND (b.send_before IS NOT NULL OR CASE WHEN m.expires_at <= m.row_time THEN m.row_time END IS NOT NULL);
