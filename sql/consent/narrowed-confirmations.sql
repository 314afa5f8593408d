-- Generated from src/consent/narrowed-confirmations.ts by "npm run sql".

-- SCOPE_AT
SELECT scope ->> 'reaches' AS reaches, (SELECT name FROM apps WHERE id = (scope ->> 'appId')::uuid) AS app
FROM opt_outs, jsonb_array_elements(scopes) WITH ORDINALITY AS s(scope, place)
WHERE phone = $phone AND scope ->> 'number' = lower($number) ORDER BY place DESC LIMIT 1;
