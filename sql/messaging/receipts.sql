-- Generated from src/messaging/sql/receipts.sql.ts by "npm run sql".

-- APPLY_RECEIPTS
WITH
matched AS (
  SELECT o.*, i."providerMessageId", i.status AS reported, i.error AS new_error, i.amount, i.currency, i."from",
  i."priceIsOwed", i.source, i.digest, i.raw, coalesce(array_position('{submitted,sent,failed,undelivered,suppressed,delivered}'::message_status[], i.status), 0) > coalesce(array_position('{submitted,sent,failed,undelivered,suppressed,delivered}'::message_status[], o.status), 0) AND NOT o.moot AS applied
  FROM json_to_recordset($reports::json) AS i(
    id uuid, provider text, "providerMessageId" text, status message_status, error jsonb, amount numeric,
    currency text, "priceIsOwed" boolean, "from" text, source text, digest uuid, raw jsonb),
  LATERAL (
    SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, attempts, from_number, from_pinned, to_number = '[erased]' AS erased,
    CASE WHEN i.status = 'failed' THEN status IN ('scheduled', 'queued') OR (
        attempts > 1 AND (nullif(provider_message_id, id::text) = i."providerMessageId") IS NOT TRUE
        AND timeline @> jsonb_build_array(jsonb_build_object('status', 'queued', 'provider', i.provider,
            'error', jsonb_build_object('providerCode', i.error -> 'providerCode'))))
      ELSE false END OR CASE WHEN i.status IN ('failed', 'undelivered')
      THEN timeline @> '[{"status": "canceled"}]' OR timeline @> '[{"status": "expired"}]' ELSE false END AS moot
    FROM messages WHERE id = i.id FOR UPDATE) o
  WHERE o.provider = i.provider AND o.attempts > 0),
wanted AS (SELECT * FROM matched WHERE NOT erased),
kept AS (
  INSERT INTO receipts (message_id, digest, status, applied, source, error, raw, received_at)
  SELECT id, digest, reported, applied, source, new_error, raw, now() FROM wanted
  ON CONFLICT DO NOTHING),
target AS (
  SELECT * FROM wanted
  WHERE applied OR amount > coalesce(price_amount, -1)
  OR (provider_message_id IS NULL AND "providerMessageId" IS NOT NULL)
  OR (from_number IS NULL AND "from" IS NOT NULL)),
changed AS (
  UPDATE messages m SET status = CASE WHEN t.applied THEN t.reported ELSE m.status END,
  error = CASE WHEN t.applied THEN t.new_error ELSE m.error END,
  provider_message_id = coalesce(m.provider_message_id, t."providerMessageId"),
  from_number = coalesce(m.from_number, t."from"),
  price_amount = greatest(m.price_amount, t.amount),
  price_currency = coalesce(m.price_currency, t.currency),
  sealed_text = CASE WHEN NOT t.applied THEN m.sealed_text END,
  due_at = CASE WHEN NOT t.applied THEN m.due_at
    WHEN t.reported IN ('submitted', 'sent') OR (t."priceIsOwed" AND m.price_amount IS NULL) THEN now() END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , t.from_number IS NULL OR t.status = 'unknown' AS opens_conversation),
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
  AND NOT (status = 'queued' AND old_status = 'sending') GROUP BY app_id),
opened AS (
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
  RETURNING id, number, contact, app_id AS "appId") SELECT id, applied, from_pinned AS "fromPinned", from_number AS "from" FROM matched;

-- APPLY_WITH_OPT_OUTS
WITH
matched AS (
  SELECT o.*, i."providerMessageId", i.status AS reported, i.error AS new_error, i.amount, i.currency, i."from",
  i."priceIsOwed", i.source, i.digest, i.raw, coalesce(array_position('{submitted,sent,failed,undelivered,suppressed,delivered}'::message_status[], i.status), 0) > coalesce(array_position('{submitted,sent,failed,undelivered,suppressed,delivered}'::message_status[], o.status), 0) AND NOT o.moot AS applied
  FROM json_to_recordset($reports::json) AS i(
    id uuid, provider text, "providerMessageId" text, status message_status, error jsonb, amount numeric,
    currency text, "priceIsOwed" boolean, "from" text, source text, digest uuid, raw jsonb),
  LATERAL (
    SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, attempts, from_number, from_pinned, to_number = '[erased]' AS erased,
    CASE WHEN i.status = 'failed' THEN status IN ('scheduled', 'queued') OR (
        attempts > 1 AND (nullif(provider_message_id, id::text) = i."providerMessageId") IS NOT TRUE
        AND timeline @> jsonb_build_array(jsonb_build_object('status', 'queued', 'provider', i.provider,
            'error', jsonb_build_object('providerCode', i.error -> 'providerCode'))))
      ELSE false END OR CASE WHEN i.status IN ('failed', 'undelivered')
      THEN timeline @> '[{"status": "canceled"}]' OR timeline @> '[{"status": "expired"}]' ELSE false END AS moot
    FROM messages WHERE id = i.id FOR UPDATE) o
  WHERE o.provider = i.provider AND o.attempts > 0),
wanted AS (SELECT * FROM matched WHERE NOT erased),
kept AS (
  INSERT INTO receipts (message_id, digest, status, applied, source, error, raw, received_at)
  SELECT id, digest, reported, applied, source, new_error, raw, now() FROM wanted
  ON CONFLICT DO NOTHING),
target AS (
  SELECT * FROM wanted
  WHERE applied OR amount > coalesce(price_amount, -1)
  OR (provider_message_id IS NULL AND "providerMessageId" IS NOT NULL)
  OR (from_number IS NULL AND "from" IS NOT NULL)),
changed AS (
  UPDATE messages m SET status = CASE WHEN t.applied THEN t.reported ELSE m.status END,
  error = CASE WHEN t.applied THEN t.new_error ELSE m.error END,
  provider_message_id = coalesce(m.provider_message_id, t."providerMessageId"),
  from_number = coalesce(m.from_number, t."from"),
  price_amount = greatest(m.price_amount, t.amount),
  price_currency = coalesce(m.price_currency, t.currency),
  sealed_text = CASE WHEN NOT t.applied THEN m.sealed_text END,
  due_at = CASE WHEN NOT t.applied THEN m.due_at
    WHEN t.reported IN ('submitted', 'sent') OR (t."priceIsOwed" AND m.price_amount IS NULL) THEN now() END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , t.from_number IS NULL OR t.status = 'unknown' AS opens_conversation),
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
  AND NOT (status = 'queued' AND old_status = 'sending') GROUP BY app_id),
opened AS (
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
      'scopes', (SELECT jsonb_agg(scope || '{"number": null, "appId": null}') FROM jsonb_array_elements(scopes) scope))), NULL::uuid FROM opted_out HAVING count(*) > 0) SELECT id, applied, from_pinned AS "fromPinned", from_number AS "from" FROM matched;

-- FIND_BY_PROVIDER_ID
SELECT i.digest, found.id
FROM json_to_recordset($reports::json) AS i(digest text, provider text, "providerMessageId" text),
LATERAL (
  SELECT id FROM (SELECT id, provider, direction FROM messages WHERE provider_message_id = i."providerMessageId" OFFSET 0) m
  WHERE m.provider = i.provider AND direction = 'outbound' LIMIT 1) found;

-- KEEP_UNMATCHED
INSERT INTO stray_receipts (digest, provider, provider_message_id, report, received_at)
SELECT (report ->> 'digest')::uuid, report ->> 'provider', report ->> 'providerMessageId', report, now()
FROM jsonb_array_elements($reports::jsonb) report ORDER BY 1
ON CONFLICT DO NOTHING;

-- NEWLY_MATCHED
SELECT found.*, s.report
FROM (SELECT * FROM stray_receipts WHERE received_at > now() - interval '15 minutes') s, LATERAL (
  SELECT id, NULL::smallint AS number, NULL::smallint AS count FROM (
    SELECT id FROM (SELECT id, provider, direction FROM messages WHERE provider_message_id = s.provider_message_id OFFSET 0) m
    WHERE m.provider = s.provider AND direction = 'outbound' LIMIT 1) whole
  UNION ALL (
    SELECT p.message_id AS id, p.number, p.count
    FROM jsonb_array_elements_text(s.report #> '{part,ids}') WITH ORDINALITY AS given(id, place),
    LATERAL (
      SELECT * FROM message_parts WHERE key = ANY (ARRAY[upper(ltrim(given.id, '0'))])
      ORDER BY key DESC, message_id DESC LIMIT 100) p,
    LATERAL (SELECT provider, to_number FROM messages WHERE id = p.message_id OFFSET 0) m
    WHERE given.place <= CASE WHEN s.received_at < now() - interval '2 seconds' THEN 3 ELSE 1 END AND m.provider = s.report ->> 'provider'
    AND (s.report #> '{part,numbers}' = '[]' OR right(m.to_number, 7) IN (
        SELECT right(address, 7) FROM jsonb_array_elements_text(s.report #> '{part,numbers}') AS named(address)))
    ORDER BY given.place, p.message_id DESC LIMIT 1)) found
LIMIT $limit;

-- DELETE_UNMATCHED
DELETE FROM stray_receipts WHERE digest = ANY ($digests::uuid[]);

-- EXPIRE_UNMATCHED
DELETE FROM stray_receipts WHERE digest = ANY (ARRAY(
    SELECT digest FROM stray_receipts WHERE received_at < now() - interval '24 hours' LIMIT $limit))
RETURNING 1;
