ALTER TABLE "batches" ADD COLUMN "time_zone" TEXT, ADD COLUMN "text_edited_at" TIMESTAMPTZ(3);
