CREATE TABLE "unroutable_queues" (
    "queue" TEXT NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "unroutable_queues_pkey" PRIMARY KEY ("queue")
);

-- Keys that name providers get the message's constraints instead, so that it outlives a change of vendor.
-- The messages of 0.1.0 have no country, and keep their keys.
UPDATE messages SET queue = rtrim(concat(
    split_part(queue, '|', 1), '|', batch_id, '|', country, '|', nullif(cardinality(media_urls), 0), '|',
    split_part(queue, '|', 5), '|', split_part(queue, '|', 6), '|', pinned_provider, '|',
    CASE WHEN from_pinned THEN from_number END, '|',
    CASE WHEN from_pinned AND pinned_provider IS NULL AND from_number !~ '[A-Za-z]'
      THEN substr(split_part(queue, '|', 3), 2) END, '|',
    -- An emoji counts as two characters.
    CASE WHEN encoding <> 'gsm7' AND length(regexp_replace(text, '[\U00010000-\U0010FFFF]', '..', 'g')) > 670
      THEN length(regexp_replace(text, '[\U00010000-\U0010FFFF]', '..', 'g')) END, '|',
    CASE WHEN split_part(queue, '|', 3) LIKE '@sandbox%' THEN 'sandbox' END), '|')
WHERE status IN ('scheduled', 'queued', 'sending', 'unknown') AND country IS NOT NULL
  AND split_part(queue, '|', 3) LIKE '@%';
