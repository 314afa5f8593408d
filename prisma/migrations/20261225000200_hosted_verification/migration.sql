ALTER TABLE "verifications" ADD COLUMN "provider" TEXT,
  ADD COLUMN "channel" TEXT NOT NULL DEFAULT 'sms',
  ADD COLUMN "vendor_id" TEXT,
  ADD COLUMN "request_id" UUID;

ALTER TABLE "prefix_samples" ALTER "message_id" DROP NOT NULL;

ALTER TABLE "sandbox_messages" ADD COLUMN "channel" TEXT NOT NULL DEFAULT 'sms';
