// Sends through a faulty provider, SMPP link and changing HTTP gateways while processes and PostgreSQL are killed, then checks every recipient.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import type { Simulator } from '../../src/providers/simulation/simulator-engine.js';
import type { Script } from '../../src/providers/simulation/simulator.js';
import { startSmsc } from '../../src/providers/smpp/smpp-simulator.js';
import { SIMULATORS } from '../../test/support/simulated.js';
import { Lab, query, waitFor } from '../support/lab.js';
import { Report } from '../support/report.js';
import { call, PUBLIC_URL, type Batch } from '../support/textgate.js';
import { audit, WAITING } from './audit.js';
import { LINK, sendAll } from './clients.js';
import { Cluster, ROLES } from './cluster.js';
import { FlakyEndpoint } from './endpoint.js';
import { chance, faultyLink, faultyProvider } from './faults.js';
import { Gateways } from './gateways.js';
import { createLimitedApp, overspend } from './limited-app.js';

const { values } = parseArgs({
  options: {
    messages: { type: 'string', default: '100000' },
    kills: { type: 'string', default: '20' },
    restarts: { type: 'string', default: '2' },
    seed: { type: 'string', default: '1' },
    minutes: { type: 'string', default: '30' },
  },
});
const [total, kills, restarts, seed, minutes] = [
  values.messages,
  values.kills,
  values.restarts,
  values.seed,
  values.minutes,
].map((value) => (/^\d+$/.test(value) ? Number(value) : NaN)) as [number, number, number, number, number];
if ([total, kills, restarts, seed, minutes].includes(NaN) || total < 100 || total > 1_000_000) {
  console.error('Each option takes a whole number, and --messages one from 100 to 1000000.');
  process.exit(2);
}

/** Evenly over the first nine tenths of the sending, in messages taken. */
const spread = (count: number): number[] =>
  Array.from({ length: count }, (_, index) => (0.9 * total * (index + 0.5)) / count);
const MAX_GATEWAYS = 10;
const SETTLE_MS = 90_000;
const UNDELIVERED_EVENTS = `
  (SELECT FROM event_outbox LIMIT 1)
  UNION ALL SELECT FROM webhook_endpoints, event_head WHERE cursor < last_id
  UNION ALL (SELECT FROM webhook_deliveries WHERE next_attempt_at IS NOT NULL LIMIT 1)`;
/** Receipts that overtook their answers, and wait for a sweep. */
const UNAPPLIED_RECEIPTS = `SELECT FROM stray_receipts JOIN message_parts ON key = upper(report #>> '{part,ids,0}') LIMIT 1`;

/** So that no limit starts again during the run. */
function zoneAtNoon(): string {
  const hoursPastNoon = new Date().getUTCHours() - 12;
  return `Etc/GMT${hoursPastNoon < 0 ? '' : '+'}${hoursPastNoon}`;
}

await Lab.run(minutes, async (lab) => {
  const began = Date.now();
  const report = new Report();
  const databaseUrl = await lab.database();
  const simulator = await SIMULATORS.plivo!({ route: (url) => url.replace(PUBLIC_URL, cluster.apiUrl) });
  const ownTimes = new Map<string, number>();
  const early: string[] = [];
  const timed =
    (script: Script): Script =>
    (message, attempt) => {
      if (Date.now() < (ownTimes.get(message.to) ?? 0)) early.push(message.to);
      return script(message, attempt);
    };
  const smsc = await startSmsc();
  simulator.script = timed(faultyProvider(seed));
  smsc.script = timed(faultyLink(seed, Math.max(300, Math.round(total / 500))));
  const endpoint = new FlakyEndpoint(seed);
  const cluster: Cluster = new Cluster(lab, databaseUrl, {
    ...simulator.settings,
    PROVIDER_ALLOW_PRIVATE: 'true',
    PROVIDER_TIMEOUT_MS: '2000',
    WEBHOOK_ALLOW_PRIVATE: 'true',
    WEBHOOK_CONCURRENCY: '64',
    WEBHOOK_TIMEOUT_MS: '2000',
    WEBHOOK_RETRY_SECONDS: '0.2,0.5,1,1,2,2,5,5,5',
    TIME_ZONE: zoneAtNoon(),
  });
  const providers = (): Pick<Simulator, 'received' | 'idle'>[] => [simulator, smsc, ...gateways.simulators];
  const taken = (): number => providers().reduce((sum, { received }) => sum + received.length, 0);
  const idle = (): Promise<unknown> => Promise.all(providers().map((each) => each.idle()));
  const say = (what: string): void =>
    console.log(
      `${String(Math.round((Date.now() - began) / 1000)).padStart(5)} s, ${taken()} taken: ${what}`,
    );

  const gateways: Gateways = new Gateways(cluster, timed(faultyProvider(seed)), total, taken, say);

  async function changeProviders(): Promise<void> {
    const count = Math.min(Math.ceil(kills / 4), MAX_GATEWAYS) || 1;
    for (const [number, at] of spread(2 * count)
      .filter((_, index) => index % 2 === 0)
      .entries()) {
      await waitFor(() => taken() >= at, 10);
      await gateways.cycle(`gateway-${number + 1}`);
    }
  }

  async function killProcesses(): Promise<void> {
    for (const [number, at] of spread(kills).entries()) {
      // The first three kills hit each process once.
      const index =
        number < ROLES.length ? number : Math.floor(chance(seed, `kill ${number}`) * ROLES.length);
      await waitFor(() => taken() >= at && cluster.isUp(index), 10);
      await cluster.kill(index);
      say(`kill -9 of ${ROLES[index] === 'api' ? 'the API' : `worker ${index}`}`);
    }
  }

  async function killDatabase(): Promise<void> {
    for (const at of spread(restarts)) {
      await waitFor(() => taken() >= at, 10);
      lab.killPostgres();
      say('kill -9 of PostgreSQL');
      await sleep(500);
      await waitFor(() => query(databaseUrl, 'SELECT').then(Boolean, () => false));
      say('PostgreSQL is back');
    }
  }

  await waitFor(() => cluster.isUp(0));
  await call(cluster.apiUrl, '/webhook-endpoints', {
    url: await endpoint.listen(),
    events: ['message.updated'],
  });
  await call(cluster.apiUrl, '/providers', {
    name: LINK,
    type: 'smpp',
    rate: 0,
    config: { ...smsc.config, window: 20 },
  });
  const apps = [
    await createLimitedApp(cluster, total, 'day'),
    await createLimitedApp(cluster, total, 'month'),
  ];
  await Promise.all([
    sendAll(cluster, total, taken, ownTimes),
    ...apps.map((app) => overspend(cluster, app, () => taken() / total)),
    changeProviders(),
    killProcesses(),
    killDatabase(),
  ]);
  await waitFor(() => ROLES.every((_, index) => cluster.isUp(index)));

  // Ends when nothing waits, or when nothing has moved for so long that the audit should say what is stuck.
  let [last, movedAt] = ['', Date.now()];
  await waitFor(async () => {
    await idle();
    const { counts } = await call<Pick<Batch, 'counts'>>(cluster.apiUrl, '/stats');
    let held = 0;
    for (const { id } of apps)
      held += (await call<Pick<Batch, 'counts'>>(cluster.apiUrl, `/stats?appId=${id}`)).counts.queued ?? 0;
    const { data } = await call<{ data: Batch[] }>(cluster.apiUrl, '/batches?limit=1000');
    const state = JSON.stringify([counts, endpoint.calls]);
    if (state !== last) [last, movedAt] = [state, Date.now()];
    const busy =
      WAITING.some((status) => (counts[status] ?? 0) > (status === 'queued' ? held : 0)) ||
      data.some(({ status }) => ['importing', 'running'].includes(status)) ||
      (await query(databaseUrl, UNDELIVERED_EVENTS)).length > 0 ||
      (await query(databaseUrl, UNAPPLIED_RECEIPTS)).length > 0;
    return !busy || Date.now() - movedAt > SETTLE_MS;
  }, 500);
  await idle();
  say('settled');

  await audit(report, {
    apiUrl: cluster.apiUrl,
    databaseUrl,
    simulator,
    smsc,
    gateways,
    endpoint,
    seed,
    total,
    apps,
    early,
  });
  report.section('The processes');
  report.target('Ended by themselves', cluster.crashes, '', { atMost: 0 });
  const failures = readFileSync(lab.logFile, 'utf8').match(/^.*"A request failed".*$/gm) ?? [];
  report.target('Requests that failed for another cause than the outage', failures.length, '', { atMost: 0 });
  if (failures[0]) console.log(failures[0]);
  cluster.stop();
  return report.passed;
});
