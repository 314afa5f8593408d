import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { newPhones, untilBatch } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { newOperator } from '../support/operators.js';
import { useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';
import {
  button,
  dialog,
  field,
  link,
  MARKUP,
  row,
  sees,
  signInWithPassword,
  slowLink,
  useBrowser,
} from './browser.js';
import { dayIn, uploadDiary, type Visit } from './diary.js';

const stack = useStack({ providers: [], env: { BCRYPT_COST: '4', QUIET_HOURS: 'off' } });
const open = useBrowser();
const PHONE = { width: 390, height: 800 };

const writes = (from: string, text: string) => stack.post('/sandbox/inbound', { from, text }).expect(200);
const textsTo = async (to: string) => (await stack.all('/messages', { to })).map(({ text }) => text);
const listOf = (page: Page) => page.getByRole('table', { name: 'Answers' });
const rowOf = (page: Page, hasText: string) => listOf(page).getByRole('row').filter({ hasText });
const filter = (page: Page, name: string) =>
  button(page.getByRole('group', { name: 'Answers to show' }), name);
const lists = (page: Page, names: string[]) =>
  until(async () => {
    expect(await listOf(page).locator('.person').allInnerTexts()).toEqual(names);
    return true;
  });

async function remind(visits: Visit[], fields?: Record<string, string>): Promise<string> {
  const id = await uploadDiary(stack, visits, fields);
  await untilBatch(stack, id, { status: 'completed' });
  return id;
}

async function openAsAgent(path: string): Promise<Page> {
  const { page } = await open(stack.url + path, { key: null, viewport: PHONE });
  await signInWithPassword(page, (await newOperator(stack, 'agent')).credentials);
  return page;
}

it('shows the desk who answered what, live and across nightly uploads', async () => {
  const [ada, bo, cy, di] = newPhones(4) as [string, string, string, string];
  const monday: Visit[] = [
    ['A1', 'Ada', ada, 1, '09:30'],
    ['A2', 'Bo', bo, 1, '23:15'],
    ['A3', MARKUP, cy, 2, '00:15'],
  ];
  await remind(monday, { series: 'desk' });
  const id = await remind([...monday, ['A4', 'Di', di, 1, '08:00']], { series: 'desk' });
  const { page } = await open(`${stack.url}/campaigns/${id}`);
  await sees(page, '1 added, 0 changed, 3 unchanged, 0 canceled');
  await lists(page, ['Di', 'Ada', 'Bo', MARKUP]);
  await sees(rowOf(page, 'Ada'), /9:30\sAM/);
  await sees(rowOf(page, 'Ada'), 'Dr Okafor');

  await writes(ada, 'Yes, thanks!');
  await writes(bo, 'Yes but can we move it?');
  await writes(cy, '2');
  for (const name of ['Confirmed 1', 'Declined 1', 'Unclear 1', 'Silent 1'])
    await filter(page, name).waitFor();
  await sees(rowOf(page, 'Bo').first(), 'Yes but can we move it?');

  await button(page, 'Tomorrow').click();
  await lists(page, ['Di', 'Ada', 'Bo']);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    link(page, 'Export the answers').click(),
  ]);
  const [heading, ...exported] = readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\n');
  expect(heading).toMatch(/answer.*Doctor/);
  expect([exported.length, exported.find((line) => line.includes('Ada'))]).toEqual([
    3,
    expect.stringContaining('confirmed'),
  ]);

  await filter(page, 'Unclear 1').click();
  await page.reload();
  await lists(page, ['Bo']);
  await button(rowOf(page, 'Bo'), 'Declined').click();
  await sees(page, 'Nobody is listed as “Unclear”');
  await button(page, 'Undo').click();
  await link(rowOf(page, 'Bo'), 'Thread').click();
  await sees(page, 'The answer is unclear.');
  expect(await textsTo(bo)).toHaveLength(1);

  await page.goto(`${stack.url}/campaigns/${id}`);
  await field(page, 'First day').fill(dayIn(2));
  await lists(page, [MARKUP]);
  await field(page, 'First day').fill(dayIn(3));
  await button(page, 'Show all days').click();
  await lists(page, ['Di', 'Ada', 'Bo', MARKUP]);
});

it('prints every row of the selection, and nothing else', async () => {
  const visits = newPhones(60).map((phone, index): Visit => [
    `P${index}`,
    `Patient ${index}`,
    phone,
    20,
    '10:00',
  ]);
  const { page } = await open(`${stack.url}/campaigns/${await uploadDiary(stack, visits)}`);
  await button(page, 'Next').first().waitFor();
  await until(async () => (await listOf(page).locator('.person').count()) === 50);
  await page.evaluate(
    () =>
      void (window.print = () =>
        document.body.setAttribute('data-printed', `${document.querySelectorAll('.person').length}`)),
  );
  await button(page, 'Print').click();
  await page.locator('body[data-printed="60"]').waitFor();
  await page.emulateMedia({ media: 'print' });
  await sees(page, /^Everyone from .* as of/);
  expect(await page.locator('button, nav, input, select').filter({ visible: true }).count()).toBe(0);
  await page.evaluate(() => dispatchEvent(new Event('afterprint')));
  await sees(page, 'This is only a part of the list.');
});

it('texts the silent ones again, once, although one answers meanwhile and a response is lost', async () => {
  const [ed, flo, gus, hal] = newPhones(4) as [string, string, string, string];
  const id = await remind([
    ['S1', 'Ed', ed, 1, '09:00'],
    ['S2', 'Flo', flo, 1, '10:00'],
    ['S3', 'Gus', gus, 1, '11:00'],
    ['S4', 'Hal', hal, 2, '11:00'],
  ]);
  await writes(ed, 'yes');
  const { page, tolerate } = await open(`${stack.url}/campaigns/${id}?days=tomorrow`, { viewport: PHONE });
  tolerate(/409|422|ERR_FAILED/);
  await slowLink(page, 300);
  await button(page, 'Text the silent ones again').click();
  await field(dialog(page, 'silent'), 'Text').fill('{{Patient}}, are you coming? YES or NO');
  await button(page, 'See the dry run').click();
  await sees(dialog(page, 'Text 2 people again?'), 'Flo, are you coming?');
  await writes(flo, 'no');
  await button(page, 'Send').click();
  await sees(page, 'the silent ones have changed');

  await button(page, 'See the dry run').click();
  await dialog(page, 'Text 1 person again?').waitFor();
  await page.route('**/batches', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await button(page, 'Send').click();
  await sees(page, 'Textgate cannot be reached');
  await button(page, 'See the dry run').click();
  await sees(page, '1 person was asked again already');
  await button(page, 'Send').dblclick();
  await sees(page, 'Asking 1 person again');
  await until(async () => (await stack.all('/sandbox/messages', { to: gus })).length === 2);
  await writes(gus, 'Y');
  await filter(page, 'Confirmed 2').waitFor();
  await lists(page, ['Ed', 'Flo', 'Gus']);
  expect((await Promise.all([ed, flo, gus, hal].map(textsTo))).map(({ length }) => length)).toEqual([
    1, 1, 2, 1,
  ]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(PHONE.width);
});

it('stops the second of two people who both text the silent ones again', async () => {
  const max = newPhone();
  const path = `${stack.url}/campaigns/${await remind([['T1', 'Max', max, 1, '09:00']], { name: 'Two desks' })}`;
  const [{ page: first }, { page: second }] = [await open(path), await open(path)];
  for (const page of [first, second]) {
    await button(page, 'Text the silent ones again').click();
    await button(page, 'See the dry run').click();
    await button(page, 'Send').waitFor();
  }
  await button(first, 'Send').click();
  await sees(first, 'Asking 1 person again');
  await button(second, 'Send').click();
  await sees(second, 'someone has just texted the silent ones again');
  expect(await textsTo(max)).toHaveLength(2);
});

it("lets an agent settle one YES for two siblings, and keeps a colleague's newer answer", async () => {
  const parent = newPhone();
  const id = await remind(
    [
      ['K1', 'Ivy', parent, 1, '09:00'],
      ['K2', 'Jon', parent, 1, '09:20'],
    ],
    { allowDuplicates: 'true' },
  );
  await writes(parent, 'YES');
  const [thread] = await stack.all('/conversations', { contact: parent });
  const inbox = await openAsAgent(`/inbox/${thread.id}`);
  const desk = await openAsAgent(`/campaigns/${id}`);
  const unclear = (hasText: string) => inbox.locator('.unclear-question', { hasText });
  await sees(inbox, 'It may be meant for any of these 2 texts.');
  await filter(desk, 'Unclear 2').waitFor();
  expect(await button(desk, 'Text the silent ones again').isDisabled()).toBe(true);

  // The desk's list stays as it was, as on a link that has stalled.
  const stall = gate();
  await desk.route('**/answers?*', (route) => stall.opened.then(() => route.continue()));
  await button(unclear('Ivy'), 'Confirmed').click();
  await unclear('Ivy').waitFor({ state: 'detached' });
  await button(rowOf(desk, 'Ivy'), 'Declined').click();
  await sees(desk, 'It has just been changed to “Confirmed”.');
  stall.open();
  await button(rowOf(desk, 'Jon'), 'Declined').click();
  await unclear('Jon').waitFor({ state: 'detached' });
  const asked = await stack.all('/messages', { batchId: id });
  expect(Object.fromEntries(asked.map(({ reference, answer }) => [reference, answer.name]))).toEqual({
    K1: 'confirmed',
    K2: 'declined',
  });
});

it('finds a message by its answer and its reference, and corrects the answer on its page', async () => {
  const kim = newPhone();
  await remind([['R 1/2', 'Kim', kim, 3, '09:00']]);
  await writes(kim, 'n');
  const { page } = await open(`${stack.url}/messages`);
  await field(page, 'Answer').selectOption('Declined');
  await row(page, 'Kim, see you').getByRole('link').click();
  const card = page.getByRole('region', { name: 'Question' });
  await link(card, /^Their reply/).click();
  await link(page, 'Open the question').click();
  await button(card, 'Confirmed').click();
  await sees(card, 'Set by hand');
  await button(card, 'Clear').click();
  await sees(card, 'Silent');
  await link(page, 'R 1/2').click();
  await until(async () => (await page.getByRole('row').count()) === 2);
  await page.goto(`${stack.url}/audit`);
  await link(row(page, 'Message answered').first(), 'Open').click();
  await card.waitFor();
});
