import type { Post } from '../support/bare-http.js';
import type { Context, Running } from '../support/context.js';
import { query } from '../support/lab.js';
import { postAll } from '../support/load.js';
import { signedReceipt } from '../support/plivo.js';
import { compareInRounds, type Rates } from '../support/rounds.js';
import { phones, sendRequest, TEXT } from '../support/textgate.js';

const WARM_UP = 20_000;
const REQUESTS = 50_000;
const ALL = WARM_UP + REQUESTS;

async function rateOf(
  context: Context,
  server: Running,
  posts: Post[],
  answer: number,
  status: string,
): Promise<number> {
  await postAll(server.url, posts.slice(0, WARM_UP), answer);
  // Cleaning up after the preparation is no part of the work, on either side.
  await query(server.databaseUrl, 'VACUUM ANALYZE messages');
  const rate = await postAll(server.url, posts.slice(WARM_UP), answer);
  await context.assertRows(server, status, ALL);
  await server.discard();
  return rate;
}

export async function accept(context: Context): Promise<void> {
  const { report } = context;
  report.section(`Accepting ${REQUESTS.toLocaleString('en-US')} single messages, each stored before its 202`);
  const posts = phones(ALL).map(sendRequest);

  // Neither side sends meanwhile.
  await compareInRounds(report, 'Nest on Express, one Prisma create', 3, async () => ({
    ours: await rateOf(context, await context.textgate({ ROLE: 'api' }), posts, 202, 'queued'),
    theirs: await rateOf(context, await context.baseline(), posts, 202, 'queued'),
  }));
}

export async function receipts(context: Context): Promise<void> {
  const { report } = context;
  report.section(`Storing ${REQUESTS.toLocaleString('en-US')} signed Plivo receipts, each before its 200`);
  const baseline = "Nest on Express, the SDK's signature check, one Prisma upsert";
  await compareInRounds(report, baseline, 4, () => receiptRates(context));
}

async function receiptRates(context: Context): Promise<Rates> {
  const textgate = await context.textgate();
  await context.sendBatch(textgate, { text: TEXT, recipients: phones(ALL) }, ALL);
  const rows = await query<{ id: string; to: string; providerMessageId: string }>(
    textgate.databaseUrl,
    'SELECT id, to_number AS "to", provider_message_id AS "providerMessageId" FROM messages ORDER BY id',
  );
  const posts = rows.map(({ id, ...row }) => signedReceipt(`/webhooks/plivo/status/${id}`, row, 'delivered'));
  const ours = await rateOf(context, textgate, posts, 200, 'delivered');

  const baseline = await context.baseline();
  await query(
    baseline.databaseUrl,
    `INSERT INTO messages (id, "to", "providerId", text, status)
     SELECT *, $2, 'submitted' FROM json_to_recordset($1) AS i(id uuid, "to" text, "providerMessageId" text)`,
    [JSON.stringify(rows), TEXT],
  );
  return { ours, theirs: await rateOf(context, baseline, posts, 200, 'delivered') };
}
