import type { Page } from 'playwright-core';
import { newPhones, untilBatch } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { newList } from '../support/lists.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { seriousFindings } from './axe.js';
import { button, dialog, field, MARKUP, sees, slowLink, useBrowser } from './browser.js';

const stack = useStack({ providers: [], env: { QUIET_HOURS: 'off' } });
const open = useBrowser();
/** Headless Chromium names itself, and would be taken for a robot. */
const userAgent =
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0 Safari/537.36';
const SHORT = /http:\/\/\S+\/l\/\w{11}/;

const longLink = () => `${stack.url}/health/live?offer=${'x'.repeat(150)}`;
const shorten = (page: Page) => page.getByRole('checkbox', { name: 'Shorten links and count clicks' });
const textsTo = async (to: string) => (await stack.all('/messages', { to })).map(({ text }) => text);
const follow = async (to: string) => {
  const [url] = SHORT.exec(await until(async () => (await textsTo(to))[0]))!;
  return (await fetch(url, { headers: { 'user-agent': userAgent } })).url;
};
const clickers = (page: Page) => page.getByRole('table', { name: 'Clicks' });

it('counts the shortened text, and a click on the virtual phone', async () => {
  const to = newPhone();
  const { page } = await open(`${stack.url}/messages`, { userAgent });
  await field(page, 'This phone’s number').fill(to);
  await button(page, 'New message').first().click();
  const form = dialog(page, 'New message');
  await field(form, 'To').fill(to);
  await field(form, 'Text').fill('No link');
  expect(await shorten(page).count()).toBe(0);
  await field(form, 'Text').fill(`${MARKUP} See ${longLink()}.`);
  await sees(form, '2 segments');
  await shorten(page).check();
  await sees(form, '1 segment');
  const counted = await form.locator('.segments').innerText();
  await button(form, 'Send…').click();
  await sees(dialog(page, 'Send this message?'), SHORT);
  await button(page, 'Send now').click();
  await sees(page, 'None yet');
  expect(counted).toContain(`${(await textsTo(to))[0].length} characters`);
  expect(await page.getByRole('main').getByRole('link', { name: SHORT }).count()).toBe(0);

  const opened = page.context().waitForEvent('page');
  await page.getByRole('complementary', { name: 'Virtual phone' }).getByRole('link', { name: SHORT }).click();
  await (await opened).waitForURL(longLink());
  await page.bringToFront();
  await page.locator('.facts > div', { hasText: /^Clicks1$/ }).waitFor({ timeout: 15_000 });
});

it('shortens the link of a reply', async () => {
  const from = newPhone();
  const { conversationId } = (await stack.post('/sandbox/inbound', { from, text: 'Where?' })).body;
  const { page } = await open(`${stack.url}/inbox/${conversationId}`);
  await field(page, 'Reply').fill(`Here: ${longLink()}`);
  await shorten(page).check();
  await sees(page, '1 segment');
  await button(page, 'Send…').click();
  await button(page, 'Send 1 segment').click();
  await sees(page.getByRole('log', { name: 'Messages of the thread' }), SHORT);
  await shorten(page).waitFor({ state: 'detached' });
});

it('sends a test whose link works, and shows who clicked as they do', async () => {
  const [ada, bo, tester] = newPhones(3) as [string, string, string];
  const listId = await newList(stack, ['Phone,Name', `${ada},Ada`, `${bo},Bo`]);
  const { page } = await open(`${stack.url}/campaigns/new?listId=${listId}`);
  await field(page, 'Text').fill(`Hi {{name}}: ${longLink()}`);
  await shorten(page).check();
  await sees(page, '1 segment');
  await button(page, 'See the dry run').click();
  await button(page, 'Send a test').click();
  await field(page, 'Your number').fill(tester);
  await button(page, 'Send the test').click();
  expect(await follow(tester)).toBe(longLink());
  await button(page, 'Send to 2 recipients…').click();
  await button(page, 'Send now').click();
  await sees(page, '2 delivered');
  await sees(page, 'Nobody has clicked yet');

  await follow(ada);
  await button(page, 'Clicked (1)').waitFor({ timeout: 15_000 });
  await sees(clickers(page), 'Ada');
  await button(page, 'Did not click').click();
  await sees(clickers(page), 'Bo');
  expect(await clickers(page).innerText()).not.toContain('Ada');
  expect(await seriousFindings(page)).toEqual([]);
});

it('texts those who did not click, unless one clicks or a colleague texts them meanwhile', async () => {
  const [ada, bo, cy] = newPhones(3) as [string, string, string];
  const offer = { name: 'Offer', text: `See ${longLink()}`, recipients: [ada, bo, cy], shortenLinks: true };
  const { id } = (await stack.post('/batches', offer).expect(202)).body;
  await untilBatch(stack, id, { status: 'completed' });
  await follow(ada);
  const begin = async (width: number) => {
    const { page, tolerate } = await open(`${stack.url}/campaigns/${id}`, {
      viewport: { width, height: 800 },
    });
    tolerate(/409/);
    await button(page, 'Did not click').click();
    await button(page, 'Text those who did not click').click();
    await field(page, 'Text').fill(`Last day: ${longLink()}`);
    await button(page, 'See the dry run').click();
    await dialog(page, 'Text 2 people again?').waitFor();
    return page;
  };
  const [mine, theirs] = [await begin(390), await begin(1440)];
  expect(await seriousFindings(mine)).toEqual([]);
  await slowLink(mine, 300);

  await follow(bo);
  await button(mine, 'Send').click();
  await sees(mine, 'those who did not click have changed');
  await button(mine, 'See the dry run').click();
  await button(dialog(mine, 'Text 1 person again?'), 'Send').click();
  await sees(mine, 'Texting 1 person who did not click');
  await button(theirs, 'Send').click();
  await sees(theirs, 'someone has just texted those who did not click');
  expect((await Promise.all([ada, bo, cy].map(textsTo))).map(({ length }) => length)).toEqual([1, 1, 2]);
  expect((await textsTo(cy))[0]).toMatch(SHORT);
});
