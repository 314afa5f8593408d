import { statement } from '../../database/statement.js';
import { MAY_HAVE_ARRIVED } from './effects.js';

/** Takes a JSON array of `{token, url, messageId}`. A write that is repeated finds its links there. */
export const INSERT_LINKS = statement<{ links: string }>(`
  INSERT INTO short_links (token, url, message_id)
  SELECT * FROM json_to_recordset($links::json) AS l(token text, url text, "messageId" uuid) ON CONFLICT DO NOTHING`);

/** Whether the row `m` was clicked. Null unless it has a short link and has left, so that a click could be expected. */
export const WAS_CLICKED = `CASE WHEN m.clicks > 0 THEN true WHEN m.clicks = 0 AND m.status::text IN ${MAY_HAVE_ARRIVED} THEN false END`;

/** Parts the links of these messages from their person, whose number is also taken out of the address. */
export function unlinkSql(messages: string): string {
  return `
    UPDATE short_links l SET message_id = NULL, url = replace(url, substr(m.to_number, 2), '')
    FROM ${messages} m WHERE m.clicks IS NOT NULL AND l.message_id = ANY (ARRAY[m.id])`;
}
