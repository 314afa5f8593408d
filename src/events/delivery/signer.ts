import { createHmac, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Secrets } from '../../config/secrets.js';

const PURPOSE = 'webhook-endpoint-secret';

/** Secrets and signatures as Standard Webhooks defines them. */
@Injectable()
export class Signer {
  constructor(private readonly secrets: Secrets) {}

  newSecret(): { secret: string; sealedSecret: string } {
    const key = randomBytes(32).toString('base64');
    return { secret: `whsec_${key}`, sealedSecret: this.secrets.seal(PURPOSE, key) };
  }

  /** None when no secret can be read, which is so after APP_SECRET has changed. */
  keysOf(sealedSecrets: string[]): Buffer[] {
    return sealedSecrets
      .flatMap((sealed) => this.secrets.open(PURPOSE, sealed) ?? [])
      .map((key) => Buffer.from(key, 'base64'));
  }

  /** The standard's own package hashes in JavaScript, which took 6% of a campaign's time in Node. */
  headers(id: string, body: string, keys: Buffer[]): Record<string, string> {
    const timestamp = String(Math.floor(Date.now() / 1000));
    const content = `${id}.${timestamp}.${body}`;
    const signatures = keys.map((key) => `v1,${createHmac('sha256', key).update(content).digest('base64')}`);
    return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signatures.join(' ') };
  }
}
