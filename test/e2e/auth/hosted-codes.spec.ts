import { VERIFICATION_DIALECTS } from '../../../src/sandbox/sandbox-network.js';
import { VerificationSimulator } from '../../../src/providers/verification/verification-simulator.js';
import { newApp } from '../../support/apps.js';
import { newPhone, type Client } from '../../support/client.js';
import { codeIn } from '../../support/codes.js';
import { Stack } from '../../support/stack.js';
import { until } from '../../support/until.js';

const TEST_NUMBER = '+12025550199';
const RULES = {
  OTP_RESEND_SECONDS: '0',
  OTP_MAX_ATTEMPTS: '3',
  OTP_LIMIT_PER_NUMBER: '4',
  OTP_ALLOWED_COUNTRIES: 'US,GB',
  OTP_TEST_NUMBERS: `${TEST_NUMBER}=123456`,
  OTP_BLOCK_SAMPLE: '0',
  PLIVO_COUNTRIES: 'US',
};
const app = new Stack({ env: RULES });
const vendors = {
  twilio: new VerificationSimulator(VERIFICATION_DIALECTS.twilio),
  sinch: new VerificationSimulator(VERIFICATION_DIALECTS.sinch),
};
const vendor = vendors.twilio;

beforeAll(async () => {
  await Promise.all([app.prepare(), vendors.twilio.listen(), vendors.sinch.listen()]);
  await app.start({ OTP_PROVIDER: 'twilio', ...vendor.settings });
}, 120_000);
afterEach(() => (vendor.script = undefined));
afterAll(() => Promise.all([app.close(), vendors.twilio.close(), vendors.sinch.close()]));

const send = (phone: string, fields: object = {}, client: Client = app) =>
  client.post('/auth/send-otp', { phone, ...fields });
const verify = (phone: string, code: string, fields: object = {}, client: Client = app) =>
  client.post('/auth/verify-otp', { phone, code, ...fields });
const deliveriesTo = (phone: string, from = vendor) => from.delivered.filter(({ to }) => to === phone);
const codeOf = (phone: string, from = vendor) => codeIn(deliveriesTo(phone, from).at(-1)!.text);
const recordOf = async (phone: string) => (await app.all('/verifications', { phone }))[0];
const isCheck = ({ path }: { path: string }) => path.endsWith('Check');

it.each(['sms', 'voice'])('passes a code by %s once, and records it', async (channel) => {
  const phone = newPhone();
  await send(phone, { channel }).expect(200);
  expect(deliveriesTo(phone)).toMatchObject([{ channel }]);
  await verify(phone, '0000').expect(401);
  await verify(phone, codeOf(phone).replace(/^.../, '$& ')).expect(200);
  await verify(phone, codeOf(phone)).expect(401);
  expect(await recordOf(phone)).toMatchObject({
    outcome: 'sent',
    provider: 'twilio',
    channel,
    attempts: 1,
    verifiedAt: expect.any(String),
    messageId: null,
  });
  expect(
    (await app.all('/events', { type: 'otp.verified' })).filter(({ data }) => data.phone === phone),
  ).toHaveLength(1);
  expect(await app.all('/messages', { to: phone })).toEqual([]);
});

it('sends no code of its own to a number that has asked Twilio too often', async () => {
  const phone = newPhone();
  vendor.script = () => ({ status: 429, body: { code: 60212 } });
  const { body, headers } = await send(phone).expect(429);
  expect([body.code, headers['retry-after']]).toEqual(['number_limit', '60']);
  expect(await app.all('/messages', { to: phone })).toEqual([]);
});

it('sends a code of its own, and logs why, while Twilio reviews the account', async () => {
  const phone = newPhone();
  vendor.script = () => ({ status: 403, body: { code: 60238 } });
  await send(phone).expect(200);
  await verify(phone, codeIn((await until(() => app.receivedBy(phone)[0])).text)).expect(200);
  await until(() => app.server.program.stdout.includes('code 60238'));
});

it('passes one of several at once, even if the vendor approves them all', async () => {
  const phone = newPhone();
  await send(phone).expect(200);
  vendor.script = () => ({ status: 200, body: { status: 'approved' } });
  const answers = await Promise.all([1, 2, 3].map(() => verify(phone, '123456')));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 401, 401]);
});

it('binds a code to its phone, purpose and app', async () => {
  const [phone, other, { api }] = [newPhone(), newPhone(), await newApp(app)];
  await send(other, { purpose: 'login' }).expect(200);
  await send(phone, { purpose: 'login' }).expect(200);
  const login = codeOf(phone);
  await verify(other, login, { purpose: 'login' }).expect(401);
  await verify(phone, login, { purpose: 'payment' }).expect(401);
  await verify(phone, login, { purpose: 'login' }, api).expect(401);

  await send(phone, { purpose: 'payment' }, api).expect(200);
  await verify(phone, login, { purpose: 'payment' }, api).expect(401);
  await verify(phone, codeOf(phone), { purpose: 'login' }).expect(401);
  await verify(phone, codeOf(phone), { purpose: 'payment' }, api).expect(200);
});

it('applies our own rules before the vendor is called', async () => {
  const [phone, { api }] = [newPhone(), await newApp(app, { allowedCountries: ['GB'] })];
  for (let sent = 0; sent < 4; sent++) await send(phone).expect(200);
  const before = vendor.requests.length;
  expect((await send(phone).expect(429)).body.code).toBe('number_limit');
  await send('+33612345678').expect(400);
  await send(newPhone(), {}, api).expect(400);
  await send(TEST_NUMBER, { channel: 'voice' }).expect(200);
  await verify(TEST_NUMBER, '123456').expect(200);
  expect([vendor.requests.length, (await recordOf(phone)).outcome]).toEqual([before, 'number_limit']);
});

it('lets no more guesses reach the vendor than the limit, however many come at once', async () => {
  const phone = newPhone();
  await send(phone).expect(200);
  const before = vendor.requests.length;
  const answers = await Promise.all(Array.from({ length: 8 }, () => verify(phone, '0000')));
  expect(answers.map(({ status }) => status).sort()).toEqual([401, 401, 401, 429, 429, 429, 429, 429]);
  await verify(phone, codeOf(phone)).expect(429);
  expect(vendor.requests.length - before).toBe(3);
});

it('charges no guess that the vendor did not check, and passes the last one allowed', async () => {
  const phone = newPhone();
  await send(phone).expect(200);
  for (const wrong of ['0000', 'x']) await verify(phone, wrong).expect(401);
  vendor.script = (request) => (isCheck(request) ? { status: 503 } : undefined);
  for (let tries = 0; tries < 2; tries++) await verify(phone, codeOf(phone)).expect(503);
  vendor.script = undefined;
  await verify(phone, codeOf(phone)).expect(200);
  await send(phone).expect(200);
});

describe('when the vendor fails', () => {
  it('falls back on our own code if it certainly did not start', async () => {
    const phone = newPhone();
    vendor.script = () => ({ status: 503 });
    await send(phone).expect(200);
    const { text } = await until(() => app.receivedBy(phone)[0]);
    await verify(phone, codeIn(text)).expect(200);
    expect(await recordOf(phone)).toMatchObject({
      provider: null,
      messageId: expect.any(String),
      detail: expect.stringContaining('HTTP 503'),
    });
  });

  it('never does in doubt, starts no second one for a repeat, and takes the code that came', async () => {
    const phone = newPhone();
    vendor.script = () => 'lose';
    const repeat = () => send(phone).set('idempotency-key', phone).expect(200);
    await repeat();
    // As after a crash before the answer was stored.
    await app.sql(`UPDATE idempotency_keys SET response = NULL, locked_until = now() WHERE key = $1`, [
      phone,
    ]);
    vendor.script = undefined;
    await repeat();
    expect([deliveriesTo(phone).length, await app.all('/messages', { to: phone })]).toEqual([1, []]);
    expect((await recordOf(phone)).outcome).toBe('unconfirmed');
    await verify(phone, codeOf(phone)).expect(200);
  });

  it("does not take an earlier purpose's code for a request that never got to the vendor", async () => {
    const phone = newPhone();
    await send(phone, { purpose: 'login' }).expect(200);
    vendor.script = ({ body }) => (body.includes('canceled') ? { status: 200, body: {} } : 'drop');
    await send(phone, { purpose: 'payout' }).expect(200);
    vendor.script = undefined;
    // As after a crash before the earlier code was canceled.
    await app.sql(`UPDATE verifications SET detail = NULL WHERE phone = $1`, [phone]);
    await verify(phone, codeOf(phone), { purpose: 'payout' }).expect(401);
  });

  it('does not call an erased person for a repeated request', async () => {
    const phone = newPhone();
    const request = () => send(phone, { channel: 'voice' }).set('idempotency-key', phone);
    vendor.script = () => ({ status: 503 });
    await request().expect(503);
    vendor.script = undefined;
    await app.delete(`/contacts/${phone}`).expect(200);
    await request().expect(410);
    expect(deliveriesTo(phone)).toEqual([]);
  });

  it.each([
    ['a call', newPhone(), 'voice'],
    ['a number that no SMS provider serves', '+447400123456', 'sms'],
  ])('answers 503 for %s, which may be asked for again', async (_, phone, channel) => {
    const request = () => send(phone, { channel }).set('idempotency-key', phone);
    vendor.script = () => ({ status: 401, body: { code: 20003 } });
    expect((await request().expect(503)).body.detail).toContain('20003');
    vendor.script = undefined;
    await request().expect(200);
    expect([deliveriesTo(phone).length, await app.all('/messages', { to: phone })]).toEqual([1, []]);
  });

  it.each([
    [403, 60205, 400, 'number_refused'],
    [429, 60203, 429, 'number_limit'],
  ])('takes its %i about one number for no outage', async (status, code, ours, outcome) => {
    const [phone, next] = [newPhone(), newPhone()];
    vendor.script = ({ body }) => (body.includes(phone.slice(1)) ? { status, body: { code } } : undefined);
    expect((await send(phone).expect(ours)).body.code).toBe(outcome);
    expect([(await recordOf(phone)).outcome, await app.all('/messages', { to: phone })]).toEqual([
      outcome,
      [],
    ]);
    await send(next).expect(200);
    expect(deliveriesTo(next)).toHaveLength(1);
  });
});

it('works through Sinch with no SMS provider and no PUBLIC_URL, and blocks a prefix that enters nothing', async () => {
  const noPlivo = Object.fromEntries(Object.keys(app.plivo.settings).map((name) => [name, undefined]));
  const blocks = { OTP_BLOCK_SAMPLE: '2', OTP_BLOCK_GRACE_SECONDS: '0' };
  const server = await app.start({
    ...noPlivo,
    SMS_PROVIDERS: '',
    PUBLIC_URL: undefined,
    OTP_PROVIDER: 'sinch',
    ...vendors.sinch.settings,
    ...blocks,
  });
  expect(server.program.stderr).toMatch(/No SMS provider is set up.*\nThe codes of send-otp come from sinch/);
  const phone = '+14155550101';
  await send(phone, { channel: 'voice' }).expect(200);
  await verify(phone, '0000').expect(401);
  await verify(phone, codeOf(phone, vendors.sinch)).expect(200);
  await app.post('/messages', { to: phone, text: 'Hi' }).expect(400);
  const { body } = await app
    .post('/messages', { to: phone, text: 'https://shop.example/sale', shortenLinks: true })
    .expect(400);
  expect(body.errors).toMatchObject([
    { field: 'shortenLinks', message: expect.stringContaining('LINK_URL') },
  ]);
  for (const path of ['/stats', '/providers']) await app.get(path).expect(200);

  vendors.sinch.script = () => ({ status: 500 });
  for (const last of [4, 5, 6]) await send(`+1312555010${last}`).expect(200);
  vendors.sinch.script = undefined;
  for (const last of [1, 2]) await send(`+1312555010${last}`).expect(200);
  expect((await send('+13125550103').expect(429)).body.code).toBe('prefix_blocked');
}, 120_000);

it("shows the sandbox's call on the virtual phone", async () => {
  // The tests above have made this database live.
  await app.sql('UPDATE installation SET live_since = NULL');
  await app.start({ SMS_PROVIDERS: 'sandbox', OTP_PROVIDER: 'sinch', ROLE: 'api' });
  const phone = newPhone();
  await send(phone, { channel: 'voice' }).expect(200);
  const [call] = await app.all('/sandbox/messages', { to: phone });
  expect(call).toMatchObject({ channel: 'voice', provider: 'sandbox-sinch' });
  await verify(phone, codeIn(call.text)).expect(200);
}, 120_000);
