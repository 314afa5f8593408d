import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { API_KEY, ApiError, call, phones, TEXT } from '../support/textgate.js';
import type { Cluster } from './cluster.js';

const ROUNDS = 20;
const MAX_ROUND = 10_000;
/** Of single messages, and again of rows with their own times. */
const SHARE = 0.1;
/** They lie between this far ahead and twice that. */
const OWN_TIMES_MS = 4000;
const CLIENTS = 16;
/** One round in this many asks for the SMPP link. The others reach it only by failover. */
const LINK_ROUNDS = 5;
export const LINK = 'carrier';

/**
 * Calls as a careful client does: with one Idempotency-Key, until it gets an answer. `onRepeat` is the status by which a
 * route without such keys says that an earlier attempt has worked.
 */
export async function untilAnswered(
  cluster: Cluster,
  method: string,
  path: string,
  body?: object,
  { key = API_KEY, onRepeat }: { key?: string; onRepeat?: number } = {},
): Promise<void> {
  const headers = {
    'idempotency-key': randomUUID(),
    'x-api-key': key,
    ...(body && { 'content-type': 'application/json' }),
  };
  for (let isRepeat = false; ; isRepeat = true) {
    const answer = await fetch(cluster.apiUrl + path, { method, headers, body: JSON.stringify(body) })
      .then(async (response) => ({ status: response.status, text: await response.text() }))
      .catch(() => undefined);
    if (answer && answer.status !== 503) {
      if (answer.status < 300 || (isRepeat && answer.status === onRepeat)) return;
      throw new ApiError(answer.status, `${path}: ${answer.text}`);
    }
    await sleep(200);
  }
}

export function postOnce(cluster: Cluster, path: string, body: object, key?: string): Promise<void> {
  return untilAnswered(cluster, 'POST', `/api/v1${path}`, body, { key });
}

export async function byClients(recipients: string[], post: (to: string) => Promise<unknown>): Promise<void> {
  const waiting = recipients.values();
  const client = async (): Promise<void> => {
    for (const to of waiting) await post(to);
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
}

/**
 * Has `total` messages accepted, each to a number of its own, in rounds of a batch, a batch whose rows have their
 * own times, and some single messages, which half of the rounds post to an integration. It stays only a little ahead of the sending, so that the faults also hit
 * the accepting. `ownTimes` gets each of those times.
 */
export async function sendAll(
  cluster: Cluster,
  total: number,
  sent: () => number,
  ownTimes: Map<string, number>,
): Promise<void> {
  const integration = { name: 'Shop', type: 'webhook' };
  const { setup } = await call<{ setup: { url: string } }>(cluster.apiUrl, '/integrations', integration);
  const hook = new URL(setup.url).pathname;
  const perRound = Math.min(Math.ceil(total / ROUNDS), MAX_ROUND);
  for (let start = 0; start < total; start += perRound) {
    while (sent() < start - 2 * perRound) await sleep(100);
    const recipients = phones(Math.min(perRound, total - start), start);
    const share = Math.floor(recipients.length * SHARE);
    const [singles, timed] = [recipients.splice(0, share), recipients.splice(0, share)];
    const rows = timed.map((to, index) => {
      const at = Date.now() + (1 + index / share) * OWN_TIMES_MS;
      ownTimes.set(to, Math.floor(at));
      return { to, sendAt: new Date(at).toISOString() };
    });
    const round = start / perRound;
    const common = { text: TEXT, provider: round % LINK_ROUNDS === 1 ? LINK : undefined };
    const singlesPath = round % 2 === 0 ? hook : '/api/v1/messages';
    await Promise.all([
      postOnce(cluster, '/batches', { ...common, recipients }),
      share > 0 && postOnce(cluster, '/batches', { ...common, recipients: rows }),
      byClients(singles, (to) => untilAnswered(cluster, 'POST', singlesPath, { ...common, to })),
    ]);
  }
}
