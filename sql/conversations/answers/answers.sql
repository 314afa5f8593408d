-- Generated from src/conversations/answers/answers.sql.ts by "npm run sql".

-- SIGN_UP_OF_PROMPT
SELECT list_id AS "listId", is_settled AS "isSettled" FROM (
  SELECT list_id, source, EXISTS (
    SELECT FROM consents WHERE phone = $contact AND list_id = c.list_id AND seq > c.seq AND state <> 'pending') AS is_settled
  FROM consents c WHERE phone = $contact AND message_id = $id::uuid LIMIT 1) prompt;

-- ASKED
WITH arrived AS MATERIALIZED (
  SELECT * FROM (
    SELECT id, status, category, from_number, app_id, batch_id, created_by, attempted_at, expires_at, text, reference, question,
    answer, answered_at, repeats, row_time, superseded
    FROM messages WHERE to_number = ANY (ARRAY[$contact::text]) ORDER BY to_number DESC, id DESC LIMIT 500) latest
  WHERE coalesce(from_number, $number) = $number AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered'))
SELECT m.id, coalesce(repeats, m.id) AS "firstId", app_id AS "appId", batch_id AS "batchId", m.text, reference,
prompt.list_id AS "signUpListId", (prompt.source = 'keyword') IS TRUE AS "wasInvited",
CASE WHEN m.expires_at <= m.row_time THEN m.row_time END AS appointment, answer, answered_at AS "answeredAt", q.*,
closes_at > now() AND prompt.is_settled IS NOT TRUE AS "isOpen",
superseded OR (SELECT superseded FROM messages WHERE id = m.repeats) IS TRUE AS "isOutdated",
EXISTS (
  SELECT FROM arrived later
  WHERE later.attempted_at > m.attempted_at AND later.question IS NULL
  AND CASE later.created_by ->> 'kind' WHEN 'operator' THEN true WHEN 'system' THEN false
    ELSE later.text ~ '[?？؟]' OR (prompt.list_id IS NOT NULL AND later.category <> 'otp') END
  AND NOT EXISTS (SELECT FROM batches WHERE id = later.batch_id AND question IS NOT NULL)
  ) AS "isInterrupted"
FROM arrived m CROSS JOIN LATERAL (
  SELECT m.question, NULL::text[] AS columns, NULL::jsonb AS cells WHERE m.question IS NOT NULL
  UNION ALL
  SELECT question, columns, (SELECT cells FROM batch_inputs WHERE id = m.id) FROM batches
  WHERE id = m.batch_id AND question IS NOT NULL) q LEFT JOIN LATERAL (
  SELECT list_id, source, EXISTS (
    SELECT FROM consents WHERE phone = $contact AND list_id = c.list_id AND seq > c.seq AND state <> 'pending') AS is_settled
  FROM consents c WHERE phone = $contact AND message_id = coalesce(m.repeats, m.id) LIMIT 1) prompt ON true,
coalesce((q.question ->> 'closesAt')::timestamptz, CASE WHEN m.expires_at <= m.row_time THEN m.row_time END, attempted_at + interval '7 days') AS closes_at
WHERE closes_at > now() - interval '7 days'
ORDER BY attempted_at DESC, m.id DESC;

-- SET_ANSWER
WITH target AS (
  SELECT locked.id FROM (SELECT id, status, repeats FROM messages WHERE to_number = $contact OFFSET 0) m,
  LATERAL (SELECT id, answer FROM messages WHERE id = m.id FOR NO KEY UPDATE) locked
  WHERE (m.id = ANY ($firstIds::uuid[]) OR (repeats = ANY ($firstIds::uuid[]) AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered')))
  AND (answer IS DISTINCT FROM $name::text OR $name::text = 'unclear')),
answered AS (
  UPDATE messages m SET answer = $name,
  answer_message_id = CASE WHEN app_id IS NOT DISTINCT FROM $appId::uuid THEN $replyId::uuid END,
  answered_at = CASE WHEN $name IS NOT NULL THEN least($at::timestamptz, now()) END
  WHERE id = ANY (ARRAY(SELECT id FROM target))
  RETURNING id, app_id, answer, answer_message_id, answered_at)
INSERT INTO event_outbox (type, items, app_id)
SELECT 'message.answered', jsonb_agg(jsonb_build_object('id', id, 'answer', CASE WHEN answer IS NOT NULL THEN
      jsonb_build_object('name', answer, 'messageId', answer_message_id, 'at', to_char(answered_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')) END)), app_id FROM answered GROUP BY app_id;

-- TIE_REPLY
UPDATE messages SET in_reply_to = $askedId::uuid WHERE id = $replyId::uuid;

-- MARK_READ
UPDATE conversations SET unread = greatest(unread - 1, 0) WHERE id = $conversationId::uuid;
