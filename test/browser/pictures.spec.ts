import { readFileSync } from 'node:fs';
import type { Locator, Page } from 'playwright-core';
import { newPhone } from '../support/client.js';
import { newList } from '../support/lists.js';
import { newOperator } from '../support/operators.js';
import { pngOfSize } from '../support/pictures.js';
import { useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';
import { seriousFindings } from './axe.js';
import { button, dialog, field, MARKUP, sees, signInWithPassword, useBrowser } from './browser.js';

// The uploads' URLs name another host than the one that the page was opened at.
const env = { QUIET_HOURS: 'off', PUBLIC_URL: 'https://sms.example.com/sms' };
const stack = useStack({ providers: [], env });
const open = useBrowser();
const PHONE = { width: 390, height: 800 };
const UPLOADED = expect.stringMatching(/^https:\/\/sms\.example\.com\/sms\/m\/\w+\.png$/);

const choose = (page: Page, name: string, buffer: Buffer = readFileSync('docs/images/inbox.png')) =>
  field(page, 'Add a picture').setInputFiles({ name, mimeType: 'image/png', buffer });
const objection = (page: Page) =>
  field(page, 'Add a picture').evaluate((input: HTMLInputElement) => input.validationMessage);
const showsPicture = (within: Page | Locator) =>
  until(async () => {
    const picture = within.getByRole('img', { name: /^Picture \d/ }).first();
    await picture.scrollIntoViewIfNeeded();
    return picture.evaluate((image: HTMLImageElement) => image.naturalWidth > 0);
  });
const lastTo = (to: string) => until(async () => (await stack.all('/messages', { to }))[0]);

it('sends a picture from the composer, after saying what is wrong with other files', async () => {
  const to = newPhone();
  const { page, tolerate } = await open(`${stack.url}/sms/messages`);
  tolerate(/400/);
  await field(page, 'This phone’s number').fill(to);
  await button(page, 'New message').first().click();
  const form = dialog(page, 'New message');
  await field(form, 'To').fill(to);
  await choose(page, 'huge.png', pngOfSize(6_000_000));
  await choose(page, MARKUP, Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>'));
  await choose(page, 'offer.png');
  await sees(form, 'larger than 5 MB');
  await sees(form, 'not of a type that an MMS can carry');
  await showsPicture(form);
  expect(await seriousFindings(page)).toEqual([]);
  expect(await objection(page)).toContain('Remove it first');
  await button(form, 'Remove huge.png').click();
  await button(form, `Remove ${MARKUP}`).click();

  await button(form, 'Send…').click();
  await sees(dialog(page, 'Send this message?'), '1 MMS');
  await button(page, 'Send now').click();
  await showsPicture(page.getByRole('main'));
  await showsPicture(page.getByRole('complementary', { name: 'Virtual phone' }));
  expect(await lastTo(to)).toMatchObject({ text: '', mediaUrls: [UPLOADED] });
});

it('shows progress on a slow link, holds the form back, and goes on while it is closed', async () => {
  const { page } = await open(`${stack.url}/messages`, { viewport: PHONE });
  const session = await page.context().newCDPSession(page);
  const throttle = (uploadThroughput: number) =>
    session.send('Network.emulateNetworkConditions', {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  await session.send('Network.enable');
  await throttle(100_000);
  await button(page, 'New message').first().click();
  await field(page, 'To').fill(newPhone());
  await choose(page, 'slow.png', pngOfSize(4_000_000));
  await sees(dialog(page, 'New message'), /^[1-9]\d?%$/);
  await button(page, 'Send…').click();
  expect(await objection(page)).toContain('Wait until');
  expect(await dialog(page, 'Send this message?').count()).toBe(0);

  await button(page, 'Close').click();
  await throttle(10_000_000);
  await button(page, 'New message').first().click();
  await showsPicture(dialog(page, 'New message'));
  expect(await objection(page)).toBe('');
});

it("lets an agent reply with a picture, try a broken upload again, and see a colleague's answer first", async () => {
  const from = newPhone();
  const { conversationId } = (await stack.post('/sandbox/inbound', { from, text: 'A map?' })).body;
  const { page, tolerate } = await open(`${stack.url}/inbox/${conversationId}`, {
    key: null,
    viewport: PHONE,
  });
  tolerate(/ERR_FAILED|409/);
  await signInWithPassword(page, (await newOperator(stack, 'agent')).credentials);
  const cut = gate();
  await page.route('**/media', (route) => cut.opened.then(() => route.abort()), { times: 1 });
  await choose(page, 'map.png');
  cut.open();
  await sees(page, 'cannot be reached');
  await button(page, 'Try again').click();
  await showsPicture(page.getByRole('list', { name: 'Pictures' }));

  await stack.post(`/conversations/${conversationId}/messages`, { text: 'One moment' }).expect(202);
  await sees(page.getByRole('log'), 'One moment');
  await button(page, 'Send…').click();
  await button(page, 'Send 1 MMS').click();
  await button(page, 'Send anyway…').waitFor();
  await button(page, 'Send anyway…').click();
  await button(page, 'Send 1 MMS').click();
  await showsPicture(page.getByRole('log'));
  await page.getByRole('list', { name: 'Pictures' }).waitFor({ state: 'detached' });
  expect(await lastTo(from)).toMatchObject({ mediaUrls: [UPLOADED] });
  expect(await seriousFindings(page)).toEqual([]);
});

it('sends a campaign of a file with a picture, and its duplicate without', async () => {
  const to = newPhone();
  const { page } = await open(`${stack.url}/campaigns/new`);
  const people = { name: 'people.csv', mimeType: 'text/csv', buffer: Buffer.from(`Phone\n${to}`) };
  await field(page, 'List of recipients').setInputFiles(people);
  await field(page, 'Phone column').selectOption('Phone');
  await field(page, 'Text').fill('New in');
  await choose(page, 'offer.png');
  await showsPicture(page);
  const launch = async () => {
    await button(page, 'See the dry run').click();
    await button(page, 'Send to 1 recipient…').click();
    await button(page, 'Send now').click();
    await sees(page, '1 delivered');
  };
  await launch();
  await showsPicture(page.getByRole('main'));
  expect(await lastTo(to)).toMatchObject({ mediaUrls: [UPLOADED] });

  await button(page, 'Duplicate').click();
  await button(page, 'Remove attachment 1').click();
  await field(page, 'Text').fill('Still in');
  await launch();
  expect(await lastTo(to)).toMatchObject({ text: 'Still in', mediaUrls: [] });
});

it("keeps a schedule's picture through an edit, until it is removed", async () => {
  const listId = await newList(stack, ['Phone', newPhone()]);
  const { page } = await open(`${stack.url}/schedules`);
  await button(page, 'New schedule').click();
  await field(page, 'Recipients').selectOption(listId);
  await field(page, 'Text').fill('Menu');
  await choose(page, 'menu.png');
  await showsPicture(page);
  await button(page, 'Start…').click();
  await button(page, 'Start').click();
  await sees(page, 'Next runs');
  const edit = async (change: () => Promise<void>) => {
    await button(page, 'Edit').click();
    await change();
    await button(page, 'Save…').click();
    await button(page, 'Save').click();
    await dialog(page, 'Edit the schedule').waitFor({ state: 'detached' });
    return (await stack.all('/schedules'))[0];
  };
  expect(await edit(() => field(page, 'Text').fill('Lunch'))).toMatchObject({ mediaUrls: [UPLOADED] });
  expect(await edit(() => button(page, 'Remove attachment 1').click())).toMatchObject({ mediaUrls: [] });
});
