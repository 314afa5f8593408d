/** A database is live once it has served a real vendor. A sandbox would mark its real texts as delivered. */
import { hasTable } from '../config/secret-record.js';
import { withCheckedConnection } from './checked-connection.js';

export const IS_LIVE = '(SELECT live_since IS NOT NULL FROM installation WHERE id = 1)';

export const SANDBOX_REFUSAL = {
  detail:
    'This database is live, but the settings start a sandbox, which would report its texts as delivered without sending them.',
  remedy:
    "Give your provider's credentials, and take the sandbox out of SMS_PROVIDERS. To look at the data without sending, set SMS_PROVIDERS=none. For a sandbox, use another DATA_DIR or DATABASE_URL.",
};

/** False for a database that has not been migrated yet, which `doctor` also reads. */
export function isLive(url: string): Promise<boolean> {
  return withCheckedConnection(
    url,
    async (client) =>
      (await hasTable(client, 'installation')) &&
      (await client.query(`SELECT WHERE ${IS_LIVE}`)).rowCount === 1,
    'read',
  );
}

export async function recordLive(url: string): Promise<void> {
  await withCheckedConnection(
    url,
    (client) => client.query('UPDATE installation SET live_since = now() WHERE live_since IS NULL'),
    'write to',
  );
}
