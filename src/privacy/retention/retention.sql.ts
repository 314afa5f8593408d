// Each statement reads the next window of old rows and deletes the rows that may be deleted, so a step costs the same
// however many must stay. It returns the window's last id, which is null at the end.
import { BATCH_ROWS_AFTER, deleteInputsSql } from '../../batch/batch.sql.js';
import { statement } from '../../database/statement.js';
import { deleteWordsSql } from '../../messaging/search/words.sql.js';
import { retireUnknownSql } from '../../messaging/sql/retired.sql.js';
import { unlinkSql } from '../../messaging/sql/short-links.sql.js';

export interface Window {
  afterId: string;
  beforeId: string;
  cutoff: Date;
  size: number;
}

export interface Step {
  last: string | null;
  deleted: number;
}

const PENDING = `('scheduled', 'queued', 'sending')`;
const LAST = `(SELECT ids[cardinality(ids)] FROM page) AS last`;
const PAGE = `(SELECT ids FROM page)::uuid[]`;

function deleteMessagesCtes(condition: string): string {
  return `
    removed AS (
      DELETE FROM messages WHERE id = ANY (ARRAY(
        SELECT id FROM messages WHERE id = ANY (${PAGE}) AND ${condition} ORDER BY id FOR UPDATE))
      RETURNING *),
    removed_receipts AS (DELETE FROM receipts WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
    removed_parts AS (DELETE FROM message_parts WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
    removed_callbacks AS (DELETE FROM message_callbacks WHERE message_id = ANY (ARRAY(SELECT id FROM removed))),
    unlinked AS (${unlinkSql('removed')}),
    removed_words AS (${deleteWordsSql('removed')}),
    removed_inputs AS (${deleteInputsSql('removed')}),
    removed_retries AS (
      DELETE FROM batch_retries WHERE message_id = ANY (ARRAY(SELECT id FROM removed)) AND (batch_id IS NULL) IS TRUE),
    retired AS (${retireUnknownSql('removed')})`;
}

/** Deletes old messages that belong to no batch. */
export const DELETE_MESSAGES = statement<Window, Step & { contacts: string[] }>(`
  WITH page AS (SELECT ARRAY(SELECT id FROM messages WHERE id > $afterId AND id < $beforeId ORDER BY id LIMIT $size) AS ids),
  ${deleteMessagesCtes(`batch_id IS NULL AND updated_at < $cutoff AND status::text NOT IN ${PENDING}`)}
  SELECT ${LAST}, count(*)::int AS deleted,
    coalesce(array_agg(from_number) FILTER (WHERE direction = 'inbound'), '{}') AS contacts
  FROM removed`);

/** Lowers a conversation's unread count to the number of texts that remain, unless a new text has just arrived. */
export const LOWER_UNREAD = statement<{ contacts: string[] }>(`
  UPDATE conversations c SET unread = seen.remaining
  FROM (
    SELECT id, unread, (
      SELECT count(*) FROM (
        SELECT FROM (SELECT direction, to_number, app_id FROM messages WHERE from_number = t.contact OFFSET 0) m
        WHERE direction = 'inbound' AND to_number = t.number AND app_id IS NOT DISTINCT FROM t.app_id LIMIT t.unread) texts) AS remaining
    FROM (SELECT * FROM conversations WHERE contact = ANY ($contacts::text[]) OFFSET 0) t WHERE unread > 0) seen
  WHERE c.id = ANY (ARRAY[seen.id]) AND c.unread = seen.unread AND seen.remaining < seen.unread`);

const CONVERSATION_STATUSES = 'enum_range(NULL::conversation_status)';

/** Messages are looked up by the contact's number, because our own number is on a great many messages. */
export const DELETE_EMPTY_CONVERSATIONS = statement<Window, Step>(`
  WITH page AS (
    SELECT ARRAY(
      SELECT last_message_id FROM unnest(${CONVERSATION_STATUSES}) AS s(status), LATERAL (
        SELECT last_message_id FROM conversations
        WHERE status = s.status AND last_message_id > $afterId AND last_message_id < $beforeId
        ORDER BY last_message_id LIMIT $size) oldest
      ORDER BY last_message_id LIMIT $size) AS ids),
  removed AS (
    DELETE FROM conversations c
    WHERE status = ANY (${CONVERSATION_STATUSES}) AND last_message_id = ANY (${PAGE}) AND updated_at < $cutoff
      AND NOT EXISTS (
        SELECT FROM (SELECT from_number, app_id FROM messages WHERE to_number = c.contact OFFSET 0) m
        WHERE from_number = c.number AND app_id IS NOT DISTINCT FROM c.app_id OFFSET 0)
      AND NOT EXISTS (
        SELECT FROM (SELECT to_number, app_id FROM messages WHERE from_number = c.contact OFFSET 0) m
        WHERE to_number = c.number AND app_id IS NOT DISTINCT FROM c.app_id OFFSET 0)
    RETURNING 1)
  SELECT ${LAST}, count(*)::int AS deleted FROM removed`);

/**
 * Marks the batches to delete, which stops their exports and retries, and returns them with any marked earlier. A batch
 * is kept while a retry of it is running, since the retry checks whether the original messages were sent after all. A
 * retry is kept as long as its source, whose messages could otherwise be retried a second time. A batch is also
 * kept until its last appointment, or its series would remind of that again.
 */
export const MARK_BATCHES = statement<Window, { last: string | null; ids: string[] }>(`
  WITH page AS (SELECT ARRAY(SELECT id FROM batches WHERE id > $afterId AND id < $beforeId ORDER BY id LIMIT $size) AS ids),
  marked AS (
    UPDATE batches b SET reason = 'retention'
    WHERE id = ANY (${PAGE}) AND status::text IN ('completed', 'canceled', 'failed') AND updated_at < $cutoff
      AND (SELECT coalesce(sum(messages), 0) = 0 FROM batch_totals WHERE batch_id = b.id AND status IN ${PENDING})
      AND NOT EXISTS (SELECT FROM messages WHERE batch_id = b.id AND row_time > now() OFFSET 0)
      AND (b.id IN (
        SELECT (SELECT retry_of FROM batches WHERE id = w.batch_id) FROM batch_watches w)) IS NOT TRUE
      AND NOT EXISTS (SELECT FROM batches s WHERE s.id = b.retry_of AND s.reason IS DISTINCT FROM 'retention')
    RETURNING id)
  SELECT ${LAST}, ARRAY(SELECT id::text FROM marked) AS ids`);

export const DELETE_BATCH_MESSAGES = statement<{ batchId: string; afterId: string; size: number }, Step>(`
  WITH page AS (
    SELECT ARRAY(SELECT id FROM messages WHERE ${BATCH_ROWS_AFTER} ORDER BY batch_id, id LIMIT $size) AS ids),
  ${deleteMessagesCtes('true')}
  SELECT ${LAST}, count(*)::int AS deleted FROM removed`);

/** Deletes a batch's rejections and retries in steps. The cascade from the batch would delete them all at once. */
export const DELETE_BATCH_NOTES = statement<{ batchId: string; size: number }, { deleted: number }>(`
  WITH rejections AS (
    DELETE FROM batch_rejections
    WHERE ctid = ANY (ARRAY(SELECT ctid FROM batch_rejections WHERE batch_id = $batchId LIMIT $size)) RETURNING 1),
  retries AS (
    DELETE FROM batch_retries
    WHERE ctid = ANY (ARRAY(SELECT ctid FROM batch_retries WHERE batch_id = $batchId LIMIT $size)) RETURNING 1)
  SELECT ((SELECT count(*) FROM rejections) + (SELECT count(*) FROM retries))::int AS deleted`);

/** Unfolded changes are detached from the batch, or folding them would create its counts again. */
export const DELETE_BATCH = statement<{ batchId: string }>(`
  WITH deltas AS (UPDATE tally_deltas SET batch_id = NULL WHERE batch_id = $batchId),
  counts AS (DELETE FROM batch_counts WHERE batch_id = $batchId)
  DELETE FROM batches WHERE id = $batchId`);
