import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createDatabase } from '../../support/database.js';
import { created, untilBatch } from '../../support/every-row.js';
import {
  HALF_SENT_FOLDER,
  startVendors,
  type Expected,
  type HalfSent,
  type Taken,
  type Vendors,
} from '../../support/half-sent.js';
import { runProgram } from '../../support/program.js';
import { SmppServer } from '../../support/smpp-server.js';
import { Stack } from '../../support/stack.js';
import { gate, until } from '../../support/until.js';

const versions = readdirSync(HALF_SENT_FOLDER).flatMap((name) => /^(.*)\.sql$/.exec(name)?.[1] ?? []);

const lineOf = ({ provider, from, to, text, mediaUrls }: Expected) =>
  [provider, from, to, text, ...mediaUrls].join(' ');

it('has a database of each release', () =>
  expect(versions).toEqual(expect.arrayContaining(['0.1.0', '0.2.0', '0.3.0'])));

describe.each(versions)('the database of release %s, killed in the middle of a campaign', (version) => {
  const file = resolve(HALF_SENT_FOLDER, `${version}.sql`);
  const facts: HalfSent = JSON.parse(readFileSync(file.replace(/sql$/, 'json'), 'utf8'));
  const { campaign, inFlight, awaitingReceipts, due, paused, later, clinic, link } = facts;
  const app = new Stack({ env: { PLIVO_MMS_RATE: '0', PROVIDER_ALLOW_PRIVATE: 'true' } });
  const carrier = new SmppServer();
  let vendors: Vendors;

  /** All that any provider has been given since the restore. */
  const sent = () =>
    Object.entries(vendors).flatMap(([provider, { received }]) =>
      received.map((message) => lineOf({ ...message, provider: provider as keyof Vendors })),
    );
  const expectSent = (texts: Expected[]) => expect(sent().sort()).toEqual(texts.map(lineOf).sort());
  const postReceipt = async ({ provider, message }: Taken, receipt: 'delivered' | 'undelivered') =>
    expect((await vendors[provider].postReceipt(message, receipt)).status).toBe(200);

  beforeAll(async () => {
    vendors = await startVendors(() => app.url);
    Object.assign(app.simulators, { plivo: vendors.plivo, twilio: vendors.twilio });
    await carrier.listen();
    app.database = await createDatabase({ migrated: false });
    expect(await runProgram(['db', 'restore', file, '--final'], app.env)).toMatchObject({
      code: 0,
      stderr: '',
    });
    // Only the ports of the stored providers differ from that day's.
    const move = 'UPDATE providers SET config = config || $2 WHERE name = $1';
    await app.sql(move, ['clinic', { baseUrl: vendors.clinic.url }]);
    await app.sql(move, ['carrier', { port: carrier.config.port }]);
    // Half a text is passed on after five minutes, which a dump that was just made has not had.
    await app.sql(`UPDATE inbound_parts SET received_at = received_at - interval '5 minutes'`);
    // Sending begins before the test knows the server's port, which the receipts need.
    const started = gate();
    for (const vendor of Object.values(vendors)) vendor.script = () => ({ answerAfter: started.opened });
    await app.start();
    started.open();
  }, 180_000);
  afterAll(() => Promise.all([app.close(), vendors.clinic.close(), carrier.close()]));

  it('sends each text that was due once, from its sender, and no other', async () => {
    await until(() => sent().length >= due.length);
    await untilBatch(app, campaign, { delivered: 9, suppressed: 1 });
    for (const [id, status] of Object.entries(facts.withheld)) await app.untilStatus(id, status);
    expectSent(due);
    expect(sent().filter((line) => line.endsWith('of two'))).toEqual(
      due.map(lineOf).filter((line) => line.endsWith('of two')),
    );
  });

  it('holds the call that was in flight as unknown until its receipt comes', async () => {
    await app.untilStatus(inFlight.id, 'unknown');
    await untilBatch(app, campaign, { unknown: 1, sending: 0, sent: 1, submitted: 2 });
    await postReceipt(inFlight, 'delivered');
    expect(await app.message(inFlight.id)).toMatchObject({
      status: 'delivered',
      providerMessageId: inFlight.message.providerMessageId,
    });
  });

  it('takes late receipts at the old URLs, and completes the campaign with counts that add up', async () => {
    const [lost, ...arrived] = awaitingReceipts;
    await postReceipt(lost, 'undelivered');
    for (const taken of arrived) await postReceipt(taken, 'delivered');
    expect((await app.message(lost.id)).status).toBe('undelivered');

    const batch = await until(async () => {
      const { body } = await app.get(`/batches/${campaign}`).expect(200);
      return body.status === 'completed' && body;
    });
    expect(batch.total).toBe(14);
    expect(Object.fromEntries(Object.entries(batch.counts).filter(([, count]) => count !== 0))).toEqual({
      delivered: 12,
      undelivered: 1,
      suppressed: 1,
    });
  });

  it('keeps the paused campaign paused, and sends only its rest when it is resumed', async () => {
    expect((await app.get(`/batches/${paused.id}`)).body).toMatchObject({
      status: 'paused',
      counts: { delivered: 2, queued: 3 },
    });
    await created(app, `/batches/${paused.id}/resume`);
    await untilBatch(app, paused.id, { delivered: 5 });
    expectSent([...due, ...paused.rest]);
  });

  it('keeps the later texts scheduled, and sends them from their senders when their time comes', async () => {
    for (const { id } of later) expect((await app.message(id)).status).toBe('scheduled');
    // An edit through the API would work out the route anew, and the stored one is what is tested.
    await app.sql('UPDATE messages SET due_at = now(), send_at = now() WHERE id = ANY ($1)', [
      later.map(({ id }) => id),
    ]);
    for (const { id } of later) await app.untilStatus(id, 'delivered');
    expectSent([...due, ...paused.rest, ...later]);
  });

  if (clinic) {
    it("keeps an app's texts and their usage with that app", async () => {
      await untilBatch(app.as(clinic.key), clinic.reminders, { delivered: 2 });
      await until(
        async () => (await app.as(clinic.key).all('/messages', { status: 'delivered' })).length === 11,
      );
      const { body } = await app.get('/usage?since=2020-01-01&groupBy=app').expect(200);
      expect(body.data).toContainEqual(
        expect.objectContaining({ key: clinic.id, segments: 11, delivered: 11 }),
      );
    });
  }

  if (link) {
    it('binds its link again, matches receipts to the parts of a long text, and passes on half a reply', async () => {
      for (const part of link.parts) {
        expect((await app.message(link.id)).status).not.toBe('delivered');
        await carrier.receipt(part);
      }
      await app.untilStatus(link.id, 'delivered');
      const { from, text } = link.halfText;
      await until(async () =>
        (await app.all('/messages', { direction: 'inbound' })).some(
          (message) => message.from === from && message.text.includes(text),
        ),
      );
      expect(carrier.submits).toEqual([]);
    });
  }

  it('has usage that agrees with its messages, in all and by sender', async () => {
    const stored = await app.sql(
      `SELECT from_number AS key, count(*)::int AS delivered FROM messages WHERE status = 'delivered' GROUP BY 1`,
    );
    const usage = async (groupBy: string) =>
      (await app.get(`/usage?since=2020-01-01&groupBy=${groupBy}`).expect(200)).body;
    const { data, total } = await usage('sender');
    expect(data).toEqual(expect.arrayContaining(stored.map((sender) => expect.objectContaining(sender))));
    expect(total.delivered).toBe(stored.reduce((sum, { delivered }) => sum + delivered, 0));
    expect((await usage('app')).total.delivered).toBe(total.delivered);
  });
});
