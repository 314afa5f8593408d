import type { Creator } from '../apps/origin.js';
import type { Category, Direction, MessageStatus } from '../generated/prisma/enums.js';
import type { QuestionDto } from '../questions/question.dto.js';
import type { Encoding } from '../sms/segments.js';
import type { ShortLink } from './short-links.js';

/** The purpose under which `sealedText` is encrypted. */
export const SEALED_TEXT = 'message-text';

/** A row as it is inserted. Times are ISO strings, because the row travels as JSON. */
export interface NewMessage {
  id: string;
  direction: Direction;
  status: MessageStatus;
  category: Category;
  to: string;
  from?: string;
  /** The country of the person's number. */
  country?: string;
  text: string;
  /** The links that were shortened, and the text as it was before. Tokens are random, so texts are compared by that. */
  links?: ShortLink[];
  longText?: string;
  /** What is really sent, encrypted, when `text` is a redacted form. */
  sealedText?: string;
  mediaUrls?: string[];
  encoding: Encoding;
  segments: number;
  /** Only for a message that a provider already has: an inbound one, or a reply inside a webhook's answer. */
  provider?: string;
  providerMessageId?: string;
  amount?: string;
  currency?: string;
  /** For an inbound text whose provider gives its price only when asked. */
  priceIsOwed?: boolean;
  batchId?: string;
  batchRow?: number;
  metadata?: Record<string, unknown>;
  reference?: string;
  /** A batch stores this once, and not on its messages. */
  question?: QuestionDto;
  /** These three are described in `schema.prisma`. */
  repeats?: string;
  rowTime?: string;
  rowHash?: number;
  sendAt?: string;
  expiresAt?: string;
  timeZone?: string;
  recipientTimeZone?: string;
  zones?: string;
  /** The API key that wrote the text. A batch stores this once, and not on its messages. */
  writtenBy?: string;
  appId?: string;
  /** A batch stores this once too. */
  createdBy?: Creator;
  queue?: string;
  pinnedProvider?: string;
  fromPinned?: boolean;
  consentExempt?: boolean;
  /** A single message that is due, and waits only for quiet hours to end. It is not stored. */
  waitsForQuietHours?: true;
  /** More members for the first entry of the timeline. */
  note?: Record<string, unknown>;
  createdAt: string;
}
