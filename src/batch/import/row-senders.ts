import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../../apps/app-directory.js';
import { accept, type Parsed } from '../../errors/parsed.js';
import type { Envelope } from '../../messaging/composer.js';
import { ProviderRegistry } from '../../providers/provider-registry.js';
import { parseSender } from '../../sms/phone/addresses.js';

/** Gives rows that name their own sender an envelope of their own. */
@Injectable()
export class RowSenders {
  constructor(
    private readonly registry: ProviderRegistry,
    private readonly apps: AppDirectory,
  ) {}

  /** The envelope for each sender of these rows. In the installation's batch, a row belongs to its sender's app. */
  async envelopes(batch: Envelope, rows: { from?: string | null }[]): Promise<Map<string, Parsed<Envelope>>> {
    const envelopes = new Map<string, Parsed<Envelope>>();
    for (const { from } of rows) {
      if (from && !envelopes.has(from)) envelopes.set(from, await this.envelopeOf(batch, from));
    }
    return envelopes;
  }

  private async envelopeOf(batch: Envelope, written: string): Promise<Parsed<Envelope>> {
    // A stored list's batch stays with the list's owner, even if `from` is an app's.
    if (written === batch.from) return accept(batch);
    const from = parseSender(written, batch.defaultCountry);
    if (!from.ok) return from;
    const appId = batch.origin.appId ? undefined : this.registry.senders.ownerOf(from.value);
    const origin = appId ? await this.apps.originOfRow({ appId, createdBy: undefined }) : batch.origin;
    return accept({ ...batch, from: from.value, origin });
  }
}
