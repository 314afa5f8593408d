CREATE TABLE "installation" (
    "id" INTEGER NOT NULL,
    "live_since" TIMESTAMPTZ(3),

    CONSTRAINT "installation_pkey" PRIMARY KEY ("id")
);

-- Every start has registered its providers. An installation with only hosted codes has registered none.
INSERT INTO installation (id, live_since)
SELECT 1, CASE
  WHEN EXISTS (SELECT FROM provider_states WHERE name NOT LIKE 'sandbox%')
    OR (NOT EXISTS (SELECT FROM provider_states) AND EXISTS (SELECT FROM verifications WHERE provider IS NOT NULL))
  THEN now() END;
