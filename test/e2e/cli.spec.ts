import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Progress } from '../../src/cli/remote/progress.js';
import { createBatch, untilBatch } from '../support/batches.js';
import { API_KEY, newPhone } from '../support/client.js';
import { useFlakyProxies, type Fault } from '../support/flaky-proxy.js';
import { newList } from '../support/lists.js';
import { Program, runProgram } from '../support/program.js';
import { useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';

jest.setTimeout(120_000);

const CONTROLS = /[^\P{Cc}\n]|\p{Bidi_Control}/u;

const stack = useStack();
const folder = mkdtempSync(join(tmpdir(), 'textgate-cli-'));
const newProxy = useFlakyProxies(stack);
afterAll(() => rmSync(folder, { recursive: true }));

const env = () => ({ PORT: new URL(stack.url).port, API_KEY });
const textgate = (...args: string[]) => runProgram(args, env());

function list(...rows: string[]): string {
  const path = join(folder, `${newPhone()}.csv`);
  writeFileSync(path, ['phone,name', ...rows].join('\n'));
  return path;
}

const flakyProxy = async (...faults: Fault[]) => (await newProxy(faults)).url;

it('has help and a version, and exits with 2 on bad usage', async () => {
  expect(await textgate('--help')).toMatchObject({ code: 0, stdout: expect.stringMatching(/Exit codes/) });
  expect(await textgate('--version')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+/) });
  const { code, stdout } = await textgate('send', newPhone(), 'not', 'quoted', '--json');
  expect([code, JSON.parse(stdout).error.detail]).toEqual([2, expect.stringMatching(/too many arguments/)]);
});

it('finishes with its own exit code when nobody reads its output', async () => {
  const unread = (...args: string[]) => new Program(args, env()).stopReading().exited;
  expect(await unread('--help')).toBe(0);
  expect(await unread('send')).toBe(2);
  expect(await unread('batch', list(`${newPhone()},Ann`, '12,Bob'), '--text', 'Hi')).toBe(6);
});

it('advises a command that works where it was run', async () => {
  const advice = async (cwd: string) =>
    (await runProgram(['send', newPhone(), 'Hi', '--url', stack.url, '--key', 'wrong'], {}, cwd)).stderr;
  expect(await advice(process.cwd())).toContain('"node dist/main.js keys create"');
  expect(await advice(folder)).toContain('"textgate keys create"');
});

describe('send', () => {
  it('finds the server in .env, and follows a message to its delivery', async () => {
    writeFileSync(join(folder, '.env'), `PORT=${env().PORT}\nAPI_KEY=${API_KEY}\n`);
    const to = newPhone();
    const { code, stdout } = await runProgram(['send', to, '--', '-Very good'], {}, folder);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/1 segment.*\ndelivered via plivo\n$/s)]);
    expect(stack.receivedBy(to).map(({ text }) => text)).toEqual(['-Very good']);
  });

  it('passes the options on, and returns at once from a scheduled message', async () => {
    const media = ['https://example.com/a.png', 'https://example.com/b.png'];
    const sendAt = new Date(Date.now() + 86_400_000).toISOString();
    const options = [
      '--send-at',
      sendAt,
      '--metadata',
      '{"order":17}',
      ...media.flatMap((m) => ['--media', m]),
    ];
    const { code, stdout } = await textgate('send', newPhone(), 'Later', '--json', ...options);
    const expected = { status: 'scheduled', sendAt, metadata: { order: 17 }, mediaUrls: media };
    expect([code, JSON.parse(stdout)]).toMatchObject([0, expected]);
  });

  it('exits with 1 for a failed message, and 2 for a refused one', async () => {
    stack.plivo.script = () => ({ receipts: ['undelivered'] });
    const failed = await textgate('send', newPhone(), 'Hi');
    expect(failed).toMatchObject({ code: 1, stdout: expect.stringMatching(/undelivered: \w+/) });
    const refused = await textgate('send', newPhone(), 'Hi', '--send-at', 'tomorrow');
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringMatching(/^--send-at /) });
    expect((await textgate('send', '12', 'Hi')).stderr).toMatch(/^The recipient is too short/);
  });

  it('at the time limit, takes sent as done and anything less as undecided', async () => {
    stack.plivo.script = ({ text }) => ({ receipts: text === 'sent' ? ['sent'] : [] });
    const args = ['send', newPhone(), 'sent', '--idempotency-key', 'once'];
    const { id } = JSON.parse((await textgate(...args, '--no-wait', '--json')).stdout);
    await stack.untilStatus(id, 'sent');
    const [sent, silent] = await Promise.all([
      textgate(...args, '--timeout', '3'),
      textgate('send', newPhone(), 'silent', '--timeout', '0.2'),
    ]);
    expect(sent).toMatchObject({ code: 0, stderr: expect.stringMatching(/The carrier has the message/) });
    expect(silent).toMatchObject({ code: 5, stderr: expect.stringMatching(/do not send it again/) });
  });

  it('says when there is no key, a wrong key or no server', async () => {
    const args = ['send', newPhone(), 'Hi'];
    const noKey = await runProgram(args, { ...env(), API_KEY: undefined });
    expect(noKey).toMatchObject({ code: 4, stderr: expect.stringMatching(/^There is no API key/) });
    const wrong = await textgate(...args, '--key', 'wrong');
    expect(wrong).toMatchObject({ code: 4, stderr: expect.stringMatching(/not accept the key in --key/) });
    const { url, close } = await newProxy();
    close();
    const gone = await textgate(...args, '--url', url);
    expect(gone).toMatchObject({ code: 3, stderr: expect.stringMatching(/^No server answers.*--url/) });
  });

  it('does not call an accepted message refused when the key cannot read', async () => {
    const { key } = (await stack.post('/api-keys', { name: 'cli', scopes: ['send'] })).body;
    const result = await textgate('send', newPhone(), 'Hi', '--key', key);
    expect(result).toMatchObject({ code: 5, stderr: expect.stringMatching(/accepted.*--no-wait/) });
  });

  it('texts once through a lost answer and a 503', async () => {
    const to = newPhone();
    expect((await textgate('send', to, 'Hi', '--url', await flakyProxy('lose', 503))).code).toBe(0);
    expect(await stack.all('/messages', { to })).toHaveLength(1);
  });

  it.each(['lose', 524] as const)('gives the key that makes another run safe after %s', async (fault) => {
    const to = newPhone();
    const args = ['send', to, 'Hi', '--json', '--retry-for', '0', '--url', await flakyProxy(fault)];
    const { code, stdout } = await textgate(...args);
    expect(code).toBe(5);
    const again = await textgate(...args, '--idempotency-key', JSON.parse(stdout).error.idempotencyKey);
    expect(again.code).toBe(0);
    expect(await stack.all('/messages', { to })).toHaveLength(1);
  });
});

describe('batch', () => {
  it('shows a dry run with its rejections, and no control character from the file', async () => {
    const name = 'A\x1b[2J\x9b\u202eB';
    const to = newPhone();
    const args = ['batch', list(`${to},${name}`, '12\x1b[31m,Bo'), '--text', 'Hi {{name}}', '--dry-run'];
    const { code, stdout, stderr } = await textgate(...args);
    expect(code).toBe(6);
    expect(stdout).toMatch(/Would send +1 message.*Hi A\\u001b\[2J.*row 3 +"12\\u001b/s);
    const json = (await textgate(...args, '--json')).stdout;
    expect(JSON.parse(json).sample).toEqual([{ to, text: `Hi ${name}` }]);
    expect(stdout + stderr + json).not.toMatch(CONTROLS);
    expect(await stack.all('/messages', { to })).toEqual([]);
  });

  it('uploads a file of many chunks whole', async () => {
    const rows = Array.from({ length: 6000 }, () => `${newPhone()},${'é'.repeat(60)}`);
    const { code, stdout } = await textgate(
      'batch',
      list(...rows),
      '--text',
      '{{name}}',
      '--dry-run',
      '--json',
    );
    expect([code, JSON.parse(stdout)]).toMatchObject([0, { total: 6000, segments: 6000, rejected: 0 }]);
  });

  it('sends each row once through a lost answer and a 503, with its options', async () => {
    const [ann, bo] = [newPhone(), newPhone()];
    const file = list(`${ann.slice(2)},Ann`, `${bo},Bo`);
    const options = ['--default-country', 'US', '--concurrency', '2', '--metadata', '{"a":1}', '--json'];
    const url = await flakyProxy('lose', 503);
    const { code, stdout } = await textgate('batch', file, '--text', 'Hi {{name}}', '--url', url, ...options);
    const expected = { status: 'completed', total: 2, concurrency: 2, metadata: { a: 1 } };
    expect([code, JSON.parse(stdout)]).toMatchObject([0, expected]);
    expect(stack.receivedBy(ann).map(({ text }) => text)).toEqual(['Hi Ann']);
    expect(await stack.all('/messages', { to: bo })).toHaveLength(1);
  });

  it('lists rejected rows and failures, in plain lines, and exits with 6', async () => {
    stack.plivo.script = () => ({ answer: 'invalid_number' });
    const { code, stdout, stderr } = await textgate('batch', list(`${newPhone()},A`, '12,B'), '--text', 'Hi');
    expect([code, stdout]).toEqual([6, expect.stringMatching(/row 3 +"12".*completed: 1 failed\n$/s)]);
    expect(stderr).toMatch(/\/export/);
    expect(stderr).not.toMatch(CONTROLS);
  });

  it('returns at once from a scheduled batch', async () => {
    const sendAt = new Date(Date.now() + 86_400_000).toISOString();
    const result = await textgate('batch', list(`${newPhone()},A`), '--text', 'Hi', '--send-at', sendAt);
    expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining(`scheduled for ${sendAt}`) });
  });

  it('says on Ctrl-C that the batch goes on, and how to cancel it', async () => {
    const provider = gate();
    stack.plivo.script = () => ({ answerAfter: provider.opened });
    const file = list(`${newPhone()},A`, `${newPhone()},B`);
    const program = new Program(['batch', file, '--text', 'Hi', '--concurrency', '1'], env());
    await until(() => program.stderr.includes('Sending 0% 0/2\n'));
    expect(await program.signal('SIGINT')).toBe(130);
    const [, path = ''] = /goes on.*curl -X POST "\S+\/api\/v1(\S+)\/cancel"/s.exec(program.stderr) ?? [];
    expect(program.output).not.toContain(API_KEY);
    provider.open();
    await until(async () => (await stack.get(path)).body.counts.delivered === 2);
  });

  it.each([
    [/^There is no file/, () => [join(folder, 'absent.csv'), '--text', 'Hi']],
    [/not a folder/, () => [folder, '--text', 'Hi']],
    [/^--text is required/, () => [list()]],
    [/^--send-at must not be empty/, () => [list(`${newPhone()},A`), '--text', 'Hi', '--send-at', '']],
    [/Set --phone-column/, () => [list(`${newPhone()},A`), '--text', 'Hi', '--phone-column', 'cell']],
  ])('refuses with %s', async (message, args) => {
    expect(await textgate('batch', ...args())).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
  });

  it('draws a bar that fits a terminal, and clears it', () => {
    const written: string[] = [];
    const progress = new Progress({ isTTY: true, columns: 40, write: (text) => written.push(text) }, 'xterm');
    progress.show('Sending', 0.5, '500/1,000');
    progress.clear();
    expect(written).toEqual(['\r\x1b[2KSending [##########----------] 50% 500/', '\r\x1b[2K']);
  });
});

it('sends a stored template to a stored list, each at its own time', async () => {
  const [first, second] = [newPhone(), newPhone()];
  await newList(
    stack,
    ['phone,name,visit', `${first},Ada,03/04/2035 09:30`, `${second},Bo,05/04/2035 10:00`],
    'Patients',
  );
  await stack.post('/templates', { name: 'Reminder', text: 'See you tomorrow, {{name}}' }).expect(201);
  const args =
    'batch --list patients --template reminder --send-at-column visit --send-before P1D --time-zone UTC --rate 30'.split(
      ' ',
    );
  expect(await textgate(...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--date-order is needed'),
  });
  const dry = await textgate(...args, '--date-order', 'dmy', '--dry-run');
  expect(dry.stdout).toMatch(/2035-04-04T10:00:00.000Z +See you tomorrow, Bo/);
  const { code, stdout } = await textgate(...args, '--date-order', 'dmy', '--json');
  expect([code, JSON.parse(stdout)]).toMatchObject([
    0,
    { total: 2, rate: 30, sendAt: '2035-04-02T09:30:00.000Z' },
  ]);
});

it('copies only the rest of a canceled batch', async () => {
  const [texted, left] = [newPhone(), newPhone()];
  const { id } = await createBatch(stack, [texted, { to: left, sendAt: '2100-01-01T00:00Z' }]);
  await untilBatch(stack, id, { counts: { delivered: 1 } });
  await stack.post(`/batches/${id}/cancel`).expect(200);
  const args = ['--copy-of', id, '--only-unsent', '--send-at', '2100-01-02T00:00Z', '--dry-run', '--json'];
  const { stdout } = await textgate('batch', ...args);
  expect(JSON.parse(stdout)).toMatchObject({ total: 1, sample: [{ to: left }] });
});
