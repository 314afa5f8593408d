CREATE TYPE "operator_role" AS ENUM ('admin', 'sender', 'agent', 'viewer');

CREATE TABLE "operators" (
    "id" UUID NOT NULL,
    "email" TEXT NOT NULL,
    "email_key" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "role" "operator_role" NOT NULL,
    "password_hash" TEXT,
    "invite_hash" TEXT,
    "invite_expires_at" TIMESTAMPTZ(3),
    "joined_at" TIMESTAMPTZ(3),
    "sealed_totp_secret" TEXT,
    "totp_enabled" BOOLEAN NOT NULL DEFAULT false,
    "totp_step" INTEGER NOT NULL DEFAULT 0,
    "recovery_codes" TEXT[],
    "last_sign_in_at" TIMESTAMPTZ(3),

    CONSTRAINT "operators_pkey" PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "operators_email_key_key" ON "operators"("email_key");
CREATE UNIQUE INDEX "operators_invite_hash_key" ON "operators"("invite_hash");

ALTER TABLE "dashboard_sessions" ALTER "api_key_id" DROP NOT NULL,
  ADD COLUMN "id" UUID NOT NULL DEFAULT uuid_v7(),
  ADD COLUMN "operator_id" UUID,
  ADD COLUMN "ip" TEXT,
  ADD COLUMN "user_agent" TEXT,
  ADD COLUMN "active_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  ADD CONSTRAINT "dashboard_sessions_operator_id_fkey" FOREIGN KEY ("operator_id") REFERENCES "operators"("id") ON DELETE CASCADE ON UPDATE CASCADE;

CREATE INDEX "dashboard_sessions_operator_id_idx" ON "dashboard_sessions"("operator_id");

ALTER TABLE "audit_events" ADD COLUMN "operator_id" UUID, ADD COLUMN "operator_name" TEXT;

CREATE INDEX "audit_events_operator_id_id_idx" ON "audit_events"("operator_id", "id") WHERE (operator_id IS NOT NULL);

ALTER TABLE "conversations" ADD COLUMN "assignee_id" UUID,
  ADD CONSTRAINT "conversations_assignee_id_fkey" FOREIGN KEY ("assignee_id") REFERENCES "operators"("id") ON DELETE SET NULL ON UPDATE CASCADE;

CREATE INDEX "conversations_assigned_idx" ON "conversations"("assignee_id", "status", "last_message_id") WHERE (assignee_id IS NOT NULL);
CREATE INDEX "conversations_inbound_idx" ON "conversations"("status", "last_message_id") WHERE (last_inbound_at IS NOT NULL);

CREATE TABLE "conversation_notes" (
    "id" UUID NOT NULL,
    "conversation_id" UUID NOT NULL,
    "text" TEXT NOT NULL,
    "created_by" JSONB NOT NULL,

    CONSTRAINT "conversation_notes_pkey" PRIMARY KEY ("id"),
    CONSTRAINT "conversation_notes_conversation_id_fkey" FOREIGN KEY ("conversation_id") REFERENCES "conversations"("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE INDEX "conversation_notes_conversation_id_id_idx" ON "conversation_notes"("conversation_id", "id");
