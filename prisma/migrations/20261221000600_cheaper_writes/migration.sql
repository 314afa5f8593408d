-- The index on (status, last_message_id) serves the same reads.
DROP INDEX "conversations_last_message_id_idx";

-- During a campaign ANALYZE runs every few seconds. It samples 300 rows per point of the highest target, and
-- sorts each column that has one. So only the columns that queries search by keep a target, and a low one.
-- That also keeps people's texts out of pg_statistic.
DO $$
DECLARE
  col record;
BEGIN
  FOR col IN
    SELECT attrelid::regclass AS tbl, attname,
      CASE WHEN attname IN ('direction', 'category', 'unread', 'possible_opt_out') OR EXISTS (
        SELECT FROM pg_index WHERE indrelid = attrelid AND attnum = ANY (indkey)) THEN 20 ELSE 0 END AS target
    FROM pg_attribute
    WHERE attrelid = ANY ('{messages,receipts,conversations,event_outbox,event_chunks}'::regclass[])
      AND attnum > 0 AND NOT attisdropped
  LOOP
    EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS %s', col.tbl, col.attname, col.target);
  END LOOP;
END
$$;
