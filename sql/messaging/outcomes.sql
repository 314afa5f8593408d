-- Generated from src/messaging/sql/outcomes.sql.ts by "npm run sql".

-- RECORD_OUTCOMES
WITH
target AS (
  SELECT o.*, i."providerMessageId", i.amount, i.currency, i.error AS new_error, i."delayMs", i.counts,
  CASE
    WHEN o.status = 'sending' THEN i.status
    -- A sweep marked the call as lost, but its process was only cut off. The message cannot be queued again if it
    -- is a code, whose text has been erased, or if it has been retried meanwhile.
    WHEN o.status = 'unknown' AND i.status = 'queued'
    AND (o.category = 'otp' OR (SELECT true FROM batch_retries WHERE message_id = o.id)) THEN 'failed'
    WHEN o.status = 'unknown' THEN i.status
    END AS verdict
  FROM json_to_recordset($results::json) AS i(
    id uuid, attempts int, status message_status, "providerMessageId" text, amount numeric, currency text,
    error jsonb, "delayMs" float8, counts boolean),
  LATERAL (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, attempts, category FROM messages WHERE id = i.id FOR UPDATE) o
  WHERE o.attempts = i.attempts),
changed AS (
  UPDATE messages m SET status = coalesce(t.verdict, m.status),
  provider_message_id = coalesce(t."providerMessageId", m.provider_message_id),
  price_amount = coalesce(m.price_amount, t.amount),
  price_currency = coalesce(m.price_currency, t.currency),
  error = CASE WHEN t.verdict IS NULL THEN m.error ELSE t.new_error END,
  failures = m.failures + (t.counts IS TRUE)::int,
  worker_id = NULL,
  due_at = CASE
    WHEN t.verdict IS NULL THEN m.due_at
    WHEN t.verdict = 'queued' THEN now() + make_interval(secs => t."delayMs" / 1000)
    WHEN t.verdict IN ('submitted', 'unknown') THEN now() END,
  sealed_text = CASE WHEN t.verdict = 'queued' THEN m.sealed_text END,
  timeline = CASE
    WHEN t.verdict IS NULL THEN m.timeline
    WHEN t.verdict = 'submitted' THEN m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'submitted', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))))
    ELSE CASE WHEN jsonb_array_length(m.timeline) > 60 THEN m.timeline - 20 - 20 ELSE m.timeline END || jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'provider', m.provider, 'error', t.new_error)) END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , m.status <> 'queued' AS opens_conversation),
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
  AND NOT (status = 'queued' AND old_status = 'sending') GROUP BY app_id), opened AS (
  INSERT INTO conversations AS c (id, number, contact, app_id, provider, last_message_id, unread, last_inbound_at)
  SELECT DISTINCT ON (contact, number, app_id) uuid_v7(), number, contact, app_id,
  coalesce(max(provider) FILTER (WHERE inbound) OVER pair, provider), id,
  count(*) FILTER (WHERE inbound) OVER pair, max(created_at) FILTER (WHERE inbound) OVER pair
  FROM (
    SELECT id, app_id, provider, created_at, direction = 'inbound' AS inbound,
    CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS number,
    CASE direction WHEN 'inbound' THEN from_number ELSE to_number END AS contact
    FROM (SELECT * FROM changed WHERE opens_conversation) known WHERE batch_id IS NULL AND category <> 'otp' AND from_number IS NOT NULL) pairs
  WINDOW pair AS (
    PARTITION BY contact, number, app_id ORDER BY id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
  ORDER BY contact, number, app_id, id DESC
  ON CONFLICT (contact, number, app_id) DO UPDATE SET
  last_message_id = greatest(c.last_message_id, excluded.last_message_id),
  unread = c.unread + excluded.unread,
  status = CASE WHEN excluded.unread > 0 THEN 'open' ELSE c.status END,
  last_inbound_at = greatest(c.last_inbound_at, excluded.last_inbound_at),
  -- An inbound text proves who owns our number; a send may have tried the wrong provider.
  provider = CASE WHEN excluded.unread > 0 OR c.last_inbound_at IS NULL
    THEN coalesce(excluded.provider, c.provider) ELSE c.provider END,
  updated_at = now()
  RETURNING id, number, contact, app_id AS "appId"),
opt_out_requests AS MATERIALIZED (
  SELECT DISTINCT ON (phone) requests.*, said.*, (
    SELECT jsonb_build_object('reaches', min(stop_reaches), 'number', lower(our_number), 'appId', said.app_id) FROM senders
    WHERE key = lower(our_number) AND deleted_at IS NULL AND NOT stops_all
    HAVING min(stop_reaches) = max(stop_reaches) AND min(stop_reaches) <> 'everything') AS scope FROM (
    SELECT to_number AS phone, 'provider' AS source, id AS message_id, false AS stops_all,
    concat_ws(' ', provider, error ->> 'providerCode') AS detail
    FROM changed c
    WHERE status = 'suppressed' AND old_status <> 'suppressed'
    -- A late report must not undo a START that came after the send.
    AND NOT EXISTS (
      SELECT FROM opt_out_changes o
      WHERE o.phone = c.to_number AND NOT o.opted_out AND o.created_at > c.attempted_at OFFSET 0)) requests LEFT JOIN LATERAL (
    SELECT app_id, CASE direction WHEN 'inbound' THEN text END AS text,
    CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS our_number
    FROM messages WHERE id = requests.message_id OFFSET 0) said ON true
  ORDER BY phone, scope NULLS FIRST),
opted_out AS (
  INSERT INTO opt_outs AS o (phone, id, source, scopes)
  SELECT phone, uuid_v7(), source, nullif(jsonb_build_array(scope), '[null]') FROM opt_out_requests
  ON CONFLICT (phone) DO UPDATE SET scopes = o.scopes || excluded.scopes
  WHERE o.scopes IS NOT NULL AND (o.scopes @> excluded.scopes) IS NOT TRUE RETURNING *),
opt_out_history AS (
  INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text, scope)
  SELECT uuid_v7(), phone, true, source, detail, message_id, text, scope FROM opt_out_requests
  WHERE (phone IN (SELECT phone FROM opted_out)) IS TRUE),
withdrawn AS (
  INSERT INTO consents (id, phone, list_id, list_name, app_id, state, source, wording, evidence)
  SELECT uuid_v7(), r.phone, c.list_id, c.list_name, c.app_id, 'withdrawn', r.source, NULL,
  CASE WHEN c.app_id IS NULL OR c.app_id = r.app_id THEN nullif(jsonb_strip_nulls(
        jsonb_build_object('messageId', r.message_id, 'text', r.text, 'number', r.our_number, 'note', r.detail)), '{}') END
  FROM opt_out_requests r, LATERAL (
    SELECT DISTINCT ON (list_id) * FROM consents WHERE phone = r.phone ORDER BY list_id DESC, seq DESC) c
  WHERE c.state <> 'withdrawn' AND (r.scope IS NULL OR r.scope ->> 'reaches' = 'marketing' OR (r.scope ->> 'appId')::uuid IS NOT DISTINCT FROM c.app_id
    OR r.scope ->> 'number' = (SELECT sign_up ->> 'sender' FROM lists WHERE id = c.list_id))),
opt_out_events AS (
  INSERT INTO event_outbox (type, items, app_id)
  SELECT 'opt_out.created', jsonb_agg(jsonb_build_object('phone', phone, 'source', source, 'createdAt', to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
      'scopes', (SELECT jsonb_agg(scope || '{"number": null, "appId": null}') FROM jsonb_array_elements(scopes) scope))), NULL::uuid FROM opted_out HAVING count(*) > 0) SELECT;

-- RECORD_WITH_PARTS
WITH
target AS (
  SELECT o.*, i."providerMessageId", i.amount, i.currency, i.error AS new_error, i."delayMs", i.counts,
  CASE
    WHEN o.status = 'sending' THEN i.status
    -- A sweep marked the call as lost, but its process was only cut off. The message cannot be queued again if it
    -- is a code, whose text has been erased, or if it has been retried meanwhile.
    WHEN o.status = 'unknown' AND i.status = 'queued'
    AND (o.category = 'otp' OR (SELECT true FROM batch_retries WHERE message_id = o.id)) THEN 'failed'
    WHEN o.status = 'unknown' THEN i.status
    END AS verdict
  FROM json_to_recordset($results::json) AS i(
    id uuid, attempts int, status message_status, "providerMessageId" text, amount numeric, currency text,
    error jsonb, "delayMs" float8, counts boolean),
  LATERAL (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, attempts, category FROM messages WHERE id = i.id FOR UPDATE) o
  WHERE o.attempts = i.attempts),
changed AS (
  UPDATE messages m SET status = coalesce(t.verdict, m.status),
  provider_message_id = coalesce(t."providerMessageId", m.provider_message_id),
  price_amount = coalesce(m.price_amount, t.amount),
  price_currency = coalesce(m.price_currency, t.currency),
  error = CASE WHEN t.verdict IS NULL THEN m.error ELSE t.new_error END,
  failures = m.failures + (t.counts IS TRUE)::int,
  worker_id = NULL,
  due_at = CASE
    WHEN t.verdict IS NULL THEN m.due_at
    WHEN t.verdict = 'queued' THEN now() + make_interval(secs => t."delayMs" / 1000)
    WHEN t.verdict IN ('submitted', 'unknown') THEN now() END,
  sealed_text = CASE WHEN t.verdict = 'queued' THEN m.sealed_text END,
  timeline = CASE
    WHEN t.verdict IS NULL THEN m.timeline
    WHEN t.verdict = 'submitted' THEN m.timeline || (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'submitted', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))))
    ELSE CASE WHEN jsonb_array_length(m.timeline) > 60 THEN m.timeline - 20 - 20 ELSE m.timeline END || jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'provider', m.provider, 'error', t.new_error)) END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , m.status <> 'queued' AS opens_conversation),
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
  AND NOT (status = 'queued' AND old_status = 'sending') GROUP BY app_id), opened AS (
  INSERT INTO conversations AS c (id, number, contact, app_id, provider, last_message_id, unread, last_inbound_at)
  SELECT DISTINCT ON (contact, number, app_id) uuid_v7(), number, contact, app_id,
  coalesce(max(provider) FILTER (WHERE inbound) OVER pair, provider), id,
  count(*) FILTER (WHERE inbound) OVER pair, max(created_at) FILTER (WHERE inbound) OVER pair
  FROM (
    SELECT id, app_id, provider, created_at, direction = 'inbound' AS inbound,
    CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS number,
    CASE direction WHEN 'inbound' THEN from_number ELSE to_number END AS contact
    FROM (SELECT * FROM changed WHERE opens_conversation) known WHERE batch_id IS NULL AND category <> 'otp' AND from_number IS NOT NULL) pairs
  WINDOW pair AS (
    PARTITION BY contact, number, app_id ORDER BY id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
  ORDER BY contact, number, app_id, id DESC
  ON CONFLICT (contact, number, app_id) DO UPDATE SET
  last_message_id = greatest(c.last_message_id, excluded.last_message_id),
  unread = c.unread + excluded.unread,
  status = CASE WHEN excluded.unread > 0 THEN 'open' ELSE c.status END,
  last_inbound_at = greatest(c.last_inbound_at, excluded.last_inbound_at),
  -- An inbound text proves who owns our number; a send may have tried the wrong provider.
  provider = CASE WHEN excluded.unread > 0 OR c.last_inbound_at IS NULL
    THEN coalesce(excluded.provider, c.provider) ELSE c.provider END,
  updated_at = now()
  RETURNING id, number, contact, app_id AS "appId"),
opt_out_requests AS MATERIALIZED (
  SELECT DISTINCT ON (phone) requests.*, said.*, (
    SELECT jsonb_build_object('reaches', min(stop_reaches), 'number', lower(our_number), 'appId', said.app_id) FROM senders
    WHERE key = lower(our_number) AND deleted_at IS NULL AND NOT stops_all
    HAVING min(stop_reaches) = max(stop_reaches) AND min(stop_reaches) <> 'everything') AS scope FROM (
    SELECT to_number AS phone, 'provider' AS source, id AS message_id, false AS stops_all,
    concat_ws(' ', provider, error ->> 'providerCode') AS detail
    FROM changed c
    WHERE status = 'suppressed' AND old_status <> 'suppressed'
    -- A late report must not undo a START that came after the send.
    AND NOT EXISTS (
      SELECT FROM opt_out_changes o
      WHERE o.phone = c.to_number AND NOT o.opted_out AND o.created_at > c.attempted_at OFFSET 0)) requests LEFT JOIN LATERAL (
    SELECT app_id, CASE direction WHEN 'inbound' THEN text END AS text,
    CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS our_number
    FROM messages WHERE id = requests.message_id OFFSET 0) said ON true
  ORDER BY phone, scope NULLS FIRST),
opted_out AS (
  INSERT INTO opt_outs AS o (phone, id, source, scopes)
  SELECT phone, uuid_v7(), source, nullif(jsonb_build_array(scope), '[null]') FROM opt_out_requests
  ON CONFLICT (phone) DO UPDATE SET scopes = o.scopes || excluded.scopes
  WHERE o.scopes IS NOT NULL AND (o.scopes @> excluded.scopes) IS NOT TRUE RETURNING *),
opt_out_history AS (
  INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text, scope)
  SELECT uuid_v7(), phone, true, source, detail, message_id, text, scope FROM opt_out_requests
  WHERE (phone IN (SELECT phone FROM opted_out)) IS TRUE),
withdrawn AS (
  INSERT INTO consents (id, phone, list_id, list_name, app_id, state, source, wording, evidence)
  SELECT uuid_v7(), r.phone, c.list_id, c.list_name, c.app_id, 'withdrawn', r.source, NULL,
  CASE WHEN c.app_id IS NULL OR c.app_id = r.app_id THEN nullif(jsonb_strip_nulls(
        jsonb_build_object('messageId', r.message_id, 'text', r.text, 'number', r.our_number, 'note', r.detail)), '{}') END
  FROM opt_out_requests r, LATERAL (
    SELECT DISTINCT ON (list_id) * FROM consents WHERE phone = r.phone ORDER BY list_id DESC, seq DESC) c
  WHERE c.state <> 'withdrawn' AND (r.scope IS NULL OR r.scope ->> 'reaches' = 'marketing' OR (r.scope ->> 'appId')::uuid IS NOT DISTINCT FROM c.app_id
    OR r.scope ->> 'number' = (SELECT sign_up ->> 'sender' FROM lists WHERE id = c.list_id))),
opt_out_events AS (
  INSERT INTO event_outbox (type, items, app_id)
  SELECT 'opt_out.created', jsonb_agg(jsonb_build_object('phone', phone, 'source', source, 'createdAt', to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
      'scopes', (SELECT jsonb_agg(scope || '{"number": null, "appId": null}') FROM jsonb_array_elements(scopes) scope))), NULL::uuid FROM opted_out HAVING count(*) > 0),
kept_parts AS (
  INSERT INTO message_parts (message_id, number, count, key)
  SELECT i.id, part.number, (i.parts ->> 'count')::int, upper(ltrim(part.id, '0'))
  FROM json_to_recordset($results::json) AS i(id uuid, parts jsonb),
  jsonb_array_elements_text(i.parts -> 'ids') WITH ORDINALITY AS part(id, number)
  ON CONFLICT DO NOTHING) SELECT;
