import { createBatch } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';
import { readTables } from '../support/tables.js';

const app = useStack({ env: { WEBHOOK_ALLOW_PRIVATE: 'true' } });

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
let count = 0;

const BODIES: Record<string, () => object> = {
  '/apps': () => ({ name: 'Shop' }),
  '/api-keys': () => ({ name: 'Till' }),
  '/operators': () => ({ name: 'Desk', email: `desk${++count}@example.com`, role: 'agent' }),
  '/templates': () => ({ name: 'Hours', text: 'Open at 8' }),
  '/lists': () => ({ name: 'Patients' }),
  '/auto-replies': () => ({ keywords: [`HOURS${++count}`], text: 'Open at 8' }),
  '/webhook-endpoints': () => ({ url: 'http://127.0.0.1:9/unused', events: ['otp.verified'] }),
  '/schedules': () => ({ to: newPhone(), text: 'Hi', cron: '0 9 1 1 *', timeZone: 'UTC' }),
};

const made = async (path: string) => `${path}/${(await app.post(path, BODIES[path]()).expect(201)).body.id}`;

async function newThread() {
  const from = newPhone();
  await app.inbound({ from, text: 'Hello' });
  return { from, path: `/conversations/${(await app.all('/messages', { phone: from }))[0].conversationId}` };
}

async function newContact() {
  const { id } = (await app.post('/lists', { name: 'Regulars' }).expect(201)).body;
  const path = `/contacts/${newPhone()}`;
  await app
    .put(path, { name: 'Ana', attributes: { plan: 'gold', branch: 'North' }, listIds: [id] })
    .expect(200);
  return path;
}

describe.each<[string, () => Promise<string>, (word: string) => object]>([
  ['an app', () => made('/apps'), (name) => ({ name })],
  ['an operator', () => made('/operators'), (name) => ({ name })],
  ['a template', () => made('/templates'), (text) => ({ text })],
  ['a list', () => made('/lists'), (name) => ({ name })],
  ['an auto-reply', () => made('/auto-replies'), (text) => ({ text })],
  ['an endpoint', () => made('/webhook-endpoints'), (description) => ({ description })],
  ['a schedule', () => made('/schedules'), (text) => ({ text })],
  ['a contact', newContact, (word) => ({ attributes: { word } })],
  ['a thread', async () => (await newThread()).path, (word) => ({ metadata: { word } })],
  ['a message', async () => `/messages/${(await app.send({ sendAt: TOMORROW })).id}`, (text) => ({ text })],
  [
    'a batch',
    async () => `/batches/${(await createBatch(app, [newPhone()], { sendAt: TOMORROW })).id}`,
    (text) => ({ text }),
  ],
])('%s', (_, make, change) => {
  it('takes one of several edits of the same version, and any edit without If-Match', async () => {
    const path = await make();
    const edit = (word: string) =>
      path.startsWith('/contacts') ? app.put(path, change(word)) : app.patch(path, change(word));
    const { etag } = (await app.get(path).expect(200)).headers;
    const words = ['one', 'two', 'three', 'four'];
    const answers = await Promise.all(words.map((word) => edit(word).set('If-Match', etag)));
    expect(
      answers.map(({ body, status }) => (status === 200 ? 'saved' : `${status} ${body.code}`)).sort(),
    ).toEqual([...Array(3).fill('412 changed_meanwhile'), 'saved']);

    const winner = answers.findIndex(({ status }) => status === 200);
    const now = await app.get(path).expect(200);
    expect(now.body).toMatchObject(change(words[winner]));
    expect(now.headers.etag).toBe(answers[winner].headers.etag);
    await edit('five').set('If-Match', `"other", W/${now.headers.etag}`).expect(200);
    await edit('six').expect(200);
  });
});

it('keeps a version while only counts change, and has none for a contact that is gone', async () => {
  const list = await made('/lists');
  const { etag } = (await app.get(list)).headers;
  const contact = `/contacts/${newPhone()}`;
  const saved = await app.put(contact, { listIds: [list.split('/')[2]] }).expect(200);
  await app.patch(list, { name: 'Renamed' }).set('If-Match', etag).expect(200);
  await app.post(`${contact}/remove`).expect(204);
  await app.put(contact, { name: 'Back' }).set('If-Match', saved.headers.etag).expect(412);
});

describe('creating', () => {
  it.each(Object.keys(BODIES))('at %s is safe to repeat, and stores no secret readably', async (path) => {
    const body = BODIES[path]();
    const before = (await app.all(path)).length;
    const post = () => app.post(path, body).set('Idempotency-Key', path).expect(201);
    const [first, second] = await Promise.all([post(), post()]);
    expect([second.body, (await post()).body]).toEqual([first.body, first.body]);
    expect(await app.all(path)).toHaveLength(before + 1);
    const secret = first.body.key ?? first.body.secret ?? first.body.inviteToken;
    if (secret) expect(JSON.stringify(await readTables(app.database.url))).not.toContain(secret);
  });

  it('says that a secret is lost if the first request died after making it, and makes no second key', async () => {
    const post = () => app.post('/api-keys', { name: 'Lost' }).set('Idempotency-Key', 'died');
    await post().expect(201);
    await app.sql(`UPDATE idempotency_keys SET response = NULL, locked_until = now() WHERE key = 'died'`);
    expect((await post().expect(409)).body.code).toBe('secret_lost');
    expect((await app.all('/api-keys')).filter(({ name }) => name === 'Lost')).toHaveLength(1);
  });

  it('leaves a repeated note once, and its stored answer goes with the person', async () => {
    const { from, path } = await newThread();
    const post = () => app.post(`${path}/notes`, { text: 'Hard of hearing' }).set('Idempotency-Key', 'note');
    await post().expect(201);
    await post().expect(201);
    expect(await app.all(`${path}/notes`)).toHaveLength(1);
    await app.delete(`/contacts/${from}`).expect(200);
    expect(JSON.stringify(await readTables(app.database.url))).not.toContain('Hard of hearing');
  });

  it.each(['/apps', '/api-keys', '/operators', '/templates', '/lists'])(
    'at %s refuses a name of spaces',
    async (path) => {
      const { body } = await app.post(path, { ...BODIES[path](), name: ' \u200b ' }).expect(400);
      expect(body.errors).toEqual([{ field: 'name', message: 'name must not be blank' }]);
    },
  );
});
