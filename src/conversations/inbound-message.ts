import type { CountryCode } from 'libphonenumber-js/max';
import { newId, timeOfId } from '../database/ids.js';
import { statement } from '../database/statement.js';
import type { NewMessage } from '../messaging/new-message.js';
import { MAY_HAVE_ARRIVED } from '../messaging/sql/effects.js';
import type { Provider } from '../providers/provider-registry.js';
import { homeOf } from '../providers/senders.js';
import type { InboundMessage } from '../providers/sms-provider.js';
import { normalizeAddress } from '../sms/phone/addresses.js';
import { parsePhone } from '../sms/phone/phone.js';
import { measureText } from '../sms/segments.js';
import { toStorableJson } from '../sms/text.js';

/** Addresses and ids are indexed, and an index entry has a maximum size. The whole value stays in `raw`. */
const MAX_KEY_LENGTH = 200;

/**
 * The row for an inbound text. Nothing in it can be refused, as that would lose the text. `ourSender` stands in for a
 * number that the provider leaves out.
 */
export function inboundRow(
  receiver: Provider,
  message: InboundMessage,
  ourSender: string,
  defaultCountry: CountryCode | undefined,
): NewMessage {
  const { name: provider, adapter, countrySenders } = receiver;
  const id = newId();
  const home = (homeOf(normalizeAddress(ourSender)) as CountryCode | undefined) ?? defaultCountry;
  const from = addressOf(message, home, receiver).slice(0, MAX_KEY_LENGTH);
  const sender = parsePhone(from);
  const country = sender.ok && from.startsWith('+') ? sender.value.country : undefined;
  return toStorableJson<NewMessage>({
    id,
    direction: 'inbound',
    status: 'received',
    category: 'transactional',
    to: normalizeAddress(message.to || (countrySenders?.of(country) ?? ourSender)).slice(0, MAX_KEY_LENGTH),
    from,
    country,
    text: message.text,
    mediaUrls: message.mediaUrls,
    ...measureText(message.text),
    provider,
    providerMessageId: message.providerMessageId.slice(0, MAX_KEY_LENGTH),
    ...message.price,
    priceIsOwed: adapter.lookUps?.givesPrices,
    note: { provider, raw: message.raw },
    createdAt: timeOfId(id).toISOString(),
  });
}

function addressOf(
  { from, mayBeNational }: InboundMessage,
  home: CountryCode | undefined,
  { adapter }: Provider,
): string {
  const phone = mayBeNational && home ? parsePhone(from, home) : undefined;
  if (phone?.ok) return phone.value.e164;
  // A SIM is given every foreign number with its +, so bare digits must not be read as one.
  return adapter.device && !from.startsWith('+') ? from : normalizeAddress(from);
}

const LATEST = `
      SELECT id, batch_id, app_id, from_number, status, category, attempted_at FROM messages
      WHERE to_number = ANY (ARRAY[$contact::text]) ORDER BY to_number DESC, id DESC LIMIT 500`;
const ARRIVED_LATELY = `attempted_at > now() - interval '7 days' AND status::text IN ${MAY_HAVE_ARRIVED}`;

/**
 * The app that a text to `number` belongs to, or null for the installation. That is the number's owner or, for a shared
 * number, the app that last texted the person from it. A code does not count, since nobody replies to one. A scheduled
 * text is sent long after its id was made, so the latest rows are compared by when they were sent.
 */
export const RECEIVING_APP = statement<{ contact: string; number: string }, { appId: string | null }>(`
  SELECT coalesce(
    (SELECT app_id FROM senders WHERE key = lower($number) AND deleted_at IS NULL LIMIT 1),
    (SELECT app_id FROM (${LATEST}) latest
    WHERE EXISTS (SELECT FROM apps) AND from_number = $number AND attempted_at IS NOT NULL
      AND status::text IN ${MAY_HAVE_ARRIVED} AND category <> 'otp'
    ORDER BY attempted_at DESC, id DESC LIMIT 1)) AS "appId"`);

/** Counts a text as an answer to the latest campaign that reached that person from that number within a week. */
export const RECORD_RESPONSE = statement<{
  contact: string;
  number: string;
  appId: string | null;
  optedOut: boolean;
}>(`
  INSERT INTO batch_responses (batch_id, opted_out, message_id)
  SELECT batch_id, $optedOut, id FROM (${LATEST}) latest
  WHERE batch_id IS NOT NULL AND from_number = $number AND app_id IS NOT DISTINCT FROM $appId::uuid
    AND ${ARRIVED_LATELY}
  ORDER BY attempted_at DESC, id DESC LIMIT 1
  ON CONFLICT DO NOTHING`);

/** Has a row if this app, or the installation, has texted the person from that number within a week. */
export const TEXTED_LATELY = statement<{ contact: string; number: string; appId: string | null }, object>(`
  SELECT 1 FROM (${LATEST}) latest
  WHERE from_number = $number AND app_id IS NOT DISTINCT FROM $appId::uuid AND category <> 'otp' AND ${ARRIVED_LATELY} LIMIT 1`);
