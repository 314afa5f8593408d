import { statement } from '../../database/statement.js';

/**
 * Keeps a batch's first and last time right after one of its rows was moved or canceled. It reads all the rows only
 * if `was`, the row's old time, was one of the two.
 */
export const FOLLOW_ROW = statement<{ batchId: string; was: Date | null; movedTo: Date | null }>(`
  WITH watch AS (UPDATE batch_watches SET next_send_at = NULL WHERE batch_id = $batchId AND next_send_at IS NOT NULL),
  span AS (
    SELECT min(coalesce(send_at, created_at)) AS first, max(coalesce(send_at, created_at)) AS last FROM messages
    WHERE batch_id = $batchId AND status::text <> 'canceled')
  UPDATE batches b SET
    send_at = CASE WHEN b.send_at = $was THEN coalesce((SELECT first FROM span), b.send_at)
      ELSE least(b.send_at, $movedTo) END,
    last_send_at = CASE WHEN b.last_send_at = $was THEN coalesce((SELECT last FROM span), b.last_send_at)
      ELSE greatest(b.last_send_at, $movedTo) END,
    updated_at = now()
  WHERE id = $batchId AND last_send_at IS NOT NULL`);
