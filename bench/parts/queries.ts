import type { Context, Running } from '../support/context.js';
import { PLIVO } from '../support/plivo.js';
import { query, waitFor } from '../support/lab.js';
import { percentile, seconds } from '../support/load.js';
import { call, phone, TEXT } from '../support/textgate.js';

export interface Filled {
  server: Running;
  batchId: string;
  rows: number;
}

const RUNS = 21;

export interface Reads {
  url: string;
  paths: Record<string, string>;
}

export async function compareQueries(context: Context, small: Filled, large: Filled): Promise<void> {
  const readsOf = async (filled: Filled): Promise<Reads> => ({
    url: filled.server.url,
    paths: await pathsFor(filled),
  });
  await compareReads(context, await readsOf(small), await readsOf(large));
}

/** The same requests against both databases, in turn, so that both meet the same noise. */
export async function compareReads({ report }: Context, small: Reads, large: Reads): Promise<void> {
  report.section(`Reads with 1,000,000 messages against 100,000, median of ${RUNS}`);
  for (const name of Object.keys(small.paths)) {
    const times: [number[], number[]] = [[], []];
    for (let run = 0; run < RUNS; run++) {
      times[0].push(await seconds(() => call(small.url, small.paths[name] ?? '')));
      times[1].push(await seconds(() => call(large.url, large.paths[name] ?? '')));
    }
    const [before, after] = times.map((each) => percentile(each, 0.5) * 1000) as [number, number];
    report.target(`${name} (${before.toFixed(1)} and ${after.toFixed(1)} ms)`, after / before, '×', {
      atMost: 2,
    });
  }
}

async function pathsFor({ server, batchId, rows }: Filled): Promise<Record<string, string>> {
  const { url, databaseUrl } = server;
  const contact = phone(rows / 2);
  const single = await call<{ id: string; conversationId: string }>(url, '/messages', {
    to: contact,
    text: TEXT,
  });
  await waitFor(
    async () => (await call<{ status: string }>(url, `/messages/${single.id}`)).status === 'submitted',
  );
  // As autovacuum would within a minute; it must not run during the timing.
  await query(databaseUrl, 'VACUUM ANALYZE');
  const [middle] = await query<{ id: string; at: Date; providerId: string }>(
    databaseUrl,
    'SELECT id, created_at AS at, provider_message_id AS "providerId" FROM messages WHERE batch_id = $1 AND to_number = $2',
    [batchId, contact],
  );
  if (!middle) throw new Error('The batch has no middle row.');
  const [to, from, at] = [contact, PLIVO.sender, middle.at.toISOString()].map(encodeURIComponent);
  return {
    Messages: '/messages',
    'Messages, a page half-way': `/messages?cursor=${middle.id}`,
    'Messages, a common status': '/messages?status=submitted',
    'Messages, a rare status': '/messages?status=failed',
    'Messages, inbound': '/messages?direction=inbound',
    'Messages, outbound': '/messages?direction=outbound',
    'Messages, to': `/messages?to=${to}`,
    'Messages, from': `/messages?from=${from}`,
    'Messages, to or from': `/messages?phone=${to}`,
    'Messages, from and a rare status': `/messages?from=${from}&status=failed`,
    'Messages, from and inbound': `/messages?from=${from}&direction=inbound`,
    'Messages, of a batch': `/messages?batchId=${batchId}`,
    'Messages, of a batch and a rare status': `/messages?batchId=${batchId}&status=failed`,
    'Messages, of a conversation': `/messages?conversationId=${single.conversationId}`,
    "Messages, by the provider's id": `/messages?providerMessageId=${middle.providerId}`,
    'Messages, since': `/messages?since=${at}`,
    'Messages, until': `/messages?until=${at}`,
    'One message': `/messages/${middle.id}`,
    Batches: '/batches',
    'One batch': `/batches/${batchId}`,
    Rejections: `/batches/${batchId}/rejections`,
    Conversations: '/conversations',
    'A thread': `/conversations/${single.conversationId}/messages`,
    'Opt-outs': '/opt-outs',
    Events: '/events',
    'Events, a rare type': '/events?type=opt_out.created',
    Statistics: '/stats',
    Providers: '/providers',
  };
}
