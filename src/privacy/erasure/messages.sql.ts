import { deleteInputsSql } from '../../batch/batch.sql.js';
import { isoTimeSql } from '../../database/event-outbox.sql.js';
import { statement } from '../../database/statement.js';
import { setWordsSql } from '../../messaging/search/words.sql.js';
import { BEFORE, WAITING } from '../../messaging/sql/effects.js';
import { ERASED, retireUnknownSql } from '../../messaging/sql/retired.sql.js';
import { unlinkSql } from '../../messaging/sql/short-links.sql.js';
import { endMessages } from '../../messaging/sql/waiting.sql.js';

interface Ids {
  ids: string[];
}

/**
 * The test of the direction keeps one of our own numbers from matching all its messages. NOWAIT avoids waiting for a
 * batch's edit while holding locks on other rows, which would delay their receipts.
 */
export const LOCK_NEXT = statement<{ phone: string; size: number }, { id: string }>(`
  SELECT id FROM messages WHERE id = ANY (ARRAY(
    (SELECT id FROM messages WHERE to_number = $phone AND direction::text = 'outbound' LIMIT $size) UNION ALL
    (SELECT id FROM messages WHERE from_number = $phone AND direction::text = 'inbound' LIMIT $size)))
  ORDER BY id FOR UPDATE NOWAIT`);

const having = (condition: string): string =>
  `SELECT * FROM (SELECT ${BEFORE} FROM messages WHERE id = ANY ($ids::uuid[]) OFFSET 0) m WHERE ${condition}`;

export const CANCEL_WAITING = endMessages<Ids>('canceled', null, having(`status IN ${WAITING}`));

export const GIVE_UP_CALLS = endMessages<Ids>('unknown', 'interrupted', having(`status = 'sending'`));

/** The provider's own words, which follow ours, may quote the person. */
const OUR_WORDS = `jsonb_set(m.error, '{message}', to_jsonb(split_part(m.error ->> 'message', ' Provider: ', 1)))`;

/**
 * The row is kept, so that counts and exports add up, a repeated webhook stores nothing, and a late receipt can be
 * recognised and dropped. `attempts` is raised so that the outcome of a call in flight is ignored.
 */
export const BLANK = statement<Ids, { messages: number; receipts: number }>(`
  WITH target AS (SELECT * FROM messages WHERE id = ANY ($ids::uuid[])),
  retired AS (${retireUnknownSql('target')}),
  unindexed AS (${setWordsSql(`SELECT id, ''::tsvector FROM target`)}),
  removed_inputs AS (${deleteInputsSql('target')}),
  unlinked AS (${unlinkSql('target')}),
  removed_callbacks AS (DELETE FROM message_callbacks WHERE message_id = ANY ($ids::uuid[])),
  blanked AS (
    UPDATE messages m SET
      to_number = CASE direction WHEN 'outbound' THEN '${ERASED}' ELSE to_number END,
      from_number = CASE direction WHEN 'inbound' THEN '${ERASED}' ELSE from_number END,
      text = '', sealed_text = NULL, media_urls = '{}', metadata = NULL,
      reference = NULL, question = NULL, row_time = NULL, row_hash = NULL,
      time_zone = NULL, recipient_time_zone = NULL, zones = NULL,
      error = ${OUR_WORDS}, due_at = NULL, attempts = attempts + sign(attempts)::int,
      timeline = jsonb_build_array(
        jsonb_build_object('status', status, 'at', ${isoTimeSql('updated_at')}, 'reason', 'erased'))
    WHERE id = ANY ($ids::uuid[]) RETURNING 1),
  removed AS (DELETE FROM receipts WHERE message_id = ANY ($ids::uuid[]) RETURNING 1)
  SELECT (SELECT count(*) FROM blanked)::int AS messages, (SELECT count(*) FROM removed)::int AS receipts`);
