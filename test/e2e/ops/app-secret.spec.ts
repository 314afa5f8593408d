import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Secrets } from '../../../src/config/secrets.js';
import { SEALED_TEXT } from '../../../src/messaging/new-message.js';
import { newPhone } from '../../support/client.js';
import { PASSWORD, sendCode } from '../../support/codes.js';
import { addEndpoint } from '../../support/endpoints.js';
import { Program, runProgram } from '../../support/program.js';
import { configOf, useAccounts, type Account } from '../../support/providers.js';
import { APP_SECRET, PUBLIC_URL, useStack } from '../../support/stack.js';

const [SECOND, THIRD] = ['second', 'third'].map((name) => name.repeat(8));
const ENDPOINT = 'webhook-endpoint-secret';

// Each test builds on the one before.
const env = {
  ACCOUNTS_ENABLED: 'true',
  BCRYPT_COST: '10',
  WEBHOOK_ALLOW_PRIVATE: 'true',
  PROVIDER_ALLOW_PRIVATE: 'true',
};
const app = useStack({ env: { ...env, PUBLIC_URL: `${PUBLIC_URL}/sms` } });
const run = (args: string[], secret: string, cwd?: string) =>
  runProgram(args, { ...app.env, SMS_PROVIDERS: 'none', PUBLIC_URL: '', APP_SECRET: secret }, cwd);
const accounts = useAccounts(app);
let account: Account;
let endpoint: Awaited<ReturnType<typeof addEndpoint>>;

async function expectToSendThroughAccount(): Promise<void> {
  const { id } = await app.send({ provider: account.name, from: account.simulator.sender });
  await app.untilStatus(id, 'delivered');
}

it('offers a first example that works, under the path of PUBLIC_URL', async () => {
  const { servers, paths } = await (await fetch(`${app.server.url}/sms/openapi.json`)).json();
  expect(servers).toEqual([{ url: '/sms' }]);
  const { example } = paths['/api/v1/messages'].post.requestBody.content['application/json'];
  await app.post('/messages', example).expect(202);
});

it('names a changed secret, and a doubtful .env, in serve and doctor', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'textgate-env-'));
  copyFileSync('test/fixtures/files/env-hash.txt', join(folder, '.env'));
  const results = await Promise.all([run(['serve'], SECOND, folder), run(['doctor'], SECOND, folder)]);
  rmSync(folder, { recursive: true });
  for (const { code, stdout, stderr } of results) {
    expect(code).toBe(1);
    expect(stdout + stderr).toMatch(/APP_SECRET is not .*APP_SECRET_PREVIOUS.*secret reset/);
    expect(stdout + stderr).toContain('HELP_TEXT is cut at a #');
    expect(stdout + stderr).not.toMatch(/Acme|secondsecond/);
  }
}, 60_000);

it('tells by the endpoints when the database has no record', async () => {
  endpoint = await addEndpoint(app, 'http://127.0.0.1:9/unused', { events: ['message.received'] });
  await app.sql('DELETE FROM secret_record');
  expect(await run(['serve'], SECOND)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('APP_SECRET'),
  });
}, 60_000);

it('keeps endpoints, providers, codes, waiting texts and logins through a rotation', async () => {
  account = await accounts.add('main');
  const user = { email: 'rotation@example.com', password: PASSWORD };
  await app.post('/auth/signup', user).expect(201);
  const { body: tokens } = await app.post('/auth/login', user).expect(200);
  const { phone, code } = await sendCode(app);
  const later = { to: newPhone(), text: 'Later', sendAt: new Date(Date.now() + 3_600_000) };
  const { id } = (await app.post('/messages', later).expect(202)).body;
  const sealed = new Secrets(APP_SECRET).seal(SEALED_TEXT, 'Code 123456');
  await app.sql('UPDATE messages SET sealed_text = $1 WHERE id = $2', [sealed, id]);

  await app.server.program.signal('SIGKILL');
  const rotating = {
    ...app.env,
    SMS_PROVIDERS: 'none',
    PUBLIC_URL: '',
    APP_SECRET: SECOND,
    APP_SECRET_PREVIOUS: APP_SECRET,
  };
  expect((await runProgram(['doctor'], rotating)).stdout).toMatch(/ok +main +Twilio accepts/);
  await app.start({ APP_SECRET: SECOND, APP_SECRET_PREVIOUS: APP_SECRET });
  await app.as(tokens.accessToken).get('/auth/me').expect(200);
  const { body: fresh } = await app.post('/auth/refresh', { refreshToken: tokens.refreshToken }).expect(200);

  await app.server.program.signal('SIGKILL');
  await app.start({ APP_SECRET: SECOND });
  await app.as(tokens.accessToken).get('/auth/me').expect(401);
  await app.post('/auth/refresh', { refreshToken: fresh.refreshToken }).expect(200);
  await app.post('/auth/verify-otp', { phone, code }).expect(200);
  const [{ text, key }] = await app.sql(
    'SELECT sealed_text AS text, sealed_secret AS key FROM messages m, webhook_endpoints WHERE m.id = $1',
    [id],
  );
  expect(new Secrets(SECOND).open(SEALED_TEXT, text)).toBe('Code 123456');
  expect(`whsec_${new Secrets(SECOND).open(ENDPOINT, key)}`).toBe(endpoint.secret);
  await expectToSendThroughAccount();
}, 120_000);

it('goes on after a reset, which names the secrets to rotate and the providers to mend', async () => {
  const { body: hook } = await app.post('/integrations', { name: 'Alarm', type: 'webhook' }).expect(201);
  await app.server.program.signal('SIGKILL');
  const reset = await run(['secret', 'reset'], THIRD);
  expect(reset).toMatchObject({ code: 0, stdout: expect.stringContaining(`${endpoint.path}/rotate`) });
  expect(reset.stdout).toContain(`"textgate integrations rotate ${hook.id}"`);
  const command = '"textgate providers update main authToken"';
  expect(reset.stdout).toContain(
    `The provider main sends nothing until you enter its secrets again, with ${command}`,
  );
  const [doctor, { program }] = await Promise.all([run(['doctor'], THIRD), app.start({ APP_SECRET: THIRD })]);
  expect(doctor).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(`FAILED +main .*another APP_SECRET.*\n +Run ${command}`),
  });
  expect(program.stderr).toContain('Texts go out through plivo.\nCannot be used: main.');
  await app.post(`${endpoint.path}/rotate`).expect(200);

  const { authToken } = configOf(account.simulator);
  const args = ['providers', 'update', 'main', 'authToken', '--url', app.url];
  const update = new Program(args, app.env, undefined, authToken);
  expect(await update.exited).toBe(0);
  await expectToSendThroughAccount();
  const servers = app.servers.map((server) => server.program.output);
  expect(JSON.stringify([reset, doctor, update.output, servers])).not.toContain(authToken);
}, 120_000);
