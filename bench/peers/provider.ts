// Answers every send as Plivo does, and notes when texts to one area code arrive. It answers at once and posts
// nothing, until `GET /receipts?to=<port>` makes it take 100 ms and post `sent` and `delivered` for each text.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { serveBare, type Answer } from '../support/bare-http.js';
import { signedReceipt } from '../support/plivo.js';
import { PUBLIC_URL } from '../support/textgate.js';
import { BarePool } from './bare-pool.js';

const STEP_MS = 100;
const RECEIPT_CONNECTIONS = 512;

const arrivals: Record<string, number> = {};
let sends = 0;
let receipts: BarePool | undefined;

function accept(answer: Answer, id = randomUUID()): string {
  answer('202 Accepted', `{"api_id":"${id}","message":"message(s) queued","message_uuid":["${id}"]}`);
  return id;
}

async function deliver(request: string, answer: Answer, pool: BarePool): Promise<void> {
  const { dst, url } = JSON.parse(request.slice(request.indexOf('\r\n\r\n'))) as { dst: string; url: string };
  await sleep(STEP_MS);
  const sent = { to: dst, providerMessageId: accept(answer) };
  for (const status of ['sent', 'delivered'] as const) {
    await sleep(STEP_MS);
    await pool.post(signedReceipt(url.slice(PUBLIC_URL.length), sent, status));
  }
}

serveBare('The provider', (request, answer) => {
  if (request.startsWith('GET / ')) return answer('200 OK', JSON.stringify({ sends, arrivals }));
  if (request.startsWith('GET /receipts')) {
    receipts = new BarePool(Number(/to=(\d+)/.exec(request)?.[1]), RECEIPT_CONNECTIONS);
    return answer('200 OK', '{}');
  }
  // Kannel sends by GET. Any other GET asks for a balance or a message's status.
  if (/^GET (?!\/send\?)/.test(request)) return answer('404 Not Found', '{}');
  sends++;
  const watched = /"dst":"(\+1312\d+)"/.exec(request)?.[1];
  if (watched) arrivals[watched] = Date.now();
  if (receipts) void deliver(request, answer, receipts);
  else accept(answer);
});
