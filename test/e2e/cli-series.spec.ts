import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newApp } from '../support/apps.js';
import { newPhones } from '../support/batches.js';
import { API_KEY, newPhone } from '../support/client.js';
import { runProgram } from '../support/program.js';
import { useStack } from '../support/stack.js';
import { textFrom } from '../support/texting.js';
import { until } from '../support/until.js';

jest.setTimeout(120_000);

const stack = useStack();
const folder = mkdtempSync(join(tmpdir(), 'textgate-cli-series-'));
afterAll(() => rmSync(folder, { recursive: true }));

const textgate = (...args: string[]) =>
  runProgram(args, { PORT: new URL(stack.url).port, API_KEY, TZ: 'UTC' });
const day = (ahead: number) => new Date(Date.now() + ahead * 86_400_000).toISOString().slice(0, 10);

/** A clinic's nightly command, and a row for each of its patients. */
function clinic(patients: number, daysAhead = 10) {
  const series = `clinic${newPhone()}`;
  const phones = newPhones(patients);
  const rows = phones.map((phone, index) => `A${index},Pat${index},${phone},${day(daysAhead)} 09:0${index}`);
  const run = (lines: string[], ...more: string[]) => {
    const path = join(mkdtempSync(join(folder, 'night-')), 'diary.csv');
    writeFileSync(path, ['Id,Patient,Mobile,When', ...lines].join('\n'));
    return textgate(
      ...['batch', path, '--text', 'See you {{when}}', '--series', series, '--key-column', 'Id'],
      ...'--cancel-missing --send-at-column When --send-before P3D --time-zone UTC --ask-to-confirm'.split(
        ' ',
      ),
      ...more,
    );
  };
  const waiting = async () =>
    (await stack.all('/messages', { status: 'scheduled' }))
      .filter(({ to }) => phones.includes(to))
      .map(({ reference, text }) => `${reference} ${text.slice(-5)}`)
      .sort();
  return { series, phones, rows, run, waiting };
}

describe('a nightly series', () => {
  it('shows its changes, and follows a file that changes and changes back', async () => {
    const { phones, rows, run, waiting } = clinic(4);
    const edited = [rows[0], rows[1].replace('09:01', '11:00'), rows[3]];
    expect(await run(rows)).toMatchObject({ code: 0, stdout: expect.stringContaining('4 added') });
    const planned = await waiting();

    const dry = await run(edited, '--dry-run');
    expect(dry.code).toBe(0);
    expect(dry.stdout).toMatch(/Changes +0 added, 1 changed, 2 unchanged, 1 canceled/);
    expect(dry.stdout).toMatch(/Changed rows.*\n +A1 .*09:01.* -> .*11:00/);
    expect(dry.stdout).toContain(`canceled:\n  A2  ${phones[2]}`);
    expect(await waiting()).toEqual(planned);

    expect((await run(edited)).stdout).toContain('0 added, 1 changed, 2 unchanged, 1 canceled');
    expect(await waiting()).toEqual(['A0 09:00', 'A1 11:00', 'A3 09:03']);
    expect((await run(rows)).code).toBe(0);
    expect(await waiting()).toEqual(planned);
  });

  it('ends well when two runs meet, and when nothing is new', async () => {
    const { rows, run, waiting } = clinic(3);
    const both = await Promise.all([run(rows, '--json'), run(rows, '--json')]);
    expect(both.map(({ code }) => code)).toEqual([0, 0]);
    expect(both.map(({ stdout }) => JSON.parse(stdout).changes.added).sort()).toEqual([0, 3]);
    expect(await run(rows)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('3 unchanged'),
      stderr: expect.not.stringContaining('curl'),
    });
    expect((await run(rows, '--dry-run')).code).toBe(0);
    expect(await waiting()).toHaveLength(3);
  });

  it('refuses a cut-off file, and names the flag that allows it', async () => {
    const { rows, run, waiting } = clinic(5);
    await run(rows);
    const flag = expect.stringContaining('--allow-mass-cancel');
    expect(await run([rows[0]], '--dry-run')).toMatchObject({ code: 2, stdout: flag });
    expect(await run([rows[0]])).toMatchObject({ code: 2, stderr: flag });
    expect((await run([])).code).toBe(2);
    expect(await waiting()).toHaveLength(5);
    expect((await run([rows[0]], '--allow-mass-cancel')).code).toBe(0);
    expect(await waiting()).toEqual(['A0 09:00']);
  });

  it('names the options that replace a batch which a file overlaps', async () => {
    const { rows, run } = clinic(1);
    const { id } = JSON.parse((await run(rows, '--json')).stdout);
    const path = join(folder, 'again.csv');
    writeFileSync(path, `Id,Patient,Mobile,When\n${rows[0]}`);
    const times = '--send-at-column When --send-before P3D --time-zone UTC'.split(' ');
    const { stdout } = await textgate('batch', path, '--text', 'See you {{when}}', ...times, '--dry-run');
    expect(stdout).toContain(`add --series ${id} --cancel-missing`);
  });

  it('says so when a key of your own replays an earlier run', async () => {
    const { series, rows, run } = clinic(1);
    const replayed = expect.stringContaining('nothing was compared');
    expect((await run(rows, '--idempotency-key', series)).stderr).not.toEqual(replayed);
    expect(await run(rows, '--idempotency-key', series)).toMatchObject({ code: 0, stderr: replayed });
  });
});

describe('answers', () => {
  it('lists a series over all its runs, by answer and by day', async () => {
    const { series, phones, rows, run } = clinic(3, 1);
    const later = `B,Later,${newPhone()},${day(9)} 10:00`;
    const reply = ['--reply', 'confirmed=Thanks, {{patient}}'];
    const first = JSON.parse((await run(rows.slice(0, 2), ...reply, '--json')).stdout);
    await run([...rows, later], ...reply);
    await textFrom(stack, phones[0], 'Yes!');
    await textFrom(stack, phones[1], 'Yes but \x1b[2J later?');
    await until(() => stack.receivedBy(phones[0]).some(({ text }) => text === 'Thanks, Pat0'));

    const { code, stdout } = await textgate('answers', series, '--columns', 'patient');
    expect([
      code,
      ...stdout
        .split('\n')
        .slice(1)
        .map((line) => line.split(/ {2,}/).join('|')),
    ]).toEqual([
      0,
      `${day(1)} 09:00|${phones[0]}|confirmed|Pat0|Yes!`,
      `${day(1)} 09:01|${phones[1]}|unclear|Pat1|Yes but \\u001b[2J later?`,
      `${day(1)} 09:02|${phones[2]}|silent|Pat2`,
      expect.stringMatching(/\|\(scheduled\)\|Later$/),
      '',
      '1 confirmed, 0 declined, 1 unclear, 1 silent',
      '',
    ]);
    const listed = async (...args: string[]) =>
      JSON.parse((await textgate('answers', ...args, '--json')).stdout).data.map(
        ({ reference }: { reference: string }) => reference,
      );
    expect(await listed(series, '--answer', 'silent', '--day', 'tomorrow')).toEqual(['A2']);
    expect(await listed(first.id)).toEqual(['A0', 'A1']);
    expect(await listed(first.id, '--whole-series', '--day', day(9))).toEqual(['B']);
    expect(await listed(series, '--day', day(8), '--time-zone', 'Pacific/Pago_Pago')).toEqual(['B']);
  });

  it('does not guess between two apps with a series of one name', async () => {
    const { series, rows, run } = clinic(1);
    const { key } = await newApp(stack);
    await Promise.all([run(rows), run(rows, '--key', key)]);
    expect(await textgate('answers', series)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^Several apps/),
    });
    expect((await textgate('answers', series, '--key', key)).code).toBe(0);
  });
});

it('asks a question of its own in a single text', async () => {
  const to = newPhone();
  const question = ['--option', 'morning=AM, 1', '--option', 'afternoon=PM,2', '--reply', 'Morning=9=nine'];
  const { stdout } = await textgate('send', to, 'AM or PM?', '--reference', 'V7', ...question, '--json');
  await textFrom(stack, to, 'am');
  await until(() => stack.receivedBy(to).some(({ text }) => text === '9=nine'));
  const { body } = await stack.get(`/messages/${JSON.parse(stdout).id}`);
  expect(body).toMatchObject({ reference: 'V7', answer: { name: 'morning' } });
});

it.each([
  [/^--reply needs/, ['send', '+12025550145', 'Hi', '--reply', 'a=b']],
  [/^--option must be/, ['send', '+12025550145', 'Hi', '--option', 'later']],
  [/are confirmed, declined/, ['send', '+12025550145', 'Hi', '--ask-to-confirm', '--reply', 'yes=b']],
  [/^The question has the keyword "STOP"/, ['send', '+12025550145', 'Hi', '--option', 'no=STOP']],
  [/^--reference must not/, ['send', '+12025550145', 'Hi', '--reference', '']],
  [/^There is no series/, ['answers', 'absent']],
  [/^--day must be/, ['answers', 'absent', '--day', '2030-02-30']],
])('refuses with %s', async (message, args) => {
  expect(await textgate(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
