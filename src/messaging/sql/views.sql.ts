import type { Creator } from '../../apps/origin.js';
import { statement } from '../../database/statement.js';
import type { Message } from '../../generated/prisma/client.js';
import type { QuestionDto } from '../../questions/question.dto.js';
import type { ConversationRow } from './insert.sql.js';

/** The fields that a view reads, each with its column. */
const SHOWN = {
  id: 'id',
  direction: 'direction',
  to: 'to_number',
  from: 'from_number',
  text: 'text',
  mediaUrls: 'media_urls',
  category: 'category',
  status: 'status',
  encoding: 'encoding',
  segments: 'segments',
  provider: 'provider',
  pinnedProvider: 'pinned_provider',
  providerMessageId: 'provider_message_id',
  error: 'error',
  priceAmount: 'trim_scale(price_amount)',
  priceCurrency: 'price_currency',
  batchId: 'batch_id',
  metadata: 'metadata',
  sendAt: 'send_at',
  expiresAt: 'expires_at',
  createdAt: 'created_at',
  updatedAt: 'updated_at',
  appId: 'app_id',
  createdBy: 'created_by',
  reference: 'reference',
  question: 'question',
  answer: 'answer',
  answerMessageId: 'answer_message_id',
  answeredAt: 'answered_at',
  inReplyTo: 'in_reply_to',
  superseded: 'superseded',
  clicks: 'clicks',
} satisfies Partial<Record<keyof Message, string>>;

/** A message as either Prisma or `SHOWN_MESSAGES` reads it. */
export type ShownMessage = Pick<Message, Exclude<keyof typeof SHOWN, 'priceAmount'>> & {
  priceAmount: Message['priceAmount'] | string;
};

export const SHOWN_MESSAGES = statement<{ ids: string[] }, ShownMessage>(`
  SELECT ${Object.entries(SHOWN)
    .map(([field, column]) => `${column} AS "${field}"`)
    .join()}
  FROM messages WHERE id = ANY ($ids::uuid[])`);

export const FIND_CONVERSATIONS = statement<{ numbers: string[]; contacts: string[] }, ConversationRow>(`
  SELECT c.* FROM unnest($numbers::text[], $contacts::text[]) AS pair(number, contact), LATERAL (
    SELECT id, number, contact, app_id AS "appId" FROM conversations
    WHERE contact = pair.contact AND number = pair.number OFFSET 0) c`);

/** What a batch stores once for all of its messages. */
export const SHARED_BY_BATCHES = statement<
  { ids: string[] },
  { id: string; createdBy: Creator | null; question: QuestionDto | null }
>(`SELECT id, created_by AS "createdBy", question FROM batches WHERE id = ANY ($ids::uuid[])`);

/**
 * Updates a batch's first and last send time after one of its messages was moved or canceled. It reads all the batch's
 * messages only if `was`, that message's old time, was the first or the last, or is not given.
 */
export const UPDATE_BATCH_SPAN = statement<{ batchId: string; was: Date | null; movedTo: Date | null }>(`
  WITH watch AS (UPDATE batch_watches SET next_send_at = NULL WHERE batch_id = $batchId AND next_send_at IS NOT NULL),
  span AS (
    SELECT min(coalesce(send_at, created_at)) AS first, max(coalesce(send_at, created_at)) AS last FROM messages
    WHERE batch_id = $batchId AND status::text <> 'canceled')
  UPDATE batches b SET
    send_at = CASE WHEN (b.send_at = $was) IS NOT FALSE THEN coalesce((SELECT first FROM span), b.send_at)
      ELSE least(b.send_at, $movedTo) END,
    last_send_at = CASE WHEN (b.last_send_at = $was) IS NOT FALSE THEN coalesce((SELECT last FROM span), b.last_send_at)
      ELSE greatest(b.last_send_at, $movedTo) END,
    updated_at = now()
  WHERE id = $batchId AND last_send_at IS NOT NULL`);
