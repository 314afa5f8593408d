-- Generated from src/messaging/sql/answers.sql.ts by "npm run sql".

-- QUESTION_OF_MESSAGE
SELECT q.* FROM messages m, LATERAL (
  SELECT m.question, NULL::text[] AS columns, NULL::jsonb AS cells WHERE m.question IS NOT NULL
  UNION ALL
  SELECT question, columns, (SELECT cells FROM batch_inputs WHERE id = m.id) FROM batches
  WHERE id = m.batch_id AND question IS NOT NULL) q WHERE m.id = $id::uuid;
