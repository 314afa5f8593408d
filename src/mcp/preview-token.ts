import { createHmac, randomBytes } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Schemas } from '#client';
import { safeEqual } from '../network/safe-equal.js';
import { Refusal } from './refusal.js';
import type { PreviewedChanges } from './series.js';

const LIFE_MS = 30 * 60_000;

/** One file of a preview, or its only list of recipients. It has no digest if its preview failed. */
export interface PreviewedPart {
  file?: string;
  digest?: string;
  recipients: number;
  /** How many of the recipients have opted out. */
  optedOut?: number;
  /** How many others lack the consent that the list requires. */
  withoutConsent?: number;
  segments: number;
}

export interface Preview {
  params: Omit<Schemas['BatchCreateDto'], 'dryRun'>;
  parts: PreviewedPart[];
  /** These members are shown in the confirmation question. */
  firstText: string;
  senders?: string[];
  audienceName?: string;
  warnings: string[];
  changes?: PreviewedChanges;
  /** The key cannot read templates, so a template's question could not be shown. */
  isTemplateHidden?: true;
}

interface Sealed extends Preview {
  expiresAt: number;
  /** Part of the idempotency key, so that two previews of the same input are separate sends. */
  nonce: string;
}

/** The signed token holds the whole input, so nothing is stored and the token can send nothing else. */
export function sealPreview(preview: Preview, apiKey: string): { token: string; expiresAt: string } {
  const sealed: Sealed = {
    ...preview,
    expiresAt: Date.now() + LIFE_MS,
    nonce: randomBytes(9).toString('base64url'),
  };
  const body = deflateRawSync(JSON.stringify(sealed)).toString('base64url');
  return { token: `${body}.${signature(body, apiKey)}`, expiresAt: new Date(sealed.expiresAt).toISOString() };
}

export function openPreview(token: string, apiKey: string): Sealed {
  const [body = ''] = token.split('.');
  if (!safeEqual(token, `${body}.${signature(body, apiKey)}`)) {
    throw new Refusal(
      'invalid_token',
      'This is not a token that preview_batch gave for this key. Copy it exactly.',
    );
  }
  const sealed = JSON.parse(inflateRawSync(Buffer.from(body, 'base64url')).toString()) as Sealed;
  if (sealed.expiresAt > Date.now()) return sealed;
  throw new Refusal(
    'expired_token',
    'This preview has expired. If you have called send_batch with it before, look in get_batches before you preview again.',
  );
}

function signature(body: string, apiKey: string): string {
  return createHmac('sha256', apiKey).update(`mcp preview ${body}`).digest('base64url');
}
