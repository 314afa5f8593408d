-- Generated from src/consent/opt-outs.sql.ts by "npm run sql".

-- ADD
WITH
opt_out_requests AS MATERIALIZED (
  SELECT DISTINCT ON (phone) requests.*, said.*, (
    SELECT jsonb_build_object('reaches', min(stop_reaches), 'number', lower(our_number), 'appId', said.app_id) FROM senders
    WHERE key = lower(our_number) AND deleted_at IS NULL AND NOT stops_all
    HAVING min(stop_reaches) = max(stop_reaches) AND min(stop_reaches) <> 'everything') AS scope FROM (
    SELECT unnest($phones::text[]) AS phone, $source::text AS source, $detail::text AS detail, $messageId::uuid AS message_id,
    $stopsAll::boolean AS stops_all) requests LEFT JOIN LATERAL (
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
      'scopes', (SELECT jsonb_agg(scope || '{"number": null, "appId": null}') FROM jsonb_array_elements(scopes) scope))), NULL::uuid FROM opted_out HAVING count(*) > 0)
SELECT count(*)::int AS count FROM opted_out;

-- TAKE_OVER
WITH taken AS (UPDATE opt_outs SET source = $source WHERE phone = $phone AND source IN ('api', 'import') RETURNING phone)
INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text)
SELECT uuid_v7(), phone, true, $source, $detail, $messageId::uuid, (SELECT text FROM messages WHERE id = $messageId::uuid) FROM taken;

-- ADD_NOTE
INSERT INTO opt_out_changes (id, phone, opted_out, source, detail)
SELECT uuid_v7(), phone, true, 'api', $note::text FROM opt_outs o
WHERE phone = $phone AND NOT EXISTS (
  SELECT FROM opt_out_changes c WHERE c.phone = $phone AND c.detail = $note::text AND c.created_at >= o.created_at);

-- NOTE_STOP
UPDATE opt_outs
SET texted_at = greatest(texted_at, least(coalesce($textedAt::timestamptz, now() - interval '1 minute'), now())),
stopped_numbers = array_remove(coalesce(stopped_numbers, ARRAY[coalesce((
        SELECT CASE m.direction WHEN 'inbound' THEN m.to_number ELSE m.from_number END
        FROM opt_out_changes c, LATERAL (SELECT * FROM messages WHERE id = c.message_id OFFSET 0) m
        WHERE c.phone = $phone AND c.opted_out AND c.created_at >= opt_outs.created_at ORDER BY c.id LIMIT 1), '')]), $number::text) || $number::text
WHERE phone = $phone RETURNING 1;

-- NOTE_YES
UPDATE opt_outs SET stopped_numbers = array_remove(coalesce(stopped_numbers, ARRAY[coalesce((
        SELECT CASE m.direction WHEN 'inbound' THEN m.to_number ELSE m.from_number END
        FROM opt_out_changes c, LATERAL (SELECT * FROM messages WHERE id = c.message_id OFFSET 0) m
        WHERE c.phone = $phone AND c.opted_out AND c.created_at >= opt_outs.created_at ORDER BY c.id LIMIT 1), '')]), nullif($number::text, ''))
WHERE phone = $phone AND ($textedAt::timestamptz IS NULL OR $textedAt >= coalesce(texted_at, created_at - interval '1 minute')) AND NOT (source IN ('api', 'import') OR EXISTS (
    SELECT FROM opt_out_changes c
    WHERE c.phone = $phone AND c.opted_out AND c.source IN ('api', 'import') AND c.created_at >= opt_outs.created_at))
RETURNING cardinality(stopped_numbers) AS remaining;

-- REMOVE
WITH removed AS (DELETE FROM opt_outs WHERE phone = $phone AND ($textedAt::timestamptz IS NULL OR $textedAt >= coalesce(texted_at, created_at - interval '1 minute')) RETURNING phone),
history AS (
  INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text)
  SELECT uuid_v7(), phone, false, $source, $detail, $messageId::uuid, (SELECT text FROM messages WHERE id = $messageId::uuid) FROM removed
  RETURNING phone, source, created_at, NULL::jsonb AS scopes),
announced AS (
  INSERT INTO event_outbox (type, items, app_id)
  SELECT 'opt_out.deleted', jsonb_agg(jsonb_build_object('phone', phone, 'source', source, 'createdAt', to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
      'scopes', (SELECT jsonb_agg(scope || '{"number": null, "appId": null}') FROM jsonb_array_elements(scopes) scope))), NULL::uuid FROM history HAVING count(*) > 0)
SELECT FROM removed;

-- REMOVE_SCOPES
WITH entry AS (SELECT scopes, ($textedAt::timestamptz IS NULL OR $textedAt >= coalesce(texted_at, created_at - interval '1 minute')) AS is_later FROM opt_outs WHERE phone = $phone AND scopes IS NOT NULL FOR UPDATE),
judged AS (
  SELECT scope, is_later AND (scope ->> 'number' = lower($number)
    OR ($isStart AND (scope ->> 'appId')::uuid IS NOT DISTINCT FROM $appId::uuid)) AS is_lifted
  FROM entry, jsonb_array_elements(scopes) scope),
narrowed AS (
  UPDATE opt_outs SET scopes = (SELECT jsonb_agg(scope) FROM judged WHERE NOT is_lifted),
  stopped_numbers = array_remove(stopped_numbers, $number::text)
  WHERE phone = $phone AND (SELECT count(DISTINCT is_lifted) FROM judged) = 2 RETURNING 1),
history AS (
  INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text, scope)
  SELECT uuid_v7(), $phone, false, $source, $detail, $messageId::uuid, (SELECT text FROM messages WHERE id = $messageId::uuid), scope FROM judged, narrowed WHERE is_lifted)
SELECT count(*) FILTER (WHERE is_lifted)::int AS lifted, count(*) FILTER (WHERE NOT is_lifted)::int AS left
FROM judged HAVING count(*) > 0;
