import type { Context } from '../support/context.js';
import type { Child } from '../support/lab.js';
import { seconds } from '../support/load.js';
import { compareInRounds } from '../support/rounds.js';
import { Surroundings } from '../support/surroundings.js';
import { call, phones, TEXT } from '../support/textgate.js';

const WARM_UP = 4000;
const RECIPIENTS = 12_000;

export async function trip(context: Context): Promise<void> {
  const { report } = context;
  report.section(
    `The whole trip: ${RECIPIENTS.toLocaleString('en-US')} recipients, from the POST until the endpoint has heard of every delivery`,
  );
  await compareInRounds(report, 'a relay that makes the same calls and stores nothing', 0.6, async () => ({
    ours: await textgateRate(context),
    theirs: await relayRate(context),
  }));
}

async function textgateRate(context: Context): Promise<number> {
  const around = await Surroundings.start(context.lab);
  const server = await context.textgate(around.settings);
  await around.join(server.url);
  const rate = await rateOf(context, around, server.child);
  await context.assertRows(server, 'delivered', WARM_UP + RECIPIENTS);
  await around.stop();
  await server.discard();
  return rate;
}

async function relayRate(context: Context): Promise<number> {
  const around = await Surroundings.start(context.lab);
  const relay = context.lab.script('baselines/relay.ts', {
    ...around.settings,
    ENDPOINT_URL: around.endpointUrl,
  });
  await around.postReceiptsTo(await relay.ready);
  const rate = await rateOf(context, around, relay);
  await around.stop();
  await relay.kill();
  return rate;
}

/** Also prints where the processors' time went. */
async function rateOf({ lab }: Context, around: Surroundings, server: Child): Promise<number> {
  const send = async (recipients: string[], total: number): Promise<void> => {
    await call(await server.ready, '/batches', { text: TEXT, recipients });
    await around.untilDelivered(total);
  };
  const spent = async (): Promise<number[]> => [
    (await around.heard()).events,
    ...[server.cpuSeconds, lab.postgresCpuSeconds, around.cpuSeconds].map((each) => each * 1e6),
  ];
  await send(phones(WARM_UP, RECIPIENTS), WARM_UP);
  const before = await spent();
  const took = await seconds(() => send(phones(RECIPIENTS), WARM_UP + RECIPIENTS));
  const [events, ...micros] = (await spent()).map((now, index) => (now - (before[index] ?? 0)) / RECIPIENTS);
  const [node, postgres, peers] = micros.map(Math.round);
  console.log(
    `    For each text: ${events?.toFixed(2)} events; ${node} µs in Node, ${postgres} in PostgreSQL, ${peers} in the provider and the endpoint`,
  );
  return RECIPIENTS / took;
}
