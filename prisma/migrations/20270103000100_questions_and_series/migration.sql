ALTER TABLE "messages"
  ADD COLUMN "reference" TEXT,
  ADD COLUMN "question" JSONB,
  ADD COLUMN "answer" TEXT,
  ADD COLUMN "answer_message_id" UUID,
  ADD COLUMN "answered_at" TIMESTAMPTZ(3),
  ADD COLUMN "in_reply_to" UUID,
  ADD COLUMN "repeats" UUID,
  ADD COLUMN "row_time" TIMESTAMPTZ(3),
  ADD COLUMN "row_hash" INTEGER,
  ADD COLUMN "superseded" BOOLEAN NOT NULL DEFAULT false;

ALTER TABLE "batches" ADD COLUMN "question" JSONB, ADD COLUMN "series" TEXT, ADD COLUMN "changes" JSONB;
ALTER TABLE "schedules" ADD COLUMN "question" JSONB;
ALTER TABLE "templates" ADD COLUMN "question" JSONB;

-- A new upload can then be compared with the rows whose time is still to come.
UPDATE "messages" m SET "row_time" = CASE WHEN b."send_before" IS NULL THEN m."send_at" ELSE m."expires_at" END
FROM "batches" b
WHERE b."id" = m."batch_id" AND b."last_send_at" > now() - interval '366 days'
  AND CASE WHEN b."send_before" IS NULL THEN m."send_at" ELSE m."expires_at" END > now();

CREATE INDEX "messages_reference_idx" ON "messages" ("reference") WHERE "reference" IS NOT NULL;
CREATE INDEX "messages_batch_id_row_time_idx" ON "messages" ("batch_id", "row_time") WHERE "row_time" IS NOT NULL;
CREATE INDEX "messages_answered_idx" ON "messages" ("batch_id", "answer") WHERE "answer" IS NOT NULL OR "superseded";
CREATE INDEX "batches_series_idx" ON "batches" ("series") WHERE "series" IS NOT NULL;
