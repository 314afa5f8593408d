import { DRIVERS } from '../../../src/providers/definitions.js';
import { createBatch, newPhones, untilBatch } from '../../support/batches.js';
import { newPhone } from '../../support/client.js';
import { PASSWORD } from '../../support/codes.js';
import { PNG, postFile } from '../../support/pictures.js';
import { runProgram } from '../../support/program.js';
import { configOf, rotateToken, useAccounts, type Account } from '../../support/providers.js';
import { APP_SECRET, PUBLIC_URL, useStack, type Server } from '../../support/stack.js';
import { gate, until } from '../../support/until.js';

// Each test builds on the one before: a sandbox of two processes goes live, and is then restarted.
const app = useStack({ providers: [], env: { PROVIDER_ALLOW_PRIVATE: 'true' } });
const accounts = useAccounts(app);
const NUMBER = '+12025550111';
const TWILIO = { accountSid: 'AC123', authToken: 'secret-token-1' };
let first: Server;
let second: Server;
let main: Account;
const secrets: string[] = [];

const fieldsOf = ({ body }) => body.errors?.map(({ field }) => field);
const auditOf = async (type: string) =>
  (await app.all('/audit-events', { type })).map(({ detail }) => detail);

beforeAll(async () => {
  first = app.server;
  second = await app.start();
});

describe('in the sandbox', () => {
  it('describes each config, and marks its secrets', async () => {
    const types = (await app.get('/provider-types').expect(200)).body.data;
    expect(types.map(({ type }) => type)).toEqual(DRIVERS.map(({ type }) => type));
    const { properties, required } = types[1].config;
    expect(required).toEqual(['accountSid', 'authToken']);
    expect(Object.keys(properties).filter((name) => properties[name].writeOnly)).toEqual([
      'authToken',
      'webhookSecret',
    ]);
  });

  it.each([
    [{ name: 'Main' }, 'name'],
    [{ name: "a'|,b" }, 'name'],
    [{ name: 'twilio' }, 'name'],
    [{ name: 'sandbox-2' }, 'name'],
    [{ type: 'pigeon' }, 'type'],
    [{ config: [] }, 'config'],
    [{ config: { accountSid: 'AC1' } }, 'config.authToken'],
    [{ config: { ...TWILIO, accountSid: 'SK1' } }, 'config.accountSid'],
    [{ config: { ...TWILIO, authToken: 12 } }, 'config.authToken'],
    [{ config: { ...TWILIO, authToken: 'a\r\nb: c' } }, 'config.authToken'],
    [{ config: { ...TWILIO, authtoken: 'x' } }, 'config.authtoken'],
    [{ config: { ...TWILIO, constructor: 'x' } }, 'config.constructor'],
    [{ config: { ...TWILIO, redactCodes: 'yes' } }, 'config.redactCodes'],
    [{ config: { ...TWILIO, senderId: 'a name far too long' } }, 'config.senderId'],
    [{ config: { ...TWILIO, baseUrl: 'ftp://127.0.0.1' } }, 'config.baseUrl'],
    [{ config: { ...TWILIO, baseUrl: 'http://user:pass@127.0.0.1' } }, 'config.baseUrl'],
    [{ countries: ['XX'] }, 'countries'],
    [{ categories: ['spam'] }, 'categories'],
    [{ publicUrl: 'sms.example.com' }, 'publicUrl'],
    [{ goLive: undefined }, 'goLive'],
  ])('refuses %j, and names %s', async (change, field) => {
    const body = { name: 'main', type: 'twilio', config: TWILIO, goLive: true, ...change };
    const answer = await app.post('/providers', body).expect(400);
    expect(fieldsOf(answer)).toEqual([field]);
    expect(answer.text).not.toMatch(/TWILIO_|secret-token/);
  });

  it('checks a config without ending the sandbox', async () => {
    const config = configOf(await accounts.open());
    const check = async (given: object) =>
      (await app.post('/provider-types/twilio/check', { config: given }).expect(200)).body;
    expect((await check(config)).ok).toBe(true);
    const { ok, checks } = await check({ ...config, authToken: 'wrong' });
    expect([ok, checks[0]]).toMatchObject([
      false,
      { subject: 'credentials', detail: expect.stringContaining('config.authToken') },
    ]);
    expect((await app.get('/providers')).body.data).toMatchObject([
      { name: 'sandbox', source: 'settings', sandbox: true },
    ]);
  });

  it('lets a provider from the settings be paused, and nothing else', async () => {
    expect((await app.patch('/providers/sandbox', { rate: 1 }).expect(409)).body.code).toBe(
      'provider_read_only',
    );
    await app.delete('/providers/sandbox').expect(409);
    await first.patch('/providers/sandbox', { paused: true }).expect(200);
    expect((await second.get('/providers/sandbox')).body).toMatchObject({
      paused: true,
      priority: 10,
      config: null,
    });
    const { id } = await app.send();
    expect((await app.message(id)).waitingFor).toEqual({ reason: 'provider_paused', until: null });
    await first.patch('/providers/sandbox', { paused: false }).expect(200);
    await app.untilStatus(id, 'delivered');
  });
});

it('goes live in every process, and ends each allowance of the sandbox', async () => {
  const signUp = (server: Server) =>
    server.as(null).post('/auth/signup', { email: `u${newPhone()}@example.com`, password: PASSWORD });
  const privateHook = (server: Server) =>
    server.post('/webhook-endpoints', { url: 'http://127.0.0.1:1/', events: ['usage.alert'] });
  await signUp(second).expect(201);
  await privateHook(second).expect(201);
  const schedule = await app
    .post('/schedules', { to: newPhone(), text: 'Hi', cron: '0 9 1 1 *', timeZone: 'UTC' })
    .expect(201);
  const leftOver = await app.send({ sendAt: new Date(Date.now() + 3_600_000).toISOString() });

  main = await accounts.add(
    'main',
    { goLive: true, publicUrl: PUBLIC_URL, config: { senderId: NUMBER } },
    first,
  );
  secrets.push(main.simulator.settings.TWILIO_AUTH_TOKEN);
  expect(main.created).toMatchObject({
    ...{
      type: 'twilio',
      source: 'api',
      priority: 100,
      paused: false,
      sandbox: false,
      secrets: ['authToken'],
    },
    callbackUrls: { inbound: expect.stringContaining(`${PUBLIC_URL}/webhooks/main/inbound`) },
  });

  await until(async () => (await second.get('/sandbox/messages')).status === 404);
  for (const server of [first, second]) {
    await signUp(server).expect(404);
    await privateHook(server).expect(400);
    await server.post('/sandbox/inbound', { from: newPhone(), text: 'Hi' }).expect(404);
    expect((await server.get('/providers')).body.data.map(({ name }) => name)).toEqual(['main']);
    expect(await server.untilStatus((await server.send()).id, 'delivered')).toMatchObject({
      provider: 'main',
      from: NUMBER,
    });
  }
  expect((await app.get(`/schedules/${schedule.body.id}`)).body.paused).toBe(true);
  expect(await auditOf('installation.went_live')).toEqual([
    { provider: 'main', pausedSchedules: 1, deletedSenders: 0 },
  ]);

  await app.sql(`UPDATE messages SET due_at = now() WHERE id = $1`, [leftOver.id]);
  await until(async () => (await app.message(leftOver.id)).waitingFor?.reason === 'no_route');
  expect(main.sendersTo(leftOver.to)).toEqual([]);
});

it('keeps a name for one provider, and guards an edit with its ETag', async () => {
  const again = await app.post('/providers', { name: 'main', type: 'twilio', config: TWILIO }).expect(409);
  expect(again.body.code).toBe('provider_exists');
  const { etag } = (await app.get('/providers/main')).headers;
  await app.patch('/providers/main', { priority: 50 }).set('If-Match', etag).expect(200);
  await app.patch('/providers/main', { priority: 60 }).set('If-Match', etag).expect(412);
  expect((await auditOf('provider.updated'))[0]).toMatchObject({
    name: 'main',
    changes: { priority: { from: 100, to: 50 } },
  });
  await app.get('/providers/nobody').expect(404);
});

it('reports what doctor would', async () => {
  const { ok, checks } = (await app.post('/providers/main/check').expect(200)).body;
  expect([ok, checks[0].result]).toEqual([false, 'ok']);
  expect(checks[1]).toMatchObject({
    subject: 'sender',
    result: 'failed',
    remedy: expect.stringContaining('config.senderId'),
  });
});

it('wants the secrets again for a new address', async () => {
  const elsewhere = await accounts.open();
  expect(
    fieldsOf(await app.patch('/providers/main', { config: { baseUrl: elsewhere.url } }).expect(400)),
  ).toEqual(['config.authToken']);
  expect(fieldsOf(await app.patch('/providers/main', { config: { baseUrl: null } }).expect(400))).toEqual([
    'config.authToken',
  ]);
  await app
    .patch('/providers/main', { config: { baseUrl: main.simulator.url, redactCodes: true } })
    .expect(200);
});

it('loses and doubles no text when a token is rotated in mid-campaign', async () => {
  const { simulator } = main;
  const phones = newPhones(300);
  const halfway = gate();
  const before = simulator.received.length;
  simulator.script = () =>
    simulator.received.length - before >= 100 ? { answerAfter: halfway.opened } : undefined;
  const { id } = await createBatch(app, phones);
  await until(() => simulator.received.length - before > 100);

  // The vendor revokes the old token before Textgate has the new one.
  const oldDialect = (simulator as any).dialect;
  const authToken = rotateToken(simulator);
  const newDialect = (simulator as any).dialect;
  secrets.push(authToken);
  halfway.open();
  await until(async () => (await app.get('/providers/main')).body.state === 'down');
  await first.patch('/providers/main', { config: { authToken: 'mistyped' } }).expect(200);
  await first.patch('/providers/main', { config: { authToken } }).expect(200);

  // Receipts signed with the new token were refused until Textgate had it. Those texts wait for a look-up.
  const { counts } = await untilBatch(app, id, { status: 'completed' });
  expect(counts.submitted + counts.sent + counts.delivered).toBe(300);
  await until(async () => (await app.all('/messages', { to: phones.at(-1) }))[0].status === 'delivered');
  expect(phones.map((phone) => main.sendersTo(phone).length)).toEqual(phones.map(() => 1));

  const stopWith = async (dialect: unknown) => {
    (simulator as any).dialect = dialect;
    const from = newPhone();
    return [
      await main.inbound({ from, to: NUMBER, text: 'STOP' }),
      (await app.get(`/opt-outs/${from}`)).status,
    ];
  };
  expect([await stopWith(oldDialect), await stopWith(newDialect)]).toEqual([
    [200, 200],
    [200, 200],
  ]);
  await app.patch('/providers/main', { keepOldSecrets: false }).expect(200);
  expect([await stopWith(oldDialect), await stopWith(newDialect)]).toEqual([
    [403, 404],
    [200, 200],
  ]);
});

it.each(['plivo', 'sinch', 'infobip'])(
  'sends and receives through %s, whose webhooks another process knows at once',
  async (type) => {
    const account = await accounts.add(`my-${type}`, { type, priority: 200, publicUrl: PUBLIC_URL }, first);
    secrets.push(
      ...account.created.secrets
        .filter((name) => name !== 'webhookToken')
        .map((name) => configOf(account.simulator)[name]),
    );
    expect(await account.inbound({ from: newPhone(), text: 'Hi' })).toBe(200);
    const { id } = await first.send({ provider: account.name, from: account.simulator.sender });
    await app.untilStatus(id, 'delivered');
  },
);

it('makes up a URL token, and shows it only when it is set', async () => {
  const { created } = await accounts.add('tokens', {
    type: 'infobip',
    priority: 200,
    config: { webhookToken: null },
  });
  const tokenOf = ({ callbackUrls }) => callbackUrls.inbound.split('token=')[1];
  expect(tokenOf(created)).toMatch(/^\w{48}$/);
  expect(tokenOf((await app.get('/providers/tokens')).body)).toBe('…');
  expect(tokenOf((await app.patch('/providers/tokens', { rate: 1 })).body)).toBe('…');
  const renewed = tokenOf((await app.patch('/providers/tokens', { config: { webhookToken: null } })).body);
  expect([renewed.length, renewed === tokenOf(created)]).toEqual([48, false]);
  secrets.push(renewed, tokenOf(created));
});

it('moves waiting texts off a deleted provider, and still takes its receipts and STOPs', async () => {
  const leaving = await accounts.add('leaving', {
    priority: 1,
    publicUrl: PUBLIC_URL,
    config: { senderId: '+12025550112' },
  });
  leaving.simulator.script = () => ({ receipts: [] });
  const sent = await app.send({ provider: 'leaving' });
  await app.untilStatus(sent.id, 'submitted');
  const later = await app.send({ sendAt: new Date(Date.now() + 3_600_000).toISOString() });

  await app.delete('/providers/leaving').expect(204);
  await first.get('/providers/leaving').expect(404);
  await app.sql(`UPDATE messages SET due_at = now() WHERE id = $1`, [later.id]);
  expect(await app.untilStatus(later.id, 'delivered')).toMatchObject({ provider: 'main', from: NUMBER });
  await leaving.simulator.postReceipt(leaving.simulator.received[0], 'delivered');
  await app.untilStatus(sent.id, 'delivered');
  expect(await leaving.inbound({ from: sent.to, text: 'STOP' })).toBe(200);
  await app.get(`/opt-outs/${sent.to}`).expect(200);

  await app
    .post('/providers', { name: 'leaving', type: 'plivo', config: configOf(await accounts.open('plivo')) })
    .expect(409);
  await accounts.add('leaving', { priority: 200, publicUrl: PUBLIC_URL });
  expect(await leaving.inbound({ from: newPhone(), text: 'STOP' })).toBe(200);
});

it('has no secret in an answer, an event, the audit trail, the log or the database', async () => {
  const tables = await app.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const rows = await Promise.all(tables.map(({ tablename }) => app.sql(`SELECT * FROM "${tablename}"`)));
  const answers = await Promise.all(
    ['/providers', '/providers/main', '/events', '/audit-events'].map((path) => app.get(path).expect(200)),
  );
  const everything = JSON.stringify([
    rows,
    answers.map(({ text }) => text),
    first.program.output,
    second.program.output,
  ]);
  expect(secrets.length).toBeGreaterThan(6);
  expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
});

describe('after a restart', () => {
  const NEW_SECRET = 'another-secret-0123456789abcdef0123456789';
  const stopAll = () => Promise.all(app.servers.map(({ program }) => program.signal('SIGTERM')));

  it('refuses settings that ask for a sandbox', async () => {
    await stopAll();
    const { code, stderr } = await runProgram(['serve'], { ...app.env, SMS_PROVIDERS: 'sandbox' });
    expect([code, stderr]).toEqual([1, expect.stringContaining('This database is live')]);
  });

  it('is live with no setting, and keeps its providers under a new APP_SECRET', async () => {
    const { program } = await app.start({ APP_SECRET: NEW_SECRET, APP_SECRET_PREVIOUS: APP_SECRET });
    expect(program.stderr).toContain('Texts go out through main');
    await app.untilStatus((await app.send()).id, 'delivered');
  });

  it('takes no picture without PUBLIC_URL, since no provider could fetch it', async () => {
    expect((await postFile(app, PNG).expect(400)).body.detail).toContain('PUBLIC_URL');
  });

  it('calls no private address without PROVIDER_ALLOW_PRIVATE', async () => {
    await stopAll();
    await app.start({ APP_SECRET: NEW_SECRET, PROVIDER_ALLOW_PRIVATE: undefined });
    for (const baseUrl of [main.simulator.url, main.simulator.url.replace('127.0.0.1', 'localhost')]) {
      const answer = await app
        .post('/providers', { name: 'inside', type: 'twilio', config: { ...TWILIO, baseUrl } })
        .expect(400);
      expect(answer.body.detail).toMatch(/^config.baseUrl .*PROVIDER_ALLOW_PRIVATE/);
    }
    const { requestCount } = main.simulator;
    await app.send({ provider: 'main' });
    await until(
      async () => (await app.get('/providers/main')).body.lastError.providerCode === 'EPRIVATETARGET',
    );
    expect(main.simulator.requestCount).toBe(requestCount);
  });

  it('asks for the secrets again once APP_SECRET is lost', async () => {
    await stopAll();
    expect((await runProgram(['secret', 'reset'], app.env)).stdout).toContain('main');
    await app.start();
    expect((await app.get('/providers/main')).body).toMatchObject({
      ...{ state: 'down', setupFault: true, secrets: [], callbackUrls: null },
      lastError: { message: expect.stringContaining('Enter them again') },
    });
    await app
      .patch('/providers/main', { config: { authToken: main.simulator.settings.TWILIO_AUTH_TOKEN } })
      .expect(200);
    await app.untilStatus((await app.send()).id, 'delivered');
  });
});
