import { readFileSync } from 'node:fs';
import { migrate } from '../../src/database/migrations.js';
import type { Context } from '../support/context.js';
import { EVENTS, historyOfFirstRelease } from '../support/history.js';
import { query } from '../support/lab.js';
import { seconds } from '../support/load.js';

const ROWS = 1_000_000;

export async function upgrade(context: Context): Promise<void> {
  for (const release of ['0.1.0', '0.2.0']) await upgradeFrom(context, release);
}

/** Migrates a large database, and checks that every message is as it was. */
async function upgradeFrom({ lab, report }: Context, release: string): Promise<void> {
  report.section(
    `A database of ${release} with ${ROWS.toLocaleString('en-US')} more messages and their events`,
  );
  const url = await lab.database(false);
  await query(url, readFileSync(`test/fixtures/releases/${release}.sql`, 'utf8'));
  await query(url, historyOfFirstRelease(ROWS));
  await query(url, EVENTS);
  await query(url, 'VACUUM ANALYZE');
  await query(url, 'CHECKPOINT');
  // A migration gives waiting messages new queue keys, which the tests of half-sent databases check.
  const columns = await query<{ name: string }>(
    url,
    `SELECT quote_ident(column_name) AS name FROM information_schema.columns WHERE table_name = 'messages' AND column_name <> 'queue'`,
  );
  const digest = async (): Promise<string> => {
    const row = `ROW(${columns.map(({ name }) => name).join()})::text`;
    return JSON.stringify(
      await query(url, `SELECT count(*), sum(hashtextextended(${row}, 0)) FROM messages`),
    );
  };
  const before = await digest();
  report.figure('The migrations', await seconds(() => migrate(url)), 's');
  if ((await digest()) !== before) throw new Error('The migrations changed or lost a message.');
  await lab.drop(url);
}
