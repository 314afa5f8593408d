-- Generated from src/batch/edit/batch-edit.sql.ts by "npm run sql".

-- LOCK_BATCH
SELECT status, name, rate, text, send_at AS "sendAt", expires_at AS "expiresAt" FROM batches WHERE id = $batchId FOR NO KEY UPDATE;

-- BEGIN_EDIT
SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('edit ' || $batchId::text, 0));

-- IS_BEING_EDITED
SELECT 1 WHERE NOT pg_try_advisory_xact_lock_shared(hashtextextended('edit ' || $batchId::text, 0));

-- LOCK_WAITING
SELECT id, batch_row AS row, to_number AS "to", CASE WHEN from_pinned THEN from_number END AS "from",
country, text, send_at AS "sendAt", expires_at AS "expiresAt",
time_zone AS "timeZone", recipient_time_zone AS "recipientTimeZone", written_by AS "writtenBy", (SELECT cells FROM batch_inputs WHERE id = m.id) AS cells
FROM messages m WHERE (batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid AND status::text IN ('scheduled', 'queued')
ORDER BY batch_id, id LIMIT $limit FOR UPDATE;

-- UPDATE_BATCH
WITH watch AS (
  UPDATE batch_watches SET next_send_at = NULL, paced_until = CASE WHEN $changes::jsonb ? 'rate' THEN NULL ELSE paced_until END
  WHERE batch_id = $batchId)
UPDATE batches b SET (name, rate, text, send_at, expires_at, written_by, text_edited_at, updated_at) = (
  SELECT name, rate, text, send_at, expires_at, written_by,
  CASE WHEN $changes::jsonb ? 'text' THEN clock_timestamp() ELSE text_edited_at END, now()
  FROM jsonb_populate_record(b, $changes::jsonb))
WHERE id = $batchId;
