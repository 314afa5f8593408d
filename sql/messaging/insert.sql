-- Generated from src/messaging/sql/insert.sql.ts by "npm run sql".

-- INSERT_MESSAGES
WITH
given AS (
  SELECT * FROM json_to_recordset($messages::json) AS i(
    id uuid, direction direction, status message_status, category category, "to" text, "from" text,
    text text, "sealedText" text, "mediaUrls" text[], encoding text, segments smallint, provider text,
    "providerMessageId" text, amount numeric, currency text, "batchId" uuid, "batchRow" int, metadata jsonb,
    "sendAt" timestamptz, "expiresAt" timestamptz, "timeZone" text, zones text, queue text,
    "pinnedProvider" text, "fromPinned" boolean, "consentExempt" boolean, "recipientTimeZone" text,
    "writtenBy" uuid, "appId" uuid, "createdBy" jsonb, country text, "priceIsOwed" boolean, words tsvector,
    reference text, question jsonb, repeats uuid, "rowTime" timestamptz, "rowHash" int, clicks int, note jsonb, "createdAt" text)),
inserted AS (
  INSERT INTO messages (id, direction, status, category, to_number, from_number, text, sealed_text,
    media_urls, encoding, segments, provider, provider_message_id, price_amount, price_currency, batch_id,
    batch_row, metadata, send_at, expires_at, time_zone, zones, queue, pinned_provider, from_pinned,
    consent_exempt, recipient_time_zone, written_by, app_id, created_by, country,
    reference, question, repeats, row_time, row_hash, clicks,
    attempts, attempted_at, due_at, timeline, created_at, updated_at)
  SELECT id, direction, status, category, "to", "from", text, "sealedText",
  coalesce("mediaUrls", '{}'), encoding, segments, provider, "providerMessageId", amount, currency, "batchId",
  "batchRow", metadata, "sendAt", "expiresAt", "timeZone", zones, queue, "pinnedProvider",
  coalesce("fromPinned", false), coalesce("consentExempt", false), "recipientTimeZone", "writtenBy",
  "appId", "createdBy", country, reference, question, repeats, "rowTime", "rowHash", clicks,
  (direction = 'outbound' AND provider IS NOT NULL)::int,
  CASE WHEN direction = 'outbound' AND provider IS NOT NULL THEN now() END,
  CASE WHEN status = 'scheduled' THEN "sendAt" WHEN direction = 'outbound' OR "priceIsOwed" THEN now() END,
  jsonb_build_array(CASE WHEN note IS NULL THEN entry ELSE entry || note END),
  "createdAt"::timestamptz, "createdAt"::timestamptz
  FROM given, jsonb_build_object('status', status, 'at', "createdAt") entry
  ON CONFLICT DO NOTHING
  RETURNING id, direction, status, category, to_number, from_number, provider, error, segments,
  price_amount, price_currency, batch_id, created_at, attempted_at, app_id, provider_message_id, country),
indexed AS (
  INSERT INTO message_words (id, words) SELECT id, words FROM given
  WHERE (id IN (SELECT id FROM inserted)) IS TRUE ON CONFLICT DO NOTHING),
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
    FROM inserted) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0),
opened AS (
  INSERT INTO conversations AS c (id, number, contact, app_id, provider, last_message_id, unread, last_inbound_at)
  SELECT DISTINCT ON (contact, number, app_id) uuid_v7(), number, contact, app_id,
  coalesce(max(provider) FILTER (WHERE inbound) OVER pair, provider), id,
  count(*) FILTER (WHERE inbound) OVER pair, max(created_at) FILTER (WHERE inbound) OVER pair
  FROM (
    SELECT id, app_id, provider, created_at, direction = 'inbound' AS inbound,
    CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS number,
    CASE direction WHEN 'inbound' THEN from_number ELSE to_number END AS contact
    FROM inserted WHERE batch_id IS NULL AND category <> 'otp' AND from_number IS NOT NULL) pairs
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
announced AS (
  INSERT INTO event_outbox (type, items, app_id)
  SELECT 'message.received', jsonb_agg(jsonb_build_object('id', id)), app_id FROM inserted WHERE direction = 'inbound' GROUP BY app_id)
SELECT (SELECT coalesce(json_agg(id), '[]') FROM inserted) AS ids,
(SELECT coalesce(json_agg(opened), '[]') FROM opened) AS conversations;

-- INSERT_BATCH_MESSAGES
WITH
given AS (
  SELECT * FROM json_to_recordset($messages::json) AS i(
    id uuid, direction direction, status message_status, category category, "to" text, "from" text,
    text text, "sealedText" text, "mediaUrls" text[], encoding text, segments smallint, provider text,
    "providerMessageId" text, amount numeric, currency text, "batchId" uuid, "batchRow" int, metadata jsonb,
    "sendAt" timestamptz, "expiresAt" timestamptz, "timeZone" text, zones text, queue text,
    "pinnedProvider" text, "fromPinned" boolean, "consentExempt" boolean, "recipientTimeZone" text,
    "writtenBy" uuid, "appId" uuid, "createdBy" jsonb, country text, "priceIsOwed" boolean, words tsvector,
    reference text, question jsonb, repeats uuid, "rowTime" timestamptz, "rowHash" int, clicks int, note jsonb, "createdAt" text)),
inserted AS (
  INSERT INTO messages (id, direction, status, category, to_number, from_number, text, sealed_text,
    media_urls, encoding, segments, provider, provider_message_id, price_amount, price_currency, batch_id,
    batch_row, metadata, send_at, expires_at, time_zone, zones, queue, pinned_provider, from_pinned,
    consent_exempt, recipient_time_zone, written_by, app_id, created_by, country,
    reference, question, repeats, row_time, row_hash, clicks,
    attempts, attempted_at, due_at, timeline, created_at, updated_at)
  SELECT id, direction, status, category, "to", "from", text, "sealedText",
  coalesce("mediaUrls", '{}'), encoding, segments, provider, "providerMessageId", amount, currency, "batchId",
  "batchRow", metadata, "sendAt", "expiresAt", "timeZone", zones, queue, "pinnedProvider",
  coalesce("fromPinned", false), coalesce("consentExempt", false), "recipientTimeZone", "writtenBy",
  "appId", "createdBy", country, reference, question, repeats, "rowTime", "rowHash", clicks,
  (direction = 'outbound' AND provider IS NOT NULL)::int,
  CASE WHEN direction = 'outbound' AND provider IS NOT NULL THEN now() END,
  CASE WHEN status = 'scheduled' THEN "sendAt" WHEN direction = 'outbound' OR "priceIsOwed" THEN now() END,
  jsonb_build_array(CASE WHEN note IS NULL THEN entry ELSE entry || note END),
  "createdAt"::timestamptz, "createdAt"::timestamptz
  FROM given, jsonb_build_object('status', status, 'at', "createdAt") entry
  RETURNING id, direction, status, category, to_number, from_number, provider, error, segments,
  price_amount, price_currency, batch_id, created_at, attempted_at, app_id, provider_message_id, country),
indexed AS (
  INSERT INTO message_words (id, words) SELECT id, words FROM given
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
    FROM inserted) sides
  GROUP BY 1, batch_id, lane, status, provider, error_code, currency, app_id, sent_at, used_at, category, country, sender
  HAVING sum(messages) <> 0 OR sum(segments) <> 0 OR sum(amount) <> 0) SELECT count(*)::int AS count FROM inserted;
