import { chunkIdSql } from '../../src/events/log/event-ids.js';
import type { Context, Running } from '../support/context.js';
import { query, waitFor } from '../support/lab.js';
import { percentile, seconds } from '../support/load.js';
import { API_KEY } from '../support/textgate.js';

const PEOPLE = 5;

/** Three for each message, as if all had been sent within the days for which events are kept. */
const EVENTS = `
  INSERT INTO event_chunks (id, type, size, items, created_at)
  SELECT ${chunkIdSql(`(date_part('epoch', now()) * 1000)::bigint`, 'row_number() OVER ()')}, 'message.updated', count(*),
    jsonb_agg(jsonb_build_object('id', id, 'status', step, 'error', NULL, 'provider', provider)), now()
  FROM (SELECT id, provider, row_number() OVER (ORDER BY id) / 100 AS chunk FROM messages) m,
    unnest('{submitted,sent,delivered}'::text[]) step
  GROUP BY chunk, step`;

/** Erases some people from each history, then lets retention delete all but its last day. It ends both servers. */
export async function comparePrivacy(context: Context, small: Running, large: Running): Promise<void> {
  const { report } = context;
  report.section(`Erasing one person, median of ${PEOPLE}, and then retention`);
  const [few, many] = [await timeBoth(context, small), await timeBoth(context, large)];
  report.target('Erasure, ten times the rows', many.erasure / few.erasure, '×', { atMost: 12 });
  report.target('Retention, ten times the rows', many.retention / few.retention, '×', { atMost: 12 });
}

async function timeBoth(context: Context, server: Running): Promise<{ erasure: number; retention: number }> {
  const { url, databaseUrl } = server;
  const count = async (): Promise<number> =>
    (await query<{ count: number }>(databaseUrl, 'SELECT count(*)::int FROM messages'))[0]?.count ?? NaN;
  const rows = await count();
  await query(databaseUrl, EVENTS);
  const people = await query<{ to: string }>(
    databaseUrl,
    `SELECT DISTINCT "to" FROM (SELECT to_number AS "to" FROM messages WHERE to_number LIKE '+1202%' AND direction = 'outbound' LIMIT 100) m LIMIT ${PEOPLE}`,
  );
  const times: number[] = [];
  for (const { to } of people) times.push(await seconds(() => erase(url, to)));
  const erasure = percentile(times, 0.5);
  context.report.figure(`Erasure among ${rows.toLocaleString('en-US')} messages`, erasure * 1000, 'ms');

  await server.child.kill();
  // The history wrote these today.
  for (const table of ['batches', 'conversations'])
    await query(databaseUrl, `UPDATE ${table} SET updated_at = now() - interval '2 days'`);
  const hasEnded = context.lab.watchLog('Retention has deleted');
  const sweeper = await context.textgate({ RETENTION_DAYS: '1' }, databaseUrl);
  const retention = await seconds(() => waitFor(hasEnded));
  const deleted = rows - (await count());
  if (deleted < 0.99 * rows) throw new Error(`Retention deleted only ${deleted} messages.`);
  context.report.figure(`Retention, deleting ${deleted.toLocaleString('en-US')} of them`, retention, 's');
  await sweeper.discard();
  return { erasure, retention };
}

async function erase(url: string, phone: string): Promise<void> {
  const answer = await fetch(`${url}/api/v1/contacts/${phone}`, {
    method: 'DELETE',
    headers: { 'x-api-key': API_KEY },
  });
  const { erased } = (await answer.json()) as { erased?: { messages: number } };
  if (!erased?.messages) throw new Error(`Erasure answered ${answer.status}, and erased no message.`);
}
