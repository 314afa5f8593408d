-- Generated from src/media/uploads/uploads.sql.ts by "npm run sql".

-- DELETE_UNUSED_UPLOADS
WITH page AS (SELECT ARRAY(SELECT id FROM uploads WHERE id > $afterId AND id < $beforeId ORDER BY id LIMIT $size) AS ids),
removed AS (
  DELETE FROM uploads u WHERE id = ANY ((SELECT ids FROM page)::uuid[]) AND u.token NOT IN (
    SELECT unnest(upload_tokens(media_urls)) FROM (
      SELECT media_urls FROM batches UNION SELECT media_urls FROM schedules UNION SELECT media_urls FROM auto_replies) named
    WHERE media_urls <> '{}')
  AND NOT EXISTS (
    SELECT FROM (
      SELECT direction, to_number FROM messages
      WHERE media_urls <> '{}' AND upload_tokens(media_urls) @> ARRAY[u.token] OFFSET 0) m
    WHERE direction::text = 'outbound' AND true OFFSET 0)
  RETURNING 1)
SELECT (SELECT ids[cardinality(ids)] FROM page) AS last, count(*)::int AS deleted FROM removed;

-- ERASE_UPLOADS
DELETE FROM uploads u
WHERE token = ANY (ARRAY(
    SELECT unnest(upload_tokens(media_urls)) FROM messages WHERE to_number = $phone AND direction::text = 'outbound'))
AND u.token NOT IN (
  SELECT unnest(upload_tokens(media_urls)) FROM (
    SELECT media_urls FROM batches UNION SELECT media_urls FROM schedules UNION SELECT media_urls FROM auto_replies) named
  WHERE media_urls <> '{}')
AND NOT EXISTS (
  SELECT FROM (
    SELECT direction, to_number FROM messages
    WHERE media_urls <> '{}' AND upload_tokens(media_urls) @> ARRAY[u.token] OFFSET 0) m
  WHERE direction::text = 'outbound' AND to_number <> $phone OFFSET 0)
RETURNING id;
