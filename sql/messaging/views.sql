-- Generated from src/messaging/sql/views.sql.ts by "npm run sql".

-- SHOWN_MESSAGES
SELECT id AS "id",direction AS "direction",to_number AS "to",from_number AS "from",text AS "text",media_urls AS "mediaUrls",category AS "category",status AS "status",encoding AS "encoding",segments AS "segments",provider AS "provider",pinned_provider AS "pinnedProvider",provider_message_id AS "providerMessageId",error AS "error",trim_scale(price_amount) AS "priceAmount",price_currency AS "priceCurrency",batch_id AS "batchId",metadata AS "metadata",send_at AS "sendAt",expires_at AS "expiresAt",created_at AS "createdAt",updated_at AS "updatedAt",app_id AS "appId",created_by AS "createdBy",reference AS "reference",question AS "question",answer AS "answer",answer_message_id AS "answerMessageId",answered_at AS "answeredAt",in_reply_to AS "inReplyTo",superseded AS "superseded",clicks AS "clicks"
FROM messages WHERE id = ANY ($ids::uuid[]);

-- FIND_CONVERSATIONS
SELECT c.* FROM unnest($numbers::text[], $contacts::text[]) AS pair(number, contact), LATERAL (
  SELECT id, number, contact, app_id AS "appId" FROM conversations
  WHERE contact = pair.contact AND number = pair.number OFFSET 0) c;

-- SHARED_BY_BATCHES
SELECT id, created_by AS "createdBy", question FROM batches WHERE id = ANY ($ids::uuid[]);

-- UPDATE_BATCH_SPAN
WITH watch AS (UPDATE batch_watches SET next_send_at = NULL WHERE batch_id = $batchId AND next_send_at IS NOT NULL),
span AS (
  SELECT min(coalesce(send_at, created_at)) AS first, max(coalesce(send_at, created_at)) AS last FROM messages
  WHERE batch_id = $batchId AND status::text <> 'canceled')
UPDATE batches b SET
send_at = CASE WHEN (b.send_at = $was) IS NOT FALSE THEN coalesce((SELECT first FROM span), b.send_at)
  ELSE least(b.send_at, $movedTo) END,
last_send_at = CASE WHEN (b.last_send_at = $was) IS NOT FALSE THEN coalesce((SELECT last FROM span), b.last_send_at)
  ELSE greatest(b.last_send_at, $movedTo) END,
updated_at = now()
WHERE id = $batchId AND last_send_at IS NOT NULL;
