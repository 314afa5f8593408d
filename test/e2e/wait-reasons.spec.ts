import { DateTime } from 'luxon';
import { NIL } from 'uuid';
import { newApp } from '../support/apps.js';
import { createBatch, newPhones, untilBatch, zoneAtHour } from '../support/batches.js';
import { newPhone, type Client } from '../support/client.js';
import { runProgram } from '../support/program.js';
import { useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';

// At noon, so that no day ends during the tests.
const TIME_ZONE = zoneAtHour(12);
const admin = useStack({ env: { TIME_ZONE, DAILY_LIMIT: '1000' } });

const MIDNIGHT = DateTime.now().setZone(TIME_ZONE).plus({ days: 1 }).startOf('day').toUTC().toISO();
const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const TWO_SEGMENTS = 'x'.repeat(161);

const change = (id: string, fields: object) => admin.patch(`/apps/${id}`, fields).expect(200);
const deliver = async (api: Client, fields = {}) => api.untilStatus((await api.send(fields)).id, 'delivered');
const waitOf = async (api: Client, id: string) => (await api.message(id)).waitingFor;
const expire = (ids: string[]) =>
  admin.sql('UPDATE messages SET expires_at = now() WHERE id = ANY ($1)', [ids]);

/** A message that is due, however its app stands. */
async function fallenDue(api: Client, fields = {}): Promise<string> {
  const { id } = await api.send({ sendAt: TOMORROW, ...fields });
  await api.patch(`/messages/${id}`, { sendAt: null }).expect(200);
  return id;
}

it('is the turn for a new message, and null before it is due and after it has left', async () => {
  const sent = await admin.send();
  expect(sent.waitingFor).toEqual({ reason: 'turn', until: null });
  expect((await admin.untilStatus(sent.id, 'delivered')).waitingFor).toBeNull();
  const later = await admin.send({ sendAt: TOMORROW });
  expect([later.waitingFor, await waitOf(admin, later.id)]).toEqual([null, null]);
});

it("names an app's limit and its end wherever the message is shown, also behind a longer text", async () => {
  const app = await newApp(admin, { dailyLimit: 3 });
  await deliver(app.api, { text: TWO_SEGMENTS });
  const to = newPhone();
  const long = await fallenDue(app.api, { to, text: TWO_SEGMENTS });
  const held = { reason: 'app_limit', until: MIDNIGHT };
  for (const api of [admin, app.api]) {
    expect(await waitOf(api, long)).toEqual(held);
    expect(await api.all('/messages', { to })).toMatchObject([{ waitingFor: held }]);
    expect(await api.all('/conversations', { contact: to })).toMatchObject([
      { lastMessage: { waitingFor: held } },
    ]);
  }
  const short = await fallenDue(app.api, { text: 'Hi' });
  expect(await waitOf(app.api, short)).toEqual(held);

  await change(app.id, { dailyLimit: 0 });
  expect(await waitOf(app.api, long)).toEqual({ reason: 'app_limit', until: null });
  await expire([long, short]);
  expect((await app.api.untilStatus(long, 'expired')).error).toMatchObject({
    code: 'expired',
    waitedFor: 'app_limit',
  });
});

it('names a paused app and a paused batch', async () => {
  const app = await newApp(admin, { dailyLimit: 1 });
  const { id: batchId } = await createBatch(app.api, newPhones(2));
  await untilBatch(app.api, batchId, { status: 'paused' });
  const [{ id, waitingFor }] = await app.api.all('/messages', { batchId, status: 'queued' });
  expect(waitingFor).toEqual({ reason: 'batch_paused', until: null });
  await change(app.id, { paused: true });
  expect(await waitOf(app.api, id)).toEqual({ reason: 'app_paused', until: null });
});

it("names tonight's quiet hours, but not those of a later night", async () => {
  const atNight = { category: 'marketing', recipientTimeZone: zoneAtHour(2) };
  const now = await admin.send(atNight);
  const held = { reason: 'quiet_hours', until: now.sendAt };
  expect([now.waitingFor, await waitOf(admin, now.id)]).toEqual([held, held]);
  const later = await admin.send({ ...atNight, sendAt: TOMORROW });
  expect([later.waitingFor, await waitOf(admin, later.id)]).toEqual([null, null]);
});

it('names an earlier message to the same person, and the time of a retry', async () => {
  const to = newPhone();
  const answer = gate();
  admin.plivo.script = () => ({ answerAfter: answer.opened });
  const first = await admin.send({ to });
  await admin.untilStatus(first.id, 'sending');
  const second = await admin.send({ to });
  expect(await waitOf(admin, second.id)).toEqual({ reason: 'earlier_message', until: null });
  answer.open();
  await admin.untilStatus(second.id, 'delivered');

  const { id } = await admin.send({ sendAt: TOMORROW });
  await admin.sql(`UPDATE messages SET status = 'queued', attempts = 1 WHERE id = $1`, [id]);
  expect(await waitOf(admin, id)).toEqual({ reason: 'turn', until: TOMORROW });
});

it('says when no provider has a route', async () => {
  const { id } = await admin.send({ sendAt: TOMORROW });
  await admin.sql(`UPDATE messages SET queue = '1||US||||twilio', due_at = now() WHERE id = $1`, [id]);
  expect(await waitOf(admin, id)).toEqual({ reason: 'no_route', until: null });
  await admin.post(`/messages/${id}/cancel`).expect(200);
});

it('names an outage, and so does every code that expires in it', async () => {
  const app = await newApp(admin);
  admin.plivo.script = () => ({ answer: 402 });
  for (const phone of newPhones(9)) await app.api.post('/auth/send-otp', { phone }).expect(200);
  const ids = await until(async () => {
    const codes = await app.api.all('/messages');
    expect(codes.map(({ waitingFor }) => waitingFor)).toEqual(
      Array(9).fill({ reason: 'provider_down', until: null }),
    );
    return codes.map(({ id }) => id);
  });
  expect((await app.api.all('/verifications'))[0].delivery.waitingFor.reason).toBe('provider_down');
  const options = ['--url', admin.url, '--key', app.key, '--timeout', '2'];
  const { stdout } = await runProgram(['send', newPhone(), 'Hello', ...options], {});
  expect(stdout).toContain('queued: its provider is down (provider_down)');
  await expire(ids);
  for (const id of ids) {
    expect((await app.api.untilStatus(id, 'expired')).error).toMatchObject({
      ...{ code: 'expired', waitedFor: 'provider_down', cause: 'insufficient_credit' },
      message: expect.stringContaining('out of credit'),
    });
  }
  expect((await app.api.get('/stats')).body.totals).toMatchObject({
    failed: 0,
    expired: 9,
    lost: 9,
    arrivalRate: 0,
  });
  expect((await app.api.get('/verifications/countries')).body.data).toMatchObject([{ sent: 9, lost: 9 }]);
  admin.plivo.script = undefined;
  await admin.sql('UPDATE provider_states SET held_since = NULL, probe_at = NULL');
});

it("names the installation's limit, to an app too", async () => {
  const { api } = await newApp(admin, { dailyLimit: 5 });
  await admin.sql(`INSERT INTO usage_counts VALUES ($1, now() - interval '1 hour', 1000)`, [NIL]);
  expect(await waitOf(api, await fallenDue(api))).toEqual({ reason: 'installation_limit', until: MIDNIGHT });
});
