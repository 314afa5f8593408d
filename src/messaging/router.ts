import { Injectable } from '@nestjs/common';
import QuickLRU from 'quick-lru';
import { Settings } from '../config/settings.js';
import type { Category } from '../generated/prisma/enums.js';
import { ProviderRegistry, type Provider } from '../providers/provider-registry.js';
import { isSenderName } from '../sms/phone/addresses.js';
import type { Encoding } from '../sms/segments.js';
import { defaultPaths, type Path } from './paths.js';
import type { NamedProviders, Route } from './queue-key.js';

export interface RouteRequest {
  country: string | undefined;
  category: Category;
  appId: string | undefined;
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

/** The paths are in order of preference, and include those of providers that are paused or down. */
export type Routing = { ok: true; route: Route; paths: Path[] } | Refusal;

/** Is told of each provider that cannot carry a message, with a reason that reads on from the provider's name. */
export type OnRuledOut = (provider: Provider, reason: string) => void;

/** Every provider carries a Unicode text of this length, so shorter texts share one queue. */
const SAFE_UNICODE_LENGTH = 670;

/** Decides which providers and senders may carry a message. */
@Injectable()
export class Router {
  /** Resolving reads every provider and its senders, which is too slow to do for each message. */
  private readonly resolved = new QuickLRU<string, Routing>({ maxSize: 500 });

  constructor(
    private readonly registry: ProviderRegistry,
    private readonly settings: Settings,
  ) {}

  /** Changes whenever a route may resolve differently. */
  get version(): number {
    return this.registry.version;
  }

  plan({ encoding, length, ...needs }: RouteRequest, onRuledOut?: OnRuledOut): Routing {
    const { from, provider } = needs;
    const owners = from && !provider && !isSenderName(from) ? this.listersOf(from) : [];
    const route: Route = {
      owners: owners.length > 0 ? owners : undefined,
      unicodeLength: encoding !== 'gsm7' && length > SAFE_UNICODE_LENGTH ? length : undefined,
      sandbox: this.settings.sandbox,
      ...needs,
    };
    return onRuledOut ? this.resolve(route, onRuledOut) : this.resolveOnce(route);
  }

  /** The paths that can take a waiting message now, in order of preference. */
  pathsOf(route: Route | NamedProviders): Path[] {
    if ('providers' in route)
      return this.registry.all
        .filter(({ name }) => route.providers.includes(name))
        .map((provider) => ({ provider }));
    if (Boolean(route.sandbox) !== this.settings.sandbox || this.isBarred(route)) return [];
    const routing = this.resolveOnce(this.hasMoved(route) ? { ...route, provider: undefined } : route);
    return routing.ok ? routing.paths : [];
  }

  /** Whether ALLOWED_COUNTRIES has been narrowed since the message was accepted. */
  isBarred(route: Route | NamedProviders): boolean {
    return 'country' in route && this.settings.allowedCountries?.has(route.country ?? '') === false;
  }

  /** Whether the sender is another app's. The installation's own keys and staff may use any. */
  isForeign(from: string, appId: string | undefined): boolean {
    const owner = this.registry.senders.ownerOf(from);
    return appId !== undefined && owner !== undefined && owner !== appId;
  }

  /** The names of the providers that have this sender. */
  listersOf(from: string): string[] {
    return [...new Set(this.registry.senders.withAddress(from).map(({ provider }) => provider))];
  }

  /** Whether the message's provider is gone and another lists its number, as after porting it. */
  private hasMoved({ provider, from }: Route): boolean {
    if (!provider || !from || isSenderName(from)) return false;
    return !this.registry.get(provider) && this.listersOf(from).length > 0;
  }

  private resolveOnce(route: Route): Routing {
    const { country, category, appId, provider, from, owners, media, unicodeLength } = route;
    const key = [this.version, country, category, appId, provider, from, owners, media, unicodeLength].join(
      '|',
    );
    let routing = this.resolved.get(key);
    if (!routing) this.resolved.set(key, (routing = this.resolve(route)));
    return routing;
  }

  private resolve(route: Route, onRuledOut?: OnRuledOut): Routing {
    const { country, category, appId, provider, from, media = 0, unicodeLength = 0 } = route;
    if (from && this.isForeign(from, appId)) return refusal('from', "is another app's sender");
    const place = country ?? 'no country';
    let left = this.registry.all.filter(({ name }) => !provider || name === provider);
    let names = '';
    /** Keeps the providers that pass `test`, and tells whether there are any. */
    const keep = (test: (each: Provider) => boolean, otherwise: string): boolean => {
      const passed = left.filter(test);
      if (onRuledOut) for (const each of left) if (!passed.includes(each)) onRuledOut(each, otherwise);
      if (passed.length > 0) left = passed;
      else names = left.map(({ name }) => name).join(' or ');
      return passed.length > 0;
    };

    if (!keep(({ countries }) => countries?.has(country ?? '') ?? true, `does not serve ${place}`))
      return refusal(
        'to',
        `is in ${place}, which ${provider ? `${provider} does not serve` : 'no provider serves'}`,
      );
    const fitsSim = ({ name, adapter }: Provider): boolean =>
      !adapter.device || !from || this.listersOf(from).includes(name);
    if (!provider && !keep(fitsSim, 'is a phone with another number'))
      return refusal('from', `is not the number of ${names}, and a phone can send from no other`);
    if (from && !provider && !keep(this.canSendFrom(from, route.owners, left), `does not have ${from}`))
      return refusal('to', `is in ${place}, which the provider of ${from} does not serve`);

    // A reply names its provider and its number, and has no other way to reach the person.
    const isReply = provider !== undefined && from !== undefined && category === 'transactional';
    if (
      !keep(({ categories }) => isReply || (categories?.has(category) ?? true), `takes no ${category} texts`)
    )
      return refusal('to', `is in ${place}, where ${names} takes no ${category} texts`);

    const carriesMedia = ({ adapter: { capabilities } }: Provider): boolean =>
      media === 0 ||
      (media <= capabilities.maxMedia && (capabilities.mediaCountries?.includes(place) ?? true));
    if (!keep(carriesMedia, `does not deliver this MMS to ${place}`))
      return refusal('mediaUrls', `cannot be sent: ${names} does not deliver this MMS to ${place}`);

    const maxLengthOf = ({ adapter }: Provider): number => adapter.capabilities.maxUnicodeLength;
    if (!keep((each) => unicodeLength <= maxLengthOf(each), 'takes no Unicode text this long')) {
      const limit = Math.max(...left.map(maxLengthOf));
      return refusal(
        'text',
        `is ${unicodeLength} characters long; the provider's limit for Unicode text is ${limit}`,
      );
    }

    const { senders } = this.registry;
    const paths = from
      ? left.map((each) => ({
          provider: each,
          sender: senders.withAddress(from).find((sender) => sender.provider === each.name),
        }))
      : defaultPaths(left, senders, country, appId);
    const withSender = new Set(paths.map((path) => path.provider));
    const lacks = `has no sender for ${place}${appId ? ' that this app may use' : ''}`;
    if (!keep((each) => withSender.has(each), lacks))
      return refusal('to', `is in ${place}, and ${names} ${lacks}`);
    return { ok: true, route, paths };
  }

  /**
   * A sender name works with any provider, unless it was added to a provider, where it may be registered. A number
   * belongs to the provider that lists it. Failing that, it belongs to the provider that listed it when the message
   * was made, or else to the first provider.
   */
  private canSendFrom(
    from: string,
    owners: Route['owners'],
    serving: Provider[],
  ): (each: Provider) => boolean {
    // A phone is still among them only if this is its own sender.
    const isRegistered = ({ name, adapter }: Provider): boolean =>
      adapter.device !== undefined || this.registry.senders.isAddedTo(name, from);
    if (isSenderName(from) && !serving.some(isRegistered)) return () => true;
    const listers = this.listersOf(from);
    const names = listers.length > 0 ? listers : (owners ?? [serving[0]?.name]);
    return ({ name }) => names.includes(name);
  }
}

export function refusal(field: string, reason: string): Refusal {
  return { ok: false, field, reason };
}

/** The sender that a message will probably have. Undefined when it depends on the person, or the vendor picks it. */
export function likelySender([first]: Path[]): string | undefined {
  return first?.sender?.address;
}
