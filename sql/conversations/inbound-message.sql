-- Generated from src/conversations/inbound-message.ts by "npm run sql".

-- RECEIVING_APP
SELECT coalesce(
  (SELECT app_id FROM senders WHERE key = lower($number) AND deleted_at IS NULL LIMIT 1),
  (SELECT app_id FROM (
      SELECT id, batch_id, app_id, from_number, status, category, attempted_at FROM messages
      WHERE to_number = ANY (ARRAY[$contact::text]) ORDER BY to_number DESC, id DESC LIMIT 500) latest
    WHERE EXISTS (SELECT FROM apps) AND from_number = $number AND attempted_at IS NOT NULL
    AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered') AND category <> 'otp'
    ORDER BY attempted_at DESC, id DESC LIMIT 1)) AS "appId";

-- RECORD_RESPONSE
INSERT INTO batch_responses (batch_id, opted_out, message_id)
SELECT batch_id, $optedOut, id FROM (
  SELECT id, batch_id, app_id, from_number, status, category, attempted_at FROM messages
  WHERE to_number = ANY (ARRAY[$contact::text]) ORDER BY to_number DESC, id DESC LIMIT 500) latest
WHERE batch_id IS NOT NULL AND from_number = $number AND app_id IS NOT DISTINCT FROM $appId::uuid
AND attempted_at > now() - interval '7 days' AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered')
ORDER BY attempted_at DESC, id DESC LIMIT 1
ON CONFLICT DO NOTHING;

-- TEXTED_LATELY
SELECT 1 FROM (
  SELECT id, batch_id, app_id, from_number, status, category, attempted_at FROM messages
  WHERE to_number = ANY (ARRAY[$contact::text]) ORDER BY to_number DESC, id DESC LIMIT 500) latest
WHERE from_number = $number AND app_id IS NOT DISTINCT FROM $appId::uuid AND category <> 'otp' AND attempted_at > now() - interval '7 days' AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered') LIMIT 1;
