-- Generated from src/batch/series/series.sql.ts by "npm run sql".

-- LOCK_SERIES
SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('series ' || $series::text, 0));

-- EARLIER
WITH given AS (
  SELECT * FROM json_to_recordset($rows::json)
  AS t(row int, reference text, phone text, at timestamptz, "anyTime" boolean, text text, hash int)),
by_reference AS (
  SELECT t.row, m.id, batch_id AS "batchId", batch_row AS "batchRow", true AS "isByReference",
  to_number IS NOT DISTINCT FROM t.phone AS "isSameNumber", row_time IS NOT DISTINCT FROM t.at AS "isSameTime",
  m.text IS NOT DISTINCT FROM t.text AS "isSameText", row_hash = t.hash AS "isSameHash",
  m.status::text IN ('scheduled', 'queued') AS "isWaiting", b.status = 'paused' AS "isPaused", superseded
  FROM given t, LATERAL (SELECT id, batch_id, batch_row, status, to_number, text, reference, row_time, row_hash, superseded, updated_at FROM messages WHERE reference = t.reference OFFSET 0) m,
  LATERAL (SELECT id, series, app_id, status, finished_at FROM batches WHERE id = m.batch_id OFFSET 0) b
  WHERE coalesce(b.series, b.id::text) = $series AND b.app_id IS NOT DISTINCT FROM $appId::uuid AND b.status <> 'importing'
  AND NOT (CASE WHEN m.status::text IN ('scheduled', 'queued') THEN m.superseded OR b.status = 'canceled'
      ELSE m.status = 'canceled' AND (m.superseded OR (b.status = 'canceled' AND m.updated_at >= b.finished_at)) END) AND true),
by_number AS (
  SELECT t.row, m.id, batch_id AS "batchId", batch_row AS "batchRow", false AS "isByReference",
  to_number IS NOT DISTINCT FROM t.phone AS "isSameNumber", row_time IS NOT DISTINCT FROM t.at AS "isSameTime",
  m.text IS NOT DISTINCT FROM t.text AS "isSameText", row_hash = t.hash AS "isSameHash",
  m.status::text IN ('scheduled', 'queued') AS "isWaiting", b.status = 'paused' AS "isPaused", superseded
  FROM given t, LATERAL (SELECT id, batch_id, batch_row, status, to_number, text, reference, row_time, row_hash, superseded, updated_at FROM messages WHERE to_number = t.phone OFFSET 0) m,
  LATERAL (SELECT id, series, app_id, status, finished_at FROM batches WHERE id = m.batch_id OFFSET 0) b
  WHERE coalesce(b.series, b.id::text) = $series AND b.app_id IS NOT DISTINCT FROM $appId::uuid AND b.status <> 'importing'
  AND NOT (CASE WHEN m.status::text IN ('scheduled', 'queued') THEN m.superseded OR b.status = 'canceled'
      ELSE m.status = 'canceled' AND (m.superseded OR (b.status = 'canceled' AND m.updated_at >= b.finished_at)) END) AND (t.row IN (SELECT row FROM by_reference)) IS NOT TRUE AND (t."anyTime" OR row_time IS NOT DISTINCT FROM t.at)
  AND (m.reference IS NULL OR t.reference IS NULL OR m.text = t.text OR row_hash = t.hash))
SELECT * FROM by_reference UNION ALL SELECT * FROM by_number;

-- BATCHES_IN_SPAN
SELECT id FROM unnest($ids::uuid[]) AS batch(id)
WHERE EXISTS (SELECT FROM messages WHERE batch_id = batch.id AND row_time >= $since AND row_time < $until OFFSET 0);

-- PLANNED_ROWS
SELECT id, batch_row AS "batchRow", status::text IN ('scheduled', 'queued') AS "isWaiting",
CASE WHEN row_time IS NOT NULL THEN (
    row_time >= $since AND row_time < $until AND (row_time > now() OR status::text IN ('scheduled', 'queued'))) IS TRUE END AS "isCovered"
FROM messages WHERE (batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid AND NOT superseded ORDER BY batch_id, id LIMIT $limit;

-- COUNT_WAITING
SELECT coalesce(sum(messages), 0)::int AS count FROM batch_totals WHERE batch_id = ANY ($ids::uuid[]) AND status IN ('scheduled', 'queued');

-- LOCK_MESSAGES
SELECT id, status::text FROM messages WHERE id = ANY ($ids::uuid[]) ORDER BY id FOR UPDATE;

-- SUPERSEDE
WITH found AS MATERIALIZED (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE id = ANY ($ids::uuid[])),
target AS (SELECT * FROM found WHERE status IN ('scheduled', 'queued')),
changed AS (
  UPDATE messages m SET superseded = true, status = 'canceled', error = NULL, due_at = NULL,
  timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'canceled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'superseded'))), updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  ),
tallied AS (
  INSERT INTO tally_deltas (hour, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, messages, segments, amount)
  SELECT date_bin('1 hour', created_at, 'epoch'), batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender, sum(messages), sum(segments), sum(amount)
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
    FROM changed UNION ALL
    SELECT created_at, batch_id, CASE WHEN batch_id IS NOT NULL THEN 2 WHEN category = 'otp' THEN 0 ELSE 1 END AS lane, old_status AS status,
    coalesce(old_provider, '') AS provider, coalesce(old_error ->> 'code', '') AS error_code,
    coalesce(old_price_currency, '') AS currency, -1 AS messages,
    -1 * old_segments AS segments, -1 * coalesce(old_price_amount, 0) AS amount,
    coalesce(app_id, '00000000-0000-0000-0000-000000000000') AS app_id,
    -- The new attempted_at serves both sides, as it changes only when the old row had not been sent.
    CASE WHEN (
        old_status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
        OR (old_provider_message_id IS NOT NULL AND old_status IN ('failed', 'suppressed', 'expired'))) THEN date_bin('15 minutes', attempted_at, 'epoch') END AS sent_at,
    CASE WHEN (
        old_status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
        OR (old_provider_message_id IS NOT NULL AND old_status IN ('failed', 'suppressed', 'expired'))) OR old_status IN ('failed', 'received') THEN date_bin('1 minute', coalesce(attempted_at, created_at), 'epoch') END AS used_at,
    CASE WHEN direction = 'inbound' THEN to_number WHEN (
        old_status IN ('sending', 'unknown', 'submitted', 'sent', 'delivered', 'undelivered')
        OR (old_provider_message_id IS NOT NULL AND old_status IN ('failed', 'suppressed', 'expired'))) OR old_status IN ('failed', 'received') THEN coalesce(old_from_number, '') ELSE '' END AS sender,
    CASE direction WHEN 'inbound' THEN 'inbound' ELSE category::text END AS category, coalesce(country, '') AS country
    FROM changed) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0),
announced AS (
  INSERT INTO event_outbox (type, items, app_id)
  SELECT 'message.updated', jsonb_agg(jsonb_build_object('id', id, 'status', status, 'error', error, 'provider', provider)), app_id FROM changed WHERE status <> old_status AND status <> 'sending'
  AND NOT (status = 'queued' AND old_status = 'sending') GROUP BY app_id)
UPDATE messages SET superseded = true WHERE id = ANY (ARRAY(SELECT id FROM found WHERE status NOT IN ('scheduled', 'queued')));

-- RESTORE
UPDATE messages m SET superseded = false, reference = coalesce(t.reference, m.reference)
FROM json_to_recordset($rows::json) AS t(id uuid, reference text) WHERE m.id = ANY (ARRAY[t.id]);
