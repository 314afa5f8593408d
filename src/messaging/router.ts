import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { ProviderRegistry, type Provider } from '../providers/provider-registry.js';
import { ownsSender } from '../providers/senders.js';
import type { Encoding } from '../sms/segments.js';
import { isSenderName } from '../sms/sender-names.js';
import type { Route } from './queue-key.js';

export interface RouteRequest {
  country: string | undefined;
  provider: string | undefined;
  from: string | undefined;
  media: number;
  encoding: Encoding;
  length: number;
}

/** `reason` reads on from the field's name. */
export interface Refusal {
  ok: false;
  field: string;
  reason: string;
}

export type Routing = { ok: true; route: Route; providers: Provider[] } | Refusal;

/** Decides which providers may carry a message. */
@Injectable()
export class Router {
  constructor(
    private readonly registry: ProviderRegistry,
    private readonly settings: Settings,
  ) {}

  plan({ country, provider, from, media, encoding, length }: RouteRequest): Routing {
    const place = country ?? 'no country';
    const serving = this.registry.serving(country);
    const chosen = provider ? serving.filter(({ name }) => name === provider) : this.ownersOf(from, serving);
    if (chosen.length === 0) {
      const who = provider ?? (serving.length > 0 ? `the provider of ${from}` : undefined);
      return refusal('to', `is in ${place}, which ${who ? `${who} does not serve` : 'no provider serves'}`);
    }

    const carriers = chosen.filter(({ adapter: { capabilities } }) => {
      const { maxMedia, mediaCountries } = capabilities;
      return media === 0 || (media <= maxMedia && (mediaCountries?.includes(place) ?? true));
    });
    if (carriers.length === 0) {
      const names = chosen.map(({ name }) => name).join(' or ');
      return refusal('mediaUrls', `cannot be sent: ${names} does not deliver this MMS to ${place}`);
    }

    const limitOf = ({ adapter }: Provider): number => adapter.capabilities.maxUnicodeLength;
    const providers = encoding === 'gsm7' ? carriers : carriers.filter((each) => length <= limitOf(each));
    if (providers.length === 0) {
      const limit = Math.max(...carriers.map(limitOf));
      return refusal(
        'text',
        `is ${length} characters long; the provider's limit for Unicode text is ${limit}`,
      );
    }

    // A sandbox message names its providers, so that it can never leave through a real one added later.
    const free =
      !provider && !from && media === 0 && providers.length === serving.length && !this.settings.sandbox;
    return {
      ok: true,
      providers,
      route: free ? { country } : { providers: providers.map(({ name }) => name), mms: media > 0 },
    };
  }

  /** The providers that can take a waiting message today, in order of preference. */
  providersOf(route: Route): Provider[] {
    if ('country' in route) return this.registry.serving(route.country);
    return this.registry.all.filter(({ name }) => route.providers.includes(name));
  }

  /**
   * A name works anywhere, unless a provider has it for some country, where it may be registered. A number belongs
   * to one provider: the first, unless it is another's sender.
   */
  private ownersOf(from: string | undefined, serving: Provider[]): Provider[] {
    if (!from) return serving;
    if (isSenderName(from) && !serving.some(({ countrySenders }) => countrySenders?.has(from)))
      return serving;
    const owns = (provider: Provider): boolean => ownsSender(provider, from);
    return this.registry.all.some(owns) ? serving.filter(owns) : serving.slice(0, 1);
  }
}

export function refusal(field: string, reason: string): Refusal {
  return { ok: false, field, reason };
}
