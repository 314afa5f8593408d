import { statement } from '../../database/statement.js';
import { BEFORE, changeCtes, timelineEntry, WAITING } from '../../messaging/sql/effects.js';
import { BATCH_ROWS_AFTER } from '../batch.sql.js';
import { SERIES } from './series-name.js';

/** Lets only one run of a series begin at a time. */
export const LOCK_SERIES = statement<{ series: string }, object>(
  `SELECT 1 FROM pg_advisory_xact_lock(hashtextextended('series ' || $series::text, 0))`,
);

/** A message that an earlier run planned. */
export interface Earlier {
  /** The row that found it. */
  row: number;
  id: string;
  batchId: string;
  batchRow: number;
  isByReference: boolean;
  isSameNumber: boolean;
  isSameTime: boolean;
  isSameText: boolean;
  /** Null if either side has no hash. */
  isSameHash: boolean | null;
  /** Otherwise it has left, has failed, or was canceled by hand, and only a move gives its row a new text. */
  isWaiting: boolean;
  isPaused: boolean;
  superseded: boolean;
}

/** A canceled batch or an earlier run has taken the text back, so its row counts as new. */
export const IS_TAKEN_BACK = `(CASE WHEN m.status::text IN ${WAITING} THEN m.superseded OR b.status = 'canceled'
  ELSE m.status = 'canceled' AND (m.superseded OR (b.status = 'canceled' AND m.updated_at >= b.finished_at)) END)`;

const COLUMNS =
  'id, batch_id, batch_row, status, to_number, text, reference, row_time, row_hash, superseded, updated_at';

const earlierSql = (isByReference: boolean, key: string, condition: string): string => `
    SELECT t.row, m.id, batch_id AS "batchId", batch_row AS "batchRow", ${isByReference} AS "isByReference",
      to_number IS NOT DISTINCT FROM t.phone AS "isSameNumber", row_time IS NOT DISTINCT FROM t.at AS "isSameTime",
      m.text IS NOT DISTINCT FROM t.text AS "isSameText", row_hash = t.hash AS "isSameHash",
      m.status::text IN ${WAITING} AS "isWaiting", b.status = 'paused' AS "isPaused", superseded
    FROM given t, LATERAL (SELECT ${COLUMNS} FROM messages WHERE ${key} OFFSET 0) m,
      LATERAL (SELECT id, series, app_id, status, finished_at FROM batches WHERE id = m.batch_id OFFSET 0) b
    WHERE ${SERIES} = $series AND b.app_id IS NOT DISTINCT FROM $appId::uuid AND b.status <> 'importing'
      AND NOT ${IS_TAKEN_BACK} AND ${condition}`;

/**
 * Takes a JSON array of rows, and finds each one's messages in the series. A row is known by its
 * reference. Failing that, it is known by its number and time, if one side has no reference or the text is the same.
 */
export const EARLIER = statement<{ series: string; appId: string | null; rows: string }, Earlier>(`
  WITH given AS (
    SELECT * FROM json_to_recordset($rows::json)
      AS t(row int, reference text, phone text, at timestamptz, "anyTime" boolean, text text, hash int)),
  by_reference AS (${earlierSql(true, 'reference = t.reference', 'true')}),
  by_number AS (${earlierSql(
    false,
    'to_number = t.phone',
    `(t.row IN (SELECT row FROM by_reference)) IS NOT TRUE AND (t."anyTime" OR row_time IS NOT DISTINCT FROM t.at)
      AND (m.reference IS NULL OR t.reference IS NULL OR m.text = t.text OR row_hash = t.hash)`,
  )})
  SELECT * FROM by_reference UNION ALL SELECT * FROM by_number`);

export interface Span {
  since: Date | null;
  until: Date | null;
}

/** Those of the batches that have a row in the span. */
export const BATCHES_IN_SPAN = statement<Span & { ids: string[] }, { id: string }>(`
  SELECT id FROM unnest($ids::uuid[]) AS batch(id)
  WHERE EXISTS (SELECT FROM messages WHERE batch_id = batch.id AND row_time >= $since AND row_time < $until OFFSET 0)`);

export interface PlannedRow {
  id: string;
  batchRow: number;
  isWaiting: boolean;
  /** Its time is in the span, and is still to come or its text waits. Null for a row without a time. */
  isCovered: boolean | null;
}

export const PLANNED_ROWS = statement<
  Span & { batchId: string; afterId: string; limit: number },
  PlannedRow
>(`
  SELECT id, batch_row AS "batchRow", status::text IN ${WAITING} AS "isWaiting",
    CASE WHEN row_time IS NOT NULL THEN (
      row_time >= $since AND row_time < $until AND (row_time > now() OR status::text IN ${WAITING})) IS TRUE END AS "isCovered"
  FROM messages WHERE ${BATCH_ROWS_AFTER} AND NOT superseded ORDER BY batch_id, id LIMIT $limit`);

export const COUNT_WAITING = statement<{ ids: string[] }, { count: number }>(`
  SELECT coalesce(sum(messages), 0)::int AS count FROM batch_totals WHERE batch_id = ANY ($ids::uuid[]) AND status IN ${WAITING}`);

export const LOCK_MESSAGES = statement<{ ids: string[] }, { id: string; status: string }>(
  `SELECT id, status::text FROM messages WHERE id = ANY ($ids::uuid[]) ORDER BY id FOR UPDATE`,
);

/** Marks locked messages as superseded, and cancels those that wait. */
export const SUPERSEDE = statement<{ ids: string[] }>(`
  WITH found AS MATERIALIZED (SELECT ${BEFORE} FROM messages WHERE id = ANY ($ids::uuid[])),
  target AS (SELECT * FROM found WHERE status IN ${WAITING}),
  ${changeCtes(`superseded = true, status = 'canceled', error = NULL, due_at = NULL,
    timeline = m.timeline || (SELECT ${timelineEntry(`'canceled'`, `'reason', 'superseded'`)})`)}
  UPDATE messages SET superseded = true WHERE id = ANY (ARRAY(SELECT id FROM found WHERE status NOT IN ${WAITING}))`);

/** Takes a JSON array of `{id, reference}`, for messages whose row is back or has a new id. */
export const RESTORE = statement<{ rows: string }>(`
  UPDATE messages m SET superseded = false, reference = coalesce(t.reference, m.reference)
  FROM json_to_recordset($rows::json) AS t(id uuid, reference text) WHERE m.id = ANY (ARRAY[t.id])`);
