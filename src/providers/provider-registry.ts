import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Addresses } from '../config/addresses.js';
import { Settings } from '../config/settings.js';
import type { ProviderSetup, ProviderTerms } from './provider-plan.js';
import type { SmsProvider } from './sms-provider.js';

export const PROVIDER_SETUPS = Symbol('provider setups');

export interface Provider extends ProviderTerms {
  adapter: SmsProvider;
}

@Injectable()
export class ProviderRegistry implements OnApplicationShutdown {
  /** In order of preference. */
  readonly all: readonly Provider[];

  constructor(@Inject(PROVIDER_SETUPS) setups: ProviderSetup[], settings: Settings, addresses: Addresses) {
    this.all = setups.map((setup) => ({
      name: setup.name,
      rate: setup.rate,
      mmsRate: setup.mmsRate,
      countries: setup.countries,
      countrySenders: setup.countrySenders,
      adapter: setup.create({
        webhookBase: () => `${addresses.publicUrl}/webhooks/${setup.name}`,
        timeoutMs: settings.providerTimeoutMs,
        connections: settings.sendConcurrency,
        proxy: settings.proxy,
      }),
    }));
  }

  get(name: string): Provider | undefined {
    return this.all.find((provider) => provider.name === name);
  }

  serving(country: string | undefined): Provider[] {
    return this.all.filter(({ countries }) => !countries || countries.has(country ?? ''));
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.all.map(({ adapter }) => adapter.close()));
  }
}
