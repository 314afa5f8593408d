import { statement } from '../../database/statement.js';

const HAS_MEDIA = `media_urls <> '{}'`;

/** Finished messages and batches count too: a provider may not have fetched the file yet, and a retry needs it. */
function unusedSql(messagesThatCount: string): string {
  return `u.token NOT IN (
      SELECT unnest(upload_tokens(media_urls)) FROM (
        SELECT media_urls FROM batches UNION SELECT media_urls FROM schedules UNION SELECT media_urls FROM auto_replies) named
      WHERE ${HAS_MEDIA})
    AND NOT EXISTS (
      SELECT FROM (
        SELECT direction, to_number FROM messages
        WHERE ${HAS_MEDIA} AND upload_tokens(media_urls) @> ARRAY[u.token] OFFSET 0) m
      WHERE direction::text = 'outbound' AND ${messagesThatCount} OFFSET 0)`;
}

/** A step of retention, which runs after the old messages and batches have been deleted. */
export const DELETE_UNUSED_UPLOADS = statement<
  { afterId: string; beforeId: string; size: number },
  { last: string | null; deleted: number }
>(`
  WITH page AS (SELECT ARRAY(SELECT id FROM uploads WHERE id > $afterId AND id < $beforeId ORDER BY id LIMIT $size) AS ids),
  removed AS (
    DELETE FROM uploads u WHERE id = ANY ((SELECT ids FROM page)::uuid[]) AND ${unusedSql('true')}
    RETURNING 1)
  SELECT (SELECT ids[cardinality(ids)] FROM page) AS last, count(*)::int AS deleted FROM removed`);

/** Deletes the files that only this person was sent. They are found through the messages, so it runs before those are blanked. */
export const ERASE_UPLOADS = statement<{ phone: string }, { id: string }>(`
  DELETE FROM uploads u
  WHERE token = ANY (ARRAY(
      SELECT unnest(upload_tokens(media_urls)) FROM messages WHERE to_number = $phone AND direction::text = 'outbound'))
    AND ${unusedSql('to_number <> $phone')}
  RETURNING id`);
