CREATE TABLE "audiences" (
    "id" UUID NOT NULL,
    "app_id" UUID,
    "name" TEXT NOT NULL,
    "list_id" UUID,
    "filter" JSONB NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "audiences_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "audiences_list_id_fkey" FOREIGN KEY ("list_id") REFERENCES "lists"("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

ALTER TABLE "batches" ADD COLUMN "audience_id" UUID, ADD COLUMN "filter" JSONB;

ALTER TABLE "schedules" ADD COLUMN "audience_id" UUID, ADD COLUMN "filter" JSONB,
    ADD CONSTRAINT "schedules_audience_id_fkey" FOREIGN KEY ("audience_id") REFERENCES "audiences"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
