import type { Page } from 'playwright-core';
import { newPhone } from '../support/client.js';
import { newList } from '../support/lists.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { button, dialog, field, goTo, link, row, sees, useBrowser } from './browser.js';
import { chooseSheet, YES_OR_NO } from './diary.js';

const stack = useStack({ providers: [], env: { QUIET_HOURS: 'off' } });
const open = useBrowser();

const ASK = 'Ask for an answer';
const option = (page: Page, number: number) => page.getByRole('group', { name: `Option ${number}` });
const sentTo = (to: string) => until(async () => (await stack.all('/messages', { to }))[0]);

it('writes own options in a template, which brings them to a message, a reply and a schedule', async () => {
  const lea = newPhone();
  await newList(stack, ['Phone,Name', `${lea},Lea`]);
  const { page, tolerate } = await open(`${stack.url}/templates`);
  tolerate(/400/);
  await button(page, 'New template').click();
  await field(page, 'Name').fill('Slot');
  await field(page, 'Text').fill('{{name}}, can you come at 1:30?');
  await field(page, ASK).selectOption('My own options');
  await field(option(page, 1), 'Text them back').fill('Thank you, {{name}}');
  await button(page, 'Add an option').click();
  await field(option(page, 3), 'Answer').fill('later');
  await field(option(page, 3), 'Keywords').fill('STOP');
  await button(page, 'Save').click();
  await sees(page, /The question has the keyword "STOP", which opts a person out/);
  await field(option(page, 3), 'Keywords').fill('LATER, 3');
  await button(page, 'Remove option 2').click();
  await page.keyboard.press('Escape');
  await button(page, 'New template').click();
  await button(page, 'Add “Reply YES or LATER.”').click();
  await page.getByText('does not tell people what to reply').waitFor({ state: 'detached' });
  await button(page, 'Save').click();
  await row(page, 'at 1:30? Reply YES or LATER.').waitFor();

  const later = { name: 'later', keywords: ['LATER', '3'] };
  const asks = (reply: string) => ({ question: { options: [{ name: 'confirmed', reply }, later] } });
  await button(page, 'New message').click();
  await field(page, 'To').fill(lea);
  await field(page, 'Use a template').selectOption('Slot');
  await option(page, 2).waitFor();
  await button(page, 'Send…').click();
  await sees(dialog(page, 'Send this message?'), 'Texts back: Thank you, Lea');
  await button(page, 'Send now').click();
  expect(await sentTo(lea)).toMatchObject(asks('Thank you, Lea'));

  await stack.post('/sandbox/inbound', { from: lea, text: 'Which day?' }).expect(200);
  await goTo(page, 'Inbox');
  await link(page, /Lea/).click();
  await field(page, 'Use a template').selectOption('Slot');
  await button(page, 'Do not ask').waitFor();
  await button(page, 'Send…').click();
  await button(page, 'Send 1 segment').click();
  await button(page, 'Do not ask').waitFor({ state: 'detached' });
  expect(await stack.all('/messages', { to: lea })).toMatchObject([asks('Thank you, Lea'), {}]);

  await goTo(page, 'Schedules');
  await button(page, 'New schedule').click();
  await field(page, 'Recipients').selectOption({ index: 1 });
  await field(page, 'Use a template').selectOption('Slot');
  await button(page, 'Start…').click();
  await button(page, 'Start').click();
  await sees(page.getByRole('region', { name: 'Message' }), 'LATER, 3');
  expect(await stack.all('/schedules')).toMatchObject([asks('Thank you, {{name}}')]);
  await button(page, 'Edit').click();
  await field(page, ASK).selectOption('No question');
  await button(page, 'Save…').click();
  await button(page, 'Save').click();
  await until(async () => (await stack.all('/schedules'))[0].question === null);
});

it("keeps a campaign's question in its draft and in a copy", async () => {
  const { page } = await open(`${stack.url}/campaigns/new`);
  await chooseSheet(page, `Phone\n${newPhone()}`);
  await field(page, 'Text').fill('Flu shots are on Friday.');
  await field(page, ASK).selectOption('Confirm or decline');
  await goTo(page, 'Campaigns');
  await button(page, 'New campaign').click();
  await button(page, /^Add “Reply YES/).click();
  const send = async () => {
    await button(page, 'See the dry run').click();
    await button(page, 'Send to 1 recipient…').click();
    await button(page, 'Send now').click();
    await sees(page.getByRole('region', { name: 'Progress' }), '1 of 1');
    return (await stack.all('/batches'))[0].question;
  };
  await button(page, '+ Phone').waitFor();
  expect(await send()).toEqual(YES_OR_NO);
  await button(page, 'Silent 1').waitFor();
  await button(page, 'Duplicate').click();
  expect(await send()).toEqual(YES_OR_NO);
});

it("shows a colleague's newer question before replacing it", async () => {
  const { body } = await stack.post('/templates', { name: 'Shared', text: 'Yes or no?' }).expect(201);
  const { page } = await open(`${stack.url}/templates`);
  await button(row(page, 'Shared'), 'Edit').click();
  await field(page, ASK).selectOption('Confirm or decline');
  const question = { options: [{ name: 'coming', keywords: ['OUI'] }] };
  await stack.patch(`/templates/${body.id}`, { question }).expect(200);
  await button(page, 'Save').click();
  await sees(dialog(page, 'Replace a newer change?'), 'coming, OUI');
});
