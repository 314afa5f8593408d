import { PermissionError, type Schemas } from '#client';
import { isId } from '../../database/ids.js';
import { badInput } from '../exit.js';
import { print, printJson, quotedCommand, table } from '../output.js';
import { Session, type ServerOptions } from '../remote/session.js';
import { allOf, appIdOf, LARGEST_PAGE } from './lookups.js';
import { assertChanges, listOrAll } from './option-values.js';

type Sender = Schemas['SenderDto'];
type App = Schemas['AppDto'];

interface SenderOptions extends ServerOptions {
  provider?: string;
  app?: string;
  shared?: boolean;
  countries?: string;
  rate?: number;
  stopReaches?: Sender['stopReaches'];
}

export async function listSenders(options: SenderOptions): Promise<void> {
  const session = new Session(options);
  const query = { ...LARGEST_PAGE, provider: options.provider, appId: await appIdOf(session, options) };
  const all = await session.call(({ senders }, request) => allOf(senders.list(query, request)));
  if (options.json) printJson(all);
  else if (all.length > 0) print(...senderLines(all, await visibleApps(session)));
  else print(`No senders were found. Add one with ${quotedCommand('senders add <address> <provider>')}.`);
}

export async function addSender(address: string, provider: string, options: SenderOptions): Promise<void> {
  const session = new Session(options);
  const params = { address, provider, ...(await termsOf(session, options)) };
  const added = await session.change(({ senders }, request) => senders.create(params, request));
  if (options.json) printJson(added);
  else print(`Added ${added.address} to ${added.provider}, with the id ${added.id}.`);
}

export async function updateSender(addressOrId: string, options: SenderOptions): Promise<void> {
  const session = new Session(options);
  const changes = { provider: options.provider, ...(await termsOf(session, options)) };
  assertChanges(changes);
  const { id } = await findSender(session, addressOrId);
  const updated = await session.change(({ senders }, request) => senders.update(id, changes, request));
  if (options.json) printJson(updated);
  else print(`Updated ${updated.address} at ${updated.provider}.`);
}

export async function removeSender(addressOrId: string, options: ServerOptions): Promise<void> {
  const session = new Session(options);
  const { id, address, provider } = await findSender(session, addressOrId);
  await session.change(({ senders }, request) => senders.del(id, request));
  if (options.json) printJson({ id, removed: true });
  else print(`Removed ${address} from ${provider}.`);
}

async function termsOf(session: Session, options: SenderOptions): Promise<Schemas['SenderUpdateDto']> {
  const appId = options.shared ? null : await appIdOf(session, options);
  return {
    appId,
    countries: listOrAll(options.countries),
    rate: options.rate,
    stopReaches: options.stopReaches,
  };
}

async function findSender(session: Session, addressOrId: string): Promise<Sender> {
  const address = addressOrId.trim();
  // An empty filter would match every sender.
  if (!address) throw badInput("Give a sender's address or id.");
  if (isId(address)) return session.call(({ senders }, request) => senders.retrieve(address, request));
  const { data } = await session.call(({ senders }, request) => senders.list({ address }, request));
  if (!data[0]) throw badInput(`No sender has that address. ${quotedCommand('senders list')} shows them.`);
  if (data.length === 1) return data[0];
  const choices = data.map(({ id, provider }) => `${id} at ${provider}`);
  throw badInput(`Several providers have that sender. Give the id of one: ${choices.join(', ')}.`);
}

/** Only an admin's key may list the apps. */
function visibleApps(session: Session): Promise<App[]> {
  return session.call(({ apps }, request) =>
    allOf(apps.list(LARGEST_PAGE, request)).catch((error: unknown) => {
      if (error instanceof PermissionError) return [];
      throw error;
    }),
  );
}

function senderLines(senders: Sender[], apps: App[]): string[] {
  const names = new Map(apps.map(({ id, name }) => [id, JSON.stringify(name)]));
  const isAnyNarrowed = senders.some(({ stopReaches = 'everything' }) => stopReaches !== 'everything');
  return table([
    ['Id', 'Address', 'Provider', 'Countries', 'Rate', 'App', ...(isAnyNarrowed ? ['STOP reaches'] : [])],
    ...senders.map(({ id, address, provider, countries, rate, appId, stopReaches = 'everything' }) => [
      ...[id, address, provider, countries?.join() ?? 'all', `${rate || 'unpaced'}`],
      appId ? (names.get(appId) ?? appId) : 'shared',
      ...(isAnyNarrowed ? [stopReaches] : []),
    ]),
  ]);
}
