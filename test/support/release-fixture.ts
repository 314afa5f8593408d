import type { Client } from './client.js';

export const FIXTURE_FOLDER = 'test/fixtures/releases';

/** These change with the clock or with the reading itself. */
const VOLATILE = new Set(['lastUsedAt', 'limits', 'oldestSeconds', 'usage', 'workers']);

const LISTS = [
  '/api-keys',
  '/apps',
  '/audiences',
  '/audit-events',
  '/auto-replies',
  '/batches',
  '/consents',
  '/contacts',
  '/conversations',
  '/events',
  '/integrations',
  '/lists',
  '/messages',
  '/operators',
  '/opt-outs',
  '/prefix-blocks',
  '/sandbox/messages',
  '/schedules',
  '/senders',
  '/templates',
  '/users',
  '/webhook-endpoints',
];

const DETAILS: Record<string, (item: any) => string[]> = {
  '/audiences': ({ id }) => [id],
  '/batches': ({ id, question }) => [
    ...(question ? [`${id}/answers`] : []),
    `${id}/rejections`,
    `${id}/rejections?duplicates=true`,
    `${id}/export?format=ndjson`,
  ],
  '/conversations': ({ id }) => [`${id}/messages`],
  '/integrations': ({ id }) => [`${id}/calls`],
  '/messages': ({ id }) => [id],
  '/opt-outs': ({ phone }) => [`${phone}/history`],
  '/schedules': ({ id }) => [id],
  '/webhook-endpoints': ({ id }) => [`${id}/deliveries`],
};

export async function answerTo(app: Client, path: string): Promise<any> {
  const { text, status } = await app.get(path).buffer();
  if (status !== 200) throw new Error(`${path} answered ${status}: ${text}`);
  const json = path.endsWith('ndjson') ? `[${text.trim().split('\n').join()}]` : text;
  return JSON.parse(json, (key, value) => {
    // It begins with the server's address, whose port differs in each run.
    if (key === 'signUpUrl' && value) return new URL(value).pathname;
    return VOLATILE.has(key) ? undefined : value;
  });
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
  // Exports are audited. The trail keeps its place before them, where a replay finds it as the dump has it.
  await read('/audit-events?limit=1000');
  return answers;
}
