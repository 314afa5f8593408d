import { newApp } from '../../support/apps.js';
import { newPhone } from '../../support/client.js';
import { otherThan, sendCode, userWithPhone } from '../../support/codes.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

const TEST_NUMBER = '+12025550199';
const app = useStack({
  env: {
    ...{ ACCOUNTS_ENABLED: 'true', BCRYPT_COST: '4', DEFAULT_COUNTRY: 'US' },
    ...{ OTP_MAX_ATTEMPTS: '3', OTP_ALLOWED_COUNTRIES: 'US,GB', OTP_TEST_NUMBERS: `${TEST_NUMBER}=424242` },
  },
});

const ask = (phone: string) => app.post('/auth/send-otp', { phone });
const guess = (phone: string, code: string) => app.post('/auth/verify-otp', { phone, code });
const requestsOf = (phone: string) => app.all('/verifications', { phone });

it('shows each request with its delivery, guesses and refusal, in any spelling of the number', async () => {
  const { phone, code } = await sendCode(app, { phone: '+447400123456' });
  await ask(phone).expect(429);
  await guess(phone, otherThan(code)).expect(401);
  await guess(phone, code).expect(200);
  const [{ id }] = await app.all('/messages', { to: phone });
  await app.untilStatus(id, 'delivered');

  const requests = await requestsOf('0044 7400 123456');
  expect(requests).toMatchObject([
    {
      phone,
      outcome: 'resend_too_soon',
      detail: expect.stringContaining('a moment ago'),
      messageId: null,
      attempts: 0,
    },
    {
      purpose: 'default',
      outcome: 'sent',
      messageId: id,
      delivery: { status: 'delivered' },
      attempts: 1,
      verifiedAt: expect.any(String),
    },
  ]);
  expect(JSON.stringify(requests)).not.toContain(`"${code}`);
  await app.get('/verifications?phone=12').expect(400);
});

it('shows a lock until it is lifted', async () => {
  const { phone, code } = await sendCode(app);
  for (let tries = 0; tries < 3; tries++) await guess(phone, otherThan(code)).expect(401);
  await ask(phone).expect(429);
  const lockedUntil = expect.any(String);
  expect(await requestsOf(phone)).toMatchObject([
    { outcome: 'too_many_attempts', lockedUntil },
    { outcome: 'sent', attempts: 3, verifiedAt: null, lockedUntil },
  ]);
  await app.delete(`/code-locks/${phone}`).expect(204);
  expect(await requestsOf(phone)).toMatchObject([{ lockedUntil: null }, { lockedUntil: null }]);
});

it('names every other way in which no code arrives', async () => {
  const [barred, stranger, paused] = ['+33612345678', newPhone(), newPhone()];
  await ask(barred).expect(400);
  await ask(TEST_NUMBER).expect(200);
  await app.as(null).post('/auth/login/phone', { phone: stranger }).expect(200);
  await (await newApp(app, { paused: true })).api.post('/auth/send-otp', { phone: paused }).expect(403);
  expect(await Promise.all([barred, TEST_NUMBER, stranger, paused].map(requestsOf))).toMatchObject([
    [{ outcome: 'invalid_request', detail: expect.stringContaining('OTP_ALLOWED_COUNTRIES') }],
    [{ outcome: 'test_number' }],
    [{ outcome: 'no_account', purpose: 'account/login' }],
    [{ outcome: 'app_paused' }],
  ]);

  const number = newPhone();
  app.plivo.script = () => ({ receipts: ['undelivered'] });
  await ask(number).expect(200);
  const { delivery } = await until(async () =>
    (await requestsOf(number)).find((each) => each.delivery.error),
  );
  expect(delivery.status).toBe('undelivered');
});

it("records an account's codes too, and counts the share entered by country", async () => {
  const { phone } = await userWithPhone(app);
  expect(await requestsOf(phone)).toMatchObject([
    { purpose: 'account/phone', verifiedAt: expect.any(String) },
  ]);
  expect((await app.get('/verifications/countries').expect(200)).body.data).toEqual([
    { country: 'US', sent: 3, entered: 1, refused: 2, lost: 1 },
    { country: 'GB', sent: 1, entered: 1, refused: 1, lost: 0 },
    { country: 'FR', sent: 0, entered: 0, refused: 1, lost: 0 },
  ]);
});

it('refuses a call, and says why, while Textgate makes the codes', async () => {
  const { body } = await app.post('/auth/send-otp', { phone: newPhone(), channel: 'voice' }).expect(400);
  expect(body.detail).toMatch(/^channel .*OTP_PROVIDER/);
});

it('records a number that lacks its country code, finds it in any spelling, and erases it', async () => {
  await ask('07400 654321').expect(400);
  await app.as(null).post('/auth/login/phone', { phone: '07400-654321' }).expect(400);
  await ask('not a number').expect(400);
  const refused = {
    phone: '07400654321',
    outcome: 'invalid_request',
    detail: expect.stringContaining('country code'),
  };
  for (const q of ['07400 654321', '4321', '+44 7400 654321'])
    expect(await app.all('/verifications', { q })).toMatchObject([refused, refused]);

  await app.delete('/contacts/+447400654321').expect(200);
  expect(await app.all('/verifications', { q: '4321' })).toEqual([]);
});
