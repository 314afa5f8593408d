import pg from 'pg';
import { newApp } from '../support/apps.js';
import { createBatch, newPhones, timesTexted, untilBatch, upload } from '../support/batches.js';
import { newPhone, type Client } from '../support/client.js';
import { newList } from '../support/lists.js';
import { newOperator } from '../support/operators.js';
import { runProgram } from '../support/program.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';

const admin = useStack({ env: { BCRYPT_COST: '4' } });

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const SEVEN_SEGMENTS = 'x'.repeat(1000);

const fallDue = (id: string) =>
  admin.sql('UPDATE messages SET due_at = now(), send_at = now() WHERE $1 IN (id, batch_id)', [id]);
const newKey = async (fields = {}) => (await admin.post('/api-keys', fields).expect(201)).body;

describe("a text longer than the app's whole limit", () => {
  it('is refused when it is made or edited, and rejected as a row', async () => {
    const { api } = await newApp(admin, { dailyLimit: 5 });
    const why = /has 7 segments, more than the app's whole limit of 5/;
    for (const sendAt of [TOMORROW, undefined]) {
      const refused = await api
        .post('/messages', { to: newPhone(), text: SEVEN_SEGMENTS, sendAt })
        .expect(400);
      expect(refused.body.detail).toMatch(why);
    }
    const { id } = await api.send({ sendAt: TOMORROW });
    await api.patch(`/messages/${id}`, { text: SEVEN_SEGMENTS }).expect(400);
    const recipients = ['Hi', SEVEN_SEGMENTS].map((note) => ({ to: newPhone(), variables: { note } }));
    const batch = await createBatch(api, recipients, { text: '{{note}}' });
    expect(await api.all(`/batches/${batch.id}/rejections`)).toMatchObject([
      { row: 2, reason: expect.stringMatching(why) },
    ]);
  });

  it('fails once a lowered limit has caught it, and holds up nothing', async () => {
    const { id: appId, api } = await newApp(admin);
    const { id } = await api.send({ text: SEVEN_SEGMENTS, sendAt: TOMORROW });
    await admin.patch(`/apps/${appId}`, { monthlyLimit: 5 }).expect(200);
    await fallDue(id);
    expect((await api.untilStatus(id, 'failed')).error).toMatchObject({
      code: 'longer_than_limit',
      permanent: false,
    });
    await api.untilStatus((await api.send()).id, 'delivered');
  });
});

it("sends no waiting text to a country that the app's rules have since lost", async () => {
  const { id: appId, api } = await newApp(admin);
  const [single, row, american] = ['+447400123456', '+447400123457', newPhone()];
  const { id } = await api.send({ to: single, sendAt: TOMORROW });
  const batch = await createBatch(api, [row, american], { sendAt: TOMORROW });
  await admin.patch(`/apps/${appId}`, { allowedCountries: ['US'] }).expect(200);
  await Promise.all([id, batch.id].map(fallDue));
  const failed = await api.untilStatus(id, 'failed');
  expect([failed.error.code, failed.timeline.at(-1).error.code]).toEqual([
    'country_not_allowed',
    'country_not_allowed',
  ]);
  await untilBatch(api, batch.id, { counts: { failed: 1, delivered: 1 } });
  expect(timesTexted(admin, [single, row, american])).toEqual([0, 0, 1]);
});

it('shows what a revoked key left waiting, and cancels only that', async () => {
  const make = async (api: Client) => ({
    message: await api.send({ sendAt: TOMORROW }),
    batch: await createBatch(api, newPhones(2), { sendAt: TOMORROW }),
    schedule: (
      await api
        .post('/schedules', { to: newPhone(), text: 'Hi', cron: '0 9 1 1 *', timeZone: 'UTC' })
        .expect(201)
    ).body,
  });
  const stateOf = async ({ message, batch, schedule }: any) => [
    (await admin.message(message.id)).status,
    (await admin.get(`/batches/${batch.id}`)).body.status,
    (await admin.get(`/schedules/${schedule.id}`)).body.paused,
  ];
  const { id, key } = await newKey();
  const [its, others] = [await make(admin.as(key)), await make(admin)];
  const one = { messages: 1, batches: 1, schedules: 1 };
  expect((await admin.delete(`/api-keys/${id}`).expect(200)).body.waiting).toEqual(one);
  expect((await runProgram(['keys', 'revoke', id], admin.env)).stderr).toMatch(
    /1 message, 1 campaign and 1 schedule waiting.*cancel-waiting/,
  );

  expect((await admin.post(`/api-keys/${id}/cancel-waiting`).expect(200)).body).toEqual(one);
  expect(await stateOf(its)).toEqual(['canceled', 'canceled', true]);
  expect(await stateOf(others)).toEqual(['scheduled', 'scheduled', false]);
  expect((await admin.get(`/api-keys/${id}/waiting`).expect(200)).body).toEqual({
    messages: 0,
    batches: 0,
    schedules: 0,
  });
  expect(await admin.all('/audit-events', { type: 'api_key.work_canceled' })).toMatchObject([
    { detail: { keyId: id, ...one } },
  ]);
});

describe('one Idempotency-Key under two API keys', () => {
  const post = (key: string, body: object) =>
    admin.as(key).post('/messages', body).set('Idempotency-Key', 'order-1').expect(202);

  it.each(['of one app', 'of no app'])('%s makes one text, also at the same moment', async (owner) => {
    const appId = owner === 'of one app' ? (await newApp(admin)).id : undefined;
    const keys = [(await newKey({ appId })).key, (await newKey({ appId })).key];
    const body = { to: newPhone(), text: 'Shipped' };
    const answers = await Promise.all([...keys, ...keys, ...keys].map((key) => post(key, body)));
    expect(new Set(answers.map((answer) => answer.body.id)).size).toBe(1);
    expect(await admin.all('/messages', { to: body.to })).toHaveLength(1);
  });

  it('leaves different requests apart, and shows a key that cannot read no text of the other', async () => {
    const { id: appId, key } = await newApp(admin);
    const [other, blind] = [await newKey({ appId }), await newKey({ appId, scopes: ['send'] })];
    const body = { to: newPhone(), text: 'Shipped' };
    const first = await post(key, body);
    expect((await post(other.key, { ...body, text: 'Paid' })).body.id).not.toBe(first.body.id);
    expect((await post(blind.key, body)).body).toMatchObject({ id: first.body.id, text: '' });
  });
});

it("retries a batch's failures with the text that it has now", async () => {
  const [failing, waiting] = newPhones(2);
  admin.plivo.script = () => ({ receipts: ['undelivered'] });
  const recipients = [
    { to: failing, variables: { name: 'Ana' } },
    { to: waiting, variables: { name: 'Bo' }, sendAt: TOMORROW },
  ];
  const { id } = await createBatch(admin, recipients, { text: 'Old, {{name}}' });
  await untilBatch(admin, id, { counts: { undelivered: 1 } });
  admin.plivo.script = undefined;
  await admin.patch(`/batches/${id}`, { text: 'New, {{name}}' }).expect(200);
  const retry = (await admin.post(`/batches/${id}/retry`, {}).expect(202)).body;
  await untilBatch(admin, retry.id, { status: 'completed', text: 'New, {{name}}' });
  expect(admin.receivedBy(failing).map(({ text }) => text)).toEqual(['Old, Ana', 'New, Ana']);
});

it("reads a moved reminder's time in its batch's zone, and keeps the batch's first and last time right", async () => {
  const [ana, bo] = newPhones(2);
  const diary = `Phone,When\n${ana},2035-03-26 09:30\n${bo},2035-03-27 09:30`;
  const batch = (
    await upload(admin, diary, { sendAtColumn: 'When', timeZone: 'America/New_York' }).expect(202)
  ).body;
  const [last, first] = await admin.all('/messages', { batchId: batch.id });
  const span = async () => {
    const { sendAt, lastSendAt } = (await admin.get(`/batches/${batch.id}`)).body;
    return [sendAt, lastSendAt].map((time) => time.slice(5, 16));
  };

  const moved = await admin.patch(`/messages/${first.id}`, { sendAt: '2035-04-02T10:00' }).expect(200);
  expect(moved.body.sendAt).toBe('2035-04-02T14:00:00.000Z');
  expect(await span()).toEqual(['03-27T13:30', '04-02T14:00']);
  await admin.patch(`/messages/${first.id}`, { sendAt: '2035-03-20T10:00', timeZone: 'UTC' }).expect(200);
  expect(await span()).toEqual(['03-20T10:00', '03-27T13:30']);
  await admin.post(`/messages/${last.id}/cancel`).expect(200);
  expect(await span()).toEqual(['03-20T10:00', '03-20T10:00']);
});

describe('a campaign to a list', () => {
  it('does not text someone who was taken off it or deleted, unless they are back', async () => {
    const phones = newPhones(4);
    const [left, deleted, back] = phones;
    const listId = await newList(admin, ['Phone', ...phones]);
    const { id } = (await admin.post('/batches', { listId, text: 'Hi', sendAt: TOMORROW }).expect(202)).body;
    for (const phone of [left, back]) await admin.delete(`/lists/${listId}/contacts/${phone}`).expect(204);
    await admin.post(`/contacts/${deleted}/remove`).expect(204);
    await admin.put(`/contacts/${back}`, { listIds: [listId] }).expect(200);
    await fallDue(id);
    await untilBatch(admin, id, { counts: { canceled: 2, delivered: 2 } });
    expect(timesTexted(admin, phones)).toEqual([0, 0, 1, 1]);
    const [message] = await admin.all('/messages', { to: left });
    expect((await admin.message(message.id)).timeline.at(-1)).toMatchObject({
      status: 'canceled',
      reason: 'left_list',
    });
  });

  it('still goes after the list itself is deleted', async () => {
    const listId = await newList(admin, ['Phone', newPhone()]);
    const { id } = (await admin.post('/batches', { listId, text: 'Hi', sendAt: TOMORROW }).expect(202)).body;
    await admin.delete(`/lists/${listId}`).expect(204);
    await fallDue(id);
    await untilBatch(admin, id, { counts: { delivered: 1 } });
  });
});

it("lets an agent cancel their own scheduled reply, and nobody else's message", async () => {
  const from = newPhone();
  await admin.inbound({ from, text: 'Are you open?' });
  const [{ conversationId }] = await admin.all('/messages', { phone: from });
  const { api } = await newOperator(admin, 'agent');
  const reply = await api
    .post(`/conversations/${conversationId}/messages`, { text: 'Yes', sendAt: TOMORROW })
    .expect(202);
  expect((await api.post(`/messages/${reply.body.id}/cancel`).expect(200)).body.status).toBe('canceled');
  const other = await admin.send({ sendAt: TOMORROW });
  await api.post(`/messages/${other.id}/cancel`).expect(403);
  expect((await admin.message(other.id)).status).toBe('scheduled');
});

describe('requests that wait', () => {
  /** Runs `during` while another connection holds what `sql` locks. */
  async function whileLocked(sql: string, during: () => Promise<void>) {
    const holder = new pg.Client(admin.database.url);
    await holder.connect();
    try {
      await holder.query(`BEGIN; ${sql}`);
      await during();
    } finally {
      await holder.end();
    }
  }
  const untilBlocked = (count: number) =>
    until(async () => {
      const blocked = await admin.sql(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
      );
      return blocked.length >= count;
    });
  const start = (request: PromiseLike<{ status: number }>) =>
    Promise.resolve(request).then(({ status }) => status);

  async function expectUrgentWorkToPass() {
    const phone = newPhone();
    await admin.http.get('/health/ready').expect(200);
    await admin.post('/auth/send-otp', { phone }).expect(200);
    const { text } = await until(() => admin.receivedBy(phone)[0]);
    await admin.post('/auth/verify-otp', { phone, code: /\d{6}/.exec(text)![0] }).expect(200);
    expect((await admin.inbound({ from: phone, text: 'STOP' })).status).toBe(200);
  }

  it("behind a batch's edit hold up no other", async () => {
    const phones = newPhones(20);
    const { id } = await createBatch(admin, phones, { sendAt: TOMORROW });
    const another = await createBatch(admin, newPhones(1), { sendAt: TOMORROW });
    const [last, ...rows] = await admin.all('/messages', { batchId: id });
    const waiting: Promise<number>[] = [];
    // The edit locks the other rows, and stays at the last.
    await whileLocked(`SELECT FROM messages WHERE id = '${last.id}' FOR UPDATE`, async () => {
      waiting.push(start(admin.patch(`/batches/${id}`, { text: 'New' })));
      await untilBlocked(1);
      for (const phone of phones.slice(0, 5)) waiting.push(start(admin.delete(`/contacts/${phone}`)));
      for (let times = 0; times < 10; times++) waiting.push(start(admin.post(`/batches/${id}/pause`)));
      for (const row of rows.slice(0, 10)) waiting.push(start(admin.post(`/messages/${row.id}/cancel`)));
      await untilBlocked(2);

      await expectUrgentWorkToPass();
      await admin.untilStatus((await admin.send()).id, 'delivered');
      await admin.post(`/batches/${another.id}/pause`).expect(200);
    });
    expect(new Set(await Promise.all(waiting))).toEqual(new Set([200]));
    await untilBatch(admin, id, { status: 'paused', text: 'New', counts: { canceled: 15, scheduled: 5 } });
  });

  it('leave connections for codes and webhooks, however many kinds they are of', async () => {
    const waiting: Promise<number>[] = [];
    await whileLocked('LOCK TABLE templates, audit_events, users', async () => {
      for (let times = 0; times < 8; times++) {
        for (const path of ['/templates', '/audit-events', '/users']) waiting.push(start(admin.get(path)));
        waiting.push(start(admin.post('/templates', { name: `Kind ${times}`, text: 'Hi' })));
      }
      await untilBlocked(3);
      await expectUrgentWorkToPass();
    });
    expect(new Set(await Promise.all(waiting))).toEqual(new Set([200, 201]));
  });
});
