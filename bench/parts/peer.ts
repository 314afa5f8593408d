import { kannelRequest, startKannel } from '../baselines/kannel.js';
import type { Context } from '../support/context.js';
import { postAll, seconds } from '../support/load.js';
import { compareInRounds } from '../support/rounds.js';
import { call, phones, sendRequest, TEXT } from '../support/textgate.js';

type Send = (url: string, recipients: string[]) => Promise<unknown>;

const WARM_UP = 5000;
const MESSAGES = 15_000;
/** Kannel has no batches, but takes many recipients in one request. */
const PER_REQUEST = 500;
const KANNEL = 'Kannel with its spool store, which neither syncs to disk nor keeps a history';

export async function peer(context: Context): Promise<void> {
  const count = MESSAGES.toLocaleString('en-US');
  context.report.section(`${count} single messages over HTTP, until the provider has them all`);
  await compare(
    context,
    0.5,
    (url, recipients) => postAll(url, recipients.map(sendRequest), 202),
    (url, recipients) =>
      postAll(
        url,
        recipients.map((to) => kannelRequest([to])),
        202,
      ),
  );
  context.report.section(`A batch of ${count}, until the provider has them all`);
  await compare(
    context,
    1,
    (url, recipients) => call(url, '/batches', { text: TEXT, recipients }),
    (url, recipients) => {
      const requests = Array.from({ length: recipients.length / PER_REQUEST }, (_, part) =>
        kannelRequest(recipients.slice(part * PER_REQUEST, (part + 1) * PER_REQUEST)),
      );
      return postAll(url, requests, 202);
    },
  );
}

function compare(context: Context, atLeast: number, ours: Send, theirs: Send): Promise<void> {
  return compareInRounds(context.report, KANNEL, atLeast, async () => ({
    ours: await rateOf(context, await context.textgate(), ours),
    theirs: await rateOf(context, await startKannel(context.lab, context.providerUrl), theirs),
  }));
}

async function rateOf(
  context: Context,
  server: { url: string; discard(): Promise<void> },
  send: Send,
): Promise<number> {
  const untilSent = (recipients: string[]): Promise<unknown> =>
    context.untilSent(recipients.length, () => send(server.url, recipients));
  await untilSent(phones(WARM_UP, MESSAGES));
  const took = await seconds(() => untilSent(phones(MESSAGES)));
  await server.discard();
  return MESSAGES / took;
}
