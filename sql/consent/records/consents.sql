-- Generated from src/consent/records/consents.sql.ts by "npm run sql".

-- RECORD
INSERT INTO consents (id, phone, list_id, list_name, app_id, state, source, wording, evidence, created_by, name, message_id)
SELECT uuid_v7(), phone, l.id, l.name, l.app_id, state, source, wording, evidence, "createdBy", s.name, "messageId"
FROM lists l, json_to_recordset($steps::json)
AS s(phone text, state text, source text, wording text, evidence jsonb, "createdBy" jsonb, name text, "messageId" uuid)
WHERE l.id = $listId::uuid;

-- WITHOUT_CONSENT
SELECT p.phone FROM unnest($phones::text[]) AS p(phone) WHERE ($listId::uuid IS NOT NULL AND coalesce((
      SELECT state FROM consents WHERE phone = p.phone AND list_id = ANY (ARRAY[$listId::uuid]) AND state <> 'pending'
      ORDER BY list_id DESC, seq DESC LIMIT 1) = 'withdrawn',
    (SELECT require_consent FROM lists WHERE id = $listId::uuid), true));

-- KNOWN_STATES
SELECT p.phone, coalesce((
    SELECT state FROM consents WHERE phone = p.phone AND list_id = ANY (ARRAY[$listId::uuid]) AND state <> 'pending'
    ORDER BY list_id DESC, seq DESC LIMIT 1), (
    SELECT 'withdrawn' FROM opt_out_changes
    WHERE phone = p.phone AND opted_out AND (scope IS NULL OR scope ->> 'reaches' = 'marketing' OR (scope ->> 'appId')::uuid IS NOT DISTINCT FROM $appId::uuid
      OR scope ->> 'number' = (SELECT sign_up ->> 'sender' FROM lists WHERE id = $listId::uuid)) LIMIT 1)) AS state
FROM unnest($phones::text[]) AS p(phone);
