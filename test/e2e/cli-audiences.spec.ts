import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createBatch, newPhones, untilBatch } from '../support/batches.js';
import { API_KEY, newPhone } from '../support/client.js';
import { newList } from '../support/lists.js';
import { runProgram } from '../support/program.js';
import { QUESTION } from '../support/questions.js';
import { useStack } from '../support/stack.js';

jest.setTimeout(120_000);

const stack = useStack();
const folder = mkdtempSync(join(tmpdir(), 'textgate-cli-audiences-'));
afterAll(() => rmSync(folder, { recursive: true }));

const GIF = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
const LINK = 'https://shop.example.com/offers/spring?utm_source=sms';

const textgate = (...args: string[]) => runProgram(args, { PORT: new URL(stack.url).port, API_KEY });
const json = async (...args: string[]) => JSON.parse((await textgate(...args, '--json')).stdout);
const refused = (cause: RegExp) => ({ code: 2, stderr: expect.stringMatching(cause) });

function patients(name: string) {
  const rows = ['3,03/04/2020', '3,', '4,03/04/2020', '3,05/02/2020'];
  return newList(stack, ['phone,Clinic,Last visit', ...rows.map((row) => `${newPhone()},${row}`)], name);
}

it('picks from a list by conditions in words or in JSON', async () => {
  await patients('Clinic');
  const dryRun = ['batch', '--list', 'Clinic', '--text', 'Hi', '--dry-run', '--filter', 'Clinic is 3,5'];
  const visit = ['--filter', 'Last visit before 2020-04-01 or empty'];
  expect(await json(...dryRun, ...visit)).toMatchObject({ total: 1, rejected: 2 });
  expect(await json(...dryRun, ...visit, '--date-order', 'mdy')).toMatchObject({ total: 2, rejected: 0 });
  expect(await json(...dryRun, '--filter', '{"attribute":"Last visit","empty":true}')).toMatchObject({
    total: 1,
  });
  expect(await textgate(...dryRun, '--filter', 'Days after visit above 3')).toMatchObject(refused(/JSON/));
  expect(await textgate(...dryRun, '--filter', 'Clinic=3')).toMatchObject(refused(/older than/));
  expect(await textgate('batch', 'a.csv', '--text', 'Hi', ...visit)).toMatchObject(refused(/needs --list/));
});

it('texts an audience by its name, and says who lacks consent', async () => {
  const listId = await patients('Strict');
  await stack.patch(`/lists/${listId}`, { requireConsent: true }).expect(200);
  await stack
    .post('/audiences', { name: 'Fourth', listId, filter: [{ attribute: 'Clinic', is: 4 }] })
    .expect(201);
  const { stdout } = await textgate('batch', '--audience', 'fourth', '--text', 'Hi', '--dry-run');
  expect(stdout).toMatch(/Would send +0 messages[^]*Without consent +1/);
  expect(await textgate('batch', '--audience', 'Fifth', '--text', 'Hi')).toMatchObject(
    refused(/no audience/),
  );
});

it('shortens links, and follows up by click or by answer', async () => {
  const preview = await textgate('send', newPhone(), LINK, '--shorten-links', '--dry-run');
  expect(preview.stdout).toMatch(/Text +http\S+\/l\/\w+/);
  const { id } = await createBatch(stack, newPhones(2), {
    text: LINK,
    shortenLinks: true,
    question: QUESTION,
  });
  await untilBatch(stack, id, { status: 'completed' });
  const copy = ['batch', '--copy-of', id];
  expect(await json(...copy, '--dry-run', '--clicked')).toMatchObject({ total: 0 });
  expect(await json(...copy, '--dry-run', '--answer', 'silent')).toMatchObject({ total: 2 });
  expect((await textgate(...copy, '--not-clicked')).stdout).toMatch(/2 recipients[^]*0 clicked/);
  expect(await textgate(...copy, '--clicked', '--not-clicked')).toMatchObject({ code: 2 });
  expect(await textgate('batch', 'a.csv', '--text', 'Hi', '--clicked')).toMatchObject(refused(/--copy-of/));
});

it('uploads a local picture, once for a repeated command', async () => {
  const [picture, note] = [join(folder, 'dot.gif'), join(folder, 'note.gif')];
  writeFileSync(picture, GIF);
  writeFileSync(note, 'No picture');
  const send = ['send', newPhone(), 'Look', '--no-wait', '--media'];
  const first = await json(...send, picture, '--idempotency-key', 'look');
  expect(first.mediaUrls).toEqual([expect.stringMatching(/\/m\/\w+\.gif$/)]);
  expect((await json(...send, picture, '--idempotency-key', 'look')).id).toBe(first.id);
  expect(await textgate(...send, note)).toMatchObject(refused(/note\.gif: file is not of a type/));
  expect(await textgate(...send, join(folder, 'none.gif'))).toMatchObject(refused(/no file/));
});

it("sets and lists how far a sender's STOP reaches", async () => {
  const address = newPhone();
  await textgate('senders', 'add', address, 'plivo', '--countries', 'GB', '--stop-reaches', 'marketing');
  expect((await textgate('senders', 'list')).stdout).toMatch(/STOP reaches[^]*marketing/);
  expect(await textgate('senders', 'update', address, '--stop-reaches', 'all')).toMatchObject(
    refused(/--stop-reaches must be one of/),
  );
});
