CREATE INDEX "webhook_nonces_created_at_idx" ON "webhook_nonces"("created_at");
