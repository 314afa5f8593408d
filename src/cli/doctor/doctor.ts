import { readEnvFile } from '../../config/env-file.js';
import { mistypedSettings } from '../../startup/mistyped-settings.js';
import { checkLines, checkSummary } from '../check-lines.js';
import { EXIT, type ExitCode } from '../exit.js';
import { print, printJson, table, type OutputOptions } from '../output.js';
import { checkProxy, checkSettings, Setup } from './check.js';
import { checkDatabase, checkSecret } from './database-check.js';
import { checkAbilityToSend, checkProviders, checkVerifier, type WebhookUrls } from './provider-check.js';
import { checkPublicUrls } from './public-url-check.js';
import { notRead, readStoredRouting } from './stored-routing.js';

export async function doctor({ json }: OutputOptions): Promise<ExitCode> {
  const { values, warnings } = readEnvFile();
  const setup = new Setup({ ...values, ...process.env });
  // The checks run one at a time, because loading a vendor's SDK blocks the process and could time another check out.
  const database = await checkDatabase(setup);
  const isSound = database.every(({ result }) => result === 'ok' || result === 'warning');
  if (isSound) database.push(...(await checkSecret(setup)));
  const stored = isSound
    ? await readStoredRouting(setup)
    : notRead('skipped', 'Those in the database, if any, are checked once it passes.');
  const providers = await checkProviders(setup, stored);
  const verifier = await checkVerifier(setup);
  const publicUrl = await checkPublicUrls(
    setup,
    providers.filter(({ isLink }) => !isLink),
  );
  const checks = [
    ...checkSettings(setup, [...warnings, ...mistypedSettings(values, process.env)]),
    ...database,
    ...checkProxy(setup),
    ...providers.flatMap((p) => p.checks),
    ...stored.faults,
    ...verifier,
    ...checkAbilityToSend(setup, stored),
    ...publicUrl,
  ];
  const webhooks = providers.flatMap((provider) => provider.webhooks ?? []);
  const ok = checks.every(({ result }) => result !== 'failed');

  if (json) printJson({ ok, sandbox: setup.plan.sandbox, checks, webhooks });
  else print(...checkLines(checks), ...webhookLines(webhooks), '', checkSummary(checks));
  return ok ? EXIT.ok : EXIT.failed;
}

function webhookLines(webhooks: WebhookUrls[]): string[] {
  if (webhooks.length === 0) return [];
  const rows = webhooks.flatMap(({ provider, inbound, status }) => [
    [provider, 'inbound', inbound],
    [provider, 'status', status],
  ]);
  const has = (pattern: RegExp): boolean => webhooks.some(({ inbound }) => pattern.test(inbound));
  return [
    '',
    'Enter the inbound URL at each provider, with the method POST.',
    "Enter the status URL too if the vendor's page in the manual asks for it.",
    ...table(rows, '  '),
    ...(has(/token=…/) ? ['A token that is cut to … was shown when it was set.'] : []),
    ...(has(/token=[^…]/) ? ['A token in a URL is a secret: remove it before you share this report.'] : []),
  ];
}
