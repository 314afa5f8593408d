import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Schemas } from '#client';
import { addTargetOptions } from '../remote-options.js';
import type { ServerOptions } from '../remote/session.js';

const CONFIG_HELP = `
A config is given as name=value pairs, and "providers types" lists the names. An empty value clears a member.
To keep a secret out of the shell's history, give only its name. It is then asked for, or read as a line of
standard input:
  textgate providers add main twilio accountSid=AC123 authToken`;

const PAIRS = 'name=value, or a name alone to be asked for its value';

function leaf(parent: Command, usage: string, description: string): Command {
  return addTargetOptions(parent.command(usage).description(description)).option('--json', 'print JSON');
}

export function addProviders(providers: Command): void {
  const load = (): Promise<typeof import('./providers.js')> => import('./providers.js');
  providers.description('manage the SMS providers, through a running server');
  leaf(providers, 'list', 'list the providers, in order of preference').action(
    async (options: ServerOptions) => (await load()).listProviders(options),
  );
  leaf(providers, 'show <name>', "show a provider's config, state and callback URLs").action(
    async (name: string, options: ServerOptions) => (await load()).showProvider(name, options),
  );
  leaf(providers, 'types', "list the types of provider, or the members of one type's config")
    .argument('[type]')
    .action(async (type: string | undefined, options: ServerOptions) =>
      (await load()).listTypes(type, options),
    );
  addProviderOptions(leaf(providers, 'add <name> <type>', 'add a provider, and print its callback URLs'))
    .option('--paused', 'send nothing through it until it is resumed')
    .option('--go-live', 'end the sandbox for good; needed there')
    .action(async (name: string, type: string, pairs: string[], options: ServerOptions) =>
      (await load()).addProvider(name, type, pairs, options),
    );
  addProviderOptions(leaf(providers, 'update <name>', "change a provider's config, routing or limits"))
    .option('--no-keep-old-secrets', 'refuse webhooks under a replaced secret at once, not after 24 hours')
    .action(async (name: string, pairs: string[], options: ServerOptions) =>
      (await load()).updateProvider(name, pairs, options),
    );
  leaf(providers, 'pause <name>', 'send nothing through a provider').action(
    async (name: string, options: ServerOptions) => (await load()).setPaused(name, true, options),
  );
  leaf(providers, 'resume <name>', 'send through a paused provider again').action(
    async (name: string, options: ServerOptions) => (await load()).setPaused(name, false, options),
  );
  leaf(providers, 'check <name>', "check a provider's credentials and senders with its vendor").action(
    async (name: string, options: ServerOptions) => {
      process.exitCode = await (await load()).checkProvider(name, options);
    },
  );
  leaf(providers, 'remove <name>', 'remove a provider and its senders').action(
    async (name: string, options: ServerOptions) => (await load()).removeProvider(name, options),
  );
}

function addProviderOptions(command: Command): Command {
  return command
    .argument('[config...]', PAIRS)
    .option('--config <file>', 'the config as a JSON object; - is standard input')
    .addOption(rate())
    .option('--mms-rate <mms>', 'MMS a second', number)
    .option('--countries <codes>', 'the countries that it serves, such as US,CA, or all')
    .option('--categories <names>', 'the categories that it takes, such as marketing, or all')
    .option('--priority <number>', 'the lowest goes first', number)
    .option('--daily-limit <segments>', 'pass it over after this many in a day, or none', numberOrNone)
    .option('--public-url <url>', 'where it reaches Textgate, or none for PUBLIC_URL')
    .addHelpText('after', CONFIG_HELP);
}

export function addSenders(senders: Command): void {
  const load = (): Promise<typeof import('./senders.js')> => import('./senders.js');
  senders.description('manage the numbers and names that texts come from, through a running server');
  leaf(senders, 'list', 'list the senders that the key may use')
    .option('--provider <name>', "only this provider's")
    .option('--app <app>', "only this app's own")
    .action(async (options: ServerOptions) => (await load()).listSenders(options));
  addSenderOptions(
    leaf(senders, 'add <address> <provider>', 'add a number, short code or name to a provider'),
  ).action(async (address: string, provider: string, options: ServerOptions) =>
    (await load()).addSender(address, provider, options),
  );
  addSenderOptions(leaf(senders, 'update <sender>', 'change the sender with this address or id'))
    .addOption(new Option('--shared', 'let all apps use it').conflicts('app'))
    .option('--provider <name>', 'move it to this provider')
    .action(async (sender: string, options: ServerOptions) => (await load()).updateSender(sender, options));
  leaf(senders, 'remove <sender>', 'remove the sender with this address or id').action(
    async (sender: string, options: ServerOptions) => (await load()).removeSender(sender, options),
  );
}

export function addIntegrations(integrations: Command): void {
  const load = (): Promise<typeof import('./integrations.js')> => import('./integrations.js');
  integrations.description('let other software send in its own format, through a running server');
  leaf(integrations, 'list', 'list the integrations').action(async (options: ServerOptions) =>
    (await load()).listIntegrations(options),
  );
  leaf(integrations, 'add <name> <type>', 'add an integration, and print what to enter in its software')
    .option('--app <app>', 'the name or id of the app whose texts these are')
    .option('--from <sender>', 'the sender, unless a call names one')
    .option('--to <numbers>', 'fixed recipients, with commas between them')
    .option('--list <id>', 'a list whose members are the recipients')
    .option('--text <template>', "replace the type's own wording")
    .option('--max-segments <count>', 'cut a longer text', number)
    .option('--hourly-limit <texts>', 'hold back the texts past this many in an hour', number)
    .option('--inbound-url <url>', 'where inbound texts go')
    .action(async (name: string, type: Schemas['IntegrationDto']['type'], options: ServerOptions) =>
      (await load()).addIntegration(name, type, options),
    );
  leaf(
    integrations,
    'calls <integration>',
    "list an integration's last calls, and why any was refused",
  ).action(async (name: string, options: ServerOptions) => (await load()).listCalls(name, options));
  leaf(integrations, 'rotate <integration>', "replace an integration's secret at once").action(
    async (name: string, options: ServerOptions) => (await load()).rotateIntegration(name, options),
  );
  leaf(integrations, 'remove <integration>', 'remove the integration with this name or id').action(
    async (name: string, options: ServerOptions) => (await load()).removeIntegration(name, options),
  );
}

function addSenderOptions(command: Command): Command {
  return command
    .option('--app <app>', 'the name or id of the app that it belongs to')
    .option('--countries <codes>', 'where it is a default, such as US,CA, or all')
    .option(
      '--stop-reaches <reach>',
      'what a STOP to it blocks: everything, app or marketing; the law may not allow less',
    )
    .addOption(rate());
}

function rate(): Option {
  return new Option('--rate <segments>', 'segments a second; 0 is unpaced').argParser(number);
}

function number(value: string): number {
  if (/^\d*\.?\d+$/.test(value)) return Number(value);
  throw new InvalidArgumentError('It must be a number, 0 or more.');
}

/** Commander would turn a null into an empty string, so the word is kept. */
function numberOrNone(value: string): number | 'none' {
  return value === 'none' ? value : number(value);
}
