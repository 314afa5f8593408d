import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { newPhone } from '../../support/client.js';
import { assertNoMismatches } from '../../support/conformance/mismatches.js';
import { createDatabase } from '../../support/database.js';
import { useReceivers } from '../../support/events.js';
import { created, EVERY_ROW, PERSON, REPEATABLE, untilBatch } from '../../support/every-row.js';
import { HALF_SENT_FOLDER } from '../../support/half-sent.js';
import { signInAs, totpOf, trySignIn } from '../../support/operators.js';
import { fetchUpload, PNG } from '../../support/pictures.js';
import { runProgram } from '../../support/program.js';
import { answerTo, FIXTURE_FOLDER } from '../../support/release-fixture.js';
import { ALARM, BROWSER, OFFER_URL, SHOP_NUMBER, textShop, uploadFittings } from '../../support/shop-rows.js';
import { Stack } from '../../support/stack.js';
import { readTables } from '../../support/tables.js';
import { until } from '../../support/until.js';

const EMPTY_FOR_A_REASON = {
  event_horizons: 'gets a row only once events are deleted for their age',
  event_outbox: 'is moved into the log before any read of events',
  unroutable_queues: 'has a row only while no worker can send a queue',
  word_backlog: 'has a row only while the messages of 0.1.0 are being indexed',
};

/** The fixture is a sandbox that stopped in good order. The half-sent database is live, and was killed. */
const IN_THE_HALF_SENT_DATABASE = ['inbound_parts', 'provider_alerts', 'providers', 'workers'];

const versions = readdirSync(FIXTURE_FOLDER)
  .flatMap((name) => /^(.*)\.sql$/.exec(name)?.[1] ?? [])
  .sort(new Intl.Collator('en', { numeric: true }).compare);

it('has a fixture', () => expect(versions).not.toEqual([]));

describe.each(versions)('a database from release %s', (version) => {
  const file = resolve(FIXTURE_FOLDER, `${version}.sql`);
  const { facts, answers } = JSON.parse(readFileSync(file.replace(/sql$/, 'json'), 'utf8'));
  const app = new Stack(EVERY_ROW);
  const newReceiver = useReceivers();
  let restored: Record<string, string[]>;

  beforeAll(async () => {
    app.database = await createDatabase({ migrated: false });
    const restore = await runProgram(['db', 'restore', file, '--final'], app.env);
    expect(restore).toMatchObject({ code: 0, stderr: '' });
    restored = await readTables(app.database.url);
    // A worker would delete what has since grown old.
    await app.start({ ROLE: 'api' });
  }, 180_000);
  afterAll(() => app.close());

  it('was made by migrations that have not been edited since', () => {
    const dump = readFileSync(file, 'utf8');
    const applied = readdirSync('prisma/migrations').filter((name) => dump.includes(`'${name}'`));
    const sqlOf = (name: string) => readFileSync(`prisma/migrations/${name}/migration.sql`, 'utf8');
    expect(applied).not.toEqual([]);
    // Before a release, "npm run fixture" mends this. After it, add a migration instead.
    expect(applied.filter((name) => !dump.includes(sqlOf(name)))).toEqual([]);
  });

  if (version === versions.at(-1)) {
    it('has rows in every table that it had', () => {
      const dump = readFileSync(file, 'utf8');
      const ofRelease = Object.keys(restored).filter((name) => dump.includes(`CREATE TABLE "${name}"`));
      const empty = ofRelease.filter((name) => restored[name].length === 0);
      expect(ofRelease.length).toBeGreaterThan(40);
      expect(empty.filter((name) => !(name in EMPTY_FOR_A_REASON))).toEqual(IN_THE_HALF_SENT_DATABASE);
      const halfSent = readFileSync(resolve(HALF_SENT_FOLDER, `${version}.sql`), 'utf8');
      expect(IN_THE_HALF_SENT_DATABASE.filter((name) => !halfSent.includes(`INSERT INTO ${name} (`))).toEqual(
        [],
      );
    });
  }

  it('gives the answers that it gave then, perhaps with more fields', async () => {
    for (const [path, answer] of answers) {
      expect({ [path]: await answerTo(app, path) }).toMatchObject({ [path]: answer });
    }
  });

  it('still takes its keys, cookies, tokens, passwords and recovery codes', async () => {
    const { credentials, refreshToken, recoveryCodes } = facts.account;
    const visitor = app.as(null);
    await app.as(facts.readKey).get('/messages').expect(200);
    await visitor.get('/messages').set('Cookie', facts.cookie).expect(200);
    const { accessToken } = await created(visitor, '/auth/refresh', { refreshToken });
    expect((await app.as(accessToken).get('/auth/me').expect(200)).body.phone).toBe(PERSON);
    const { challengeToken } = await created(visitor, '/auth/login', credentials);
    await visitor.post('/auth/login/2fa', { challengeToken, recoveryCode: recoveryCodes[0] }).expect(200);
  });

  if (version !== '0.1.0') {
    it("still takes its operators' passwords and second factors, and keeps an app's key to that app", async () => {
      const { credentials, secret } = facts.operator;
      await trySignIn(app, credentials).expect(401);
      await signInAs(app, { ...credentials, totp: totpOf(secret, 1) });
      expect(await app.as(facts.appKey).all('/messages')).toMatchObject([
        { text: 'I can' },
        { text: 'Can you come?' },
      ]);
    });
  }

  it('has the usage of its messages', async () => {
    const [stored] = await app.sql(`
      SELECT count(*) FILTER (WHERE status = 'delivered')::int AS delivered, count(*) FILTER (WHERE status = 'received')::int AS received,
        trim_scale(sum(price_amount))::text AS amount FROM messages`);
    const { amount, ...counts } = stored;
    const { body } = await app.get('/usage?since=2020-01-01&groupBy=country').expect(200);
    expect(body.data).toMatchObject([
      { key: version === '0.1.0' ? null : 'US', ...counts, spend: [{ amount, currency: 'USD' }] },
    ]);
  });

  it('has the usage of each sender', async () => {
    const stored = await app.sql(`
      SELECT CASE direction WHEN 'inbound' THEN to_number ELSE from_number END AS key,
        count(*) FILTER (WHERE status = 'delivered')::int AS delivered, count(*) FILTER (WHERE status = 'received')::int AS received
      FROM messages WHERE status IN ('delivered', 'received') GROUP BY 1`);
    const usage = async (groupBy: string) =>
      (await app.get(`/usage?since=2020-01-01&groupBy=${groupBy}`)).body;
    const { data, total } = await usage('sender');
    expect(data).toHaveLength(stored.length);
    expect(data).toEqual(expect.arrayContaining(stored.map((sender) => expect.objectContaining(sender))));
    expect(total).toEqual((await usage('app')).total);
  });

  it('replays an idempotent request', async () => {
    const { body } = await app.post('/messages', REPEATABLE.body).set('Idempotency-Key', REPEATABLE.key);
    expect(body.id).toBe(facts.messages.first);
    if (version !== '0.1.0') return;
    // The answer is the one that 0.1.0 stored, which lacks two members that `MessageDto` requires.
    expect(assertNoMismatches).toThrow(/json:\n.*body\.appId is missing\n.*body\.createdBy is missing$/);
  });

  it('sends what was waiting, heeds its opt-outs, and signs webhooks with the old secret', async () => {
    const receiver = await newReceiver();
    await app.patch(`/webhook-endpoints/${facts.webhook.id}`, { url: receiver.url }).expect(200);
    await app.start();
    await app.untilStatus(facts.queued, 'delivered');
    await app.untilStatus(facts.expiring, 'expired');
    await app.untilStatus((await app.send({ to: PERSON })).id, 'suppressed');

    const phone = newPhone();
    await created(app, '/opt-outs', { phone });
    const { body, headers } = await until(() =>
      receiver.calls.find(({ event }) => event.data.phone === phone),
    );
    expect(new Webhook(facts.webhook.secret).verify(body, headers)).toMatchObject({ data: { phone } });
  });

  if (facts.shop) {
    const { key, integrations, shortLink, picture, openQuestion, fittings, audienceId, member } = facts.shop;
    const shop = app.as(key);

    it("still takes its integrations' secrets, and knows a repeated call", async () => {
      const { hook, twilio } = integrations;
      const alarms = async () => (await shop.all('/messages')).filter(({ text }) => text === ALARM.body.text);
      const call = (key: string) => app.http.post(hook.path).set('Idempotency-Key', key).send(ALARM.body);
      expect((await call(ALARM.key)).ok).toBe(true);
      expect(await alarms()).toHaveLength(1);
      expect((await call('another')).ok).toBe(true);
      expect(await alarms()).toHaveLength(2);

      const list = () => app.http.get(`/2010-04-01/Accounts/${twilio.accountSid}/Messages.json`);
      await list().auth(twilio.accountSid, 'another token').expect(401);
      const { body } = await list().auth(twilio.accountSid, twilio.authToken).expect(200);
      expect(body.messages).toContainEqual(expect.objectContaining({ body: 'Your parcel is here' }));
    });

    it('still serves its short links and uploads', async () => {
      await app.http.get(shortLink.path).set('User-Agent', BROWSER).expect(302).expect('Location', OFFER_URL);
      expect((await app.message(shortLink.messageId)).clicks).toBe(2);
      expect(Buffer.from(await (await fetchUpload(app, picture)).arrayBuffer())).toEqual(PNG);
    });

    it('takes the answer to an open question, and goes on with a series', async () => {
      // Else the reply would be posted to the port of the day that the fixture was made.
      await app.patch(`/integrations/${integrations.twilio.id}`, { inboundUrl: null }).expect(200);
      await textShop(app, openQuestion.to, 'No');
      expect((await app.message(openQuestion.id)).answer.name).toBe('declined');
      expect((await uploadFittings(shop, fittings)).changes).toEqual({
        added: 0,
        changed: 0,
        unchanged: 2,
        canceled: 0,
      });
    });

    it("texts only those of an audience who have consented, from the app's sender", async () => {
      const { id } = await created(shop, '/batches', { text: 'New again', audienceId });
      await untilBatch(app, id, { delivered: 1, suppressed: 1 });
      expect(await shop.all('/messages', { batchId: id, status: 'delivered' })).toMatchObject([
        { to: member, from: SHOP_NUMBER },
      ]);
    });
  }

  it('makes its messages searchable', async () => {
    await until(async () => (await app.sql('SELECT FROM word_backlog')).length === 0);
    const { text } = await app.message(facts.messages.first);
    for (const q of [text, PERSON.slice(-4)])
      expect((await app.all('/messages', { q })).map(({ id }) => id)).toContain(facts.messages.first);
    expect(await app.sql('SELECT id FROM messages EXCEPT SELECT id FROM message_words')).toEqual([]);
  });
});
