-- Generated from src/consent/opt-out-checks.ts by "npm run sql".

-- BLOCKED
SELECT (place - 1)::int AS index
FROM ROWS FROM (json_to_recordset($texts::json) AS ("to" text, "from" text, "appId" uuid, category text))
WITH ORDINALITY AS t("to", "from", "appId", category, place),
LATERAL (SELECT scopes FROM opt_outs WHERE phone = t."to" OFFSET 0) entry
WHERE (scopes IS NULL OR coalesce(t."from", '') IS NULL OR scopes @> jsonb_build_array(jsonb_build_object('number', lower(coalesce(t."from", '')))) OR scopes @> jsonb_build_array(jsonb_build_object('reaches', 'app', 'appId', t."appId"))
  OR (t.category = 'marketing' AND scopes @> jsonb_build_array(jsonb_build_object('reaches', 'marketing'))));

-- LISTED
SELECT phone, scopes IS NULL AS "isWhole" FROM opt_outs WHERE phone = ANY ($phones::text[]);
