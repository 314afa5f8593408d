import type { Client } from './client.js';

export const FIXTURE_FOLDER = 'test/fixtures/releases';

/** These change with the clock or with the reading itself. */
const VOLATILE = new Set(['lastUsedAt', 'oldestSeconds', 'usage', 'workers']);

const LISTS = [
  '/api-keys',
  '/apps',
  '/audit-events',
  '/auto-replies',
  '/batches',
  '/contacts',
  '/conversations',
  '/events',
  '/lists',
  '/messages',
  '/operators',
  '/opt-outs',
  '/prefix-blocks',
  '/sandbox/messages',
  '/schedules',
  '/templates',
  '/users',
  '/webhook-endpoints',
];

const DETAILS: Record<string, (item: any) => string[]> = {
  '/batches': ({ id }) => [
    `${id}/rejections`,
    `${id}/rejections?duplicates=true`,
    `${id}/export?format=ndjson`,
  ],
  '/conversations': ({ id }) => [`${id}/messages`],
  '/messages': ({ id }) => [id],
  '/opt-outs': ({ phone }) => [`${phone}/history`],
  '/schedules': ({ id }) => [id],
  '/webhook-endpoints': ({ id }) => [`${id}/deliveries`],
};

export async function answerTo(app: Client, path: string): Promise<any> {
  const { text, status } = await app.get(path).buffer();
  if (status !== 200) throw new Error(`${path} answered ${status}: ${text}`);
  const json = path.endsWith('ndjson') ? `[${text.trim().split('\n').join()}]` : text;
  return JSON.parse(json, (key, value) => (VOLATILE.has(key) ? undefined : value));
}

/** All that the API shows, by path. */
export async function readEverything(app: Client): Promise<Record<string, unknown>> {
  const [since, until] = [-1, 1].map((hours) => new Date(Date.now() + hours * 3_600_000).toISOString());
  const answers: Record<string, unknown> = {};
  const read = async (path: string) => (answers[path] = await answerTo(app, path));
  await read(`/stats?since=${since}&until=${until}`);
  for (const list of LISTS) {
    const { data } = await read(`${list}?limit=1000`);
    for (const path of data.flatMap(DETAILS[list] ?? (() => []))) await read(`${list}/${path}`);
  }
  return answers;
}
