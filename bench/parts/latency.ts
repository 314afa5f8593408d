import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../support/context.js';
import { waitFor } from '../support/lab.js';
import { percentile, seconds } from '../support/load.js';
import { Surroundings } from '../support/surroundings.js';
import { call, phones, TEXT } from '../support/textgate.js';

const RECIPIENTS = 100_000;
const SAMPLES = 200;
/** No multiple of the pace, so that the samples meet it at every phase. */
const GAP_MS = 73;
const STREAM_GAP_MS = 20;

/** Nobody enters these codes, which would otherwise get their prefix blocked. */
export const UNENTERED_CODES = { OTP_LIMIT_PER_PREFIX: '10000', OTP_BLOCK_MIN_RATE: '0' };

let numbersUsed = 0;

export function postCode(url: string, phone: string): Promise<unknown> {
  return call(url, '/auth/send-otp', { phone });
}

export function pacedLatency(context: Context): Promise<void> {
  return behindCampaign(context, 'paced at 50 a second', 50);
}

export async function unpacedLatency(context: Context): Promise<void> {
  await behindCampaign(context, 'at full speed', 0);
  await besideCodes(context);
}

async function besideCodes(context: Context): Promise<void> {
  const { report } = context;
  report.section(`A batch at full speed, beside a code every ${STREAM_GAP_MS} ms`);
  const server = await context.textgate(UNENTERED_CODES);
  const sendsPerSecond = async (meanwhile: () => Promise<unknown>, codes = 0): Promise<number> => {
    const before = (await context.provider()).sends;
    const took = await seconds(meanwhile);
    return ((await context.provider()).sends - before - codes) / took;
  };
  const alone = (): Promise<number> => sendsPerSecond(() => sleep(3000));
  const stream = (): Promise<number[]> =>
    delaysOf(context, context.providerUrl, SAMPLES, STREAM_GAP_MS, (to) => postCode(server.url, to));

  await context.untilSent(5000, () =>
    call(server.url, '/batches', { text: TEXT, recipients: phones(RECIPIENTS) }),
  );
  const [before, during, after] = [await alone(), await sendsPerSecond(stream, SAMPLES), await alone()];
  if (after === 0) throw new Error('The batch was not running meanwhile.');
  report.figure('The batch beside the codes', during, '/s');
  report.target('Against the same batch before and after', during / ((before + after) / 2), '×', {
    atLeast: 0.5,
  });
  await server.discard();
}

async function behindCampaign(context: Context, pace: string, rate: number): Promise<void> {
  const { report } = context;
  report.section(`From the POST to the provider, during a batch ${pace}, with its receipts and webhooks`);
  const around = await Surroundings.start(context.lab);
  const server = await context.textgate({ ...around.settings, ...UNENTERED_CODES, PLIVO_RATE: String(rate) });
  await around.join(server.url);
  await call(server.url, '/batches', { text: TEXT, recipients: phones(RECIPIENTS) });
  await around.untilDelivered(1);

  const kinds = [
    ['A one-time code', 250, (to: string) => postCode(server.url, to)],
    ['A single message', 1000, (to: string) => call(server.url, '/messages', { to, text: TEXT })],
  ] as const;
  for (const [name, atMost, send] of kinds) {
    const before = await around.heard();
    const delays = await delaysOf(context, around.providerUrl, SAMPLES, GAP_MS, send);
    const flowed = (await around.heard()).delivered - before.delivered - SAMPLES;
    if (flowed < SAMPLES || (await context.provider(around.providerUrl)).sends >= RECIPIENTS)
      throw new Error('The batch was not running meanwhile.');
    report.figure(`${name}, median of ${SAMPLES}`, percentile(delays, 0.5), 'ms');
    report.target(`${name}, 99th percentile`, percentile(delays, 0.99), 'ms', { atMost });
  }
  await around.stop();
  await server.discard();
}

/** The milliseconds from each call of `send` until the provider has its text. */
export async function delaysOf(
  context: Context,
  providerUrl: string,
  samples: number,
  gapMs: number,
  send: (to: string) => Promise<unknown>,
): Promise<number[]> {
  const postedAt = new Map<string, number>();
  const posts: Promise<unknown>[] = [];
  while (postedAt.size < samples) {
    if (postedAt.size > 0) await sleep(gapMs);
    // The provider notes the arrival of texts to this area code. Numbers start over before they outgrow seven digits.
    const to = `+1312${2_200_001 + 5000 * (numbersUsed++ % 1500)}`;
    postedAt.set(to, Date.now());
    posts.push(send(to));
  }
  await Promise.all(posts);
  let delays: number[] = [];
  await waitFor(async () => {
    const { arrivals } = await context.provider(providerUrl);
    delays = [...postedAt].map(([to, at]) => (arrivals[to] ?? NaN) - at);
    return !delays.includes(NaN);
  });
  return delays;
}
