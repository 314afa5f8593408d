-- Generated from src/short-links/clicks.ts by "npm run sql".

-- FOLLOW
WITH link AS (SELECT url, message_id FROM short_links WHERE token = $token),
clicked AS (
  UPDATE messages m SET clicks = clicks + 1 FROM link
  WHERE $isPerson AND m.id = ANY (ARRAY[link.message_id]) AND (m.status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered') OR (m.to_number <> '[erased]' AND EXISTS (
        SELECT FROM (SELECT repeats, status FROM messages WHERE to_number = m.to_number OFFSET 0) retry
        WHERE repeats = m.id AND status::text IN ('sending', 'unknown', 'submitted', 'sent', 'delivered'))))
  RETURNING m.id, m.app_id, link.url),
announced AS (
  INSERT INTO event_outbox (type, items, app_id)
  SELECT 'link.clicked', jsonb_agg(jsonb_build_object('id', id, 'url', url)), app_id FROM clicked GROUP BY app_id)
SELECT url FROM link;
