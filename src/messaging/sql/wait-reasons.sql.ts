// What `WaitReasons` reads. Each statement makes a few index probes for each message or queue that it is given.
import { statement } from '../../database/statement.js';
import type { ErrorCode } from '../../providers/message-error.js';
import { WAITING } from './effects.js';
import { isBehindAnother } from './order.sql.js';

export interface WaitingRow {
  id: string;
  queue: string;
  segments: number;
  zones: string | null;
  dueAt: Date;
  /** False while it is scheduled for a later time. */
  isDue: boolean;
  /** Quiet hours or an edit, which quiet hours may have moved, gave it its time. */
  wasMoved: boolean;
  /** Set while it backs off after an attempt that the provider did not take. */
  retryAt: Date | null;
  appIsPaused: boolean;
  batchIsPaused: boolean;
  /** A worker has found no provider for its queue. */
  isUnroutable: boolean;
  isBehindAnother: boolean;
}

/** The app is the queue key's, since answers to STOP and HELP belong to an app whose pause does not hold them. */
export const WAITING_ROWS = statement<{ ids: string[] }, WaitingRow>(`
  SELECT id, queue, segments, zones, due_at AS "dueAt", status = 'queued' OR due_at <= now() AS "isDue",
    (timeline -> -1 ->> 'reason' IN ('quiet_hours', 'edited')) IS TRUE AS "wasMoved",
    CASE WHEN attempts > 0 AND due_at > now() THEN due_at END AS "retryAt",
    (SELECT paused FROM apps WHERE id = nullif(split_part(m.queue, '|', 5), '')::uuid) IS TRUE AS "appIsPaused",
    (SELECT status = 'paused' FROM batches WHERE id = m.batch_id) IS TRUE AS "batchIsPaused",
    (SELECT true FROM unroutable_queues WHERE queue = m.queue) IS TRUE AS "isUnroutable",
    batch_id IS NULL AND category <> 'otp' AND ${isBehindAnother('m', 'm.queue')} IS TRUE AS "isBehindAnother"
  -- "OFFSET 0" keeps the planner on the primary key, and off the index of all waiting messages.
  FROM (SELECT * FROM messages WHERE id = ANY ($ids::uuid[]) OFFSET 0) m
  WHERE status IN ${WAITING} AND queue IS NOT NULL`);

/** The length of the message that is next in each of these queues. */
export const NEXT_SEGMENTS = statement<{ queues: string[] }, { queue: string; segments: number }>(`
  SELECT next.* FROM unnest($queues::text[]) AS asked(key), LATERAL (
    SELECT queue, segments FROM messages WHERE queue = asked.key AND status IN ${WAITING} AND due_at <= now()
    ORDER BY queue, due_at, id LIMIT 1) next`);

export const HELD_PROVIDERS = statement<void, { name: string; cause: ErrorCode | null }>(
  `SELECT name, last_error ->> 'code' AS cause FROM provider_states WHERE name > '' AND held_since IS NOT NULL`,
);
