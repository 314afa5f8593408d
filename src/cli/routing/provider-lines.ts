import type { Schemas } from '#client';
import { formatCount, table } from '../output.js';
import { schemaOf, type ProviderType } from './config-input.js';

export type Provider = Schemas['ProviderStatusDto'];

export function listLines(providers: Provider[]): string[] {
  return table([
    ['Name', 'Type', 'Source', 'State', 'Priority', 'Countries', 'Segments today'],
    ...providers.map((provider) => {
      const { name, type, source, priority, countries } = provider;
      return [
        name,
        type,
        source,
        stateOf(provider),
        `${priority}`,
        countries?.join() ?? 'all',
        usageOf(provider),
      ];
    }),
  ]);
}

export function detailLines(provider: Provider): string[] {
  const { name, type, source, sandbox, lastError, balance, config, secrets, callbackUrls } = provider;
  const rows = [
    ['Name', name],
    ['Type', sandbox ? `${type}, simulated` : type],
    ['Source', source],
    ['State', stateOf(provider)],
    ['Link', provider.link?.state],
    ['Last error', lastError?.message],
    ['Alerts', provider.alerts.map(({ kind }) => kind).join(', ')],
    ['Balance', balance && `${balance.amount} ${balance.currency ?? ''}`],
    ['Priority', `${provider.priority}`],
    ['Countries', provider.countries?.join() ?? 'all'],
    ['Categories', provider.categories?.join() ?? 'all'],
    ['Segments a second', `${provider.rate || 'unpaced'}`],
    ['MMS a second', provider.mmsRate ? `${provider.mmsRate}` : ''],
    ['Segments today', usageOf(provider)],
    ['Default sender', provider.sender],
    ...Object.entries(config ?? {}).map(([member, value]) => [
      `config.${member}`,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]),
    ...secrets.map((member) => [`config.${member}`, '(secret)']),
    ['Inbound URL', callbackUrls?.inbound],
    ['Status URL', callbackUrls?.status],
  ];
  return table(rows.filter((row): row is string[] => Boolean(row[1])));
}

export function callbackLines({ callbackUrls }: Provider): string[] {
  if (!callbackUrls) return [];
  const rows = [
    ['inbound', callbackUrls.inbound],
    ['status', callbackUrls.status],
  ];
  return [
    'Enter the inbound URL at the provider, with the method POST.',
    "Enter the status URL too if the vendor's page in the manual asks for it.",
    ...table(rows, '  '),
  ];
}

export function typeLines(types: ProviderType[]): string[] {
  return table(types.map((each) => [each.type, [...schemaOf(each).members.keys()].join(', ')]));
}

export function memberLines(type: ProviderType): string[] {
  const { members, required } = schemaOf(type);
  return table(
    [...members].map(([name, member]) => {
      const kind = member.enum?.join('|') ?? [member.type ?? 'string'].flat().join('|');
      const marks = [kind, required.includes(name) && 'required', member.writeOnly && 'secret'];
      const meaning = [member.title, member.description].filter(Boolean).join('. ');
      return [name, marks.filter(Boolean).join(', '), meaning];
    }),
  );
}

function stateOf({ paused, state }: Provider): string {
  return paused ? 'paused' : state;
}

function usageOf({ usedToday, dailyLimit }: Provider): string {
  return formatCount(usedToday) + (dailyLimit === null ? '' : ` of ${formatCount(dailyLimit)}`);
}
