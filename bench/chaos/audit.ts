import type { Simulator } from '../../src/providers/simulation/simulator-engine.js';
import type { Smsc } from '../../src/providers/smpp/smpp-simulator.js';
import { query } from '../support/lab.js';
import type { Report } from '../support/report.js';
import { call, phones, type Batch } from '../support/textgate.js';
import type { FlakyEndpoint } from './endpoint.js';
import { receiptsFor } from './faults.js';
import type { Gateways } from './gateways.js';
import type { LimitedApp } from './limited-app.js';

interface Row {
  to: string;
  status: string;
  batchId: string | null;
  appId: string | null;
  error: string | null;
  creator: string | null;
}

export const WAITING = ['scheduled', 'queued', 'sending'];

function countBy<T>(items: T[], keyOf: (item: T) => string): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(keyOf(item), (counts.get(keyOf(item)) ?? 0) + 1);
  return counts;
}

function differs(reported: Record<string, number | undefined>, rows: Row[]): boolean {
  const actual = countBy(rows, ({ status }) => status);
  return [...Object.keys(reported), ...actual.keys()].some(
    (status) => (reported[status] ?? 0) !== (actual.get(status) ?? 0),
  );
}

export interface Evidence {
  apiUrl: string;
  databaseUrl: string;
  simulator: Simulator;
  smsc: Smsc;
  gateways: Gateways;
  endpoint: FlakyEndpoint;
  seed: number;
  total: number;
  apps: LimitedApp[];
  /** Recipients whose text reached the provider before their row's time. */
  early: string[];
}

/** Compares the records of the simulator and the endpoint with the rows, and the rows with the API's counts. */
export async function audit(report: Report, evidence: Evidence): Promise<void> {
  const { apiUrl, databaseUrl, simulator, smsc, gateways, endpoint, seed, total, apps, early } = evidence;
  const allRows = await query<Row>(
    databaseUrl,
    `SELECT to_number AS "to", status, batch_id AS "batchId", app_id AS "appId", error ->> 'code' AS error,
      created_by ->> 'kind' AS creator FROM messages`,
  );
  const rows = allRows.filter(({ appId }) => !appId);
  const stored = countBy(rows, ({ to }) => to);
  const overGateways = gateways.simulators.flatMap(({ received }) => received);
  const taken = countBy([...simulator.received, ...smsc.received, ...overGateways], ({ to }) => to);
  const overLink = new Set(smsc.received.map(({ to }) => to));
  // Only the answer to a submit gives its id, so without that answer no receipt can be matched.
  const lostItsAnswer = ({ to, status }: Row): boolean => overLink.has(to) && status === 'unknown';
  const none = (name: string, faulty: unknown[]): void => {
    report.target(name, faulty.length, '', { atMost: 0 });
    if (faulty.length > 0) console.log('   ', JSON.stringify(faulty.slice(0, 3)));
  };

  report.section('Checks');
  none(
    'Recipients texted twice',
    [...taken].filter(([, times]) => times > 1),
  );
  none(
    'Accepted messages without exactly one row',
    phones(total).filter((to) => stored.get(to) !== 1),
  );
  none(
    'Messages still waiting',
    rows.filter(({ status }) => WAITING.includes(status)),
  );
  none(
    'Taken, but not in the status that their receipts gave',
    rows
      .filter((row) => taken.has(row.to) && !lostItsAnswer(row))
      .filter(({ to, status }) => status !== receiptsFor(seed, to).find((each) => each !== 'sent')),
  );
  none(
    'Not taken, and neither unknown nor failed with a reason',
    rows.filter(
      ({ to, status, error }) => !taken.has(to) && !(['unknown', 'failed'].includes(status) && error),
    ),
  );
  none('Sent before their own time', early);
  const { data: batches } = await call<{ data: Batch[] }>(apiUrl, '/batches?limit=1000');
  none(
    'Batches with a wrong count',
    batches.filter(({ id, counts }) =>
      differs(
        counts,
        allRows.filter(({ batchId }) => batchId === id),
      ),
    ),
  );
  none(
    'Batches not completed',
    batches.filter(({ appId, status, total }) => !appId && status !== 'completed' && total > 0),
  );
  const { counts } = await call<Pick<Batch, 'counts'>>(apiUrl, '/stats');
  none('Wrong overall counts', differs(counts, allRows) ? [counts] : []);

  for (const { id, limit, period } of apps) {
    report.section(`The app with a limit for the ${period}`);
    const own = allRows.filter(({ appId }) => appId === id);
    const counted = own.filter(({ to, status }) => taken.has(to) || status === 'unknown').length;
    const { usage } = await call<{ usage: { month: number } }>(apiUrl, `/apps/${id}`);
    report.figure('Messages that it had accepted', own.length, '');
    report.target('Taken by the provider, or in doubt', counted, '', { atMost: limit });
    // Refusals give room back, which a paused batch does not use.
    report.target('The same, as a share of its limit', counted / limit, '', { atLeast: 0.9 });
    none('Wrong usage', usage.month === counted ? [] : [usage]);
  }

  report.section('The SMPP link');
  report.target('Texts that it took', overLink.size, '', { atLeast: total / 10 });
  const inDoubt = allRows.filter(lostItsAnswer).length;
  report.target('Their share that is unknown', inDoubt / overLink.size, '', { atMost: 0.25 });

  report.section('The HTTP gateways and the integration');
  report.figure('Texts that the gateways took', overGateways.length, '');
  report.target('Gateways that were added, rotated and removed at work', gateways.completed, '', {
    atLeast: 1,
  });
  const hooked = rows.filter(({ creator }) => creator === 'integration').length;
  report.target('Messages that came through the integration', hooked, '', { atLeast: total / 50 });

  report.section('The endpoint');
  report.figure('Calls', endpoint.calls, '');
  report.target('Calls that it failed', endpoint.faults, '', { atLeast: 1 });
  none(
    'Final statuses that are not the latest it has heard',
    allRows.filter(
      ({ to, status }) => !WAITING.includes(status) && endpoint.latest.get(to)?.status !== status,
    ),
  );

  report.section('How the messages ended');
  const ends = countBy(rows, ({ status, error }) => (error ? `${status}: ${error}` : status));
  for (const [end, count] of [...ends].sort()) report.figure(end, count, '');
  report.figure('unknown in all, with those of the two limited apps', counts.unknown ?? 0, '');
}
