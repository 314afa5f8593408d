import { loadEnvironment } from '../config/env-file.js';
import { adoptSecret, resetSecret, type GivenSecrets } from '../config/secret-record.js';
import type { Secrets } from '../config/secrets.js';
import type { Settings } from '../config/settings.js';
import { withCheckedConnection } from '../database/checked-connection.js';
import { keptSecret } from '../database/data-dir.js';
import { migrate } from '../database/migrations.js';
import { withDatabase } from './database.js';
import { untilMigrated } from './migrate.js';
import { print, quotedCommand } from './output.js';
import { commandToEnterSecrets } from './secret-advice.js';

export function givenSecrets({ appSecret, previousAppSecret, dataDir }: Settings): GivenSecrets {
  return { current: appSecret ?? keptSecret(dataDir, 'app-secret'), previous: previousAppSecret };
}

export function openSecrets(url: string, settings: Settings): Promise<Secrets> {
  const given = givenSecrets(settings);
  return withCheckedConnection(
    url,
    (client) => adoptSecret(client, given, quotedCommand('secret reset')),
    'record APP_SECRET in',
  );
}

export async function resetCommand(): Promise<void> {
  const { readSettings } = await import('../startup/configuration.js');
  const { settings } = readSettings(loadEnvironment());
  const { endpoints, providers, integrations } = await withDatabase(async (url) => {
    await (settings.autoMigrate ? migrate(url) : untilMigrated(url));
    const { current } = givenSecrets(settings);
    return withCheckedConnection(url, (client) => resetSecret(client, current), 'record APP_SECRET in');
  });
  print(
    'The database takes the present APP_SECRET. Logins, codes and limits under any earlier one have ended.',
    'Start or restart every process.',
    ...providers.map(
      ({ name, type }) =>
        `The provider ${name} sends nothing until you enter its secrets again, with ${commandToEnterSecrets(name, type)}.`,
    ),
    ...endpoints.map(
      ({ id }) => `An endpoint gets no events until you call POST /api/v1/webhook-endpoints/${id}/rotate`,
    ),
    ...integrations.map(
      ({ id, name }) =>
        `The integration "${name}" takes no calls until it has a new secret, as from ${quotedCommand(`integrations rotate ${id}`)}.`,
    ),
  );
}
