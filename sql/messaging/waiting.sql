-- Generated from src/messaging/sql/waiting.sql.ts by "npm run sql".

-- CANCEL
WITH target AS (SELECT * FROM (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE id = ANY ($ids::uuid[]) ORDER BY id OFFSET 0 FOR UPDATE) m WHERE status IN ('scheduled', 'queued')),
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

-- EXPIRING_SAMPLES
SELECT DISTINCT ON (queue) id FROM (SELECT id, queue, status FROM messages WHERE status IN ('scheduled', 'queued') AND expires_at <= now() ORDER BY expires_at LIMIT $limit) expiring
WHERE status = 'queued';

-- EXPIRE
WITH target AS (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE status IN ('scheduled', 'queued') AND expires_at <= now() ORDER BY expires_at LIMIT $limit FOR UPDATE SKIP LOCKED),
changed AS (
  UPDATE messages m SET
  status = 'expired', error = '{"code":"expired","providerCode":null,"message":"The message expired before it could be delivered.","permanent":false}'::jsonb || jsonb_strip_nulls(
    jsonb_build_object('cause', m.error ->> 'code') || coalesce(CASE m.status WHEN 'queued' THEN $waitedFor::jsonb -> m.queue END, '{}')), sealed_text = NULL, worker_id = NULL,
  due_at = NULL,
  timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'expired', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', '{"code":"expired","providerCode":null,"message":"The message expired before it could be delivered.","permanent":false}'::jsonb || jsonb_strip_nulls(
          jsonb_build_object('cause', m.error ->> 'code') || coalesce(CASE m.status WHEN 'queued' THEN $waitedFor::jsonb -> m.queue END, '{}'))))), updated_at = now()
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

-- FAIL_UNROUTABLE
WITH target AS (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE queue = $queue AND status IN ('scheduled', 'queued') AND due_at <= now()
  ORDER BY queue, due_at LIMIT $limit FOR UPDATE SKIP LOCKED),
changed AS (
  UPDATE messages m SET
  status = 'failed', error = '{"code":"no_provider","providerCode":null,"message":"No configured provider can send this message.","permanent":false}'::jsonb, sealed_text = NULL, worker_id = NULL,
  due_at = NULL,
  timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'failed', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', '{"code":"no_provider","providerCode":null,"message":"No configured provider can send this message.","permanent":false}'::jsonb))), updated_at = now()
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

-- FAIL_BARRED
WITH target AS (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE queue = $queue AND status IN ('scheduled', 'queued') AND due_at <= now()
  ORDER BY queue, due_at LIMIT $limit FOR UPDATE SKIP LOCKED),
changed AS (
  UPDATE messages m SET
  status = 'failed', error = '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb, sealed_text = NULL, worker_id = NULL,
  due_at = NULL,
  timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'failed', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb))), updated_at = now()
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

-- GIVE_UP_LOST_SENDS
WITH target AS (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages
  WHERE status = 'sending' AND (due_at < now() OR (attempted_at < now() - make_interval(secs => $staleSeconds) AND NOT EXISTS (
        SELECT FROM workers w WHERE w.id = worker_id AND w.seen_at > now() - make_interval(secs => $staleSeconds))))
  FOR UPDATE SKIP LOCKED),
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

-- PROMOTE
WITH target AS (
  SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number FROM messages WHERE status = 'scheduled' AND due_at <= now() ORDER BY due_at LIMIT $limit FOR UPDATE SKIP LOCKED),
changed AS (
  UPDATE messages m SET status = 'queued', timeline = m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'queued', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'))))), updated_at = now()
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

-- EDIT
WITH target AS (
  SELECT o.*, i.status AS new_status, i.text, i.encoding, i.segments AS new_segments, i."sendAt", i."expiresAt",
  i."timeZone", i."recipientTimeZone", i."writtenBy", i.zones, i.queue, i.words, i.clicks
  FROM json_to_recordset($messages::json) AS i(id uuid, status message_status, text text, encoding text, segments smallint,
    "sendAt" timestamptz, "expiresAt" timestamptz, "timeZone" text, "recipientTimeZone" text,
    "writtenBy" uuid, zones text, queue text, words tsvector, clicks int),
  LATERAL (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, timeline FROM messages WHERE id = i.id FOR UPDATE) o
  WHERE o.status = 'scheduled' AND jsonb_array_length(o.timeline) = $timelineLength),
indexed AS (INSERT INTO message_words (id, words) SELECT id, words FROM target ON CONFLICT (id) DO UPDATE SET words = excluded.words),
changed AS (
  UPDATE messages m SET
  status = t.new_status, text = t.text, encoding = t.encoding, segments = t.new_segments, send_at = t."sendAt",
  expires_at = t."expiresAt", time_zone = t."timeZone", zones = t.zones, queue = t.queue,
  recipient_time_zone = t."recipientTimeZone", written_by = t."writtenBy", clicks = coalesce(m.clicks, t.clicks),
  due_at = CASE WHEN t.new_status = 'scheduled' THEN t."sendAt" WHEN t.status = 'queued' THEN m.due_at ELSE now() END,
  timeline = m.timeline || jsonb_strip_nulls(jsonb_build_object('status', t.new_status, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'edited')), updated_at = now()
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

-- EDIT_LOCKED
WITH target AS (
  SELECT o.*, i.status AS new_status, i.text, i.encoding, i.segments AS new_segments, i."sendAt", i."expiresAt",
  i."timeZone", i."recipientTimeZone", i."writtenBy", i.zones, i.queue, i.words, i.clicks
  FROM json_to_recordset($messages::json) AS i(id uuid, status message_status, text text, encoding text, segments smallint,
    "sendAt" timestamptz, "expiresAt" timestamptz, "timeZone" text, "recipientTimeZone" text,
    "writtenBy" uuid, zones text, queue text, words tsvector, clicks int),
  LATERAL (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, timeline FROM messages WHERE id = i.id FOR UPDATE) o
  WHERE o.status IN ('scheduled', 'queued')),
indexed AS (INSERT INTO message_words (id, words) SELECT id, words FROM target ON CONFLICT (id) DO UPDATE SET words = excluded.words),
changed AS (
  UPDATE messages m SET
  status = t.new_status, text = t.text, encoding = t.encoding, segments = t.new_segments, send_at = t."sendAt",
  expires_at = t."expiresAt", time_zone = t."timeZone", zones = t.zones, queue = t.queue,
  recipient_time_zone = t."recipientTimeZone", written_by = t."writtenBy", clicks = coalesce(m.clicks, t.clicks),
  due_at = CASE WHEN t.new_status = 'scheduled' THEN t."sendAt" WHEN t.status = 'queued' THEN m.due_at ELSE now() END,
  timeline = m.timeline || jsonb_strip_nulls(jsonb_build_object('status', t.new_status, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'edited')), updated_at = now()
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
