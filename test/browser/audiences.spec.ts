import type { Page } from 'playwright-core';
import { newPhones } from '../support/batches.js';
import { newList } from '../support/lists.js';
import { useStack } from '../support/stack.js';
import { gate } from '../support/until.js';
import { seriousFindings } from './axe.js';
import { button, dialog, field, link, MARKUP, row, sees, slowLink, useBrowser } from './browser.js';

const stack = useStack();
const openUrl = useBrowser();
const open = (path: string, options = {}) => openUrl(`${stack.url}${path}`, options);

const TODAY = new Date().toISOString().slice(0, 10);

function newPatients(): Promise<string> {
  const people = [
    'Ana,3,2020-02-01',
    'Bo,3,',
    `Cy,3,${TODAY}`,
    'Di,4,2020-02-01',
    `Ed,3,"${MARKUP.replaceAll('"', '""')}"`,
    'Flo,3,03/04/2020',
  ];
  const lines = newPhones(people.length).map((phone, index) => `${phone},${people[index]}`);
  return newList(stack, ['Phone,Name,Clinic,Last visit', ...lines]);
}

async function newAudience(filter: object[] = [{ attribute: 'Clinic', is: '3' }]) {
  const body = { name: 'Clinic 3', listId: await newPatients(), filter };
  return (await stack.post('/audiences', body).expect(201)).body;
}

const condition = (page: Page, number: number) => page.getByRole('group', { name: `Condition ${number}` });
const counted = (page: Page) => page.locator('.audience-count');

it('builds “patients of clinic 3 not seen for a year” on a phone', async () => {
  const listId = await newPatients();
  const { page } = await open('/audiences', { viewport: { width: 390, height: 800 } });
  await button(page, 'New audience').click();
  await field(page, 'Name').fill('Recall');
  await field(page, 'Choose among').selectOption(listId);
  await page.locator('datalist option[value="Last visit"]').waitFor({ state: 'attached' });
  await field(page, 'Attribute').fill('Clinic');
  await field(page, 'Value').fill('3');
  await sees(counted(page), '5 of 6 contacts');

  await button(page, 'Add a condition').click();
  await sees(page, 'Finish each condition');
  await field(condition(page, 2), 'Attribute').fill('Last visit');
  await field(condition(page, 2), 'Comparison').selectOption('is before');
  await field(page, 'Date').fill('2020-03-15');
  await sees(counted(page), '1 of 6 contacts, and 2 that cannot be read');
  await sees(row(page, '03/04/2020'), 'choose “Order of their dates”');
  await sees(page.getByRole('table', { name: 'Contacts that cannot be read' }), MARKUP);
  expect(await seriousFindings(page)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
  await field(page, 'Order of their dates').selectOption('day, month, year');
  await sees(counted(page), '1 of 6 contacts, and 1 that cannot be read');
  await field(condition(page, 2), 'Comparison').selectOption('is more than … ago');
  await sees(counted(page), '2 of 6 contacts, and 1 that cannot be read');
  await sees(page, /1 contact is left out for having no value .* Change “Contacts without a value”/);
  await field(condition(page, 2), 'Contacts without a value').selectOption('Include them');
  await sees(counted(page), '3 of 6 contacts');

  await button(page, 'Save').click();
  await sees(page, 'Last visit is more than 1 year ago');
  const [saved] = await stack.all('/audiences');
  expect(saved.filter).toEqual([
    { attribute: 'Clinic', is: '3' },
    { attribute: 'Last visit', olderThan: 'P1Y', orEmpty: true, dateOrder: 'dmy' },
  ]);
  await button(page, 'Text this audience').click();
  await page.waitForURL(`**/campaigns/new?audienceId=${saved.id}`);
});

it('never shows the count of other conditions, however late it comes', async () => {
  const { page } = await open(`/audiences/${(await newAudience()).id}`);
  await button(page, 'Edit').click();
  await sees(counted(page), '5 of 6');
  const [asked, late] = [gate(), gate()];
  await page.route('**/audiences/preview', async (route) => {
    if (route.request().postData()?.includes('"is":"4"')) {
      asked.open();
      await late.opened;
    }
    await route.continue();
  });
  await field(page, 'Value').fill('4');
  expect(await counted(page).innerText()).toBe('Counting…');
  expect(await link(page, 'Ana').count()).toBe(0);
  await asked.opened;
  await field(page, 'Value').fill('9');
  await sees(counted(page), '0 of 6');
  late.open();
  await field(page, 'Name').fill('Nobody');
  expect(await counted(page).innerText()).toBe('0 of 6 contacts');
});

it('asks before it replaces a colleague’s conditions, on a slow link', async () => {
  const { id } = await newAudience();
  const [{ page: mine }, { page: theirs }] = [await open(`/audiences/${id}`), await open(`/audiences/${id}`)];
  await slowLink(mine, 400);
  for (const page of [mine, theirs]) await button(page, 'Edit').click();
  await field(mine, 'Value').fill('4');
  await field(theirs, 'Name').fill('Their name');
  await field(theirs, 'Value').fill('5');
  await button(theirs, 'Save').click();
  await sees(theirs, 'Clinic is 5');
  await button(mine, 'Save').click();
  await sees(dialog(mine, 'Replace a newer change?'), 'Clinic, is, 5');
  await button(mine, 'Replace it').click();
  await sees(mine, 'Clinic is 4');
  await sees(mine, 'Their name');
});

it('keeps conditions that came through the API when another is edited', async () => {
  const filter = [
    { attribute: 'Clinic', is: '3' },
    { attribute: 'name', isNot: ['Byron, Ada', 'Bo'] },
    { attribute: 'Last visit', olderThan: 'P1Y6M' },
    { attribute: 'Last visit', after: '2019-01-01T09:00', orEmpty: false },
    { attribute: 'Clinic', above: 0, decimalMark: ',' },
    { attribute: 'Clinic', isNot: true },
    { attribute: 'Clinic', empty: false },
  ];
  const { id } = await newAudience(filter);
  const { page } = await open(`/audiences/${id}`);
  await button(page, 'Edit').click();
  await field(condition(page, 1), 'Value').fill('4');
  await button(page, 'Save').click();
  await sees(page, 'Clinic is 4');
  expect((await stack.get(`/audiences/${id}`)).body.filter).toEqual(
    filter.with(0, { attribute: 'Clinic', is: '4' }),
  );
});

it('names the condition that the server refuses, and warns of a misspelt attribute', async () => {
  const { page, tolerate } = await open(`/audiences/${(await newAudience()).id}`);
  tolerate(/400/);
  await button(page, 'Edit').click();
  await field(page, 'Attribute').fill('Clinik');
  await sees(page, 'which none of these contacts has');
  await field(page, 'Attribute').fill('phone');
  await sees(page.getByRole('alert'), /^Condition 1 has a number that/);
  await button(page, 'Save').click();
  await sees(page.locator('form').getByRole('alert'), /^Condition 1 has a number that/);
});

it('names the schedule that keeps an audience from being deleted', async () => {
  const { id } = await newAudience();
  await stack.patch(`/audiences/${id}`, { name: 'Short-lived' }).expect(200);
  const schedule = { name: 'Monthly', audienceId: id, text: 'Hi', cron: '0 9 1 * *', timeZone: 'UTC' };
  const { body } = await stack.post('/schedules', schedule).expect(201);
  const { page, tolerate } = await open('/audiences');
  tolerate(/409/);
  await link(page, 'Short-lived').click();
  await button(page, 'Delete').click();
  await button(page, 'Delete it').click();
  await link(page, 'Monthly').waitFor();
  await stack.delete(`/schedules/${body.id}`).expect(204);
  await button(page, 'Delete').click();
  await button(page, 'Delete it').click();
  await sees(page, 'Audience deleted');
  await row(page, 'Short-lived').waitFor({ state: 'detached' });
});
