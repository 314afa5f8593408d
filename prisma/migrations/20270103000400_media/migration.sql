CREATE TABLE "uploads" (
    "id" UUID NOT NULL,
    "token" TEXT NOT NULL,
    "app_id" UUID,
    "type" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "content" BYTEA NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "uploads_pkey" PRIMARY KEY ("id")
);

-- Pictures are compressed already.
ALTER TABLE "uploads" ALTER COLUMN "content" SET STORAGE EXTERNAL;

CREATE UNIQUE INDEX "uploads_token_key" ON "uploads"("token");

-- The host is ignored, because PUBLIC_URL can change while a message waits.
CREATE FUNCTION upload_tokens(urls text[]) RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN array_remove(ARRAY(SELECT substring(url FROM '/m/([0-9a-f]{32})[.]') FROM unnest(urls) AS url), NULL);

CREATE INDEX "messages_uploads_idx" ON "messages" USING gin (upload_tokens("media_urls")) WHERE "media_urls" <> '{}';
