-- Generated from src/sign-up/sign-up.sql.ts by "npm run sql".

-- LIST_BY_ID
SELECT id, app_id AS "appId", name, sign_up AS "signUp" FROM lists WHERE sign_up IS NOT NULL AND id = $id::uuid;

-- LISTS_BY_KEYWORD
SELECT id, app_id AS "appId", name, sign_up AS "signUp" FROM lists WHERE sign_up IS NOT NULL AND sign_up_keys && $keys::text[] AND coalesce(sign_up ->> 'sender', $number) = $number
AND NOT EXISTS (
  SELECT FROM senders s WHERE key = lower($number) AND deleted_at IS NULL AND s.app_id IS NOT NULL
  AND s.app_id IS DISTINCT FROM lists.app_id);

-- LOCK_PERSON
SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('sign-up ' || $phone::text, 0));

-- STANDING
WITH asked AS (
  SELECT name, message_id, created_at FROM consents WHERE phone = $phone AND list_id = ANY (ARRAY[$listId::uuid]) AND state = 'pending'
  ORDER BY list_id DESC, seq DESC LIMIT 1)
SELECT (
  SELECT state FROM consents WHERE phone = $phone AND list_id = ANY (ARRAY[$listId::uuid]) AND true
  ORDER BY list_id DESC, seq DESC LIMIT 1) AS state, (
  SELECT state FROM consents WHERE phone = $phone AND list_id = ANY (ARRAY[$listId::uuid]) AND state <> 'pending'
  ORDER BY list_id DESC, seq DESC LIMIT 1) AS decision,
(SELECT name FROM asked) AS name,
EXISTS (SELECT FROM asked WHERE message_id IS NOT NULL AND created_at > now() - interval '10 minutes') AS "wasJustAsked",
EXISTS (
  SELECT FROM contacts c, LATERAL (SELECT FROM list_members WHERE list_id = $listId AND contact_id = c.id OFFSET 0) member
  WHERE c.phone = $phone) AS "isMember";

-- SAME_EVIDENCE
SELECT 1 FROM (SELECT list_id, state, evidence FROM consents WHERE phone = $phone OFFSET 0) own
WHERE list_id = $listId::uuid AND state = 'confirmed' AND evidence = $evidence::jsonb LIMIT 1;
