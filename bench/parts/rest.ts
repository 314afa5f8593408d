import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../support/context.js';
import { percentile } from '../support/load.js';
import { proportionalMegabytes, withDescendants } from '../support/proc.js';
import { Surroundings } from '../support/surroundings.js';
import { call, customersForm, phone, spawnTextgate, TEXT } from '../support/textgate.js';
import { delaysOf, postCode, UNENTERED_CODES } from './latency.js';

const SETTLE_MS = 15_000;
/** Whole minutes, so that it holds each of the minutely sweeps equally often. */
const QUIET_SECONDS = 60;
const CODES = 3;
const CAMPAIGN_ROWS = 20_000;
/** How PostgreSQL ends its answer to each query, in a transaction or not. */
const READY_FOR_QUERY = Buffer.from('Z\0\0\0\x05');

export async function rest(context: Context): Promise<void> {
  const { lab, report } = context;
  report.section('At rest, with a subscribed endpoint and a text scheduled for tomorrow');
  const around = await Surroundings.start(lab);
  const databaseUrl = await lab.database();
  const counter = await countQueries(databaseUrl);
  const server = await context.textgate({ ...around.settings, ...UNENTERED_CODES }, counter.url);
  await around.join(server.url);
  const sendAt = new Date(Date.now() + 86_400_000).toISOString();
  await call(server.url, '/messages', { to: phone(0), text: TEXT, sendAt });
  await postCode(server.url, phone(1));
  await sleep(SETTLE_MS);
  const before = counter.queries();
  await sleep(QUIET_SECONDS * 1000);
  report.target('Queries', (counter.queries() - before) / QUIET_SECONDS, '/s', { atMost: 5 });
  report.figure('Memory of the Node process', proportionalMegabytes(server.child.pid), 'MB');
  const delays = await delaysOf(context, around.providerUrl, CODES, SETTLE_MS, (to) =>
    postCode(server.url, to),
  );
  report.figure(`A code after a quiet spell, median of ${CODES}`, percentile(delays, 0.5), 'ms');
  await around.stop();
  await server.discard();
  counter.close();
}

export async function memory({ lab, report }: Context): Promise<void> {
  report.section(
    `A CSV of ${CAMPAIGN_ROWS.toLocaleString('en-US')} rows on the embedded database, with its receipts and webhooks`,
  );
  const around = await Surroundings.start(lab);
  const defaults = { SEND_CONCURRENCY: undefined, WEBHOOK_CONCURRENCY: undefined };
  const server = spawnTextgate(lab, undefined, {
    ...around.settings,
    ...defaults,
    DATA_DIR: join(lab.folder, 'small'),
  });
  const url = await server.ready;
  await around.join(url);
  let peak = { all: 0, node: 0 };
  const sampler = setInterval(() => {
    const each = withDescendants(server.pid).map(proportionalMegabytes);
    const all = each.reduce((sum, megabytes) => sum + megabytes);
    if (all > peak.all) peak = { all, node: each[0] ?? NaN };
  }, 250);
  try {
    await call(url, '/batches', customersForm(CAMPAIGN_ROWS));
    await around.untilDelivered(CAMPAIGN_ROWS);
  } finally {
    clearInterval(sampler);
    await around.stop();
    // Any other signal would leave its database running.
    await server.kill('SIGTERM');
  }
  report.target('Peak memory of Node and PostgreSQL together', peak.all, 'MB', { atMost: 420 });
  report.figure("Node's part of it", peak.node, 'MB');
}

/** A proxy in front of the database. */
async function countQueries(databaseUrl: string): Promise<{ url: string; queries(): number; close(): void }> {
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port), noDelay: true };
  let queries = 0;
  const proxy = createServer({ noDelay: true }, (client) => {
    const database = connect(target).on('error', () => client.destroy());
    client
      .on('error', () => database.destroy())
      .pipe(database)
      .pipe(client);
    database.on('data', (chunk: Buffer) => {
      for (let at = -1; (at = chunk.indexOf(READY_FOR_QUERY, at + 1)) >= 0;) queries++;
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  url.port = String((proxy.address() as AddressInfo).port);
  return { url: url.href, queries: () => queries, close: () => void proxy.close() };
}
