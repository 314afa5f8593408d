import { newPhone } from '../../support/client.js';
import { passTime, race, sendCode, texted, userWithPhone, userWithTwoFactor } from '../../support/codes.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

const app = useStack({
  env: {
    ACCOUNTS_ENABLED: 'true',
    BCRYPT_COST: '4',
    TRUST_PROXY: 'loopback',
    OTP_RESEND_SECONDS: '0',
    OTP_LIMIT_PER_NUMBER: '3',
    OTP_LIMIT_PER_ADDRESS: '4',
    OTP_LIMIT_PER_PREFIX: '6',
    OTP_LIMIT_OVERALL: '35',
    OTP_BLOCK_SAMPLE: '4',
  },
});
beforeAll(() => app.start(), 120_000);
beforeEach(() => passTime(app, 86_400));

const send = (fields: object, server: any = app) => server.post('/auth/send-otp', fields);
/** The `line`th number of the `block`th block of ten thousand in an area code. */
const numberIn = (area: number, block: number, line = 0) => `+1${area}${200 + block}${1000 + line}`;

async function expectRefusal(fields: object, code: string, words: string) {
  const { body, headers } = await send(fields).expect(429);
  expect(body).toMatchObject({ code, detail: expect.stringContaining(words) });
  expect(body.detail).toMatch(/Try again in \d+ min\.$/);
  expect(Number(headers['retry-after'])).toBeGreaterThan(3000);
}

/** Sends to each number, and waits until the texts have left and their minute of grace is over. */
async function leaveUnentered(phones: string[]) {
  const sent = await Promise.all(phones.map((phone) => sendCode(app, { phone })));
  await until(async () => (await app.sql(`SELECT FROM messages WHERE status = 'sending'`)).length === 0);
  await passTime(app, 61);
  return sent;
}

describe('hourly limits, raced across two processes', () => {
  it('per number, whatever the purpose', async () => {
    const phone = newPhone();
    expect(await race(app, 10, (server, n) => send({ phone, purpose: `p${n}` }, server))).toEqual({
      200: 3,
      429: 7,
    });
    await expectRefusal({ phone }, 'number_limit', '3 codes an hour to one number');
    await passTime(app, 3600);
    await send({ phone }).expect(200);
  });

  it('per client address, with an IPv6 /64 as one', async () => {
    const call = (server, n) => send({ phone: numberIn(212, n), clientIp: `2001:db8:0:1::${n + 1}` }, server);
    expect(await race(app, 10, call)).toEqual({ 200: 4, 429: 6 });
    await expectRefusal(
      { phone: newPhone(), clientIp: '2001:DB8:0:1:f::' },
      'address_limit',
      'client address',
    );
    await send({ phone: newPhone(), clientIp: '2001:db8:0:2::1' }).expect(200);
  });

  it('per prefix, narrow and wide, with refusals using up nothing', async () => {
    expect(await race(app, 10, (server, n) => send({ phone: numberIn(213, 0, n) }, server))).toEqual({
      200: 6,
      429: 4,
    });
    await expectRefusal({ phone: numberIn(213, 0, 99) }, 'prefix_limit', 'start with +1213200 ');
    expect(await race(app, 26, (server, n) => send({ phone: numberIn(213, n + 1) }, server))).toEqual({
      200: 24,
      429: 2,
    });
    await expectRefusal({ phone: numberIn(213, 99) }, 'prefix_limit', 'start with +1213 ');
  });

  it('overall, for a server that names no client address', async () => {
    const call = (server, n) => send({ phone: numberIn(214 + (n % 2), n) }, server);
    expect(await race(app, 40, call)).toEqual({ 200: 35, 429: 5 });
    await expectRefusal({ phone: newPhone() }, 'overall_limit', '35 codes an hour in all');
  });
});

describe('a prefix whose codes are rarely entered', () => {
  const four = (area: number) => [0, 1, 2, 3].map((line) => numberIn(area, 0, line));

  it('is blocked, shown to the operator, and can be lifted', async () => {
    const regular = await sendCode(app, { phone: numberIn(312, 0, 50) });
    await app.post('/auth/verify-otp', { phone: regular.phone, code: regular.code }).expect(200);
    await leaveUnentered(four(312));

    const phone = numberIn(312, 0, 9);
    expect(await race(app, 6, (server) => send({ phone }, server))).toEqual({ 429: 6 });
    await expectRefusal({ phone }, 'prefix_blocked', '+1312200');
    await send({ phone: numberIn(312, 1) }).expect(200);
    await send({ phone: regular.phone }).expect(200);
    expect(await app.all('/prefix-blocks')).toMatchObject([{ prefix: '+1312200', sent: 4, entered: 0 }]);

    await app.delete('/prefix-blocks/+1312200').expect(204);
    await app.delete('/prefix-blocks/+1312200').expect(404);
    await app.delete('/prefix-blocks/nonsense').expect(400);
    await send({ phone }).expect(200);
    expect(await app.all('/audit-events')).toMatchObject([
      { type: 'prefix.unblocked', detail: { prefix: '+1312200' } },
      { type: 'prefix.blocked', detail: { prefix: '+1312200', sent: 4 } },
    ]);
  });

  it('opens again by itself', async () => {
    await leaveUnentered(four(313));
    await send({ phone: numberIn(313, 0, 9) }).expect(429);
    await passTime(app, 7200);
    expect(await app.all('/prefix-blocks')).toEqual([]);
    await send({ phone: numberIn(313, 0, 9) }).expect(200);
  });

  it('is blocked as a whole range when the numbers are spread out', async () => {
    await leaveUnentered(Array.from({ length: 20 }, (_, block) => numberIn(314, block)));
    await expectRefusal({ phone: numberIn(314, 500) }, 'prefix_blocked', '+1314 ');
  });

  it('is not one where enough are entered', async () => {
    const [{ phone, code }] = await leaveUnentered(four(315));
    await app.post('/auth/verify-otp', { phone, code }).expect(200);
    await send({ phone: numberIn(315, 0, 9) }).expect(200);
  });

  it('is not one whose codes have only just been sent', async () => {
    for (const phone of four(316)) await sendCode(app, { phone });
    await send({ phone: numberIn(316, 0, 9) }).expect(200);
  });

  it('is not one whose texts never left', async () => {
    app.plivo.script = () => ({ answer: 'invalid_number' });
    for (const phone of four(317)) {
      await send({ phone }).expect(200);
      await app.untilStatus((await app.all('/messages', { to: phone }))[0].id, 'failed');
    }
    await passTime(app, 61);
    await send({ phone: numberIn(317, 0, 9) }).expect(200);
  });
});

describe('with accounts', () => {
  const from = (ip: string, path: string, body: object, server: any = app) =>
    server.as(null).post(`/auth/${path}`, body).set('X-Forwarded-For', ip);

  it('requests for unknown numbers stop neither two-factor codes nor send-otp', async () => {
    const user = await userWithTwoFactor(app);
    const decoy = (server, n) =>
      from(`203.0.113.${n}`, 'login/phone', { phone: numberIn(414 + (n % 2), n) }, server);
    expect(await race(app, 36, decoy)).toEqual({ 200: 34, 429: 2 });
    await user.challenge();
    await sendCode(app);
    for (const email of [user.email, 'nobody@example.com']) {
      expect((await from('198.51.100.1', 'password/forgot', { email }).expect(429)).body.code).toBe(
        'overall_limit',
      );
    }
  });

  it("a verified phone gets its reset code despite its prefix's block", async () => {
    const { email, phone } = await userWithPhone(app, numberIn(416, 0, 50));
    await leaveUnentered([0, 1, 2, 3].map((line) => numberIn(416, 0, line)));
    await expectRefusal({ phone: numberIn(416, 0, 9) }, 'prefix_blocked', '+1416200');
    const { code } = await texted(app, phone, from('198.51.100.1', 'password/forgot', { email }));
    await from('198.51.100.1', 'password/reset', { email, code, newPassword: 'another password' }).expect(
      204,
    );
  });
});
