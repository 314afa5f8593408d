-- Generated from src/messaging/sql/claim.sql.ts by "npm run sql".

-- CLAIM
WITH batch AS (
  SELECT status, retry_of, consent_list_id, (SELECT id FROM lists WHERE id = b.list_id) AS list_id FROM batches b
  WHERE id = $batchId::uuid AND status IN ('scheduled', 'running', 'completed', 'canceled') AND NOT (b.max_failure_rate IS NOT NULL AND b.status IN ('scheduled', 'running') AND (
      SELECT coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before >= 20
      AND coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{failed,undelivered}'::message_status[])), 0) - b.failed_before > b.max_failure_rate * (coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before)
      FROM batch_totals t WHERE t.batch_id = b.id))
  FOR SHARE SKIP LOCKED),
app AS (
  SELECT nullif(allowed_countries, '{}') AS countries, least(nullif(daily_limit, 0), nullif(monthly_limit, 0)) AS smallest_limit
  FROM apps WHERE id = $appId::uuid AND NOT paused AND ($passesLimits OR $room::int IS NOT NULL OR NOT (daily_limit IS NOT NULL OR monthly_limit IS NOT NULL))
  FOR SHARE SKIP LOCKED),
picked AS (
  SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, due_at, expires_at, to_number, country, consent_exempt, zones,
  superseded, repeats, created_at, app_id, category, from_pinned
  FROM messages
  WHERE (due_at, id) >= ($fromDueAt::timestamptz, $fromId::uuid) AND queue = $queue AND status IN ('scheduled', 'queued') AND due_at <= now()
  AND ($batchId::uuid IS NULL OR EXISTS (SELECT FROM batch)) AND ($appId::uuid IS NULL OR EXISTS (SELECT FROM app))
  ORDER BY queue, due_at, id LIMIT $rowsToScan
  FOR UPDATE SKIP LOCKED),
judged AS MATERIALIZED (
  SELECT *, CASE
    WHEN (SELECT status FROM batch) = 'canceled' THEN 'canceled'
    WHEN (SELECT retry_of FROM batch) IS NOT NULL AND EXISTS (
      SELECT FROM batch_retries r, unnest(r.earlier) AS e(id),
      LATERAL (SELECT status FROM messages WHERE id = e.id OFFSET 0) earlier
      WHERE r.retry_id = picked.id AND earlier.status IN ('queued', 'sending', 'submitted', 'sent', 'delivered') OFFSET 0) THEN 'canceled'
    WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
        SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
        WHERE c.phone = picked.to_number OFFSET 0)) OR CASE WHEN picked.superseded THEN 'superseded' WHEN picked.repeats IS NOT NULL THEN (
        SELECT CASE WHEN superseded THEN 'superseded'
          WHEN answer <> 'unclear' AND answered_at > picked.created_at THEN 'answered'
          WHEN EXISTS (
            SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = picked.to_number OFFSET 0) other
            WHERE repeats = picked.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
            AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
        FROM messages WHERE id = picked.repeats) END IS NOT NULL THEN 'canceled'
    WHEN expires_at <= now() THEN 'expired'
    WHEN NOT picked.consent_exempt AND (
      SELECT (scopes IS NULL OR (CASE WHEN picked.from_pinned THEN picked.old_from_number
            ELSE coalesce($countrySenders::jsonb ->> picked.country::text, $sender) END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN picked.from_pinned THEN picked.old_from_number
                  ELSE coalesce($countrySenders::jsonb ->> picked.country::text, $sender) END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', picked.app_id))
        OR (picked.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = picked.to_number) THEN 'suppressed'
    WHEN  ((SELECT consent_list_id FROM batch) IS NOT NULL AND coalesce((
          SELECT state FROM consents WHERE phone = picked.to_number AND list_id = ANY (ARRAY[(SELECT consent_list_id FROM batch)]) AND state <> 'pending'
          ORDER BY list_id DESC, seq DESC LIMIT 1) = 'withdrawn',
        (SELECT require_consent FROM lists WHERE id = (SELECT consent_list_id FROM batch)), true)) THEN 'suppressed'
    WHEN coalesce(country, '') <> ALL ((SELECT countries FROM app)::text[]) OR (NOT $passesLimits AND picked.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN 'failed'
    WHEN zones IS NULL OR $quietHours::jsonb IS NULL OR $quietHours::jsonb -> zones = 'true'
    THEN 'sending'
    WHEN $quietHours::jsonb ? zones THEN 'scheduled'
    END::message_status AS verdict
  FROM picked),
target AS (
  SELECT * FROM (
    SELECT *, count(*) FILTER (WHERE verdict = 'sending') OVER so_far AS sends,
    sum(segments) FILTER (WHERE verdict = 'sending') OVER so_far - segments AS segments_before
    FROM judged WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)) counted
  WHERE verdict <> 'sending' OR (verdict = 'sending' AND sends <= $maxSends AND segments_before < $maxSegments::float8
    AND ($mustFit::int IS NULL OR segments_before + segments <= $mustFit::int))),
changed AS (
  UPDATE messages m SET status = t.verdict,
  provider = CASE WHEN t.verdict = 'sending' THEN $provider ELSE m.provider END,
  from_number = CASE WHEN t.verdict = 'sending' THEN CASE WHEN t.from_pinned THEN t.old_from_number
      ELSE coalesce($countrySenders::jsonb ->> t.country::text, $sender) END ELSE m.from_number END,
  attempts = m.attempts + (t.verdict = 'sending')::int,
  attempted_at = CASE WHEN t.verdict = 'sending' THEN now() ELSE m.attempted_at END,
  worker_id = CASE WHEN t.verdict = 'sending' THEN $workerId::uuid END,
  due_at = CASE t.verdict
    WHEN 'sending' THEN now() + make_interval(secs => $leaseSeconds)
    WHEN 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz END,
  send_at = CASE WHEN t.verdict = 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz ELSE m.send_at END,
  error = CASE t.verdict
    WHEN 'suppressed' THEN CASE WHEN NOT t.consent_exempt AND (
        SELECT (scopes IS NULL OR (CASE WHEN t.from_pinned THEN t.old_from_number
              ELSE coalesce($countrySenders::jsonb ->> t.country::text, $sender) END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN t.from_pinned THEN t.old_from_number
                    ELSE coalesce($countrySenders::jsonb ->> t.country::text, $sender) END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', t.app_id))
          OR (t.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = t.to_number) THEN '{"code":"opted_out","providerCode":null,"message":"The recipient has opted out.","permanent":true}'::jsonb ELSE '{"code":"no_consent","providerCode":null,"message":"The recipient has withdrawn their consent to the list, or has not given the consent that it requires.","permanent":false}'::jsonb END
    WHEN 'failed' THEN CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
      ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END
    WHEN 'expired' THEN '{"code":"expired","providerCode":null,"message":"The message expired before it could be delivered.","permanent":false}'::jsonb || jsonb_strip_nulls(
      jsonb_build_object('cause', m.error ->> 'code') || coalesce(CASE WHEN t.segments > $room::int THEN jsonb_build_object('waitedFor', $limitReason::text) ELSE (
            SELECT jsonb_build_object('waitedFor', 'provider_down', 'cause', last_error ->> 'code')
            FROM provider_states WHERE name = $provider::text AND held_since IS NOT NULL) END, '{}')) END,
  sealed_text = CASE WHEN t.verdict IN ('sending', 'scheduled', 'queued') THEN m.sealed_text END,
  timeline = m.timeline || CASE t.verdict
    WHEN 'sending' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'sending', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'provider', $provider::text)))
    WHEN 'scheduled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'scheduled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'quiet_hours')))
    WHEN 'canceled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'canceled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', CASE WHEN (SELECT status FROM batch) = 'canceled' THEN NULL
            WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
                SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
                WHERE c.phone = t.to_number OFFSET 0)) THEN 'left_list' ELSE coalesce(CASE WHEN t.superseded THEN 'superseded' WHEN t.repeats IS NOT NULL THEN (
                  SELECT CASE WHEN superseded THEN 'superseded'
                    WHEN answer <> 'unclear' AND answered_at > t.created_at THEN 'answered'
                    WHEN EXISTS (
                      SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = t.to_number OFFSET 0) other
                      WHERE repeats = t.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
                      AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
                  FROM messages WHERE id = t.repeats) END, 'already_sent') END)))
    WHEN 'failed' THEN jsonb_strip_nulls(jsonb_build_object('status', 'failed', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
          ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END))
    ELSE jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))) END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , t.due_at AS was_due_at, m.attempts, m.failures, m.from_pinned, m.text, m.sealed_text, m.media_urls,
  m.expires_at, m.metadata -> 'dlt' AS dlt, m.metadata -> 'providerTrace' = 'true' AS traced),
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
SELECT id, status, NULL AS zones, round(date_part('epoch', was_due_at) * 1000) AS "dueMs", attempts, failures,
to_number AS "to", from_number AS "from", from_pinned AS "fromPinned", text, sealed_text AS "sealedText",
nullif(media_urls, '{}') AS "mediaUrls", segments, expires_at AS "expiresAt", category, dlt, traced
FROM changed
UNION ALL
SELECT id, NULL, zones, 0, 0, 0::smallint, '', NULL, false, '', NULL, NULL, segments, NULL, NULL, NULL, NULL
FROM judged WHERE verdict IS NULL;

-- CLAIM_IN_ORDER
WITH batch AS (
  SELECT status, retry_of, consent_list_id, (SELECT id FROM lists WHERE id = b.list_id) AS list_id FROM batches b
  WHERE id = $batchId::uuid AND status IN ('scheduled', 'running', 'completed', 'canceled') AND NOT (b.max_failure_rate IS NOT NULL AND b.status IN ('scheduled', 'running') AND (
      SELECT coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before >= 20
      AND coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{failed,undelivered}'::message_status[])), 0) - b.failed_before > b.max_failure_rate * (coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before)
      FROM batch_totals t WHERE t.batch_id = b.id))
  FOR SHARE SKIP LOCKED),
app AS (
  SELECT nullif(allowed_countries, '{}') AS countries, least(nullif(daily_limit, 0), nullif(monthly_limit, 0)) AS smallest_limit
  FROM apps WHERE id = $appId::uuid AND NOT paused AND ($passesLimits OR $room::int IS NOT NULL OR NOT (daily_limit IS NOT NULL OR monthly_limit IS NOT NULL))
  FOR SHARE SKIP LOCKED),
picked AS (
  SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, due_at, expires_at, to_number, country, consent_exempt, zones,
  superseded, repeats, created_at, app_id, category, from_pinned , first_due_at
  FROM messages
  WHERE (due_at, id) >= ($fromDueAt::timestamptz, $fromId::uuid) AND queue = $queue AND status IN ('scheduled', 'queued') AND due_at <= now()
  AND ($batchId::uuid IS NULL OR EXISTS (SELECT FROM batch)) AND ($appId::uuid IS NULL OR EXISTS (SELECT FROM app))
  ORDER BY queue, due_at, id LIMIT $rowsToScan
  FOR UPDATE SKIP LOCKED),
judged AS MATERIALIZED (
  SELECT *, CASE
    WHEN (SELECT status FROM batch) = 'canceled' THEN 'canceled'
    WHEN  EXISTS (
      SELECT FROM batch_retries r, unnest(r.earlier) AS e(id),
      LATERAL (SELECT status FROM messages WHERE id = e.id OFFSET 0) earlier
      WHERE r.retry_id = picked.id AND earlier.status IN ('queued', 'sending', 'submitted', 'sent', 'delivered') OFFSET 0) THEN 'canceled'
    WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
        SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
        WHERE c.phone = picked.to_number OFFSET 0)) OR CASE WHEN picked.superseded THEN 'superseded' WHEN picked.repeats IS NOT NULL THEN (
        SELECT CASE WHEN superseded THEN 'superseded'
          WHEN answer <> 'unclear' AND answered_at > picked.created_at THEN 'answered'
          WHEN EXISTS (
            SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = picked.to_number OFFSET 0) other
            WHERE repeats = picked.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
            AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
        FROM messages WHERE id = picked.repeats) END IS NOT NULL THEN 'canceled'
    WHEN expires_at <= now() THEN 'expired'
    WHEN NOT picked.consent_exempt AND (
      SELECT (scopes IS NULL OR (CASE WHEN picked.from_pinned THEN picked.old_from_number
            ELSE coalesce($countrySenders::jsonb ->> picked.country::text, $sender) END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN picked.from_pinned THEN picked.old_from_number
                  ELSE coalesce($countrySenders::jsonb ->> picked.country::text, $sender) END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', picked.app_id))
        OR (picked.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = picked.to_number) THEN 'suppressed'
    WHEN repeats IS NOT NULL AND ((SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats) IS NOT NULL AND coalesce((
          SELECT state FROM consents WHERE phone = picked.to_number AND list_id = ANY (ARRAY[(SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats)]) AND state <> 'pending'
          ORDER BY list_id DESC, seq DESC LIMIT 1) = 'withdrawn',
        (SELECT require_consent FROM lists WHERE id = (SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats)), true)) THEN 'suppressed'
    WHEN coalesce(country, '') <> ALL ((SELECT countries FROM app)::text[]) OR (NOT $passesLimits AND picked.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN 'failed'
    WHEN zones IS NULL OR $quietHours::jsonb IS NULL OR $quietHours::jsonb -> zones = 'true'
    THEN CASE WHEN (
        SELECT true FROM messages e
        WHERE e.to_number = picked.to_number AND e.batch_id IS NULL AND e.category <> 'otp' AND e.status IN ('scheduled', 'queued', 'sending') AND (coalesce(e.first_due_at, e.due_at), e.id) < (coalesce(picked.first_due_at, picked.due_at), picked.id)
        AND (e.status = 'sending' OR (
            -- The answer to a STOP does not wait for the messages that the STOP will suppress.
            (e.consent_exempt OR NOT picked.consent_exempt)
            -- Another app's message may be held back by that app's spending limit or pause.
            AND e.app_id IS NOT DISTINCT FROM picked.app_id
            AND (coalesce(e.first_due_at, e.due_at) > now() - interval '10 minutes'
              OR (e.queue = $queue AND (e.error IS NULL OR e.error ->> 'code' = ANY ('{provider_unreachable,insufficient_credit,account_suspended,trial_account}'))))))
        ORDER BY e.to_number, coalesce(e.first_due_at, e.due_at), e.id LIMIT 1) THEN 'queued' ELSE 'sending' END
    WHEN $quietHours::jsonb ? zones THEN 'scheduled'
    END::message_status AS verdict
  FROM picked),
target AS (
  SELECT * FROM (
    SELECT *, count(*) FILTER (WHERE verdict = 'sending') OVER so_far AS sends,
    sum(segments) FILTER (WHERE verdict = 'sending') OVER so_far - segments AS segments_before
    FROM judged WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)) counted
  WHERE verdict <> 'sending' OR (verdict = 'sending' AND sends <= $maxSends AND segments_before < $maxSegments::float8
    AND ($mustFit::int IS NULL OR segments_before + segments <= $mustFit::int))),
changed AS (
  UPDATE messages m SET status = t.verdict,
  provider = CASE WHEN t.verdict = 'sending' THEN $provider ELSE m.provider END,
  from_number = CASE WHEN t.verdict = 'sending' THEN CASE WHEN t.from_pinned THEN t.old_from_number
      ELSE coalesce($countrySenders::jsonb ->> t.country::text, $sender) END ELSE m.from_number END,
  attempts = m.attempts + (t.verdict = 'sending')::int,
  attempted_at = CASE WHEN t.verdict = 'sending' THEN now() ELSE m.attempted_at END,
  worker_id = CASE WHEN t.verdict = 'sending' THEN $workerId::uuid END,
  first_due_at = CASE WHEN t.verdict <> 'scheduled' THEN coalesce(t.first_due_at, t.due_at) END,
  due_at = CASE t.verdict
    WHEN 'queued' THEN now() + least(greatest((now() - coalesce(t.first_due_at, t.due_at)) / 4, interval '1 second'), interval '30 seconds')
    WHEN 'sending' THEN now() + make_interval(secs => $leaseSeconds)
    WHEN 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz END,
  send_at = CASE WHEN t.verdict = 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz ELSE m.send_at END,
  error = CASE t.verdict
    WHEN 'queued' THEN m.error
    WHEN 'suppressed' THEN CASE WHEN NOT t.consent_exempt AND (
        SELECT (scopes IS NULL OR (CASE WHEN t.from_pinned THEN t.old_from_number
              ELSE coalesce($countrySenders::jsonb ->> t.country::text, $sender) END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN t.from_pinned THEN t.old_from_number
                    ELSE coalesce($countrySenders::jsonb ->> t.country::text, $sender) END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', t.app_id))
          OR (t.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = t.to_number) THEN '{"code":"opted_out","providerCode":null,"message":"The recipient has opted out.","permanent":true}'::jsonb ELSE '{"code":"no_consent","providerCode":null,"message":"The recipient has withdrawn their consent to the list, or has not given the consent that it requires.","permanent":false}'::jsonb END
    WHEN 'failed' THEN CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
      ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END
    WHEN 'expired' THEN '{"code":"expired","providerCode":null,"message":"The message expired before it could be delivered.","permanent":false}'::jsonb || jsonb_strip_nulls(
      jsonb_build_object('cause', m.error ->> 'code') || coalesce(CASE WHEN t.segments > $room::int THEN jsonb_build_object('waitedFor', $limitReason::text) ELSE (
            SELECT jsonb_build_object('waitedFor', 'provider_down', 'cause', last_error ->> 'code')
            FROM provider_states WHERE name = $provider::text AND held_since IS NOT NULL) END, '{}')) END,
  sealed_text = CASE WHEN t.verdict IN ('sending', 'scheduled', 'queued') THEN m.sealed_text END,
  timeline = m.timeline || CASE t.verdict
    WHEN 'queued' THEN CASE t.status WHEN 'queued' THEN '[]' ELSE jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))) END
    WHEN 'sending' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'sending', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'provider', $provider::text)))
    WHEN 'scheduled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'scheduled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'quiet_hours')))
    WHEN 'canceled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'canceled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', CASE WHEN (SELECT status FROM batch) = 'canceled' THEN NULL
            WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
                SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
                WHERE c.phone = t.to_number OFFSET 0)) THEN 'left_list' ELSE coalesce(CASE WHEN t.superseded THEN 'superseded' WHEN t.repeats IS NOT NULL THEN (
                  SELECT CASE WHEN superseded THEN 'superseded'
                    WHEN answer <> 'unclear' AND answered_at > t.created_at THEN 'answered'
                    WHEN EXISTS (
                      SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = t.to_number OFFSET 0) other
                      WHERE repeats = t.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
                      AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
                  FROM messages WHERE id = t.repeats) END, 'already_sent') END)))
    WHEN 'failed' THEN jsonb_strip_nulls(jsonb_build_object('status', 'failed', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
          ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END))
    ELSE jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))) END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , t.due_at AS was_due_at, m.attempts, m.failures, m.from_pinned, m.text, m.sealed_text, m.media_urls,
  m.expires_at, m.metadata -> 'dlt' AS dlt, m.metadata -> 'providerTrace' = 'true' AS traced),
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
SELECT id, status, NULL AS zones, round(date_part('epoch', was_due_at) * 1000) AS "dueMs", attempts, failures,
to_number AS "to", from_number AS "from", from_pinned AS "fromPinned", text, sealed_text AS "sealedText",
nullif(media_urls, '{}') AS "mediaUrls", segments, expires_at AS "expiresAt", category, dlt, traced
FROM changed
UNION ALL
SELECT id, NULL, zones, 0, 0, 0::smallint, '', NULL, false, '', NULL, NULL, segments, NULL, NULL, NULL, NULL
FROM judged WHERE verdict IS NULL;

-- CLAIM_POOLED
WITH batch AS (
  SELECT status, retry_of, consent_list_id, (SELECT id FROM lists WHERE id = b.list_id) AS list_id FROM batches b
  WHERE id = $batchId::uuid AND status IN ('scheduled', 'running', 'completed', 'canceled') AND NOT (b.max_failure_rate IS NOT NULL AND b.status IN ('scheduled', 'running') AND (
      SELECT coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before >= 20
      AND coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{failed,undelivered}'::message_status[])), 0) - b.failed_before > b.max_failure_rate * (coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before)
      FROM batch_totals t WHERE t.batch_id = b.id))
  FOR SHARE SKIP LOCKED),
app AS (
  SELECT nullif(allowed_countries, '{}') AS countries, least(nullif(daily_limit, 0), nullif(monthly_limit, 0)) AS smallest_limit
  FROM apps WHERE id = $appId::uuid AND NOT paused AND ($passesLimits OR $room::int IS NOT NULL OR NOT (daily_limit IS NOT NULL OR monthly_limit IS NOT NULL))
  FOR SHARE SKIP LOCKED),
picked AS (
  SELECT found.*, chosen.sender FROM unnest($ids::uuid[], $senders::text[]) AS chosen(id, sender),
  LATERAL (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, due_at, expires_at, to_number, country, consent_exempt, zones,
    superseded, repeats, created_at, app_id, category, from_pinned , queue FROM messages WHERE id = chosen.id OFFSET 0 FOR UPDATE SKIP LOCKED) found
  WHERE queue = $queue AND status IN ('scheduled', 'queued') AND due_at <= now()
  AND ($batchId::uuid IS NULL OR EXISTS (SELECT FROM batch)) AND ($appId::uuid IS NULL OR EXISTS (SELECT FROM app))),
judged AS MATERIALIZED (
  SELECT *, CASE
    WHEN (SELECT status FROM batch) = 'canceled' THEN 'canceled'
    WHEN (SELECT retry_of FROM batch) IS NOT NULL AND EXISTS (
      SELECT FROM batch_retries r, unnest(r.earlier) AS e(id),
      LATERAL (SELECT status FROM messages WHERE id = e.id OFFSET 0) earlier
      WHERE r.retry_id = picked.id AND earlier.status IN ('queued', 'sending', 'submitted', 'sent', 'delivered') OFFSET 0) THEN 'canceled'
    WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
        SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
        WHERE c.phone = picked.to_number OFFSET 0)) OR CASE WHEN picked.superseded THEN 'superseded' WHEN picked.repeats IS NOT NULL THEN (
        SELECT CASE WHEN superseded THEN 'superseded'
          WHEN answer <> 'unclear' AND answered_at > picked.created_at THEN 'answered'
          WHEN EXISTS (
            SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = picked.to_number OFFSET 0) other
            WHERE repeats = picked.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
            AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
        FROM messages WHERE id = picked.repeats) END IS NOT NULL THEN 'canceled'
    WHEN expires_at <= now() THEN 'expired'
    WHEN NOT picked.consent_exempt AND (
      SELECT (scopes IS NULL OR (CASE WHEN picked.from_pinned THEN picked.old_from_number
            ELSE picked.sender END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN picked.from_pinned THEN picked.old_from_number
                  ELSE picked.sender END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', picked.app_id))
        OR (picked.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = picked.to_number) THEN 'suppressed'
    WHEN  ((SELECT consent_list_id FROM batch) IS NOT NULL AND coalesce((
          SELECT state FROM consents WHERE phone = picked.to_number AND list_id = ANY (ARRAY[(SELECT consent_list_id FROM batch)]) AND state <> 'pending'
          ORDER BY list_id DESC, seq DESC LIMIT 1) = 'withdrawn',
        (SELECT require_consent FROM lists WHERE id = (SELECT consent_list_id FROM batch)), true)) THEN 'suppressed'
    WHEN coalesce(country, '') <> ALL ((SELECT countries FROM app)::text[]) OR (NOT $passesLimits AND picked.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN 'failed'
    WHEN zones IS NULL OR $quietHours::jsonb IS NULL OR $quietHours::jsonb -> zones = 'true'
    THEN 'sending'
    WHEN $quietHours::jsonb ? zones THEN 'scheduled'
    END::message_status AS verdict
  FROM picked),
target AS (
  SELECT * FROM (
    SELECT *, count(*) FILTER (WHERE verdict = 'sending') OVER so_far AS sends,
    sum(segments) FILTER (WHERE verdict = 'sending') OVER so_far - segments AS segments_before
    FROM judged WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)) counted
  WHERE verdict <> 'sending' OR (verdict = 'sending' AND sends <= $maxSends AND segments_before < $maxSegments::float8
    AND ($mustFit::int IS NULL OR segments_before + segments <= $mustFit::int))),
changed AS (
  UPDATE messages m SET status = t.verdict,
  provider = CASE WHEN t.verdict = 'sending' THEN $provider ELSE m.provider END,
  from_number = CASE WHEN t.verdict = 'sending' THEN CASE WHEN t.from_pinned THEN t.old_from_number
      ELSE t.sender END ELSE m.from_number END,
  attempts = m.attempts + (t.verdict = 'sending')::int,
  attempted_at = CASE WHEN t.verdict = 'sending' THEN now() ELSE m.attempted_at END,
  worker_id = CASE WHEN t.verdict = 'sending' THEN $workerId::uuid END,
  due_at = CASE t.verdict
    WHEN 'sending' THEN now() + make_interval(secs => $leaseSeconds)
    WHEN 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz END,
  send_at = CASE WHEN t.verdict = 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz ELSE m.send_at END,
  error = CASE t.verdict
    WHEN 'suppressed' THEN CASE WHEN NOT t.consent_exempt AND (
        SELECT (scopes IS NULL OR (CASE WHEN t.from_pinned THEN t.old_from_number
              ELSE t.sender END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN t.from_pinned THEN t.old_from_number
                    ELSE t.sender END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', t.app_id))
          OR (t.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = t.to_number) THEN '{"code":"opted_out","providerCode":null,"message":"The recipient has opted out.","permanent":true}'::jsonb ELSE '{"code":"no_consent","providerCode":null,"message":"The recipient has withdrawn their consent to the list, or has not given the consent that it requires.","permanent":false}'::jsonb END
    WHEN 'failed' THEN CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
      ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END
    WHEN 'expired' THEN '{"code":"expired","providerCode":null,"message":"The message expired before it could be delivered.","permanent":false}'::jsonb || jsonb_strip_nulls(
      jsonb_build_object('cause', m.error ->> 'code') || coalesce(CASE WHEN t.segments > $room::int THEN jsonb_build_object('waitedFor', $limitReason::text) ELSE (
            SELECT jsonb_build_object('waitedFor', 'provider_down', 'cause', last_error ->> 'code')
            FROM provider_states WHERE name = $provider::text AND held_since IS NOT NULL) END, '{}')) END,
  sealed_text = CASE WHEN t.verdict IN ('sending', 'scheduled', 'queued') THEN m.sealed_text END,
  timeline = m.timeline || CASE t.verdict
    WHEN 'sending' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'sending', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'provider', $provider::text)))
    WHEN 'scheduled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'scheduled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'quiet_hours')))
    WHEN 'canceled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'canceled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', CASE WHEN (SELECT status FROM batch) = 'canceled' THEN NULL
            WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
                SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
                WHERE c.phone = t.to_number OFFSET 0)) THEN 'left_list' ELSE coalesce(CASE WHEN t.superseded THEN 'superseded' WHEN t.repeats IS NOT NULL THEN (
                  SELECT CASE WHEN superseded THEN 'superseded'
                    WHEN answer <> 'unclear' AND answered_at > t.created_at THEN 'answered'
                    WHEN EXISTS (
                      SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = t.to_number OFFSET 0) other
                      WHERE repeats = t.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
                      AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
                  FROM messages WHERE id = t.repeats) END, 'already_sent') END)))
    WHEN 'failed' THEN jsonb_strip_nulls(jsonb_build_object('status', 'failed', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
          ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END))
    ELSE jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))) END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , t.due_at AS was_due_at, m.attempts, m.failures, m.from_pinned, m.text, m.sealed_text, m.media_urls,
  m.expires_at, m.metadata -> 'dlt' AS dlt, m.metadata -> 'providerTrace' = 'true' AS traced),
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
SELECT id, status, NULL AS zones, round(date_part('epoch', was_due_at) * 1000) AS "dueMs", attempts, failures,
to_number AS "to", from_number AS "from", from_pinned AS "fromPinned", text, sealed_text AS "sealedText",
nullif(media_urls, '{}') AS "mediaUrls", segments, expires_at AS "expiresAt", category, dlt, traced
FROM changed
UNION ALL
SELECT id, NULL, zones, 0, 0, 0::smallint, '', NULL, false, '', NULL, NULL, segments, NULL, NULL, NULL, NULL
FROM judged WHERE verdict IS NULL;

-- CLAIM_POOLED_IN_ORDER
WITH batch AS (
  SELECT status, retry_of, consent_list_id, (SELECT id FROM lists WHERE id = b.list_id) AS list_id FROM batches b
  WHERE id = $batchId::uuid AND status IN ('scheduled', 'running', 'completed', 'canceled') AND NOT (b.max_failure_rate IS NOT NULL AND b.status IN ('scheduled', 'running') AND (
      SELECT coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before >= 20
      AND coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{failed,undelivered}'::message_status[])), 0) - b.failed_before > b.max_failure_rate * (coalesce(sum(t.messages) FILTER (WHERE t.status = ANY ('{unknown,submitted,sent,delivered,failed,undelivered}'::message_status[])), 0) - b.tried_before)
      FROM batch_totals t WHERE t.batch_id = b.id))
  FOR SHARE SKIP LOCKED),
app AS (
  SELECT nullif(allowed_countries, '{}') AS countries, least(nullif(daily_limit, 0), nullif(monthly_limit, 0)) AS smallest_limit
  FROM apps WHERE id = $appId::uuid AND NOT paused AND ($passesLimits OR $room::int IS NOT NULL OR NOT (daily_limit IS NOT NULL OR monthly_limit IS NOT NULL))
  FOR SHARE SKIP LOCKED),
picked AS (
  SELECT found.*, chosen.sender FROM unnest($ids::uuid[], $senders::text[]) AS chosen(id, sender),
  LATERAL (SELECT id, status, provider, provider_message_id, error, segments, price_amount, price_currency, from_number AS old_from_number, due_at, expires_at, to_number, country, consent_exempt, zones,
    superseded, repeats, created_at, app_id, category, from_pinned , first_due_at, queue FROM messages WHERE id = chosen.id OFFSET 0 FOR UPDATE SKIP LOCKED) found
  WHERE queue = $queue AND status IN ('scheduled', 'queued') AND due_at <= now()
  AND ($batchId::uuid IS NULL OR EXISTS (SELECT FROM batch)) AND ($appId::uuid IS NULL OR EXISTS (SELECT FROM app))),
judged AS MATERIALIZED (
  SELECT *, CASE
    WHEN (SELECT status FROM batch) = 'canceled' THEN 'canceled'
    WHEN  EXISTS (
      SELECT FROM batch_retries r, unnest(r.earlier) AS e(id),
      LATERAL (SELECT status FROM messages WHERE id = e.id OFFSET 0) earlier
      WHERE r.retry_id = picked.id AND earlier.status IN ('queued', 'sending', 'submitted', 'sent', 'delivered') OFFSET 0) THEN 'canceled'
    WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
        SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
        WHERE c.phone = picked.to_number OFFSET 0)) OR CASE WHEN picked.superseded THEN 'superseded' WHEN picked.repeats IS NOT NULL THEN (
        SELECT CASE WHEN superseded THEN 'superseded'
          WHEN answer <> 'unclear' AND answered_at > picked.created_at THEN 'answered'
          WHEN EXISTS (
            SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = picked.to_number OFFSET 0) other
            WHERE repeats = picked.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
            AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
        FROM messages WHERE id = picked.repeats) END IS NOT NULL THEN 'canceled'
    WHEN expires_at <= now() THEN 'expired'
    WHEN NOT picked.consent_exempt AND (
      SELECT (scopes IS NULL OR (CASE WHEN picked.from_pinned THEN picked.old_from_number
            ELSE picked.sender END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN picked.from_pinned THEN picked.old_from_number
                  ELSE picked.sender END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', picked.app_id))
        OR (picked.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = picked.to_number) THEN 'suppressed'
    WHEN repeats IS NOT NULL AND ((SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats) IS NOT NULL AND coalesce((
          SELECT state FROM consents WHERE phone = picked.to_number AND list_id = ANY (ARRAY[(SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats)]) AND state <> 'pending'
          ORDER BY list_id DESC, seq DESC LIMIT 1) = 'withdrawn',
        (SELECT require_consent FROM lists WHERE id = (SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats)), true)) THEN 'suppressed'
    WHEN coalesce(country, '') <> ALL ((SELECT countries FROM app)::text[]) OR (NOT $passesLimits AND picked.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN 'failed'
    WHEN zones IS NULL OR $quietHours::jsonb IS NULL OR $quietHours::jsonb -> zones = 'true'
    THEN CASE WHEN (
        SELECT true FROM messages e
        WHERE e.to_number = picked.to_number AND e.batch_id IS NULL AND e.category <> 'otp' AND e.status IN ('scheduled', 'queued', 'sending') AND (coalesce(e.first_due_at, e.due_at), e.id) < (coalesce(picked.first_due_at, picked.due_at), picked.id)
        AND (e.status = 'sending' OR (
            -- The answer to a STOP does not wait for the messages that the STOP will suppress.
            (e.consent_exempt OR NOT picked.consent_exempt)
            -- Another app's message may be held back by that app's spending limit or pause.
            AND e.app_id IS NOT DISTINCT FROM picked.app_id
            AND (coalesce(e.first_due_at, e.due_at) > now() - interval '10 minutes'
              OR (e.queue = $queue AND (e.error IS NULL OR e.error ->> 'code' = ANY ('{provider_unreachable,insufficient_credit,account_suspended,trial_account}'))))))
        ORDER BY e.to_number, coalesce(e.first_due_at, e.due_at), e.id LIMIT 1) THEN 'queued' ELSE 'sending' END
    WHEN $quietHours::jsonb ? zones THEN 'scheduled'
    END::message_status AS verdict
  FROM picked),
target AS (
  SELECT * FROM (
    SELECT *, count(*) FILTER (WHERE verdict = 'sending') OVER so_far AS sends,
    sum(segments) FILTER (WHERE verdict = 'sending') OVER so_far - segments AS segments_before
    FROM judged WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)) counted
  WHERE verdict <> 'sending' OR (verdict = 'sending' AND sends <= $maxSends AND segments_before < $maxSegments::float8
    AND ($mustFit::int IS NULL OR segments_before + segments <= $mustFit::int))),
changed AS (
  UPDATE messages m SET status = t.verdict,
  provider = CASE WHEN t.verdict = 'sending' THEN $provider ELSE m.provider END,
  from_number = CASE WHEN t.verdict = 'sending' THEN CASE WHEN t.from_pinned THEN t.old_from_number
      ELSE t.sender END ELSE m.from_number END,
  attempts = m.attempts + (t.verdict = 'sending')::int,
  attempted_at = CASE WHEN t.verdict = 'sending' THEN now() ELSE m.attempted_at END,
  worker_id = CASE WHEN t.verdict = 'sending' THEN $workerId::uuid END,
  first_due_at = CASE WHEN t.verdict <> 'scheduled' THEN coalesce(t.first_due_at, t.due_at) END,
  due_at = CASE t.verdict
    WHEN 'queued' THEN now() + least(greatest((now() - coalesce(t.first_due_at, t.due_at)) / 4, interval '1 second'), interval '30 seconds')
    WHEN 'sending' THEN now() + make_interval(secs => $leaseSeconds)
    WHEN 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz END,
  send_at = CASE WHEN t.verdict = 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz ELSE m.send_at END,
  error = CASE t.verdict
    WHEN 'queued' THEN m.error
    WHEN 'suppressed' THEN CASE WHEN NOT t.consent_exempt AND (
        SELECT (scopes IS NULL OR (CASE WHEN t.from_pinned THEN t.old_from_number
              ELSE t.sender END) IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower((CASE WHEN t.from_pinned THEN t.old_from_number
                    ELSE t.sender END)))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', t.app_id))
          OR (t.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing')))) FROM opt_outs WHERE phone = t.to_number) THEN '{"code":"opted_out","providerCode":null,"message":"The recipient has opted out.","permanent":true}'::jsonb ELSE '{"code":"no_consent","providerCode":null,"message":"The recipient has withdrawn their consent to the list, or has not given the consent that it requires.","permanent":false}'::jsonb END
    WHEN 'failed' THEN CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
      ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END
    WHEN 'expired' THEN '{"code":"expired","providerCode":null,"message":"The message expired before it could be delivered.","permanent":false}'::jsonb || jsonb_strip_nulls(
      jsonb_build_object('cause', m.error ->> 'code') || coalesce(CASE WHEN t.segments > $room::int THEN jsonb_build_object('waitedFor', $limitReason::text) ELSE (
            SELECT jsonb_build_object('waitedFor', 'provider_down', 'cause', last_error ->> 'code')
            FROM provider_states WHERE name = $provider::text AND held_since IS NOT NULL) END, '{}')) END,
  sealed_text = CASE WHEN t.verdict IN ('sending', 'scheduled', 'queued') THEN m.sealed_text END,
  timeline = m.timeline || CASE t.verdict
    WHEN 'queued' THEN CASE t.status WHEN 'queued' THEN '[]' ELSE jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))) END
    WHEN 'sending' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'sending', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'provider', $provider::text)))
    WHEN 'scheduled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'scheduled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', 'quiet_hours')))
    WHEN 'canceled' THEN (SELECT jsonb_strip_nulls(jsonb_build_object('status', 'canceled', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'reason', CASE WHEN (SELECT status FROM batch) = 'canceled' THEN NULL
            WHEN ((SELECT list_id FROM batch) IS NOT NULL AND NOT EXISTS (
                SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = (SELECT list_id FROM batch) AND contact_id = c.id OFFSET 0) member
                WHERE c.phone = t.to_number OFFSET 0)) THEN 'left_list' ELSE coalesce(CASE WHEN t.superseded THEN 'superseded' WHEN t.repeats IS NOT NULL THEN (
                  SELECT CASE WHEN superseded THEN 'superseded'
                    WHEN answer <> 'unclear' AND answered_at > t.created_at THEN 'answered'
                    WHEN EXISTS (
                      SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = t.to_number OFFSET 0) other
                      WHERE repeats = t.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
                      AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
                  FROM messages WHERE id = t.repeats) END, 'already_sent') END)))
    WHEN 'failed' THEN jsonb_strip_nulls(jsonb_build_object('status', 'failed', 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')), 'error', CASE WHEN (NOT $passesLimits AND t.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int)) THEN '{"code":"longer_than_limit","providerCode":null,"message":"The text has more segments than the whole daily or monthly limit.","permanent":false}'::jsonb
          ELSE '{"code":"country_not_allowed","providerCode":null,"message":"The country was taken out of the allowed countries while the message waited.","permanent":false}'::jsonb END))
    ELSE jsonb_strip_nulls(jsonb_build_object('status', t.verdict, 'at', (SELECT to_char(now() AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')))) END, updated_at = now()
  FROM target t WHERE m.id = ANY (ARRAY[t.id])
  RETURNING m.id, m.direction, m.status, m.category, m.to_number, m.from_number, m.provider, m.error,
  m.segments, m.price_amount, m.price_currency, m.batch_id, m.created_at, m.attempted_at, m.app_id, m.provider_message_id,
  m.country, t.status AS old_status, t.provider AS old_provider, t.error AS old_error,
  t.provider_message_id AS old_provider_message_id, t.old_from_number,
  t.segments AS old_segments, t.price_amount AS old_price_amount, t.price_currency AS old_price_currency
  , t.due_at AS was_due_at, m.attempts, m.failures, m.from_pinned, m.text, m.sealed_text, m.media_urls,
  m.expires_at, m.metadata -> 'dlt' AS dlt, m.metadata -> 'providerTrace' = 'true' AS traced),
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
SELECT id, status, NULL AS zones, round(date_part('epoch', was_due_at) * 1000) AS "dueMs", attempts, failures,
to_number AS "to", from_number AS "from", from_pinned AS "fromPinned", text, sealed_text AS "sealedText",
nullif(media_urls, '{}') AS "mediaUrls", segments, expires_at AS "expiresAt", category, dlt, traced
FROM changed
UNION ALL
SELECT id, NULL, zones, 0, 0, 0::smallint, '', NULL, false, '', NULL, NULL, segments, NULL, NULL, NULL, NULL
FROM judged WHERE verdict IS NULL;
