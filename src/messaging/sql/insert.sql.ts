import { eventsSql } from '../../database/event-outbox.sql.js';
import { statement } from '../../database/statement.js';
import { conversationsSql, tallyRows, tallySql } from './effects.js';

function insertSql(onConflict: string): string {
  return `
    given AS (
      SELECT * FROM json_to_recordset($messages::json) AS i(
        id uuid, direction direction, status message_status, category category, "to" text, "from" text,
        text text, "sealedText" text, "mediaUrls" text[], encoding text, segments smallint, provider text,
        "providerMessageId" text, amount numeric, currency text, "batchId" uuid, "batchRow" int, metadata jsonb,
        "sendAt" timestamptz, "expiresAt" timestamptz, "timeZone" text, zones text, queue text,
        "pinnedProvider" text, "fromPinned" boolean, "consentExempt" boolean, "recipientTimeZone" text,
        "writtenBy" uuid, "appId" uuid, "createdBy" jsonb, country text, "priceIsOwed" boolean, words tsvector,
        reference text, question jsonb, repeats uuid, "rowTime" timestamptz, "rowHash" int, clicks int, note jsonb, "createdAt" text)),
    inserted AS (
      INSERT INTO messages (id, direction, status, category, to_number, from_number, text, sealed_text,
        media_urls, encoding, segments, provider, provider_message_id, price_amount, price_currency, batch_id,
        batch_row, metadata, send_at, expires_at, time_zone, zones, queue, pinned_provider, from_pinned,
        consent_exempt, recipient_time_zone, written_by, app_id, created_by, country,
        reference, question, repeats, row_time, row_hash, clicks,
        attempts, attempted_at, due_at, timeline, created_at, updated_at)
      SELECT id, direction, status, category, "to", "from", text, "sealedText",
        coalesce("mediaUrls", '{}'), encoding, segments, provider, "providerMessageId", amount, currency, "batchId",
        "batchRow", metadata, "sendAt", "expiresAt", "timeZone", zones, queue, "pinnedProvider",
        coalesce("fromPinned", false), coalesce("consentExempt", false), "recipientTimeZone", "writtenBy",
        "appId", "createdBy", country, reference, question, repeats, "rowTime", "rowHash", clicks,
        (direction = 'outbound' AND provider IS NOT NULL)::int,
        CASE WHEN direction = 'outbound' AND provider IS NOT NULL THEN now() END,
        CASE WHEN status = 'scheduled' THEN "sendAt" WHEN direction = 'outbound' OR "priceIsOwed" THEN now() END,
        jsonb_build_array(CASE WHEN note IS NULL THEN entry ELSE entry || note END),
        "createdAt"::timestamptz, "createdAt"::timestamptz
      FROM given, jsonb_build_object('status', status, 'at', "createdAt") entry
      ${onConflict}
      RETURNING id, direction, status, category, to_number, from_number, provider, error, segments,
        price_amount, price_currency, batch_id, created_at, attempted_at, app_id, provider_message_id, country),
    indexed AS (
      INSERT INTO message_words (id, words) SELECT id, words FROM given
      ${onConflict && 'WHERE (id IN (SELECT id FROM inserted)) IS TRUE'} ${onConflict}),
    tallied AS (${tallySql(tallyRows('inserted', 1))})`;
}

export interface ConversationRow {
  id: string;
  number: string;
  contact: string;
  appId: string | null;
}

export interface Insertion {
  /** The messages that were new. A repeated id or inbound webhook is left out. */
  ids: string[];
  conversations: ConversationRow[];
}

/** Takes a JSON array of `NewMessage`, each with its `words`. */
export const INSERT_MESSAGES = statement<{ messages: string }, Insertion>(`
  WITH ${insertSql('ON CONFLICT DO NOTHING')},
  opened AS (${conversationsSql('inserted')}),
  announced AS (${eventsSql('message.received', `jsonb_build_object('id', id)`, `inserted WHERE direction = 'inbound'`, 'app_id')})
  SELECT (SELECT coalesce(json_agg(id), '[]') FROM inserted) AS ids,
    (SELECT coalesce(json_agg(opened), '[]') FROM opened) AS conversations`);

/** The same for a batch's rows, which have fresh ids and open no conversations. */
export const INSERT_BATCH_MESSAGES = statement<{ messages: string }, { count: number }>(`
  WITH ${insertSql('')} SELECT count(*)::int AS count FROM inserted`);
