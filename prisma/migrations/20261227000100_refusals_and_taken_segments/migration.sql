CREATE TABLE "refusal_counts" (
    "starts_at" TIMESTAMPTZ(0) NOT NULL,
    "app_id" UUID NOT NULL,
    "reason" TEXT NOT NULL,
    "period" TEXT NOT NULL,
    "requests" INTEGER NOT NULL,
    "fewest_segments" INTEGER NOT NULL,

    CONSTRAINT "refusal_counts_pkey" PRIMARY KEY ("starts_at", "app_id", "reason", "period")
);

ALTER TABLE "hourly_stats" ADD COLUMN "taken_segments" INTEGER NOT NULL DEFAULT 0;

CREATE OR REPLACE VIEW hourly_totals AS
  SELECT hour, lane, status, provider, error_code, currency, messages, segments, amount, app_id, taken_segments
  FROM hourly_stats
  UNION ALL
  SELECT hour, lane, status, provider, error_code, currency, messages, segments, amount, app_id,
    segments * (sent_at IS NOT NULL)::int
  FROM tally_deltas;
