-- Generated from src/batch/import/import.sql.ts by "npm run sql".

-- TAKE_LEASE
INSERT INTO batch_watches (batch_id, lease_until) VALUES ($batchId::uuid, clock_timestamp() + interval '10 seconds');

-- RENEW_LEASE
UPDATE batch_watches SET lease_until = clock_timestamp() + interval '10 seconds' WHERE batch_id = $batchId::uuid;

-- HOLD_IMPORT
SELECT FROM batches
WHERE id = $batchId::uuid AND status = 'importing' AND import_id IS NOT DISTINCT FROM $importId::uuid FOR SHARE;

-- ABANDONED_IMPORTS
WITH dead AS (
  UPDATE batches b SET import_id = NULL, reason = 'import_interrupted'
  WHERE status = 'importing' AND import_id IS NOT NULL
  AND (SELECT lease_until < now() FROM batch_watches WHERE batch_id = b.id)
  RETURNING id)
SELECT id FROM dead UNION ALL SELECT id FROM batches WHERE status = 'importing' AND import_id IS NULL;

-- INSERT_REJECTIONS
INSERT INTO batch_rejections (batch_id, duplicate, skipped, row, value, reason)
SELECT $batchId::uuid, $duplicate, $skipped, row, value, reason
FROM json_to_recordset($rows::json) AS r(row int, value text, reason text);

-- INSERT_INPUTS
INSERT INTO batch_inputs (id, cells) SELECT * FROM json_to_recordset($rows::json) AS r(id uuid, cells jsonb);

-- REMOVE_MESSAGES
WITH page AS (
  SELECT ARRAY(SELECT id FROM messages WHERE (batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid ORDER BY batch_id, id LIMIT $limit FOR UPDATE) AS ids),
removed AS (DELETE FROM messages WHERE id = ANY ((SELECT ids FROM page)::uuid[]) RETURNING *),
removed_words AS (DELETE FROM message_words WHERE id = ANY (ARRAY(SELECT id FROM removed))),
removed_links AS (DELETE FROM short_links WHERE message_id = ANY (ARRAY(SELECT id FROM removed WHERE clicks IS NOT NULL))),
removed_inputs AS (DELETE FROM batch_inputs WHERE id = ANY (ARRAY(SELECT id FROM removed))),
tallied AS (
  INSERT INTO tally_deltas (hour, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount)
  SELECT date_bin('1 hour', created_at, 'epoch'), batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, sum(messages), sum(segments), sum(amount)
  FROM (
    SELECT created_at, batch_id, CASE WHEN batch_id IS NOT NULL THEN 2 WHEN category = 'otp' THEN 0 ELSE 1 END AS lane, status AS status,
    coalesce(provider, '') AS provider, coalesce(error ->> 'code', '') AS error_code,
    coalesce(price_currency, '') AS currency, -1 AS messages,
    -1 * segments AS segments, -1 * coalesce(price_amount, 0) AS amount,
    coalesce(app_id, '00000000-0000-0000-0000-000000000000') AS app_id,
    -- The new attempted_at serves both sides, as it changes only when the old row had not been sent.
    CASE WHEN (
        status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
        OR (provider_message_id IS NOT NULL AND status IN ('failed', 'suppressed', 'expired'))) THEN date_bin('15 minutes', attempted_at, 'epoch') END AS sent_at,
    CASE WHEN (
        status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
        OR (provider_message_id IS NOT NULL AND status IN ('failed', 'suppressed', 'expired'))) OR status IN ('failed', 'received') THEN date_bin('1 minute', coalesce(attempted_at, created_at), 'epoch') END AS used_at,
    CASE WHEN direction = 'inbound' THEN to_number WHEN (
        status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
        OR (provider_message_id IS NOT NULL AND status IN ('failed', 'suppressed', 'expired'))) OR status IN ('failed', 'received') THEN coalesce(from_number, '') ELSE '' END AS sender,
    CASE direction WHEN 'inbound' THEN 'inbound' ELSE category::text END AS category, coalesce(country, '') AS country
    FROM removed) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0)
SELECT ids[cardinality(ids)] AS last FROM page;

-- REMOVE_NOTES
WITH rejections AS (DELETE FROM batch_rejections WHERE batch_id = $batchId::uuid)
DELETE FROM batch_retries WHERE batch_id = $batchId::uuid;

-- ALREADY_WAITING
SELECT t.row, same.batch_id AS "batchId"
FROM json_to_recordset($texts::json) AS t(row int, phone text, text text, at timestamptz, "rowTime" timestamptz, reference text),
LATERAL (
  SELECT batch_id
  FROM (
    SELECT batch_id, status, text, send_at, row_time, reference, superseded FROM messages WHERE to_number = t.phone OFFSET 0) m,
  LATERAL (SELECT send_before FROM batches WHERE id = m.batch_id OFFSET 0) b
  WHERE batch_id = ANY ($batchIds::uuid[]) AND NOT superseded AND m.status <> 'canceled' AND (
    (m.status IN ('scheduled', 'queued') AND regexp_replace(m.text, '/l/[A-Za-z0-9]{11}', '', 'g') = regexp_replace(t.text, '/l/[A-Za-z0-9]{11}', '', 'g')
      AND abs(extract(epoch FROM greatest(send_at, now()) - greatest(t.at, now()))) < 3600)
    OR (b.send_before = $sendBefore::text AND (row_time = t."rowTime" OR (m.reference = t.reference AND row_time > now()))))
  LIMIT 1) same
ORDER BY t.row;
