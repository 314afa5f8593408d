-- Generated from src/privacy/erasure/messages.sql.ts by "npm run sql".

-- LOCK_NEXT
SELECT id FROM messages WHERE id = ANY (ARRAY(
    (SELECT id FROM messages WHERE to_number = $phone AND direction::text = 'outbound' LIMIT $size) UNION ALL
    (SELECT id FROM messages WHERE from_number = $phone AND direction::text = 'inbound' LIMIT $size)))
ORDER BY id FOR UPDATE NOWAIT;

-- CANCEL_WAITING
WITH target AS (SELECT * FROM (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE id = ANY ($ids::uuid[]) OFFSET 0) m WHERE status IN ('scheduled', 'queued')),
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

-- GIVE_UP_CALLS
WITH target AS (SELECT * FROM (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE id = ANY ($ids::uuid[]) OFFSET 0) m WHERE status = 'sending'),
changed AS (
  UPDATE messages m SET
  status = 'unknown', error = '{"code":"interrupted","providerCode":null,"message":"The send was interrupted, and the provider may have the message.","permanent":false}'::jsonb, sealed_text = NULL, worker_id = NULL,
  due_at = now(), attempted_at = coalesce(m.attempted_at, now()),
  timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'unknown', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', '{"code":"interrupted","providerCode":null,"message":"The send was interrupted, and the provider may have the message.","permanent":false}'::jsonb))), updated_at = now()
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

-- BLANK
WITH target AS (SELECT * FROM messages WHERE id = ANY ($ids::uuid[])),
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
      FROM (SELECT * FROM target WHERE status = 'unknown' AND to_number <> '[erased]') doubtful) side UNION ALL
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
      FROM (SELECT * FROM target WHERE status = 'unknown' AND to_number <> '[erased]') doubtful) side) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0),
unindexed AS (INSERT INTO message_words (id, words) SELECT id, ''::tsvector FROM target ON CONFLICT (id) DO UPDATE SET words = excluded.words),
removed_inputs AS (DELETE FROM batch_inputs WHERE id = ANY (ARRAY(SELECT id FROM target))),
unlinked AS (
  UPDATE short_links l SET message_id = NULL, url = regexp_replace(url, '[0-9]{0,8}' || right(m.to_number, 7), '', 'g')
  FROM target m WHERE m.clicks IS NOT NULL AND l.message_id = ANY (ARRAY[m.id])),
removed_callbacks AS (DELETE FROM message_callbacks WHERE message_id = ANY ($ids::uuid[])),
blanked AS (
  UPDATE messages m SET
  to_number = CASE direction WHEN 'outbound' THEN '[erased]' ELSE to_number END,
  from_number = CASE direction WHEN 'inbound' THEN '[erased]' ELSE from_number END,
  text = '', sealed_text = NULL, media_urls = '{}', metadata = NULL,
  reference = NULL, question = NULL, row_time = NULL, row_hash = NULL,
  time_zone = NULL, recipient_time_zone = NULL, zones = NULL,
  error = jsonb_set(m.error, '{message}', to_jsonb(split_part(m.error ->> 'message', ' Provider: ', 1))), due_at = NULL, attempts = attempts + sign(attempts)::int,
  timeline = jsonb_build_array(
    jsonb_build_object('status', status, 'at', to_char(updated_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'), 'reason', 'erased'))
  WHERE id = ANY ($ids::uuid[]) RETURNING 1),
removed AS (DELETE FROM receipts WHERE message_id = ANY ($ids::uuid[]) RETURNING 1)
SELECT (SELECT count(*) FROM blanked)::int AS messages, (SELECT count(*) FROM removed)::int AS receipts;
