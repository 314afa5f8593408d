ALTER TABLE "senders" ADD COLUMN "stop_reaches" TEXT NOT NULL DEFAULT 'everything';
ALTER TABLE "opt_outs" ADD COLUMN "scopes" JSONB;
ALTER TABLE "opt_out_changes" ADD COLUMN "text" TEXT, ADD COLUMN "scope" JSONB;

-- The history keeps the person's own words, since retention deletes their message.
UPDATE "opt_out_changes" c SET "text" = m."text" FROM "messages" m WHERE m."id" = c."message_id" AND m."direction" = 'inbound';

ALTER TABLE "lists"
  ADD COLUMN "require_consent" BOOLEAN NOT NULL DEFAULT false,
  ADD COLUMN "sign_up" JSONB,
  ADD COLUMN "sign_up_keys" TEXT[] DEFAULT ARRAY[]::TEXT[];
CREATE INDEX "lists_sign_up_idx" ON "lists" ("id") WHERE "sign_up" IS NOT NULL;

CREATE TABLE "consents" (
  "seq" BIGSERIAL NOT NULL,
  "id" UUID NOT NULL,
  "phone" TEXT NOT NULL,
  "list_id" UUID NOT NULL,
  "list_name" TEXT NOT NULL,
  "app_id" UUID,
  "state" TEXT NOT NULL,
  "source" TEXT NOT NULL,
  "wording" TEXT,
  "evidence" JSONB,
  "created_by" JSONB,
  "name" TEXT,
  "message_id" UUID,
  "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT clock_timestamp(),
  CONSTRAINT "consents_pkey" PRIMARY KEY ("seq")
);
CREATE INDEX "consents_phone_list_id_seq_idx" ON "consents" ("phone", "list_id", "seq");
CREATE INDEX "consents_list_id_seq_idx" ON "consents" ("list_id", "seq");
CREATE INDEX "consents_app_id_seq_idx" ON "consents" ("app_id", "seq") WHERE "app_id" IS NOT NULL;

ALTER TABLE "batches" ADD COLUMN "consent_list_id" UUID, ADD COLUMN "shorten_links" BOOLEAN NOT NULL DEFAULT false;
UPDATE "batches" SET "consent_list_id" = "list_id" WHERE "list_id" IN (SELECT "id" FROM "lists");
ALTER TABLE "schedules" ADD COLUMN "shorten_links" BOOLEAN NOT NULL DEFAULT false;

ALTER TABLE "messages" ADD COLUMN "clicks" INTEGER;
CREATE INDEX "messages_clicked_idx" ON "messages" ("batch_id") WHERE "clicks" > 0;

CREATE TABLE "short_links" (
  "token" TEXT NOT NULL,
  "url" TEXT NOT NULL,
  "message_id" UUID,
  CONSTRAINT "short_links_pkey" PRIMARY KEY ("token")
);
CREATE INDEX "short_links_message_id_idx" ON "short_links" ("message_id");
