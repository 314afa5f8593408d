import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkExposure } from '../../src/cli/doctor/public-url-check.js';
import { API_KEY } from '../support/client.js';
import { createDatabase, query } from '../support/database.js';
import { Program, runProgram, type Env } from '../support/program.js';
import { APP_SECRET, useStack } from '../support/stack.js';

jest.setTimeout(120_000);

async function doctor(env: Env, cwd?: string) {
  const { code, stdout } = await runProgram(['doctor', '--json'], { PORT: '0', ...env }, cwd);
  const report = JSON.parse(stdout);
  const about = (subject: string): string[] =>
    report.checks
      .filter((check: any) => check.subject === subject)
      .map(({ result, detail, remedy = '' }: any) => `${result}: ${detail} ${remedy}`.trim());
  return { code, stdout, report, about };
}

const like = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

describe('with providers', () => {
  const stack = useStack({ providers: ['plivo', 'twilio', 'sinch', 'infobip'] });
  const env = (more: Env = {}): Env => ({ ...stack.env, PUBLIC_URL: stack.url, ...more });

  it('passes a working set-up, prints the webhook URLs and sends nothing', async () => {
    const { code, stdout } = await runProgram(['doctor'], env());
    expect(stdout).toMatch(/ok +database +PostgreSQL \d+.* answers/);
    expect(stdout).toMatch(/ok +plivo +\+\d+ belongs to the account/);
    expect(stdout).toMatch(/ok +PUBLIC_URL +\S+ reaches Textgate/);
    expect(stdout).toMatch(/warning +PUBLIC_URL +It leads to the private address/);
    expect(stdout).toContain(`${stack.url}/webhooks/plivo/inbound`);
    expect(stdout).toContain(`${stack.url}/webhooks/sinch/inbound?token=${stack.env.SINCH_WEBHOOK_TOKEN}`);
    expect(stdout).not.toContain(stack.env.PLIVO_AUTH_TOKEN);
    expect(code).toBe(0);
    expect(Object.values(stack.simulators).map(({ requestCount }) => requestCount)).toEqual([0, 0, 0, 0]);
  });

  it('is not counted as a refused provider', async () => {
    const refusals = async () => {
      const metrics = await fetch(`${stack.url}/metrics`, { headers: { 'x-api-key': API_KEY } });
      return (await metrics.text()).match(/^textgate_refused_webhooks_total.* [1-9]\d*$/gm);
    };
    expect((await doctor(env())).about('PUBLIC_URL')).toContainEqual(
      expect.stringMatching(/reaches Textgate/),
    );
    expect(await refusals()).toBeNull();
    await fetch(`${stack.url}/webhooks/plivo/status`, { method: 'POST', body: 'Status=sent' });
    expect(await refusals()).toEqual(['textgate_refused_webhooks_total{provider="plivo"} 1']);
  });

  it('goes on after each failure, and names the setting to mend but not its value', async () => {
    const missing = Object.assign(new URL(stack.database.url), { pathname: 'no_such_database' }).href;
    const { code, stdout, report, about } = await doctor(
      env({
        SEND_CONCURRENCY: 'plenty',
        SINCH_WEBHOOK_TOKEN: 'shh!',
        DATABASE_URL: missing,
        PLIVO_AUTH_TOKEN: 'not-the-token',
        TWILIO_SENDER_ID: '+12025550199',
      }),
    );
    expect([code, report.ok]).toEqual([1, false]);
    expect(about('settings')).toEqual(like(/^failed: SINCH_WEBHOOK_TOKEN must/, /^failed: SEND_CONCURRENCY/));
    expect(about('database')).toEqual(like(/^failed: .*Create it, or correct its name in DATABASE_URL/));
    expect(about('plivo')).toEqual(like(/^failed: .*PLIVO_AUTH_TOKEN/, /^skipped/));
    expect(about('twilio')).toEqual(like(/^ok/, /^failed: .*not a number of.*Set TWILIO_SENDER_ID/));
    expect(about('sinch')).toEqual(like(/^skipped/));
    expect(about('infobip')).toEqual(like(/^ok/, /^skipped/));
    expect(stdout).not.toMatch(/plenty|shh!|not-the-token/);
  });

  it.each<[string, RequestListener, RegExp]>([
    ['another program', (_, response) => response.end('{"status":"ok"}'), /not as Textgate does/],
    ['a redirect', (_, response) => response.writeHead(301, { location: '/in' }).end(), /redirects to \/in/],
    ['no answer', (request) => request.socket.destroy(), /Nothing answers/],
  ])('fails a PUBLIC_URL that leads to %s', async (_, listener, expected) => {
    const other = createServer(listener);
    await new Promise<void>((done) => other.listen(0, '127.0.0.1', done));
    const PUBLIC_URL = `http://127.0.0.1:${(other.address() as AddressInfo).port}`;
    const { code, about } = await doctor(env({ PUBLIC_URL, SMS_PROVIDERS: 'sinch' }));
    other.close();
    expect([code, about('PUBLIC_URL').at(-1)]).toEqual([1, expect.stringMatching(expected)]);
  });

  it('notices a server that runs with other providers', async () => {
    const { about } = await doctor(env({ SMS_PROVIDERS: 'sandbox' }));
    expect(about('PUBLIC_URL')).toEqual(like(/^warning: .*takes no webhooks from sandbox/));
  });
});

it.each([
  ['https://sms.example.com', ['93.184.216.34'], ['ok', 'ok']],
  ['http://sms.example.com', ['93.184.216.34'], ['failed', 'ok']],
  ['https://sms.example.com', ['10.0.0.7', 'fd00::7'], ['ok', 'failed']],
])('judges %s at %j for a real provider', (url, addresses, results) => {
  expect(checkExposure(url, addresses, false).map(({ result }) => result)).toEqual(results);
});

it('reports pending migrations without applying them', async () => {
  const database = await createDatabase({ migrated: false });
  try {
    const env = { DATABASE_URL: database.url, APP_SECRET };
    const automatic = await doctor(env);
    expect([automatic.code, automatic.about('database')]).toEqual([0, like(/^ok/, /^warning: It lacks \d+/)]);
    const manual = await doctor({ ...env, AUTO_MIGRATE: 'false' });
    expect([manual.code, manual.about('database')]).toEqual([1, like(/^ok/, /^failed.*textgate migrate/)]);
    expect(await query(database.url, 'SELECT FROM pg_stat_user_tables')).toEqual([]);
  } finally {
    await database.drop();
  }
});

describe('the embedded database', () => {
  const folder = mkdtempSync(join(tmpdir(), 'textgate-doctor-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it('is not created by the check', async () => {
    const { code, about } = await doctor({}, folder);
    expect([code, about('database')]).toEqual([0, like(/^ok: There is none yet/)]);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('fails when DATA_DIR is a file', async () => {
    writeFileSync(join(folder, 'file'), '');
    const { code, about } = await doctor({ DATA_DIR: 'file' }, folder);
    expect([code, about('database')]).toEqual([1, like(/^failed: Cannot use DATA_DIR/)]);
  });

  it('is checked beside a running server, and left stopped without one', async () => {
    const healthy = like(/^ok: PostgreSQL .* embedded in/, /^ok: No migration/);
    const server = new Program(['serve'], { PORT: '0' }, folder);
    try {
      const url = await server.started();
      const { about } = await doctor({ PORT: new URL(url).port }, folder);
      expect(about('database')).toEqual(healthy);
      expect(about('PUBLIC_URL')).toEqual(like(/^ok: .*reaches Textgate/));
      expect((await fetch(`${url}/health/ready`)).status).toBe(200);
    } finally {
      await server.signal('SIGTERM');
    }
    expect((await doctor({}, folder)).about('database')).toEqual(healthy);
    expect(existsSync(join(folder, '.textgate/postgres/postmaster.pid'))).toBe(false);
  });
});
