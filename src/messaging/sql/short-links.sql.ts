import { statement } from '../../database/statement.js';
import { TOKEN_PATTERN } from '../short-links.js';
import { MAY_HAVE_ARRIVED } from './effects.js';
import { ERASED } from './retired.sql.js';

/** Takes a JSON array of `{token, url, messageId}`. A write that is repeated finds its links there. */
export const INSERT_LINKS = statement<{ links: string }>(`
  INSERT INTO short_links (token, url, message_id)
  SELECT * FROM json_to_recordset($links::json) AS l(token text, url text, "messageId" uuid) ON CONFLICT DO NOTHING`);

/** Whether the text of the row `m` may have reached its person, itself or as a retry, which has the same links. */
export const LINK_HAS_LEFT = `(m.status::text IN ${MAY_HAVE_ARRIVED} OR (m.to_number <> '${ERASED}' AND EXISTS (
      SELECT FROM (SELECT repeats, status FROM messages WHERE to_number = m.to_number OFFSET 0) retry
      WHERE repeats = m.id AND status::text IN ${MAY_HAVE_ARRIVED})))`;

/** Whether the row `m` was clicked. Null unless it has a short link and has left, so that a click could be expected. */
export const WAS_CLICKED = `CASE WHEN m.clicks > 0 THEN true WHEN m.clicks = 0 AND ${LINK_HAS_LEFT} THEN false END`;

/** Detaches these messages' links, and takes the person's number, with any prefix, out of their addresses. */
export function unlinkSql(messages: string): string {
  return `
    UPDATE short_links l SET message_id = NULL, url = regexp_replace(url, '[0-9]{0,8}' || right(m.to_number, 7), '', 'g')
    FROM ${messages} m WHERE m.clicks IS NOT NULL AND l.message_id = ANY (ARRAY[m.id])`;
}

/** A text as it compares with others, whose short links all differ. */
export function withoutTokens(text: string): string {
  return `regexp_replace(${text}, '/l/${TOKEN_PATTERN}', '', 'g')`;
}
