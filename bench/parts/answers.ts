import type { Context, Running } from '../support/context.js';
import { APP_IDS, history } from '../support/history.js';
import { query, waitFor } from '../support/lab.js';
import { seconds } from '../support/load.js';
import { call } from '../support/textgate.js';
import { compareReads, type Reads } from './queries.js';
import { compareRetention } from './retention.js';

/** Searches, lists, usage and retention on a year of mixed messages. */
export async function answers(context: Context): Promise<void> {
  context.report.section('A year of messages in five apps');
  const [small, large] = [await filled(context, 100_000), await filled(context, 1_000_000)];
  await compareReads(context, await readsOf(small), await readsOf(large));
  await compareRetention(context, small, large);
}

async function filled(context: Context, rows: number): Promise<Running> {
  const databaseUrl = await context.lab.database();
  await query(databaseUrl, history(rows));
  // A zone whose days are not UTC's, which is the harder case.
  const server = await context.textgate({ TIME_ZONE: 'America/New_York' }, databaseUrl);
  const isEmpty = async (table: string): Promise<boolean> =>
    (await query(databaseUrl, `SELECT FROM ${table} LIMIT 1`)).length === 0;
  const took = await seconds(() => waitFor(() => isEmpty('word_backlog'), 500));
  context.report.figure(`Making ${rows.toLocaleString('en-US')} stored messages searchable`, took, 's');
  await waitFor(() => isEmpty('tally_deltas'), 500);
  await query(databaseUrl, 'VACUUM ANALYZE');
  await query(databaseUrl, 'CHECKPOINT');
  return server;
}

async function readsOf({ url, databaseUrl }: Running): Promise<Reads> {
  const [old] = await query<{ to: string; order: string }>(
    databaseUrl,
    `SELECT to_number AS "to", split_part(text, ' ', 3) AS "order" FROM messages WHERE text LIKE 'Your order%' ORDER BY id LIMIT 1`,
  );
  const [code] = await query<{ phone: string }>(
    databaseUrl,
    'SELECT phone FROM verifications ORDER BY id LIMIT 1',
  );
  if (!old || !code) throw new Error('The history is empty.');
  const [big, , , , tiny] = APP_IDS;
  const month = new Date(Date.now() - 100 * 86_400_000).toISOString().slice(0, 7);
  // Pages as the dashboard asks for them, and few enough digits' matches to fill one at both sizes.
  const list = (filter: string, limit = 25): string => `/messages?limit=${limit}&${filter}`;
  const usage = (groupBy: string): [string, string] => [
    `Usage of a month, by ${groupBy}`,
    `/usage?since=${month}&groupBy=${groupBy}`,
  ];
  const paths: Record<string, string> = {
    'Search, a common word': list('q=order'),
    'Search, two common words': list('q=thursday+shipped'),
    'Search, a word in 1 of 200': list('q=refund'),
    'Search, a word of one old campaign': list('q=quince'),
    'Search, a word of one old message': list(`q=${old.order}`),
    'Search, a common and a rare word': list(`q=order+${old.order}`),
    'Search, last four digits': list(`q=${old.to.slice(-4)}`, 5),
    'Search, last seven digits': list(`q=${old.to.slice(-7)}`, 5),
    'Search, a common word in a small app': list(`q=order&appId=${tiny}`),
    'Search, a common word that failed': list('q=order&status=failed'),
    'Messages, of a large app': list(`appId=${big}`),
    'Messages, of a small app': list(`appId=${tiny}`),
    'Messages, of an app and a status': list(`appId=${big}&status=failed`),
    'Messages, codes': list('category=otp'),
    'Messages, marketing': list('category=marketing'),
    'Messages, a common error': list('errorCode=handset_unreachable'),
    'Messages, a rare error': list('errorCode=filtered'),
    'Conversations, of a small app': `/conversations?limit=25&appId=${tiny}`,
    'Batches, of an app': `/batches?limit=10&appId=${big}`,
    Apps: '/apps',
    'Requests for a code': '/verifications?limit=25',
    'Requests for a code, of a number': `/verifications?phone=${encodeURIComponent(code.phone)}`,
    'Codes entered, by country': '/verifications/countries',
    ...Object.fromEntries(['app', 'category', 'country', 'provider', 'batch', 'sender'].map(usage)),
    'Usage of a month, of an app': `/usage?since=${month}&appId=${big}`,
    'Usage of a year': '/usage?since=2020-01-01',
  };
  // A quick answer counts only if it found something.
  for (const [name, path] of Object.entries(paths)) {
    if ((await call<{ data: unknown[] }>(url, path)).data.length === 0)
      throw new Error(`${name} found nothing.`);
  }
  const none = {
    'Search, a word that nobody wrote': list('q=zebra'),
    'Messages, an error that none has': list('errorCode=no_provider'),
  };
  return { url, paths: { ...paths, ...none } };
}
