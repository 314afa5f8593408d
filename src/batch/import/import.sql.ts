import { statement } from '../../database/statement.js';
import { deleteWordsSql } from '../../messaging/search/words.sql.js';
import { tallyRows, tallySql, WAITING } from '../../messaging/sql/effects.js';
import { withoutTokens } from '../../messaging/sql/short-links.sql.js';
import { BATCH_ROWS_AFTER, deleteInputsSql } from '../batch.sql.js';

export const LEASE_SECONDS = 10;

const LEASE_END = `clock_timestamp() + interval '${LEASE_SECONDS} seconds'`;

export const TAKE_LEASE = statement<{ batchId: string }>(
  `INSERT INTO batch_watches (batch_id, lease_until) VALUES ($batchId::uuid, ${LEASE_END})`,
);

export const RENEW_LEASE = statement<{ batchId: string }>(
  `UPDATE batch_watches SET lease_until = ${LEASE_END} WHERE batch_id = $batchId::uuid`,
);

/** Returns a row if this import still owns the batch. The lock keeps that true until the commit. */
export const HOLD_IMPORT = statement<{ batchId: string; importId: string | null }, object>(`
  SELECT FROM batches
  WHERE id = $batchId::uuid AND status = 'importing' AND import_id IS NOT DISTINCT FROM $importId::uuid FOR SHARE`);

/** Abandons the imports whose process has died, and returns every batch whose rows are to be removed. */
export const ABANDONED_IMPORTS = statement<void, { id: string }>(`
  WITH dead AS (
    UPDATE batches b SET import_id = NULL, reason = 'import_interrupted'
    WHERE status = 'importing' AND import_id IS NOT NULL
      AND (SELECT lease_until < now() FROM batch_watches WHERE batch_id = b.id)
    RETURNING id)
  SELECT id FROM dead UNION ALL SELECT id FROM batches WHERE status = 'importing' AND import_id IS NULL`);

/** Takes a JSON array of `RejectionDto`. */
export const INSERT_REJECTIONS = statement<{
  batchId: string;
  duplicate: boolean;
  skipped: boolean;
  rows: string;
}>(`
  INSERT INTO batch_rejections (batch_id, duplicate, skipped, row, value, reason)
  SELECT $batchId::uuid, $duplicate, $skipped, row, value, reason
  FROM json_to_recordset($rows::json) AS r(row int, value text, reason text)`);

export const INSERT_INPUTS = statement<{ rows: string }>(
  `INSERT INTO batch_inputs (id, cells) SELECT * FROM json_to_recordset($rows::json) AS r(id uuid, cells jsonb)`,
);

/** Removes the next rows and takes them out of the counts. Returns the last id, or null at the end. */
export const REMOVE_MESSAGES = statement<
  { batchId: string; afterId: string; limit: number },
  { last: string | null }
>(`
  WITH page AS (
    SELECT ARRAY(SELECT id FROM messages WHERE ${BATCH_ROWS_AFTER} ORDER BY batch_id, id LIMIT $limit FOR UPDATE) AS ids),
  removed AS (DELETE FROM messages WHERE id = ANY ((SELECT ids FROM page)::uuid[]) RETURNING *),
  removed_words AS (${deleteWordsSql('removed')}),
  removed_links AS (DELETE FROM short_links WHERE message_id = ANY (ARRAY(SELECT id FROM removed WHERE clicks IS NOT NULL))),
  removed_inputs AS (${deleteInputsSql('removed')}),
  tallied AS (${tallySql(tallyRows('removed', -1))})
  SELECT ids[cardinality(ids)] AS last FROM page`);

export const REMOVE_NOTES = statement<{ batchId: string }>(`
  WITH rejections AS (DELETE FROM batch_rejections WHERE batch_id = $batchId::uuid)
  DELETE FROM batch_retries WHERE batch_id = $batchId::uuid`);

/**
 * Takes a JSON array of new texts, and returns each that one of the batches also covers. That batch has the same text
 * waiting for the same hour or, with the same `send_before`, a text for the same appointment.
 */
export const ALREADY_WAITING = statement<
  { batchIds: string[]; sendBefore: string | null; texts: string },
  { row: number; batchId: string }
>(`
  SELECT t.row, same.batch_id AS "batchId"
  FROM json_to_recordset($texts::json) AS t(row int, phone text, text text, at timestamptz, "rowTime" timestamptz, reference text),
    LATERAL (
      SELECT batch_id
      FROM (
        SELECT batch_id, status, text, send_at, row_time, reference, superseded FROM messages WHERE to_number = t.phone OFFSET 0) m,
        LATERAL (SELECT send_before FROM batches WHERE id = m.batch_id OFFSET 0) b
      WHERE batch_id = ANY ($batchIds::uuid[]) AND NOT superseded AND m.status <> 'canceled' AND (
        (m.status IN ${WAITING} AND ${withoutTokens('m.text')} = ${withoutTokens('t.text')}
          AND abs(extract(epoch FROM greatest(send_at, now()) - greatest(t.at, now()))) < 3600)
        OR (b.send_before = $sendBefore::text AND (row_time = t."rowTime" OR (m.reference = t.reference AND row_time > now()))))
      LIMIT 1) same
  ORDER BY t.row`);
