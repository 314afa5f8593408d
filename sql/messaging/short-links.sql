-- Generated from src/messaging/sql/short-links.sql.ts by "npm run sql".

-- INSERT_LINKS
INSERT INTO short_links (token, url, message_id)
SELECT * FROM json_to_recordset($links::json) AS l(token text, url text, "messageId" uuid) ON CONFLICT DO NOTHING;
