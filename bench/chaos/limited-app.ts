import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, call, phones, TEXT } from '../support/textgate.js';
import { byClients, postOnce } from './clients.js';
import type { Cluster } from './cluster.js';

const ROUNDS = 10;
/** Beyond the numbers of the main traffic, and of the other app. */
const FIRST_NUMBER = { day: 2_000_000, month: 3_000_000 };

export interface LimitedApp {
  id: string;
  key: string;
  limit: number;
  period: keyof typeof FIRST_NUMBER;
}

export async function createLimitedApp(
  cluster: Cluster,
  total: number,
  period: LimitedApp['period'],
): Promise<LimitedApp> {
  const limit = Math.ceil(total / 100);
  const { id } = await call<{ id: string }>(cluster.apiUrl, '/apps', {
    name: `Limited by the ${period}`,
    [period === 'day' ? 'dailyLimit' : 'monthlyLimit']: limit,
  });
  const { key } = await call<{ key: string }>(cluster.apiUrl, '/api-keys', { appId: id });
  return { id, key, limit, period };
}

/** Asks for twice its limit while the faults go on, in batches and scheduled texts that fall due together. */
export async function overspend(
  cluster: Cluster,
  { key, limit, period }: LimitedApp,
  progress: () => number,
): Promise<void> {
  const size = Math.ceil((2 * limit) / ROUNDS / 3);
  const post = (path: string, body: object): Promise<unknown> =>
    postOnce(cluster, path, { text: TEXT, ...body }, key).catch((error: unknown) => {
      // After an outage its time has passed, which makes it a request to send now.
      if (!(error instanceof ApiError && error.status === 429)) throw error;
    });
  for (let round = 0; round < ROUNDS; round++) {
    while (progress() < (0.9 * round) / ROUNDS) await sleep(100);
    const sendAt = new Date(Date.now() + 500).toISOString();
    const [singles = [], ...lists] = [0, 1, 2].map((part) =>
      phones(size, FIRST_NUMBER[period] + (3 * round + part) * size),
    );
    await Promise.all([
      ...lists.map((recipients) => post('/batches', { recipients, sendAt })),
      byClients(singles, (to) => post('/messages', { to, sendAt })),
    ]);
  }
}
