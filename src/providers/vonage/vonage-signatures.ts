// The tokens that we sign for Vonage, and the two ways in which Vonage signs webhooks.
import { createHmac, createPrivateKey, hash, randomUUID, type KeyObject } from 'node:crypto';
import jwt from 'jsonwebtoken';
import { accept, refuse, type Parsed } from '../../errors/parsed.js';
import { safeEqual } from '../../network/safe-equal.js';
import type { WebhookRequest } from '../sms-provider.js';
import { asText, type JsonObject } from '../transport/values.js';
import { header } from '../transport/webhook.js';

const TOKEN_SECONDS = 900;

/** Line breaks are optional, because a form's field drops them. */
export function parsePrivateKey(given: string): Parsed<KeyObject> {
  try {
    const der = Buffer.from(given.replace(/-----[A-Z ]+-----|\\n/g, ''), 'base64');
    const key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
    return key.asymmetricKeyType === 'rsa' ? accept(key) : refuse('must be an RSA key');
  } catch {
    return refuse("must be the contents of the application's private.key file");
  }
}

export function applicationToken(applicationId: string, privateKey: KeyObject): string {
  const claims = { application_id: applicationId, jti: randomUUID() };
  return jwt.sign(claims, privateKey, { algorithm: 'RS256', expiresIn: TOKEN_SECONDS });
}

/** The Messages API's token. Its age is not checked, as Vonage retries for a day and a repeat changes nothing. */
export function hasSignedToken(request: WebhookRequest, secret: string): boolean {
  const token = header(request, 'authorization')?.replace(/^Bearer /i, '') ?? '';
  try {
    const claims = jwt.verify(token, secret, { algorithms: ['HS256'], ignoreExpiration: true }) as JsonObject;
    // Without this, one overheard token would pass with any body.
    return asText(claims.payload_hash)?.toLowerCase() === hash('sha256', request.body);
  } catch {
    return false;
  }
}

/** The SMS API's `sig`. The account chooses one of five methods, and the webhook does not say which. */
export function hasSignedFields({ sig, ...fields }: JsonObject, secret: string): boolean {
  if (typeof sig !== 'string') return false;
  let signed = '';
  for (const name of Object.keys(fields).sort()) {
    const value = fields[name];
    // Either would let a different body have the same signature.
    if (/[&=]/.test(name) || typeof value === 'object') return false;
    signed += `&${name}=${`${value as string}`.replace(/[&=]/g, '_')}`;
  }
  const hmacs = ['md5', 'sha1', 'sha256', 'sha512'].map((method) =>
    createHmac(method, secret).update(signed).digest('hex'),
  );
  return [hash('md5', signed + secret), ...hmacs].some((expected) => safeEqual(sig.toLowerCase(), expected));
}
