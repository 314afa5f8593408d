import type pg from 'pg';
import { StartupError } from '../errors/startup-error.js';
import { Secrets } from './secrets.js';

const RECORD = 'app-secret-record';
const PAGE_ROWS = 1000;

/**
 * Stored hashes of codes and counters cannot be computed again, so their keys are kept when APP_SECRET
 * changes.
 */
const KEPT_PURPOSES = ['code', 'code-subject', 'rate-counter'];

const SEALED_COLUMNS = [
  { table: 'webhook_endpoints', column: 'sealed_secret', purpose: 'webhook-endpoint-secret' },
  { table: 'webhook_endpoints', column: 'sealed_old_secret', purpose: 'webhook-endpoint-secret' },
  { table: 'messages', column: 'sealed_text', purpose: 'message-text' },
  { table: 'sandbox_messages', column: 'sealed_text', purpose: 'sandbox-text' },
  { table: 'providers', column: 'sealed_secrets', purpose: 'provider-secrets' },
  { table: 'integrations', column: 'sealed_secret', purpose: 'integration-secret' },
  { table: 'operators', column: 'sealed_totp_secret', purpose: 'totp-secret' },
];

export interface GivenSecrets {
  current: string;
  previous?: string;
}

interface Match {
  /** Which of the given secrets the database was written under. */
  secret: keyof GivenSecrets;
  /** In base64url, by purpose. */
  keptKeys: Record<string, string>;
}

/** Undefined when the database was written under neither secret. Changes nothing. */
export async function matchSecret(client: pg.Client, given: GivenSecrets): Promise<Match | undefined> {
  const record = await readRecord(client);
  // Release 0.1.0 kept no record, so the secret is tested on the webhook endpoints' sealed secrets.
  const { rows: endpoints } = await client.query<{ sealed: string }>(
    'SELECT sealed_secret AS sealed FROM webhook_endpoints WHERE $1 AND sealed_secret IS NOT NULL',
    [record === undefined],
  );
  for (const secret of ['previous', 'current'] as const) {
    if (given[secret] === undefined) continue;
    const secrets = new Secrets(given[secret]);
    if (record !== undefined) {
      const opened = secrets.open(RECORD, record);
      if (opened) return { secret, keptKeys: JSON.parse(opened) as Match['keptKeys'] };
    } else if (
      endpoints.length === 0 ||
      endpoints.some(({ sealed }) => secrets.open('webhook-endpoint-secret', sealed))
    ) {
      return { secret, keptKeys: keysToKeep(secrets) };
    }
  }
  return undefined;
}

export function changedSecretLine({ previous }: GivenSecrets, resetCommand: string): string {
  const cause = previous ? 'Neither APP_SECRET nor APP_SECRET_PREVIOUS is' : 'APP_SECRET is not';
  return `${cause} the secret that this database was written under. Put the old one back, or set it as APP_SECRET_PREVIOUS (a generated one is in DATA_DIR/app-secret); if it is lost, run ${resetCommand}.`;
}

/** Records the secret at the first start. After a change of secret, seals the data again in one transaction. */
export function adoptSecret(client: pg.Client, given: GivenSecrets, resetCommand: string): Promise<Secrets> {
  return inLockedTransaction(client, async () => {
    const match = await matchSecret(client, given);
    if (!match) throw new StartupError(changedSecretLine(given, resetCommand));
    const previous = given.previous === undefined ? undefined : new Secrets(given.previous);
    const secrets = new Secrets(given.current, previous, match.keptKeys);
    // Repeated at each start, because a process with the old secret may have written more since.
    if (previous) await reseal(client, previous, secrets);
    if (match.secret === 'previous' || !(await readRecord(client)))
      await writeRecord(client, secrets, match.keptKeys);
    return secrets;
  });
}

interface Unreadable {
  endpoints: { id: string }[];
  providers: { name: string; type: string }[];
  integrations: { id: string; name: string }[];
}

/** Forgets every earlier secret. Returns the records whose secrets are then unreadable. */
export function resetSecret(client: pg.Client, current: string): Promise<Unreadable> {
  return inLockedTransaction(client, async () => {
    const secrets = new Secrets(current);
    await writeRecord(client, secrets, keysToKeep(secrets));
    const unreadable = async <Row>(purpose: string, query: string): Promise<Row[]> => {
      const { rows } = await client.query<Row & { sealed: string }>(query);
      return rows.filter(({ sealed }) => !secrets.open(purpose, sealed));
    };
    return {
      endpoints: await unreadable(
        'webhook-endpoint-secret',
        'SELECT id, sealed_secret AS sealed FROM webhook_endpoints WHERE sealed_secret IS NOT NULL ORDER BY id',
      ),
      providers: await unreadable(
        'provider-secrets',
        'SELECT name, type, sealed_secrets AS sealed FROM providers WHERE deleted_at IS NULL ORDER BY name',
      ),
      integrations: await unreadable(
        'integration-secret',
        'SELECT id, name, sealed_secret AS sealed FROM integrations WHERE sealed_secret IS NOT NULL ORDER BY id',
      ),
    };
  });
}

/**
 * The lock makes processes that start together run one by one. After a failure, closing the connection rolls
 * back.
 */
async function inLockedTransaction<T>(client: pg.Client, work: () => Promise<T>): Promise<T> {
  await client.query(`BEGIN; SELECT pg_advisory_xact_lock(hashtext('${RECORD}'))`);
  const result = await work();
  await client.query('COMMIT');
  return result;
}

function keysToKeep(secrets: Secrets): Match['keptKeys'] {
  return Object.fromEntries(
    KEPT_PURPOSES.map((purpose) => [purpose, secrets.key(purpose).toString('base64url')]),
  );
}

/** The table may be missing, because `doctor` also reads databases that are not migrated. */
async function readRecord(client: pg.Client): Promise<string | undefined> {
  if (!(await hasTable(client, 'secret_record'))) return undefined;
  const { rows } = await client.query<{ sealed: string }>('SELECT sealed_keys AS sealed FROM secret_record');
  return rows[0]?.sealed;
}

export async function hasTable(client: pg.Client, name: string): Promise<boolean> {
  return (await client.query('SELECT WHERE to_regclass($1) IS NOT NULL', [name])).rowCount === 1;
}

async function writeRecord(client: pg.Client, secrets: Secrets, keptKeys: Match['keptKeys']): Promise<void> {
  await client.query(
    'INSERT INTO secret_record (id, sealed_keys) VALUES (1, $1) ON CONFLICT (id) DO UPDATE SET sealed_keys = $1',
    [secrets.seal(RECORD, JSON.stringify(keptKeys))],
  );
}

async function reseal(client: pg.Client, previous: Secrets, secrets: Secrets): Promise<void> {
  for (const { table, column, purpose } of SEALED_COLUMNS) {
    await client.query(
      `DECLARE sealed CURSOR FOR SELECT id, ${column} AS old FROM ${table} WHERE ${column} IS NOT NULL`,
    );
    for (;;) {
      const { rows } = await client.query<{ id: string; old: string }>(`FETCH ${PAGE_ROWS} FROM sealed`);
      if (rows.length === 0) break;
      const changes = rows.flatMap(({ id, old }) => {
        const text = previous.open(purpose, old);
        return text === undefined ? [] : { id, old, fresh: secrets.seal(purpose, text) };
      });
      await client.query(
        `UPDATE ${table} t SET ${column} = c.fresh FROM json_to_recordset($1) AS c(id uuid, old text, fresh text)
         WHERE t.id = c.id AND t.${column} = c.old`,
        [JSON.stringify(changes)],
      );
    }
    await client.query('CLOSE sealed');
  }
}
