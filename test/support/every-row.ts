import { Secrets } from '../../src/config/secrets.js';
import { MAGIC_NUMBERS } from '../../src/providers/simulation/magic-numbers.js';
import { SIMULATORS } from './simulated.js';
import { newPhone, type Client } from './client.js';
import { codeIn, PASSWORD } from './codes.js';
import { Receiver } from './events.js';
import { newOperator } from './operators.js';
import { uploadPicture } from './pictures.js';
import { APP_SECRET, type Stack, type StackOptions } from './stack.js';
import { until } from './until.js';

/** Someone who is in every table that can hold a person. Every text of theirs has `WORD` in it. */
export const PERSON = '+14155552671';
export const WORD = 'marzipan';
export const FAR_FUTURE = '2200-01-01T09:00:00Z';
export const REPEATABLE = { key: 'order-1001', body: { to: PERSON, text: `Your ${WORD} has shipped` } };

export const EVERY_ROW: StackOptions = {
  providers: [],
  env: { PROVIDER_TIMEOUT_MS: '3000', OTP_BLOCK_SAMPLE: '2', OTP_BLOCK_GRACE_SECONDS: '0' },
};

/** Uses every feature of a sandbox server, and returns the secrets that it was given. */
export async function makeEveryRow(app: Stack) {
  const receiver = await new Receiver().start();
  try {
    receiver.answer = ({ event }) => (event.type === 'opt_out.deleted' ? 500 : 204);
    const events = ['opt_out.created', 'opt_out.deleted', 'otp.verified'];
    const endpoint = await created(app, '/webhook-endpoints', { url: receiver.url, events });
    const messages = await sendMessages(app);
    const batches = await runCampaigns(app);
    const account = await useCodes(app);
    await converse(app);
    const { key } = await created(app, '/api-keys', { name: 'Reports', scopes: ['read'] });
    const [cookie] = (await app.post('/session').expect(201)).get('Set-Cookie')!;
    await until(() => receiver.calls.some(({ event }) => event.type === 'opt_out.deleted'));
    const webhook = { id: endpoint.id, secret: endpoint.secret };
    return { messages, batches, account, webhook, readKey: key, cookie: cookie.split(';')[0] };
  } finally {
    receiver.close();
  }
}

export function untilBatch(app: Client, id: string, counts: Record<string, number>): Promise<any> {
  return until(async () => {
    const { body } = await app.get(`/batches/${id}`).expect(200);
    const settled = Object.entries(counts).every(([status, count]) => body.counts[status] === count);
    if (!settled) throw new Error(`Not yet ${JSON.stringify(counts)}: ${JSON.stringify(body)}`);
    return body;
  });
}

export async function created(app: Client, path: string, body?: object): Promise<any> {
  const response = await app.post(path, body);
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${response.text}`);
  return response.body;
}

/** A signed receipt that names no message of ours. */
export async function postStrayReceipt(app: Stack, to: string, path = '/webhooks/sandbox/status') {
  const simulator = await SIMULATORS.plivo({ secret: new Secrets(APP_SECRET).keyedHash('sandbox', 'plivo') });
  const message = { providerMessageId: 'not-ours', to, from: simulator.sender, text: '', mediaUrls: [] };
  const { status } = await simulator
    .postReceipt({ ...message, callbackUrl: undefined, raw: {} }, 'delivered', app.url + path)
    .finally(() => simulator.close());
  if (status !== 200) throw new Error(`The receipt got ${status}.`);
}

async function sendMessages(app: Stack) {
  const first = await app
    .post('/messages', REPEATABLE.body)
    .set('Idempotency-Key', REPEATABLE.key)
    .expect(202);
  const scheduled = await app.send({
    to: PERSON,
    text: `More ${WORD} is due: https://shop.example/?for=${PERSON.slice(1)}`,
    shortenLinks: true,
    sendAt: FAR_FUTURE,
  });
  const canceled = await app.send({ sendAt: FAR_FUTURE });
  await created(app, `/messages/${canceled.id}/cancel`);
  const awkward = `Ça va? 你好 🎉 it's "quoted" \\n\\\r\n--;\n-- End of dump\n\\q $1\t\u2028`;
  const mediaUrls = [`https://example.com/${WORD}.png`, await uploadPicture(app)];
  const outcomes: [status: string, fields: object][] = [
    ['delivered', { text: awkward, metadata: { awkward, list: [1, null] } }],
    ['delivered', { to: PERSON, text: WORD, mediaUrls, metadata: { WORD } }],
    ['failed', { to: MAGIC_NUMBERS.invalid.number }],
    ['undelivered', { to: MAGIC_NUMBERS.undelivered.number }],
    ['suppressed', { to: MAGIC_NUMBERS.optedOut.number }],
    ['unknown', { to: MAGIC_NUMBERS.timeout.number }],
  ];
  await Promise.all([
    app.untilStatus(first.body.id, 'delivered'),
    ...outcomes.map(async ([status, fields]) => app.untilStatus((await app.send(fields)).id, status)),
  ]);
  await postStrayReceipt(app, PERSON);
  return { first: first.body.id as string, scheduled: scheduled.id as string };
}

async function runCampaigns(app: Stack) {
  const text = 'Hello {{name|there}}';
  const person = { to: PERSON, variables: { name: WORD } };
  const recipients = [person, '(415) 555-2671', 'no number', newPhone(), MAGIC_NUMBERS.timeout.number];
  const finished = await created(app, '/batches', { name: 'Launch', text, recipients, defaultCountry: 'US' });
  const later = { text, recipients: [person, newPhone()], sendAt: FAR_FUTURE };
  const [scheduled, paused, canceled] = await Promise.all(
    [1, 2, 3].map(() => created(app, '/batches', later)),
  );
  await created(app, `/batches/${paused.id}/pause`);
  await created(app, `/batches/${canceled.id}/cancel`);
  await untilBatch(app, canceled.id, { canceled: 2 });

  const list = await created(app, '/lists', { name: 'Regulars' });
  await app
    .put(`/contacts/${PERSON}`, { name: WORD, attributes: { likes: WORD }, listIds: [list.id] })
    .expect(200);
  await created(app, `/lists/${list.id}/subscribe`, {
    phone: PERSON,
    confirmed: true,
    evidence: `Asked for ${WORD}`,
  });
  await created(app, '/audiences', { name: 'Others', filter: [{ attribute: 'phone', isNot: PERSON }] });
  await created(app, '/templates', { name: 'Greeting', text });

  const timing = { cron: '0 9 1 1 *', timeZone: 'Europe/Berlin' };
  await created(app, '/schedules', { ...timing, text, recipients: later.recipients, startAt: FAR_FUTURE });
  const reminder = await created(app, '/schedules', { ...timing, to: PERSON, text: `Time for ${WORD}` });
  await app.sql('UPDATE schedules SET next_run_at = now() WHERE id = $1', [reminder.id]);
  const run = await until(async () => (await app.get(`/schedules/${reminder.id}`)).body.lastBatchId);
  await app.patch(`/schedules/${reminder.id}`, { paused: true }).expect(200);
  await untilBatch(app, run, { delivered: 1 });

  await untilBatch(app, finished.id, { delivered: 2, unknown: 1 });
  await created(app, `/batches/${finished.id}/retry`, { includeUnknown: true, sendAt: FAR_FUTURE });
  return { finished: finished.id as string, scheduled: scheduled.id as string };
}

async function useCodes(app: Stack) {
  const seen = new Set<string>();
  const codeFrom = async (client: Client, path: string, body: { phone: string }): Promise<string> => {
    await created(client, path, body);
    const message = await until(async () =>
      (await app.all('/sandbox/messages', { to: body.phone })).find(
        ({ id, text }) => /\d{6}/.test(text) && !seen.has(id),
      ),
    );
    seen.add(message.id);
    return codeIn(message.text);
  };
  const code = await codeFrom(app, '/auth/send-otp', { phone: PERSON });
  await created(app, '/auth/verify-otp', { phone: PERSON, code });
  await app.delete(`/code-locks/${PERSON}`).expect(204);
  for (const phone of ['+13125550101', '+13125550102']) await codeFrom(app, '/auth/send-otp', { phone });
  await until(async () => (await app.all('/messages', { to: '+13125550102', status: 'delivered' })).length);
  await app.post('/auth/send-otp', { phone: '+13125550103' }).expect(429);

  const visitor = app.as(null);
  const credentials = { email: 'holder@example.com', password: PASSWORD };
  await created(visitor, '/auth/signup', {
    email: 'claimant@example.com',
    password: PASSWORD,
    phone: PERSON,
  });
  const { id } = await created(visitor, '/auth/signup', credentials);
  const { accessToken, refreshToken } = await created(visitor, '/auth/login', credentials);
  const user = app.as(accessToken);
  await created(user, '/auth/phone/verify', { code: await codeFrom(user, '/auth/phone', { phone: PERSON }) });
  const { recoveryCodes } = await created(user, '/auth/2fa/enable');
  await created(visitor, '/auth/login', credentials);
  return { id, credentials, refreshToken, recoveryCodes };
}

async function converse(app: Stack) {
  await created(app, '/auto-replies', { keywords: ['hours'], text: 'We are open from 9 to 5.' });
  await created(app, '/sandbox/inbound', { from: newPhone(), text: 'hours' });
  await created(app, '/sandbox/inbound', { from: PERSON, text: `Where is my ${WORD}?` });
  const [thread] = await app.all('/conversations', { contact: PERSON });
  await app.patch(`/conversations/${thread.id}`, { metadata: { likes: WORD } }).expect(200);
  const agent = await newOperator(app, 'agent');
  await agent.api.patch(`/conversations/${thread.id}`, { assigneeId: agent.id }).expect(200);
  await created(agent.api, `/conversations/${thread.id}/notes`, { text: `Asks for ${WORD}` });
  await created(app, '/opt-outs', { phone: PERSON, note: `Tired of ${WORD}` });
  await app.delete(`/opt-outs/${PERSON}`).expect(204);
  await created(app, '/sandbox/inbound', { from: PERSON, text: 'STOP' });
  await until(async () => {
    const busy = `SELECT FROM messages WHERE status IN ('queued', 'sending', 'submitted', 'sent')`;
    return (await app.sql(busy)).length === 0;
  });
}
