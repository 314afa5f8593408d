import { readFileSync } from 'node:fs';
import { createBatch, newPhones, timesTexted, untilBatch } from '../support/batches.js';
import { runProgram, type Env } from '../support/program.js';
import { Stack } from '../support/stack.js';
import { gate, until } from '../support/until.js';

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const BRITON = '+447400123456';
const SANDBOX = { SMS_PROVIDERS: 'sandbox', PUBLIC_URL: undefined };

// One database goes through a life of changes, so these tests depend on their order.
const app = new Stack({ providers: ['plivo', 'twilio'], env: { PROVIDER_TIMEOUT_MS: '60000' } });
beforeAll(() => app.prepare());
afterAll(() => app.close());

const later = async (fields = {}) => (await app.send({ sendAt: TOMORROW, ...fields })).id as string;
const fallDue = (...ids: string[]) =>
  app.sql('UPDATE messages SET due_at = now(), send_at = now() WHERE id = ANY ($1)', [ids]);
const marks = () => app.sql('SELECT queue FROM unroutable_queues');
const useUpGrace = () => app.sql(`UPDATE unroutable_queues SET since = since - interval '6 minutes'`);

/** Keeps ageing the marks, as the sweep may not have made them yet. */
const afterGrace = (id: string, status: string) =>
  until(async () => {
    await useUpGrace();
    const message = await app.message(id);
    return message.status === status ? message : undefined;
  });

async function restart(env: Env) {
  await Promise.all(app.servers.map(({ program }) => program.signal('SIGTERM')));
  return app.start(env);
}

describe('a database that goes live', () => {
  let simulated: string;

  it('stops a sandbox that is still running on it', async () => {
    const { program } = await app.start(SANDBOX);
    simulated = await later();
    await app.start({ SMS_PROVIDERS: 'plivo' });
    expect(await program.exited).toBe(1);
    expect(program.stderr).toMatch(/This database is live/);
  });

  it("never sends the sandbox's texts for real", async () => {
    await fallDue(simulated);
    expect((await afterGrace(simulated, 'failed')).error.code).toBe('no_provider');
    expect(app.plivo.received).toEqual([]);
  });

  it('refuses a sandbox, asked for or not, and says how to go on', async () => {
    const { DATABASE_URL, APP_SECRET } = app.env;
    const [asked, unasked, doctor] = await Promise.all([
      runProgram(['serve'], { ...app.env, ...SANDBOX }),
      runProgram(['serve'], { DATABASE_URL, APP_SECRET, PORT: '0' }),
      runProgram(['doctor'], { DATABASE_URL, APP_SECRET, PORT: '0' }),
    ]);
    for (const { code, stdout, stderr } of [asked, unasked, doctor]) {
      expect(code).toBe(1);
      expect(stdout + stderr).toMatch(/This database is live.*credentials.*another DATA_DIR/s);
    }
  });

  it.each([
    [['plivo'], true],
    [['sandbox', 'sandbox-twilio'], false],
  ])('is found live at an upgrade by the providers that it has had: %j', async (names, isLive) => {
    const migration = readFileSync('prisma/migrations/20261226000100_live_database/migration.sql', 'utf8');
    const [found] = await app.sql(`
      WITH provider_states AS (SELECT unnest('{${names.join()}}'::text[]) AS name)
      ${migration.slice(migration.indexOf('SELECT 1, CASE'))}`);
    expect(found.case !== null).toBe(isLive);
  });
});

describe('a worker with wrong settings', () => {
  it('fails nothing of a campaign that another worker can send, however long it has run', async () => {
    const phones = newPhones(30);
    const answers = gate();
    app.plivo.script = () => ({ answerAfter: answers.opened });
    const { id } = await createBatch(app, phones, { concurrency: 1 });
    await app.sql(
      `UPDATE messages SET due_at = due_at - interval '6 minutes' WHERE batch_id = $1 AND status = 'queued'`,
      [id],
    );
    const wrong = await app.start({ ROLE: 'worker', SMS_PROVIDERS: 'plivo', PLIVO_COUNTRIES: 'GB' });
    // The wrong worker marks the queue, and the right one takes the mark off.
    await until(() => wrong.program.stdout.includes('cannot route'));
    const [{ now }] = await app.sql('SELECT now()');
    await until(
      async () => (await app.sql('SELECT FROM unroutable_queues WHERE since <= $1', [now])).length === 0,
    );
    answers.open();
    await untilBatch(app, id, { status: 'completed', counts: { delivered: 30 } });
    expect(timesTexted(app, phones)).toEqual(phones.map(() => 1));
    await wrong.program.signal('SIGTERM');
  });
});

describe('after a move to another vendor and narrower rules', () => {
  const ids: Record<string, string> = {};
  const campaign = newPhones(3);

  beforeAll(async () => {
    ids.named = await later({ from: 'Acme' });
    ids.mms = await later({ mediaUrls: ['https://example.com/map.png'] });
    ids.long = await later({ text: 'ж'.repeat(700) });
    ids.storedBefore = await later({ from: 'Acme', text: '🙂'.repeat(350) });
    ids.plivoNumber = await later({ from: app.plivo.sender });
    ids.pinned = await later({ provider: 'plivo' });
    ids.ported = await later({ provider: 'plivo', from: '+13125550100' });
    ids.briton = await later({ to: BRITON });
    ids.tollFree = await later({ to: '+18002345678' });
    ids.batch = (await createBatch(app, campaign, { provider: 'plivo', sendAt: TOMORROW })).id;
  });

  it('gives the texts that 0.2.0 tied to a provider the keys that they would get today', async () => {
    const stored = [ids.named, ids.mms, ids.storedBefore, ids.plivoNumber, ids.pinned];
    const keys = () => app.sql('SELECT queue FROM messages WHERE id = ANY ($1) ORDER BY id', [stored]);
    const today = await keys();
    await app.sql(
      `UPDATE messages SET queue = '1||@plivo' || CASE WHEN media_urls <> '{}' THEN '|mms' ELSE '' END WHERE id = ANY ($1)`,
      [stored],
    );
    const migration = readFileSync('prisma/migrations/20261226000110_routes/migration.sql', 'utf8');
    await app.sql(migration.slice(migration.indexOf('UPDATE messages')));
    expect(await keys()).toEqual(today);
  });

  it('sends what the new vendor can carry', async () => {
    await restart({
      SMS_PROVIDERS: 'twilio',
      TWILIO_SENDER_ID: '+13125550100',
      ALLOWED_COUNTRIES: 'US',
      REFUSED_LINES: 'toll_free',
    });
    const movable = [ids.named, ids.mms, ids.long, ids.storedBefore, ids.ported];
    await fallDue(...movable);
    for (const id of movable) expect((await app.untilStatus(id, 'delivered')).provider).toBe('twilio');
  });

  it('sends nothing that the rules now refuse, and says why', async () => {
    await fallDue(ids.briton, ids.tollFree);
    expect((await afterGrace(ids.briton, 'failed')).error.code).toBe('country_not_allowed');
    expect((await app.untilStatus(ids.tollFree, 'failed')).error.code).toBe('line_refused');
    expect(app.simulators.twilio.received).toHaveLength(5);
  });

  it('waits out the grace for what needs the old vendor, then fails a text and pauses a batch', async () => {
    await app.sql(
      `UPDATE messages SET due_at = now() - interval '1 hour' WHERE batch_id = $1 OR id = ANY ($2)`,
      [ids.batch, [ids.plivoNumber, ids.pinned]],
    );
    await until(async () => (await marks()).length === 3);
    expect((await app.message(ids.pinned)).status).toBe('queued');

    await useUpGrace();
    for (const id of [ids.plivoNumber, ids.pinned])
      expect((await app.untilStatus(id, 'failed')).error).toMatchObject({
        code: 'no_provider',
        permanent: false,
      });
    await untilBatch(app, ids.batch, { status: 'paused', reason: 'no_provider', counts: { queued: 3 } });

    await app.start({ ROLE: 'worker' });
    await app.post(`/batches/${ids.batch}/resume`).expect(200);
    await until(() => timesTexted(app, campaign).every((times) => times === 1));
  });
});
