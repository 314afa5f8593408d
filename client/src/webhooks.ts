import { SignatureError } from './errors.js';
import type { TextgateEvent } from './types.js';

const TOLERANCE_SECONDS = 300;
const HMAC = { name: 'HMAC', hash: 'SHA-256' };

/** A Fetch API `Headers`, or an object such as Node's `request.headers`. */
export type WebhookHeaders =
  { get(name: string): string | null } | Record<string, string | string[] | undefined>;

/**
 * The event in a request from Textgate, or a `SignatureError`. Give the body as it came, not parsed and written
 * anew. An event may come twice, so ignore an id that you have handled.
 */
export async function verifyWebhook(
  body: string | Uint8Array,
  headers: WebhookHeaders,
  secret: string,
  { toleranceSeconds = TOLERANCE_SECONDS } = {},
): Promise<TextgateEvent> {
  if (typeof body !== 'string' && !ArrayBuffer.isView(body)) {
    throw new TypeError('The body must be the raw text or bytes of the request, not parsed JSON.');
  }
  const keyBytes = fromBase64(String(secret ?? '').replace(/^whsec_/, ''));
  if (!keyBytes?.length) throw new TypeError("The secret must be the endpoint's, which starts with whsec_.");

  const id = headerOf(headers, 'webhook-id');
  const timestamp = headerOf(headers, 'webhook-timestamp');
  const signatures = headerOf(headers, 'webhook-signature').split(' ');
  if (!(Math.abs(Date.now() / 1000 - Number(timestamp)) <= toleranceSeconds)) {
    throw refused(`Its timestamp is more than ${toleranceSeconds} s from this clock.`);
  }
  const text = typeof body === 'string' ? body : new TextDecoder().decode(body);
  const signed = new TextEncoder().encode(`${id}.${timestamp}.${text}`);
  const key = await crypto.subtle.importKey('raw', keyBytes, HMAC, false, ['verify']);
  // There are two while a secret is being rotated.
  for (const signature of signatures.filter((each) => each.startsWith('v1,'))) {
    const bytes = fromBase64(signature.slice(3));
    if (bytes && (await crypto.subtle.verify(HMAC, key, bytes, signed)))
      return JSON.parse(text) as TextgateEvent;
  }
  throw refused('No signature fits this body and secret.');
}

function headerOf(headers: WebhookHeaders, name: string): string {
  const value =
    typeof headers.get === 'function'
      ? headers.get(name)
      : Object.entries(headers as Record<string, unknown>).find(([key]) => key.toLowerCase() === name)?.[1];
  if (typeof value === 'string' && value) return value;
  throw refused(`It has no header ${name}.`);
}

function fromBase64(text: string): Uint8Array<ArrayBuffer> | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}

function refused(reason: string): SignatureError {
  return new SignatureError('invalid_signature', `This request is not from Textgate. ${reason}`);
}
