import { spawnSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Pool } from 'undici';
import type { Context } from '../support/context.js';
import { waitFor } from '../support/lab.js';
import { seconds } from '../support/load.js';
import { PLIVO } from '../support/plivo.js';
import { compareInRounds } from '../support/rounds.js';
import { call, IN_FLIGHT, phones, TEXT } from '../support/textgate.js';

const WARM_UP = 5000;
const RECIPIENTS = 30_000;

export async function bulk(context: Context): Promise<void> {
  const { report } = context;
  report.section(
    `Bulk: ${RECIPIENTS.toLocaleString('en-US')} recipients, from the POST until all are stored as submitted`,
  );
  await compareInRounds(report, 'BullMQ on Redis, two Prisma updates, the SDK', 6, async () => ({
    ours: await textgateRate(context),
    theirs: await baselineRate(context),
  }));
  report.figure('Wire limit: undici alone, nothing stored', await wireRate(context), '/s');
}

/** Runs `send` for the warm-up, then timed. */
async function rateOf(context: Context, send: (recipients: string[]) => Promise<unknown>): Promise<number> {
  const before = (await context.provider()).sends;
  await send(phones(WARM_UP, RECIPIENTS));
  const took = await seconds(() => send(phones(RECIPIENTS)));
  const sends = (await context.provider()).sends - before;
  if (sends !== WARM_UP + RECIPIENTS) throw new Error(`The provider saw ${sends} sends.`);
  return RECIPIENTS / took;
}

async function textgateRate(context: Context): Promise<number> {
  const server = await context.textgate();
  const rate = await rateOf(context, (recipients) =>
    context.sendBatch(server, { text: TEXT, recipients }, recipients.length),
  );
  await context.assertRows(server, 'submitted', WARM_UP + RECIPIENTS);
  await server.discard();
  return rate;
}

async function baselineRate(context: Context): Promise<number> {
  if (spawnSync('redis-server', ['--version']).error) {
    throw new Error('The baseline needs redis-server. On Debian: apt-get install redis-server');
  }
  const socket = join(context.lab.folder, 'redis.sock');
  const redis = context.lab.spawn('redis-server', ['--port', '0', '--unixsocket', socket, '--save', '']);
  await waitFor(() => existsSync(socket));
  const server = await context.baseline({ REDIS_SOCKET: socket });
  let total = 0;
  const rate = await rateOf(context, async (recipients) => {
    total += recipients.length;
    await context.untilSent(recipients.length, () =>
      call(server.url, '/batches', { text: TEXT, recipients }),
    );
    await waitFor(async () => (await call<number>(server.url, '/submitted')) === total, 10);
  });
  await context.assertRows(server, 'submitted', total);
  await server.discard();
  await redis.kill();
  rmSync(socket);
  return rate;
}

async function wireRate(context: Context): Promise<number> {
  const pool = new Pool(context.providerUrl, { connections: IN_FLIGHT });
  const request = {
    method: 'POST',
    path: PLIVO.sendPaths[0] ?? '',
    headers: { 'content-type': 'application/json' },
  };
  const rate = await rateOf(context, (recipients) => {
    const waiting = recipients.values();
    const sendInTurn = async (): Promise<void> => {
      for (const dst of waiting) {
        const answer = await pool.request({
          ...request,
          body: JSON.stringify({ src: PLIVO.sender, dst, text: TEXT }),
        });
        await answer.body.json();
      }
    };
    return Promise.all(Array.from({ length: IN_FLIGHT }, sendInTurn));
  });
  await pool.close();
  return rate;
}
