-- Generated from src/privacy/retention/retention.sql.ts by "npm run sql".

-- DELETE_MESSAGES
WITH page AS (SELECT ARRAY(SELECT id FROM messages WHERE id > $afterId AND id < $beforeId ORDER BY id LIMIT $size) AS ids),
removed AS (
  DELETE FROM messages WHERE id = ANY (ARRAY(
      SELECT id FROM messages WHERE id = ANY ((SELECT ids FROM page)::uuid[]) AND batch_id IS NULL AND updated_at < $cutoff AND status::text NOT IN ('scheduled', 'queued', 'sending') ORDER BY id FOR UPDATE))
  RETURNING *),
removed_receipts AS (DELETE FROM receipts WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
removed_parts AS (DELETE FROM message_parts WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
removed_callbacks AS (DELETE FROM message_callbacks WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
unlinked AS (
  UPDATE short_links l SET message_id = NULL, url = regexp_replace(url, '[0-9]{0,8}' || right(m.to_number, 7), '', 'g')
  FROM removed m WHERE m.clicks IS NOT NULL AND l.message_id = ANY (ARRAY[m.id])),
removed_words AS (DELETE FROM message_words WHERE id = ANY (ARRAY(SELECT id FROM removed))),
removed_inputs AS (DELETE FROM batch_inputs WHERE id = ANY (ARRAY(SELECT id FROM removed))),
removed_retries AS (
  DELETE FROM batch_retries WHERE message_id = ANY (ARRAY(SELECT id FROM removed)) AND (batch_id IS NULL) IS TRUE),
retired AS (
  INSERT INTO tally_deltas (hour, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount)
  SELECT date_bin('1 hour', created_at, 'epoch'), batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, sum(messages), sum(segments), sum(amount)
  FROM (
    SELECT created_at, NULL::uuid AS batch_id, lane AS lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount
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
      FROM (SELECT * FROM removed WHERE status = 'unknown' AND to_number <> '[erased]') doubtful) side UNION ALL
    SELECT created_at, NULL::uuid AS batch_id, -1 AS lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount
    FROM (
      SELECT created_at, batch_id, CASE WHEN batch_id IS NOT NULL THEN 2 WHEN category = 'otp' THEN 0 ELSE 1 END AS lane, status AS status,
      coalesce(provider, '') AS provider, coalesce(error ->> 'code', '') AS error_code,
      coalesce(price_currency, '') AS currency, 1 AS messages,
      1 * segments AS segments, 1 * coalesce(price_amount, 0) AS amount,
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
      FROM (SELECT * FROM removed WHERE status = 'unknown' AND to_number <> '[erased]') doubtful) side) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0)
SELECT (SELECT ids[cardinality(ids)] FROM page) AS last, count(*)::int AS deleted,
coalesce(array_agg(from_number) FILTER (WHERE direction = 'inbound'), '{}') AS contacts
FROM removed;

-- LOWER_UNREAD
UPDATE conversations c SET unread = seen.remaining
FROM (
  SELECT id, unread, (
    SELECT count(*) FROM (
      SELECT FROM (SELECT direction, to_number, app_id FROM messages WHERE from_number = t.contact OFFSET 0) m
      WHERE direction = 'inbound' AND to_number = t.number AND app_id IS NOT DISTINCT FROM t.app_id LIMIT t.unread) texts) AS remaining
  FROM (SELECT * FROM conversations WHERE contact = ANY ($contacts::text[]) OFFSET 0) t WHERE unread > 0) seen
WHERE c.id = ANY (ARRAY[seen.id]) AND c.unread = seen.unread AND seen.remaining < seen.unread;

-- DELETE_EMPTY_CONVERSATIONS
WITH page AS (
  SELECT ARRAY(
    SELECT last_message_id FROM unnest(enum_range(NULL::conversation_status)) AS s(status), LATERAL (
      SELECT last_message_id FROM conversations
      WHERE status = s.status AND last_message_id > $afterId AND last_message_id < $beforeId
      ORDER BY last_message_id LIMIT $size) oldest
    ORDER BY last_message_id LIMIT $size) AS ids),
removed AS (
  DELETE FROM conversations c
  WHERE status = ANY (enum_range(NULL::conversation_status)) AND last_message_id = ANY ((SELECT ids FROM page)::uuid[]) AND updated_at < $cutoff
  AND NOT EXISTS (
    SELECT FROM (SELECT from_number, app_id FROM messages WHERE to_number = c.contact OFFSET 0) m
    WHERE from_number = c.number AND app_id IS NOT DISTINCT FROM c.app_id OFFSET 0)
  AND NOT EXISTS (
    SELECT FROM (SELECT to_number, app_id FROM messages WHERE from_number = c.contact OFFSET 0) m
    WHERE to_number = c.number AND app_id IS NOT DISTINCT FROM c.app_id OFFSET 0)
  RETURNING 1)
SELECT (SELECT ids[cardinality(ids)] FROM page) AS last, count(*)::int AS deleted FROM removed;

-- MARK_BATCHES
WITH page AS (SELECT ARRAY(SELECT id FROM batches WHERE id > $afterId AND id < $beforeId ORDER BY id LIMIT $size) AS ids),
marked AS (
  UPDATE batches b SET reason = 'retention'
  WHERE id = ANY ((SELECT ids FROM page)::uuid[]) AND status::text IN ('completed', 'canceled', 'failed') AND updated_at < $cutoff
  AND (SELECT coalesce(sum(messages), 0) = 0 FROM batch_totals WHERE batch_id = b.id AND status IN ('scheduled', 'queued', 'sending'))
  AND NOT EXISTS (SELECT FROM messages WHERE batch_id = b.id AND row_time > now() OFFSET 0)
  AND (b.id IN (
      SELECT (SELECT retry_of FROM batches WHERE id = w.batch_id) FROM batch_watches w)) IS NOT TRUE
  AND NOT EXISTS (SELECT FROM batches s WHERE s.id = b.retry_of AND s.reason IS DISTINCT FROM 'retention')
  RETURNING id)
SELECT (SELECT ids[cardinality(ids)] FROM page) AS last, ARRAY(SELECT id::text FROM marked) AS ids;

-- DELETE_BATCH_MESSAGES
WITH page AS (
  SELECT ARRAY(SELECT id FROM messages WHERE (batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid ORDER BY batch_id, id LIMIT $size) AS ids),
removed AS (
  DELETE FROM messages WHERE id = ANY (ARRAY(
      SELECT id FROM messages WHERE id = ANY ((SELECT ids FROM page)::uuid[]) AND true ORDER BY id FOR UPDATE))
  RETURNING *),
removed_receipts AS (DELETE FROM receipts WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
removed_parts AS (DELETE FROM message_parts WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
removed_callbacks AS (DELETE FROM message_callbacks WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
unlinked AS (
  UPDATE short_links l SET message_id = NULL, url = regexp_replace(url, '[0-9]{0,8}' || right(m.to_number, 7), '', 'g')
  FROM removed m WHERE m.clicks IS NOT NULL AND l.message_id = ANY (ARRAY[m.id])),
removed_words AS (DELETE FROM message_words WHERE id = ANY (ARRAY(SELECT id FROM removed))),
removed_inputs AS (DELETE FROM batch_inputs WHERE id = ANY (ARRAY(SELECT id FROM removed))),
removed_retries AS (
  DELETE FROM batch_retries WHERE message_id = ANY (ARRAY(SELECT id FROM removed)) AND (batch_id IS NULL) IS TRUE),
retired AS (
  INSERT INTO tally_deltas (hour, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount)
  SELECT date_bin('1 hour', created_at, 'epoch'), batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, sum(messages), sum(segments), sum(amount)
  FROM (
    SELECT created_at, NULL::uuid AS batch_id, lane AS lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount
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
      FROM (SELECT * FROM removed WHERE status = 'unknown' AND to_number <> '[erased]') doubtful) side UNION ALL
    SELECT created_at, NULL::uuid AS batch_id, -1 AS lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount
    FROM (
      SELECT created_at, batch_id, CASE WHEN batch_id IS NOT NULL THEN 2 WHEN category = 'otp' THEN 0 ELSE 1 END AS lane, status AS status,
      coalesce(provider, '') AS provider, coalesce(error ->> 'code', '') AS error_code,
      coalesce(price_currency, '') AS currency, 1 AS messages,
      1 * segments AS segments, 1 * coalesce(price_amount, 0) AS amount,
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
      FROM (SELECT * FROM removed WHERE status = 'unknown' AND to_number <> '[erased]') doubtful) side) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0)
SELECT (SELECT ids[cardinality(ids)] FROM page) AS last, count(*)::int AS deleted FROM removed;

-- DELETE_BATCH_NOTES
WITH rejections AS (
  DELETE FROM batch_rejections
  WHERE ctid = ANY (ARRAY(SELECT ctid FROM batch_rejections WHERE batch_id = $batchId LIMIT $size)) RETURNING 1),
retries AS (
  DELETE FROM batch_retries
  WHERE ctid = ANY (ARRAY(SELECT ctid FROM batch_retries WHERE batch_id = $batchId LIMIT $size)) RETURNING 1)
SELECT ((SELECT count(*) FROM rejections) + (SELECT count(*) FROM retries))::int AS deleted;

-- DELETE_BATCH
WITH deltas AS (UPDATE tally_deltas SET batch_id = NULL WHERE batch_id = $batchId),
counts AS (DELETE FROM batch_counts WHERE batch_id = $batchId)
DELETE FROM batches WHERE id = $batchId;
