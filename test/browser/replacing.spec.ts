import type { Page } from 'playwright-core';
import { newPhones } from '../support/batches.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { button, dialog, field, sees, slowLink, useBrowser } from './browser.js';
import { chooseSheet, CLINIC_ZONE, diaryOf, REMINDER, type Visit } from './diary.js';

const stack = useStack({ providers: [], env: { QUIET_HOURS: 'off' } });
const open = useBrowser();
const NEW = '/campaigns/new';

const newVisits = (count: number): Visit[] =>
  newPhones(count).map((phone, index) => [
    `V${phone.slice(-4)}`,
    `Patient ${index}`,
    phone,
    10,
    `1${index}:00`,
  ]);
const moved = ([id, name, phone, days]: Visit, time: string): Visit => [id, name, phone, days, time];

/** How many texts wait for each visit's patient. */
const waitingFor = (visits: Visit[]) =>
  Promise.all(
    visits.map(async ([, , to]) => (await stack.all('/messages', { to, status: 'scheduled' })).length),
  );

async function dryRun(page: Page, visits: Visit[], idColumn = 'Visit'): Promise<void> {
  await page.goto(stack.url + NEW);
  await chooseSheet(page, diaryOf(visits));
  await field(page, 'Id column').selectOption(idColumn);
  await field(page, 'Text').fill(REMINDER);
  await field(page, 'Ask for an answer').selectOption('Confirm or decline');
  await field(page, 'When').selectOption('Date');
  await field(page, 'Time of day').selectOption('Time');
  await field(page, 'Time zone').fill(CLINIC_ZONE);
  await button(page, 'See the dry run').click();
}

async function schedule(page: Page): Promise<void> {
  await button(page, /^Schedule to/).click();
  await button(page, 'Schedule').click();
  await sees(page, 'Campaign scheduled');
}

async function apply(page: Page, changes: string): Promise<void> {
  await button(page, 'Apply the changes…').click();
  await sees(dialog(page, 'Replace what waits?'), changes);
  await button(page, 'Replace').click();
}

it('replaces a sheet with its correction, and takes the same sheet again as a success', async () => {
  const visits = newVisits(5);
  const [stays, moves, drops, last, joins] = visits as [Visit, Visit, Visit, Visit, Visit];
  const { page } = await open(stack.url + NEW);
  await dryRun(page, [stays, moves, drops, last]);
  await schedule(page);

  const corrected = [stays, moved(moves, '11:45'), last, joins];
  await dryRun(page, corrected);
  expect(await button(page, /^Schedule to/).isDisabled()).toBe(true);
  expect(await page.locator('main').innerText()).not.toMatch(/series/i);
  await button(page, 'Replace what waits').click();
  const sample = page.getByRole('table', { name: 'Changed and canceled' });
  await sees(sample, /11:45:00\sAM/);
  await sees(sample, 'Patient 2, see you');
  await page.getByLabel('Keep the texts that are missing').click();
  await sees(page.getByRole('group', { name: 'Canceled' }), /^0$/);
  await page.getByLabel('Keep the texts that are missing').click();
  await sees(page.getByRole('group', { name: 'Canceled' }), /^1$/);
  expect(await page.locator('main').innerText()).not.toMatch(/series/i);
  await apply(page, '1 added, 1 changed, 2 unchanged, 1 canceled');
  await sees(page, 'What this upload changed:');
  expect(await waitingFor(visits)).toEqual([1, 1, 0, 1, 1]);

  await dryRun(page, corrected);
  await button(page, 'Replace what waits').click();
  await apply(page, 'No new text is sent.');
  await sees(page, 'This upload left 4 rows unchanged');
  await until(async () => (await page.locator('.answers .person').count()) === 4);
  await sees(page.getByRole('table', { name: 'Answers' }), /11:45\sAM/);
  expect(await page.locator('.notice.bad, .notice.warn').count()).toBe(0);

  const [canceled] = await stack.all('/messages', { to: drops[2] });
  await page.goto(`${stack.url}/messages/${canceled.id}`);
  await sees(page, 'Not sent, because a later upload changed or removed its row.');
});

it('asks before a cut-off sheet without ids cancels most texts, and can add on top', async () => {
  const visits = newVisits(5);
  const ends = [visits[0]!, visits[4]!];
  const { page } = await open(stack.url + NEW, { viewport: { width: 390, height: 800 } });
  await dryRun(page, visits, 'None');
  await schedule(page);

  await dryRun(page, ends, 'None');
  await button(page, 'Replace what waits').click();
  await sees(page, 'This cancels most of what waits.');
  expect(await button(page, 'Apply the changes…').isDisabled()).toBe(true);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  await page.getByLabel('Yes, cancel 3 waiting texts').check();
  await apply(page, '0 added, 0 changed, 2 unchanged, 3 canceled');
  await sees(page, 'What this upload changed:');
  expect(await waitingFor(visits)).toEqual([1, 0, 0, 0, 1]);

  await dryRun(page, ends, 'None');
  await button(page, 'Replace what waits').click();
  await button(page, 'Do not replace').click();
  await button(page, 'Add on top').click();
  await schedule(page);
  expect(await waitingFor(ends)).toEqual([2, 2]);
});

it.each([
  ['None', 'Visit'],
  ['Visit', 'None'],
])('texts nobody twice if the id column was %s at first and is %s now', async (atFirst, now) => {
  const visits = newVisits(3);
  const { page } = await open(stack.url + NEW);
  await dryRun(page, visits, atFirst);
  await schedule(page);
  await dryRun(page, visits.with(1, moved(visits[1]!, '11:45')), now);
  await button(page, 'Replace what waits').click();
  await apply(page, '1 canceled');
  await sees(page, 'What this upload changed:');
  expect(await waitingFor(visits)).toEqual([1, 1, 1]);
});

it('lets the second of two people who upload the same correction see that it is done', async () => {
  const visits = newVisits(3);
  const [first, second] = [await open(stack.url + NEW), await open(stack.url + NEW)];
  second.tolerate(/409/);
  await dryRun(first.page, visits.slice(0, 2));
  await schedule(first.page);
  for (const { page } of [first, second]) {
    await dryRun(page, visits);
    await slowLink(page, 300);
    await button(page, 'Replace what waits').click();
    await button(page, 'Apply the changes…').waitFor();
  }
  await apply(first.page, '1 added');
  await sees(first.page, 'What this upload changed:');
  await apply(second.page, '1 added');
  await sees(second.page, 'Nothing was replaced');
  await sees(second.page, 'Everything in this list is planned already.');
  expect(await waitingFor(visits)).toEqual([1, 1, 1]);
});

it('sends each row from the number in its own column', async () => {
  const [to] = newPhones(1) as [string];
  const from = '+12025550108';
  await stack.post('/senders', { address: from, provider: 'sandbox' }).expect(201);
  const { page } = await open(stack.url + NEW);
  await chooseSheet(page, `Phone,Branch\n${to},${from}`);
  await field(page, 'Phone column').selectOption('Phone');
  await field(page, 'Sender column').selectOption('Branch');
  await field(page, 'Text').fill('We have moved');
  await button(page, 'See the dry run').click();
  await button(page, 'Send to 1 recipient…').click();
  await button(page, 'Send now').click();
  await until(async () => (await stack.all('/messages', { to }))[0]?.from === from);
});
