import pg from 'pg';
import { newPhone } from '../../support/client.js';
import {
  newEmail,
  newUser,
  otherThan,
  PASSWORD,
  passTime,
  race,
  texted,
  userWithPhone,
} from '../../support/codes.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

const app = useStack({
  env: {
    ACCOUNTS_ENABLED: 'true',
    BCRYPT_COST: '4',
    TRUST_PROXY: 'loopback',
    LOGIN_LIMIT_PER_ADDRESS: '20',
    SIGNUP_LIMIT_PER_ADDRESS: '5',
    OTP_BLOCK_SAMPLE: '0',
  },
});
beforeAll(() => app.start(), 120_000);
beforeEach(() => passTime(app, 86_400));

const NONE_WAITING = `SELECT count(*) = 0 AS none FROM messages WHERE to_number = $1 AND status IN ('queued', 'sending')`;
const from = (ip: string, path: string, body: object, server: any = app) =>
  server.as(null).post(`/auth/${path}`, body).set('X-Forwarded-For', ip);
const wrongLogin = (ip: string, email = newEmail(), server?) =>
  from(ip, 'login', { email, password: 'wrong' }, server);

describe('guessing', () => {
  it('is limited per account, across addresses and processes', async () => {
    const { id, email, credentials } = await newUser(app);
    const guess = (server, n) => wrongLogin(`198.51.100.${n}`, n % 3 ? email : email.toUpperCase(), server);
    expect(await race(app, 25, guess)).toEqual({ 401: 10, 429: 15 });
    const { body } = await from('203.0.113.1', 'login', credentials).expect(429);
    expect(body).toMatchObject({ code: 'account_guess_limit', retryAt: expect.any(String) });
    expect(await app.all('/audit-events', { userId: id, type: 'login.locked' })).toHaveLength(1);
    await passTime(app, 900);
    await from('203.0.113.1', 'login', credentials).expect(200);
  });

  it('stops at 100 in a row, until an operator unlocks the account', async () => {
    const { id, email, credentials } = await newUser(app);
    for (let round = 0; round < 10; round++) {
      expect(await race(app, 10, (server) => wrongLogin('198.51.100.1', email, server))).toEqual({ 401: 10 });
      await passTime(app, 900);
    }
    expect((await from('203.0.113.1', 'login', credentials).expect(429)).body.code).toBe('account_locked');
    await app.post(`/users/${id}/unlock`).expect(200);
    await from('203.0.113.1', 'login', credentials).expect(200);
  });

  it('does not count right passwords, however many come at once', async () => {
    const { credentials } = await newUser(app);
    expect(await race(app, 30, (server) => from('203.0.113.1', 'login', credentials, server))).toEqual({
      200: 30,
    });
  });

  it('by a flood of right passwords from one address keeps nobody else out', async () => {
    const [flooder, other] = [await newUser(app), await newUser(app)];
    // While no guess can be paid for, the line stands still, however fast bcrypt is.
    const blocker = new pg.Client(app.database.url);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK rate_counters IN EXCLUSIVE MODE');
    const login = async (ip: string, { credentials }) => (await from(ip, 'login', credentials)).status;
    const flood = Array.from({ length: 103 }, () => login('203.0.113.1', flooder));
    const firstAnswer = await Promise.race(flood);
    const honest = login('203.0.113.2', other);
    const laterAnswer = await login('203.0.113.1', flooder);
    await blocker.end();

    expect([firstAnswer, laterAnswer, await honest]).toEqual([503, 503, 200]);
    await Promise.all(flood);
    const logins = await app.all('/audit-events', { type: 'login.succeeded' });
    expect(logins.findIndex(({ userId }) => userId === other.id)).toBeGreaterThan(50);
  });

  it('at a locked code counts against the address', async () => {
    const email = newEmail();
    await from('203.0.113.1', 'password/forgot', { email }).expect(200);
    const codes: string[] = [];
    for (let guess = 0; guess < 21; guess++) {
      const fields = { email, code: 'wrong', newPassword: PASSWORD };
      codes.push((await from('203.0.113.1', 'password/reset', fields)).body.code);
    }
    expect(codes.slice(-2)).toEqual(['too_many_attempts', 'address_guess_limit']);
  });

  it('is limited per address, for passwords and codes together, with an IPv6 /64 as one', async () => {
    const guess = (server, n) =>
      n % 3
        ? wrongLogin(`2001:db8::${n}`, newEmail(), server)
        : from(`2001:db8::${n}`, 'login/phone/verify', { phone: newPhone(), code: '123456' }, server);
    expect(await race(app, 26, guess)).toEqual({ 401: 20, 429: 6 });
    await wrongLogin('2001:db8:0:1::1').expect(401);
  });

  it('by one client behind a proxy holds up neither another client nor 500 receipts', async () => {
    const { credentials } = await newUser(app);
    const sent = await app.send();
    const message = await until(() => app.receivedBy(sent.to)[0]);
    await race(app, 20, (server) => wrongLogin('203.0.113.1', newEmail(), server));

    const receipts: number[] = [];
    for (let round = 0; round < 10; round++) {
      const answers = await Promise.all(
        Array.from({ length: 50 }, () => app.plivo.postReceipt(message, 'delivered')),
      );
      receipts.push(...answers.map(({ status }) => status));
    }
    expect(receipts).toEqual(Array(500).fill(200));
    expect((await from('203.0.113.1', 'login', credentials).expect(429)).body.code).toBe(
      'address_guess_limit',
    );
    // The client wrote the first entry itself; the proxy appended the second.
    await from('203.0.113.9, 203.0.113.1', 'login', credentials).expect(429);
    await from('203.0.113.2', 'login', credentials).expect(200);
  });

  it('at addresses through sign-up is limited too', async () => {
    const signUp = (server) =>
      from('203.0.113.1', 'signup', { email: newEmail(), password: PASSWORD }, server);
    expect(await race(app, 8, signUp)).toEqual({ 201: 5, 429: 3 });
  });
});

describe('whether an account exists', () => {
  /** What a caller can see of each answer, with the times and waits blanked. */
  async function transcript(calls: (() => PromiseLike<any>)[]) {
    const seen: string[] = [];
    for (const call of calls) {
      const { status, text, headers } = await call();
      seen.push(`${status} ${Object.keys(headers).sort()} ${text.replace(/\d+/g, '0')}`);
    }
    return seen;
  }
  const times = (count: number, call: () => PromiseLike<any>) => Array(count).fill(call);
  const statuses = (seen: string[]) => seen.map((line) => parseInt(line));

  it('does not show in a login', async () => {
    const { email } = await newUser(app);
    const real = await transcript(times(11, () => wrongLogin('203.0.113.1', email)));
    expect(statuses(real)).toEqual([...Array(10).fill(401), 429]);
    expect(await transcript(times(11, () => wrongLogin('203.0.113.2', 'nobody@example.com')))).toEqual(real);
  });

  it('does not show in a passwordless login', async () => {
    const run = (ip: string, phone: string) =>
      transcript([
        ...times(2, () => from(ip, 'login/phone', { phone })),
        ...times(6, () => from(ip, 'login/phone/verify', { phone, code: 'wrong' })),
      ]);
    const real = await run('203.0.113.1', (await userWithPhone(app)).phone);
    expect(statuses(real)).toEqual([200, 429, 401, 401, 401, 401, 401, 429]);
    const [unknown, claimed] = [newPhone(), newPhone()];
    await newUser(app, { phone: claimed });
    for (const phone of [unknown, claimed]) {
      expect(await run('203.0.113.2', phone)).toEqual(real);
      expect(await app.all('/messages', { to: phone })).toEqual([]);
    }
  });

  it('does not show in a reset, even when the phone is refused', async () => {
    let client = 0;
    const run = (email: string, ip = `203.0.113.${++client}`) =>
      transcript([
        ...times(2, () => from(ip, 'password/forgot', { email })),
        ...times(6, () => from(ip, 'password/reset', { email, code: 'wrong', newPassword: PASSWORD })),
      ]);
    const real = await run((await userWithPhone(app)).email);
    expect(statuses(real)).toEqual([200, 429, 401, 401, 401, 401, 401, 429]);
    expect(await run('nobody@example.com')).toEqual(real);
    expect(await run((await newUser(app, { phone: newPhone() })).email)).toEqual(real);

    const { id, email } = await newUser(app);
    await app.sql(`UPDATE users SET phone = '+19002345678' WHERE id = $1`, [id]);
    expect(await run(email)).toEqual(real);
    expect(await app.all('/messages', { to: '+19002345678' })).toEqual([]);
  });
});

describe('an unverified claim on a phone', () => {
  it('does not lock out its owner, by wrong guesses or by using up its texts', async () => {
    const phone = newPhone();
    const { me } = await newUser(app, { phone });
    const claim = () => me.post('/auth/phone', { phone, password: PASSWORD });
    let code = '';
    for (let sends = 0; sends < 5; sends++) {
      await passTime(app, 250);
      ({ code } = await texted(app, phone, claim()));
    }
    const limited = await me.post('/auth/phone', { phone: newPhone(), password: PASSWORD }).expect(429);
    expect(limited.body.code).toBe('user_limit');
    for (let guess = 0; guess < 5; guess++)
      await me.post('/auth/phone/verify', { code: otherThan(code) }).expect(401);
    await me.post('/auth/phone/verify', { code }).expect(429);

    const second = await newUser(app);
    const refusals: unknown[] = [];
    for (let sends = 0; sends < 5; sends++) {
      await passTime(app, 250);
      refusals.push((await second.me.post('/auth/phone', { phone, password: PASSWORD })).body.code);
    }
    expect(refusals).toEqual([undefined, undefined, 'number_limit', 'number_limit', 'number_limit']);
    await until(() => app.sql(NONE_WAITING, [phone]).then(([{ none }]) => none));

    const owner = await userWithPhone(app, phone);
    expect((await owner.me.get('/auth/me')).body).toMatchObject({ phone, phoneVerified: true });
  });
});
