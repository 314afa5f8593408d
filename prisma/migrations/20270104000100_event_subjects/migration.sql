-- What erasure looks for in a chunk of events: each run of digits that could be a phone number, and each batch's id.
-- Of a change of status, only the error can quote a number. Escapes are skipped, since they may end in digits.
CREATE FUNCTION event_subjects(type text, items jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN ARRAY(
  SELECT found[1]
  FROM regexp_matches(
    (CASE type WHEN 'message.updated' THEN jsonb_path_query_array(items, '$[*].error.*') ELSE items END)::text,
    '\\u....|\\.|[0-9]{5,}', 'g') AS found
  WHERE found[1] ~ '^[0-9]' AND length(found[1]) <= 20
  UNION ALL
  SELECT item ->> 'id' FROM jsonb_array_elements(items) AS item WHERE type = 'batch.updated');

CREATE INDEX "event_chunks_subjects_idx" ON "event_chunks" USING gin (event_subjects("type", "items"))
WITH (gin_pending_list_limit = 512);

ALTER INDEX "event_chunks_subjects_idx" ALTER COLUMN 1 SET STATISTICS 0;
