import type { Context } from '../support/context.js';
import { query } from '../support/lab.js';
import { seconds } from '../support/load.js';
import { compareInRounds } from '../support/rounds.js';
import { phones } from '../support/textgate.js';

const WARM_UP = 5000;
const RECIPIENTS = 15_000;

const PLAIN = {
  text: 'Your order is ready: https://shop.example/orders/pick-up. Can you come today? Reply YES or NO.',
};
const ASKING = {
  ...PLAIN,
  shortenLinks: true,
  question: {
    options: [
      { name: 'confirmed', keywords: ['YES'], reply: 'Thank you.' },
      { name: 'declined', keywords: ['NO'] },
    ],
  },
};

export async function question(context: Context): Promise<void> {
  const { report } = context;
  report.section(
    `A campaign of ${RECIPIENTS.toLocaleString('en-US')} with a question and short links, until all are stored as submitted`,
  );
  await compareInRounds(report, 'the same campaign without either', 0.8, async () => ({
    ours: await rateOf(context, ASKING, WARM_UP + RECIPIENTS),
    theirs: await rateOf(context, PLAIN, 0),
  }));
}

async function rateOf(context: Context, campaign: object, links: number): Promise<number> {
  const server = await context.textgate();
  const send = (recipients: string[]): Promise<unknown> =>
    context.sendBatch(server, { ...campaign, recipients }, recipients.length);
  await send(phones(WARM_UP, RECIPIENTS));
  const took = await seconds(() => send(phones(RECIPIENTS)));
  const stored = (await query(server.databaseUrl, 'SELECT FROM short_links')).length;
  if (stored !== links) throw new Error(`Expected ${links} short links, found ${stored}.`);
  await server.discard();
  return RECIPIENTS / took;
}
