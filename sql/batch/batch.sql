-- Generated from src/batch/batch.sql.ts by "npm run sql".

-- NEXT_DUE
WITH RECURSIVE heads AS (
  (SELECT queue, due_at FROM messages WHERE status IN ('scheduled', 'queued') AND queue >= $keyPrefix ORDER BY queue, due_at LIMIT 1)
  UNION ALL
  SELECT next.* FROM heads h, LATERAL (
    SELECT queue, due_at FROM messages WHERE status IN ('scheduled', 'queued') AND queue > h.queue ORDER BY queue, due_at LIMIT 1) next
  WHERE starts_with(h.queue, $keyPrefix))
SELECT min(due_at) AS at FROM heads WHERE starts_with(queue, $keyPrefix);

-- CANCEL_WAITING
WITH target AS (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages
  WHERE status IN ('scheduled', 'queued') AND queue = (
    SELECT queue FROM (
      SELECT queue, batch_id FROM messages WHERE status IN ('scheduled', 'queued') AND queue >= $keyPrefix ORDER BY queue LIMIT 1) first
    WHERE batch_id = $batchId::uuid)
  ORDER BY queue, due_at, id LIMIT $limit FOR UPDATE SKIP LOCKED),
changed AS (
  UPDATE messages m SET
  status = 'canceled', error = NULL::jsonb, sealed_text = NULL, worker_id = NULL,
  due_at = NULL,
  timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'canceled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', NULL::jsonb))), updated_at = now()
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
SELECT count(*)::int AS count FROM changed;

-- OUTCOMES
SELECT batch_row AS row, id, to_number AS "to", from_number AS "from", text, status, segments, provider,
provider_message_id AS "providerMessageId", error, trim_scale(price_amount) AS amount, price_currency AS currency,
coalesce(recipient_time_zone, time_zone) AS "timeZone", time_zone AS "ownZone", send_at AS "sendAt",
updated_at AS "updatedAt", CASE WHEN $withCells THEN (SELECT cells FROM batch_inputs WHERE id = m.id) END AS cells, reference, CASE WHEN from_pinned THEN from_number END AS "ownSender", coalesce(repeats, id) AS "firstId",
row_time AS "rowTime",
CASE WHEN m.expires_at <= m.row_time THEN m.row_time END AS appointment, coalesce(m.answer, CASE WHEN NOT m.superseded AND m.status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered') THEN 'silent' END) AS answer, answered_at AS "answeredAt", superseded, clicks
FROM messages m
WHERE (batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid AND ($answer::text IS NULL OR coalesce(m.answer, CASE WHEN NOT m.superseded AND m.status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered') THEN 'silent' END) = $answer)
AND ($clicked::boolean IS NULL OR CASE WHEN m.clicks > 0 THEN true WHEN m.clicks = 0 AND (m.status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered') OR (m.to_number <> '[erased]' AND EXISTS (
          SELECT FROM (SELECT repeats, status FROM messages WHERE to_number = m.to_number OFFSET 0) retry
          WHERE repeats = m.id AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered')))) THEN false END = $clicked)
AND ($since::timestamptz IS NULL OR row_time >= $since) AND ($until::timestamptz IS NULL OR row_time < $until)
ORDER BY batch_id, id LIMIT $limit;

-- RETRYABLE
SELECT id, batch_row AS row, to_number AS "to", text, coalesce(recipient_time_zone, time_zone) AS "timeZone",
ends_at AS "endsAt", (SELECT cells FROM batch_inputs WHERE id = m.id) AS cells, reference, CASE WHEN from_pinned THEN from_number END AS "ownSender", coalesce(repeats, id) AS "firstId",
row_time AS "rowTime",
-- An edit of the batch clears written_by, and an edit of the row alone sets it.
$textEditedAt::timestamptz IS NOT NULL AND (written_by IS NULL OR attempted_at < $textEditedAt) AS "hasOldText"
FROM messages m, LATERAL (SELECT CASE WHEN $unexpiredOnly THEN expires_at ELSE CASE WHEN m.expires_at <= m.row_time THEN m.row_time END END AS ends_at) reminder
WHERE (batch_id, id) > ($batchId::uuid, $afterId::uuid) AND batch_id <= $batchId::uuid AND (ends_at <= now()) IS NOT TRUE AND NOT superseded
AND (status::text = ANY ($statuses::text[]) OR (status = 'canceled' AND updated_at >= $canceledSince::timestamptz))
AND (error -> 'permanent' = 'true') IS NOT TRUE AND to_number <> '[erased]'
AND NOT EXISTS (SELECT FROM batch_retries WHERE message_id = m.id OFFSET 0)
ORDER BY batch_id, id LIMIT $limit;
