import {
  UnreadableWebhookError,
  type InboundMessage,
  type Receipt,
  type WebhookRequest,
} from '../sms-provider.js';
import { asObjects, asText, type JsonObject } from '../transport/json.js';
import { readTime } from '../transport/values.js';
import { jsonFields, requiredField } from '../transport/webhook.js';
import { infobipPrice, infobipReceipt } from './infobip-status.js';

/** One callback holds up to 100 results, and a broken one must not cost the others. */
function resultsWith(request: WebhookRequest, required: readonly string[]): JsonObject[] {
  const { results } = jsonFields(request);
  if (!Array.isArray(results)) throw new UnreadableWebhookError('The field results is missing.');
  const readable = asObjects(results).filter((result) => required.every((name) => asText(result[name])));
  if (readable.length === 0 && results.length > 0) {
    throw new UnreadableWebhookError(`No result has ${required.join(', ')}.`);
  }
  return readable;
}

export function readInfobipReceipts(request: WebhookRequest): Receipt[] {
  const reports = resultsWith(request, ['messageId']);
  // Inbound messages that were forwarded to the wrong URL would otherwise vanish behind a 200.
  if (reports.length > 0 && !reports.some(({ status }) => status)) {
    throw new UnreadableWebhookError('No result has a status.');
  }
  return reports.map(infobipReceipt);
}

/** An SMS has `text` (`cleanText` drops a leading STOP). An MMS has `message`, in parts or as one string. */
function contentOf({ text, message }: JsonObject): Pick<InboundMessage, 'text' | 'mediaUrls'> {
  const parts = asObjects(message);
  const texts = parts
    .filter(({ contentType }) => (asText(contentType) ?? 'text/plain').startsWith('text/plain'))
    .flatMap(({ value }) => asText(value) ?? []);
  return {
    text: asText(text) ?? asText(message) ?? texts.join('\n'),
    mediaUrls: parts.flatMap(({ url }) => asText(url) ?? []),
  };
}

export function readInfobipInbound(request: WebhookRequest): InboundMessage[] {
  return (
    resultsWith(request, ['messageId', 'from', 'to'])
      // A v2 delivery report has the same three fields.
      .filter(({ status }) => status === undefined)
      .map((result) => ({
        providerMessageId: requiredField(result, 'messageId'),
        from: requiredField(result, 'from'),
        to: requiredField(result, 'to'),
        ...contentOf(result),
        receivedAt: readTime(result.receivedAt),
        price: infobipPrice(result),
        raw: result,
      }))
  );
}
