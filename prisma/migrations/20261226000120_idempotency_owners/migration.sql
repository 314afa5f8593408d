ALTER TABLE "idempotency_keys" ADD COLUMN "owner_id" UUID;

-- Where two keys of one owner made the same request, the earlier one stands for both.
UPDATE idempotency_keys i SET owner_id = first.owner_id
FROM (
  SELECT DISTINCT ON (1, r.key, r.fingerprint)
    coalesce(k.app_id, '00000000-0000-0000-0000-000000000000') AS owner_id, r.api_key_id, r.key
  FROM idempotency_keys r JOIN api_keys k ON k.id = r.api_key_id
  ORDER BY 1, r.key, r.fingerprint, r.created_at) first
WHERE (i.api_key_id, i.key) = (first.api_key_id, first.key);

CREATE UNIQUE INDEX "idempotency_keys_owner_id_key_fingerprint_key" ON "idempotency_keys"("owner_id", "key", "fingerprint");
