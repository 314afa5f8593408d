import type { Context, Running } from '../support/context.js';
import { query, waitFor } from '../support/lab.js';
import { seconds } from '../support/load.js';

/** Lets retention delete all but the last day of each history. It ends both servers. */
export async function compareRetention(context: Context, small: Running, large: Running): Promise<void> {
  context.report.section('Retention');
  const [few, many] = [await timeRetention(context, small), await timeRetention(context, large)];
  context.report.target('Ten times the rows', many / few, '×', { atMost: 12 });
}

async function timeRetention(context: Context, { child, databaseUrl }: Running): Promise<number> {
  const count = async (): Promise<number> =>
    (await query<{ count: number }>(databaseUrl, 'SELECT count(*)::int FROM messages'))[0]?.count ?? NaN;
  const rows = await count();
  await child.kill();
  // The history wrote these today.
  for (const table of ['batches', 'conversations'])
    await query(databaseUrl, `UPDATE ${table} SET updated_at = now() - interval '2 days'`);
  const hasEnded = context.lab.watchLog('Retention has deleted');
  const sweeper = await context.textgate({ RETENTION_DAYS: '1' }, databaseUrl);
  const took = await seconds(() => waitFor(hasEnded));
  const deleted = rows - (await count());
  if (deleted < 0.99 * rows) throw new Error(`Retention deleted only ${deleted} messages.`);
  context.report.figure(`Deleting ${deleted.toLocaleString('en-US')} messages`, took, 's');
  await sweeper.discard();
  return took;
}
