import { newApp } from '../support/apps.js';
import { createBatch, untilBatch } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';
import { autoRepliesTo, textFrom, threadOf } from '../support/texting.js';
import { until } from '../support/until.js';

const app = useStack({
  env: { QUIET_HOURS: 'off', KEYWORD_REPLIES: 'always', OPT_OUT_TEXT: 'No more texts at all.' },
});

let lastNumber = 100;
type Clinic = Awaited<ReturnType<typeof newClinic>>;

/** An app with two numbers, of which the first is narrowed. */
async function newClinic(name: string, stopReaches?: string) {
  const clinic = await newApp(app, { name });
  const [offers, desk] = [1, 2].map(() => `+13125550${++lastNumber}`);
  await app
    .post('/senders', { address: offers, provider: 'plivo', appId: clinic.id, stopReaches })
    .expect(201);
  await app.post('/senders', { address: desk, provider: 'plivo', appId: clinic.id }).expect(201);
  return { ...clinic, offers, desk };
}

let [north, south, plain]: Clinic[] = [];
beforeAll(
  async () =>
    void ([north, south, plain] = [
      await newClinic('North', 'app'),
      await newClinic('South', 'marketing'),
      await newClinic('Plain'),
    ]),
);

async function reaches(to: string, { api }: Clinic, fields: object): Promise<boolean> {
  const { id } = await api.send({ to, ...fields });
  return (
    (await until(async () => /delivered|suppressed/.exec((await app.message(id)).status)))[0] === 'delivered'
  );
}

/** Whether a reminder from each of a clinic's numbers, and an offer from its desk, still arrive. */
async function openTo(to: string, clinic: Clinic): Promise<boolean[]> {
  const texts = [
    { from: clinic.offers },
    { from: clinic.desk },
    { from: clinic.desk, category: 'marketing' },
  ];
  const results = [];
  for (const fields of texts) results.push(await reaches(to, clinic, fields));
  return results;
}
const [ALL, NONE] = [
  [true, true, true],
  [false, false, false],
];

async function says(text: string, to: string, phone = newPhone()): Promise<string> {
  await textFrom(app, phone, text, { to });
  return phone;
}
const entryOf = async (phone: string, api: any = app) => (await api.get(`/opt-outs/${phone}`)).body;
const lastReply = async (phone: string) => (await autoRepliesTo(app, phone)).at(-1).text;

it('blocks everything by default', async () => {
  const phone = await says('STOP', plain.offers);
  expect([await openTo(phone, north), (await entryOf(phone)).scopes, await lastReply(phone)]).toEqual([
    NONE,
    null,
    'No more texts at all.',
  ]);
});

it("narrowed to the app, spares another clinic's reminders, and says so", async () => {
  const phone = await says('STOP', north.offers);
  expect([await openTo(phone, north), await openTo(phone, plain)]).toEqual([NONE, ALL]);
  expect(await lastReply(phone)).toMatch(/^You will get no more texts from North\. Reply STOP ALL/);
  expect((await entryOf(phone)).scopes).toEqual([{ reaches: 'app', number: north.offers, appId: north.id }]);
  expect((await entryOf(phone, plain.api)).scopes).toEqual([{ reaches: 'app', number: null, appId: null }]);
  const dryRun = async ({ api }: Clinic) =>
    (await api.post('/batches', { text: 'Hi', recipients: [phone], dryRun: true })).body.optedOut;
  expect([await dryRun(north), await dryRun(plain)]).toEqual([1, 0]);
  await untilBatch(app, (await createBatch(plain.api, [phone])).id, { counts: { delivered: 1 } });
  await untilBatch(app, (await createBatch(north.api, [phone])).id, { counts: { suppressed: 1 } });
});

it('narrowed to marketing, blocks all offers and the number that it was sent to', async () => {
  const phone = await says('Arrêt', south.offers);
  expect((await threadOf(app, phone)).optedOut).toBe(true);
  expect(await lastReply(phone)).toMatch(/^Vous ne recevrez plus nos offres/);
  expect([await openTo(phone, south), await openTo(phone, plain)]).toEqual([
    [false, true, false],
    [true, true, false],
  ]);
});

it.each([
  ['STOP ALL', (phone: string) => says('Stop all', north.offers, phone)],
  ['a STOP to a number that is not narrowed', (phone: string) => says('STOP', north.desk, phone)],
  ['the API', (phone: string) => app.post('/opt-outs', { phone }).expect(201)],
])('is widened by %s, and never narrowed again', async (_, widen) => {
  const phone = await says('STOP', north.offers);
  await widen(phone);
  await says('STOP', south.offers, phone);
  expect([await openTo(phone, plain), (await entryOf(phone)).scopes]).toEqual([NONE, null]);
});

it.each([
  ['over its entry', false],
  ['into a list that lacks it', true],
])('blocks everything once it is exported and imported %s', async (_, isGone) => {
  const phone = await says('STOP', north.offers);
  const lines = (await app.get('/opt-outs/export').expect(200)).text.split('\n');
  const file = [lines[0], ...lines.filter((line) => line.includes(phone))].join('\n');
  if (isGone) await app.sql('DELETE FROM opt_outs WHERE phone = $1', [phone]);
  await app.post('/opt-outs/import', file).type('text/csv').expect(200);
  const stillReaches = await reaches(phone, north, { from: north.offers });
  expect([stillReaches, (await entryOf(phone)).scopes]).toEqual([false, null]);
});

it('is lifted only by a START to the same app, one STOP at a time', async () => {
  const phone = await says('STOP', north.offers);
  await says('STOP', south.offers, phone);
  await says('START', plain.desk, phone);
  expect((await entryOf(phone)).scopes).toHaveLength(2);
  await says('START', north.desk, phone);
  expect([await openTo(phone, north), await openTo(phone, south)]).toEqual([
    [true, true, false],
    [false, true, false],
  ]);
  await says('YES', south.offers, phone);
  await app.get(`/opt-outs/${phone}`).expect(404);
  const history = await app.all(`/opt-outs/${phone}/history`);
  expect(history.map(({ text, scope }) => [text, scope?.reaches]).reverse()).toEqual([
    ['STOP', 'app'],
    ['STOP', 'marketing'],
    ['START', 'app'],
    ['YES', undefined],
  ]);
});

it("withdraws consent only to its own app's lists", async () => {
  const phone = newPhone();
  for (const { api } of [north, plain]) {
    const { body } = await api.post('/lists', { name: 'Patients' });
    await api.post(`/lists/${body.id}/subscribe`, { phone, confirmed: true, evidence: 'Paper' }).expect(202);
  }
  const latest = async ({ api }: Clinic) => (await api.all('/consents', { phone }))[0];
  await says('STOP', north.offers, phone);
  expect([(await latest(north)).state, (await latest(plain)).state]).toEqual(['withdrawn', 'confirmed']);
  await says('STOP ALL', north.offers, phone);
  expect(await latest(plain)).toMatchObject({ state: 'withdrawn', evidence: null });
});

it("narrows a provider's report by the sender that it refused", async () => {
  const to = newPhone();
  app.plivo.script = () => ({ answer: 'opted_out' });
  expect(await reaches(to, north, { from: north.offers })).toBe(false);
  expect(await entryOf(to)).toMatchObject({
    source: 'provider',
    scopes: [{ reaches: 'app', number: north.offers }],
  });
});

it('leaves a stored opt-out whole when its sender is narrowed later', async () => {
  const clinic = await newClinic('Later');
  const phone = await says('STOP', clinic.offers);
  const [sender] = await app.all('/senders', { address: clinic.offers });
  await clinic.api.patch(`/senders/${sender.id}`, { stopReaches: 'app' }).expect(403);
  await app.patch(`/senders/${sender.id}`, { stopReaches: 'app' }).expect(200);
  await says('STOP', clinic.offers, phone);
  expect(await openTo(phone, plain)).toEqual(NONE);
});

it("withdraws consent to every app's lists, and stops their prompts, if it reaches marketing", async () => {
  const phone = newPhone();
  const signUp = { keywords: ['OFFERS'], sender: plain.desk, prompt: 'Reply YES.', welcome: 'Welcome.' };
  const { body: list } = await plain.api.post('/lists', { name: 'Offers', signUp }).expect(201);
  const subscribe = (fields = {}) =>
    plain.api.post(`/lists/${list.id}/subscribe`, { phone, ...fields }).expect(202);
  await subscribe({ confirmed: true, evidence: 'Paper' });
  await says('STOP', south.offers, phone);
  expect((await subscribe()).body.optedOut).toBe(true);
  await says('OFFERS', plain.desk, phone);
  expect(await plain.api.all('/consents', { phone })).toMatchObject([
    { state: 'pending', wording: null },
    { state: 'withdrawn' },
    { state: 'confirmed' },
  ]);
  expect(await plain.api.all('/messages', { to: phone })).toEqual([]);
});
