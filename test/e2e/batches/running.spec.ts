import {
  afterAnotherBatch,
  createBatch,
  newPhones,
  timesTexted,
  untilBatch,
  upload,
  zoneAtHour,
} from '../../support/batches.js';
import { useStack } from '../../support/stack.js';
import { gate, until } from '../../support/until.js';

const app = useStack({ env: { SEND_CONCURRENCY: '8', PROVIDER_TIMEOUT_MS: '60000' } });
const steer = async (id: string, action: string, status = 200) =>
  (await app.post(`/batches/${id}/${action}`).expect(status)).body;
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

/** The provider answers the first `free` calls for these numbers, and keeps the others waiting. */
function holdAfter(free: number, phones: string[]) {
  const held = gate();
  let calls = 0;
  app.plivo.script = ({ to }) => (phones.includes(to) && ++calls > free ? { answerAfter: held.opened } : {});
  return { release: held.open, calls: () => calls };
}

it('pauses after 40 of 100, and on resuming sends one request for each number', async () => {
  const phones = newPhones(100);
  const before = app.plivo.requestCount;
  const provider = holdAfter(39, phones);
  const { id } = await createBatch(app, phones, { concurrency: 1 });
  await until(() => provider.calls() === 40);
  const running = await untilBatch(app, id, { status: 'running', progress: 0.39, eta: expect.any(String) });
  expect(Date.parse(running.eta)).toBeGreaterThan(Date.parse(running.startedAt));

  expect(await steer(id, 'pause')).toMatchObject({ status: 'paused', reason: 'requested', eta: null });
  provider.release();
  await untilBatch(app, id, { counts: { delivered: 40, queued: 60 } });
  await afterAnotherBatch(app);
  expect(provider.calls()).toBe(40);
  expect((await app.all('/batches', { status: 'paused' })).map((batch) => batch.id)).toEqual([id]);

  expect(await steer(id, 'resume')).toMatchObject({ status: 'running', reason: null });
  await untilBatch(app, id, { status: 'completed', counts: { delivered: 100 } });
  expect(timesTexted(app, phones)).toEqual(phones.map(() => 1));
  expect(app.plivo.requestCount).toBe(before + 100 + 2);

  await until(async () => {
    const events = (await app.all('/events', { type: 'batch.updated' })).filter(({ data }) => data.id === id);
    expect(events.map(({ data }) => data.status).reverse()).toEqual([
      'running',
      'paused',
      'running',
      'completed',
    ]);
    return true;
  });
  for (const action of ['pause', 'resume', 'cancel']) await steer(id, action, 409);
});

it('keeps to its concurrency, and suppresses a number that opts out while it waits', async () => {
  const phones = newPhones(10);
  const provider = holdAfter(0, phones);
  const { id } = await createBatch(app, phones, { concurrency: 3 });
  await until(() => provider.calls() === 3);
  await afterAnotherBatch(app);
  expect(provider.calls()).toBe(3);
  await app.post('/opt-outs', { phone: phones[9] }).expect(201);
  provider.release();
  await untilBatch(app, id, { status: 'completed', counts: { delivered: 9, suppressed: 1 } });
  expect(app.receivedBy(phones[9])).toEqual([]);
});

it('lets a small batch and a single message past a large one, which can then be canceled', async () => {
  const large = newPhones(7000);
  app.plivo.script = () => ({ receipts: [], answerAfter: new Promise((done) => setTimeout(done, 50)) });
  const { id } = await createBatch(app, large);
  const small = await createBatch(app, newPhones(10));
  await app.untilStatus((await app.send()).id, 'submitted');
  await untilBatch(app, small.id, { status: 'completed' });

  expect(await steer(id, 'cancel')).toMatchObject({ status: 'canceled', total: 7000 });
  const { counts } = await untilBatch(app, id, { status: 'canceled', progress: 1 });
  expect(counts.canceled).toBeGreaterThan(3500);
  expect(sum(timesTexted(app, large))).toBe(7000 - counts.canceled);
  await steer(id, 'cancel');
  await steer(id, 'resume', 409);
});

it('waits for sendAt, starts unwatched, and expires what is late', async () => {
  const phones = newPhones(3);
  const provider = holdAfter(0, phones);
  const at = (seconds: number) => new Date(Date.now() + seconds * 1000).toISOString();
  const { id, sendAt } = await createBatch(app, phones, { sendAt: at(2), expiresAt: at(7), concurrency: 1 });
  await until(() => provider.calls() === 1);
  expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(sendAt));
  await until(
    async () => (await app.sql('SELECT status FROM batches WHERE id = $1', [id]))[0].status === 'running',
  );
  await untilBatch(app, id, { counts: { expired: 2 } });
  provider.release();
  await untilBatch(app, id, { status: 'completed', counts: { delivered: 1 } });

  expect((await steer(id, 'retry', 409)).code).toBe('batch_expired');
  const { body } = await app.post(`/batches/${id}/retry`, { expiresAt: at(600) }).expect(202);
  await untilBatch(app, body.id, { total: 2, counts: { delivered: 2 } });
});

it('stays scheduled through a pause, and can be canceled before its time', async () => {
  const { id } = await createBatch(app, [...newPhones(2), '+447400123456'], { sendAt: '2100-01-01T00:00Z' });
  await steer(id, 'pause');
  expect(await steer(id, 'resume')).toMatchObject({ status: 'scheduled', startedAt: null });
  expect(await steer(id, 'cancel')).toMatchObject({ status: 'canceled', counts: { canceled: 3 } });
  expect((await steer(id, 'retry', 409)).code).toBe('nothing_to_retry');
});

it('pauses as soon as too many fail, and judges afresh after a resume', async () => {
  app.plivo.script = () => ({ answer: 'invalid_number' });
  const { id } = await createBatch(app, newPhones(100), { maxFailureRate: 0.2 });
  const { counts } = await untilBatch(app, id, {
    status: 'paused',
    reason: 'failure_rate',
    counts: { sending: 0 },
  });
  expect(counts.failed).toBeGreaterThanOrEqual(20);
  expect(counts.failed).toBeLessThanOrEqual(20 + 8);

  app.plivo.script = undefined;
  await steer(id, 'resume');
  await untilBatch(app, id, { status: 'completed', counts: { delivered: 100 - counts.failed } });
});

it('weighs late receipts against all that was sent, after a pause on request', async () => {
  const phones = newPhones(70);
  const held = gate();
  app.plivo.script = ({ to }) => ({ receipts: [], answerAfter: to === phones[39] ? held.opened : undefined });
  const { id } = await createBatch(app, phones, { maxFailureRate: 0.1, concurrency: 1 });
  await untilBatch(app, id, { counts: { submitted: 39, sending: 1 } });
  await steer(id, 'pause');
  await steer(id, 'resume');
  for (const to of phones.slice(0, 3)) await app.plivo.postReceipt(app.receivedBy(to)[0], 'undelivered');
  await untilBatch(app, id, { counts: { undelivered: 3 } });
  held.open();
  await untilBatch(app, id, { status: 'completed', counts: { submitted: 67 } });
});

it('copies only the rest of a canceled batch', async () => {
  const [texted, unwanted, left] = newPhones(3);
  const later = [unwanted, left].map((to) => ({ to, sendAt: '2100-01-01T00:00Z' }));
  const { id } = await createBatch(app, [texted, ...later]);
  await untilBatch(app, id, { counts: { delivered: 1 } });
  const rest = { copyOf: id, onlyUnsent: true, sendAt: new Date().toISOString() };
  await app.post('/batches', rest).expect(400);
  const [message] = await app.all('/messages', { to: unwanted });
  await app.post(`/messages/${message.id}/cancel`).expect(200);
  await steer(id, 'cancel');
  await untilBatch(app, (await app.post('/batches', rest).expect(202)).body.id, {
    total: 1,
    counts: { delivered: 1 },
  });
  expect(timesTexted(app, [texted, unwanted, left])).toEqual([1, 0, 1]);
});

it('is not resumed by someone who has not seen its latest text', async () => {
  const { id } = await createBatch(app, newPhones(1), { sendAt: '2100-01-01T00:00Z' });
  await steer(id, 'pause');
  const etag = async () => (await app.get(`/batches/${id}`)).headers.etag;
  const seen = await etag();
  await app.patch(`/batches/${id}`, { text: 'Changed' }).expect(200);
  await app.post(`/batches/${id}/resume`).set('If-Match', seen).expect(412);
  const latest = await etag();
  await app.post(`/batches/${id}/resume`).set('If-Match', latest).expect(200);
});

describe('marketing', () => {
  const [night, day] = [zoneAtHour(2), zoneAtHour(13)];
  const hourIn = (timeZone: string, time: string) => new Date(time).toLocaleTimeString('en-GB', { timeZone });

  it("waits out quiet hours in each recipient's zone, and shows when it will go", async () => {
    const [asleep, awake] = newPhones(2);
    const file = `phone,Time Zone\n${asleep},${night}\n${awake},${day}\n`;
    const { body: report } = await upload(app, file, { category: 'marketing', dryRun: true }).expect(200);
    expect([report.heldByQuietHours, hourIn(night, report.lastSendAt)]).toEqual([1, '08:00:00']);
    const { body } = await upload(app, file, { category: 'marketing' }).expect(202);
    await untilBatch(app, body.id, { status: 'running', eta: null, counts: { scheduled: 1, delivered: 1 } });
    const [waiting] = await app.all('/messages', { to: asleep });
    expect(hourIn(night, waiting.sendAt)).toBe('08:00:00');
  });

  it("takes the batch's zone for the recipients', unless it is there to read a local time", async () => {
    const zoneBeside = async (expiresAt: string) => {
      const { id } = await createBatch(app, newPhones(1), {
        category: 'marketing',
        timeZone: 'Asia/Tokyo',
        expiresAt,
      });
      return (await app.sql('SELECT zones FROM messages WHERE batch_id = $1', [id]))[0].zones;
    };
    expect(await zoneBeside('2100-01-01T00:00Z')).toBe('Asia/Tokyo');
    expect(await zoneBeside('2100-01-01T00:00')).toBe('America/New_York');
  });

  it('stops when night falls on a running batch', async () => {
    const phones = newPhones(30);
    const provider = holdAfter(0, phones);
    const { id } = await createBatch(app, phones, { category: 'marketing', timeZone: day, concurrency: 1 });
    await until(() => provider.calls() === 1);
    // The test cannot move the clock, so it moves the recipients.
    await app.sql('UPDATE messages SET zones = $2 WHERE batch_id = $1', [id, night]);
    provider.release();
    await untilBatch(app, id, { status: 'running', counts: { scheduled: 29, delivered: 1 } });
    const [waiting] = await app.all('/messages', { to: phones[29] });
    expect(hourIn(night, waiting.sendAt)).toBe('08:00:00');
  });
});

describe('a retry', () => {
  const retry = (id: string, body?: object) => app.post(`/batches/${id}/retry`, body);

  /** A batch whose one message the provider took, with an answer that could not be read. */
  async function batchInDoubt() {
    const [to] = newPhones(1);
    app.plivo.script = () => ({ answer: 'garbled', receipts: [], lookUp: 'absent' });
    const { id } = await createBatch(app, [to]);
    await untilBatch(app, id, { status: 'completed', counts: { unknown: 1 } });
    app.plivo.script = undefined;
    return { id, to, settle: () => app.plivo.postReceipt(app.receivedBy(to)[0], 'delivered') };
  }

  it('takes each failure that may work later once, however often it is asked for', async () => {
    const [delivered, invalid, ...missed] = newPhones(12);
    app.plivo.script = ({ to }) =>
      to === invalid ? { answer: 'invalid_number' } : to === delivered ? {} : { receipts: ['undelivered'] };
    const recipients = [delivered, invalid, ...missed].map((to) => ({ to, variables: { to: `{{${to}}}` } }));
    const { id } = await createBatch(app, recipients, { text: 'For {{to}}', from: 'Acme' });
    await untilBatch(app, id, { counts: { delivered: 1, failed: 1, undelivered: 10 } });
    app.plivo.script = undefined;

    const answers = await Promise.all([1, 2, 3].map(() => retry(id)));
    expect(answers.map(({ status }) => status).sort()).toEqual([202, 409, 409]);
    const made = answers.find(({ status }) => status === 202)!.body;
    await untilBatch(app, made.id, { retryOf: id, total: 10, counts: { delivered: 10 } });
    expect((await retry(id).expect(409)).body.code).toBe('nothing_to_retry');
    expect(timesTexted(app, [delivered, invalid, ...missed])).toEqual([1, 0, ...missed.map(() => 2)]);
    expect(app.receivedBy(missed[0])[1]).toMatchObject({ text: `For {{${missed[0]}}}`, from: 'Acme' });
  });

  it('has a dry run, and sends nothing if more have failed since', async () => {
    const [failed, late] = newPhones(2);
    app.plivo.script = ({ to }) => ({ receipts: to === failed ? ['undelivered'] : [] });
    const { id } = await createBatch(app, [failed, late]);
    await untilBatch(app, id, { status: 'completed', counts: { undelivered: 1 } });
    app.plivo.script = undefined;
    const dryRun = async () => (await retry(id, { dryRun: true }).expect(200)).body;
    const first = await dryRun();
    expect(first).toMatchObject({ total: 1, sample: [{ to: failed }] });
    await app.post(`/batches/${id}/retry?dryRun=true`).expect(400);

    await app.plivo.postReceipt(app.receivedBy(late)[0], 'undelivered');
    await untilBatch(app, id, { counts: { undelivered: 2 } });
    expect((await retry(id, { digest: first.digest }).expect(409)).body.code).toBe('changed_since_dry_run');
    const { digest } = await dryRun();
    await untilBatch(app, (await retry(id, { digest }).expect(202)).body.id, { counts: { delivered: 2 } });
  });

  it('keeps the media of a batch that has no text', async () => {
    const [to] = newPhones(1);
    const mediaUrls = ['https://media.example.com/menu.png'];
    app.plivo.script = () => ({ receipts: ['undelivered'] });
    const { id } = await createBatch(app, [to], { text: undefined, mediaUrls });
    await untilBatch(app, id, { mediaUrls, counts: { undelivered: 1 } });
    app.plivo.script = undefined;
    await untilBatch(app, (await retry(id).expect(202)).body.id, { mediaUrls, counts: { delivered: 1 } });
    expect(app.receivedBy(to)).toMatchObject(Array(2).fill({ text: '', mediaUrls }));
  });

  it('can be retried once canceled, without the messages that were canceled one by one', async () => {
    const phones = newPhones(3);
    app.plivo.script = () => ({ receipts: ['undelivered'] });
    const { id } = await createBatch(app, phones);
    await untilBatch(app, id, { counts: { undelivered: 3 } });
    app.plivo.script = undefined;
    const mistaken = (await retry(id, { sendAt: '2100-01-01T00:00Z' }).expect(202)).body;
    const [unwanted] = await app.all('/messages', { batchId: mistaken.id, to: phones[0] });
    await app.post(`/messages/${unwanted.id}/cancel`).expect(200);
    await steer(mistaken.id, 'cancel');

    await retry(id).expect(409);
    const { body } = await retry(mistaken.id).expect(202);
    await untilBatch(app, body.id, { total: 2, counts: { delivered: 2 } });
    await retry(mistaken.id).expect(409);
    expect(timesTexted(app, phones)).toEqual([1, 2, 2]);
  });

  it('takes unknown messages only when asked', async () => {
    const { id } = await batchInDoubt();
    await retry(id).expect(409);
    const { body } = await retry(id, { includeUnknown: true }).expect(202);
    await untilBatch(app, body.id, { counts: { delivered: 1 } });
  });

  it('leaves out an unknown message that a receipt has settled', async () => {
    const { id, settle } = await batchInDoubt();
    await settle();
    await retry(id, { includeUnknown: true }).expect(409);
  });

  it('is dropped when a receipt for any earlier try comes while it waits', async () => {
    const { id, to, settle } = await batchInDoubt();
    app.plivo.script = () => ({ receipts: ['undelivered'] });
    const second = (await retry(id, { includeUnknown: true }).expect(202)).body;
    await untilBatch(app, second.id, { counts: { undelivered: 1 } });
    const third = (await retry(second.id, { sendAt: '2100-01-01T00:00Z' }).expect(202)).body;

    await settle();
    const [waiting] = await app.all('/messages', { batchId: third.id });
    await app.patch(`/messages/${waiting.id}`, { sendAt: null }).expect(200);
    const dropped = await app.untilStatus(waiting.id, 'canceled');
    expect(dropped.timeline.at(-1).reason).toBe('already_sent');
    expect(app.receivedBy(to)).toHaveLength(2);
  });
});

it('cancels a whole batch while its provider is down', async () => {
  await app.plivo.goDown();
  const { id } = await createBatch(app, newPhones(6500));
  await steer(id, 'cancel');
  await untilBatch(app, id, { status: 'canceled', counts: { canceled: 6500 } });
});
