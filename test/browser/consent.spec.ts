import { text as readAll } from 'node:stream/consumers';
import type { Locator, Page } from 'playwright-core';
import { newPhones } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { newList } from '../support/lists.js';
import { newOperator } from '../support/operators.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { seriousFindings } from './axe.js';
import {
  button,
  dialog,
  field,
  goTo,
  link,
  MARKUP,
  row,
  sees,
  signInWithPassword,
  slowLink,
  useBrowser,
} from './browser.js';

const stack = useStack({ providers: [], env: { QUIET_HOURS: 'off', BCRYPT_COST: '4' } });
const openUrl = useBrowser();
const open = (path: string, options = {}) => openUrl(`${stack.url}${path}`, options);

const PHONE = { viewport: { width: 390, height: 800 } };
const SIGN_UP = { keywords: [], prompt: 'Reply YES for offers', welcome: 'Welcome' };

const textFrom = (from: string, text: string, to?: string) =>
  stack.post('/sandbox/inbound', { from, text, to }).expect(200);
const untilTexted = (phone: string) =>
  until(async () => (await stack.all('/messages', { phone, status: 'delivered' }))[0]);
const signUpOf = async (id: string) => (await stack.get(`/lists/${id}`)).body.signUp;
const card = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
const fitsWidth = (page: Page) => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth);

async function download(page: Page, control: Locator): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return readAll(await file.createReadStream());
}

describe('a marketer', () => {
  it('sets up sign-up on a phone, and sees someone join by keyword', async () => {
    const [id, phone] = [await newList(stack, [], 'Mill Lane Bakery'), newPhone()];
    const { page } = await open(`/lists/${id}`, PHONE);
    await button(page, 'Sign-up').click();
    await button(page, 'Set up sign-up').click();
    await sees(dialog(page, 'Sign-up'), '1 segment');
    await field(page, 'Keywords').fill('BREAD, buns');
    await button(page, 'Save').click();
    await sees(page, 'The form is off.');

    await button(page, 'Edit').click();
    await page.getByLabel('Offer a public sign-up form').check();
    await field(page, 'Title of the form').fill('Fresh bread');
    expect(await seriousFindings(page)).toEqual([]);
    await button(page, 'Save').click();
    expect(await link(page, 'Open the form').getAttribute('href')).toMatch(new RegExp(`/join/${id}$`));
    await button(page, 'Require consent').click();
    await sees(dialog(page, 'Require consent?'), 'leave out everyone whose consent');
    await button(page, 'Require it').click();
    await sees(page, 'Only people who have consented.');
    expect(await seriousFindings(page)).toEqual([]);
    expect(await fitsWidth(page)).toBe(true);

    await button(page, 'Consent records').click();
    await textFrom(phone, 'bread');
    await sees(row(page, phone), 'Not confirmed');
    await untilTexted(phone);
    await textFrom(phone, 'YES');
    await sees(row(page, phone), 'Consented');
    await field(page, 'State').selectOption('Consented');
    await row(page, 'Not confirmed').waitFor({ state: 'detached' });
    const exported = await download(page, link(page, 'Export the records'));
    expect(exported).toContain('confirmed');
    expect(exported).not.toContain('pending');
    expect(await seriousFindings(page)).toEqual([]);
  });

  it('is told of a keyword that is taken, or that means STOP', async () => {
    await stack.post('/lists', { name: 'Cakes', signUp: { ...SIGN_UP, keywords: ['CAKE'] } }).expect(201);
    const { page, tolerate } = await open(`/lists/${await newList(stack)}?view=sign-up`);
    tolerate(/40[09]/);
    await button(page, 'Set up sign-up').click();
    await field(page, 'Keywords').fill('cake');
    await button(page, 'Save').click();
    await sees(page.getByRole('alert'), 'The list "Cakes" has one of these keywords.');
    await field(page, 'Keywords').fill('stop');
    await button(page, 'Save').click();
    await sees(page.getByRole('alert'), /stop/i);
    expect(await page.getByRole('alert').innerText()).not.toContain('signUp');
  });

  it('keeps a colleague’s change to the same sign-up, on a slow link', async () => {
    const id = await newList(stack);
    const { page } = await open(`/lists/${id}?view=sign-up`);
    await button(page, 'Set up sign-up').click();
    await slowLink(page, 400);
    await field(page, 'Welcome text').fill('Mine');
    await stack.patch(`/lists/${id}`, { signUp: SIGN_UP }).expect(200);
    await button(page, 'Save').click();
    await sees(page, 'Someone has just changed this');
    await button(page, 'Cancel').click();

    await button(page, 'Edit').click();
    await field(page, 'Welcome text').fill('Mine');
    await stack.patch(`/lists/${id}`, { signUp: { ...SIGN_UP, prompt: 'Say YES' } }).expect(200);
    await button(page, 'Save').click();
    await dialog(page, 'Sign-up').waitFor({ state: 'detached' });
    expect(await signUpOf(id)).toMatchObject({ prompt: 'Say YES', welcome: 'Mine' });

    await button(page, 'Edit').click();
    await field(page, 'Welcome text').fill('Too late');
    await stack.patch(`/lists/${id}`, { signUp: null }).expect(200);
    await button(page, 'Save').click();
    await sees(page, 'Someone has turned sign-up off.');
    expect(await signUpOf(id)).toBeNull();
  });

  it('asks one person once, records another’s consent, and imports more', async () => {
    const { id } = (await stack.post('/lists', { name: 'Offers', signUp: SIGN_UP }).expect(201)).body;
    const [asked, signed, yes, no] = newPhones(4) as [string, string, string, string];
    const { page } = await open(`/lists/${id}?view=consent`);
    await slowLink(page, 300);
    await button(page, 'Add with consent').click();
    await field(page, 'Number').fill(asked);
    await button(page, 'Send the text').dblclick();
    await sees(row(page, asked), 'Not confirmed');

    await button(page, 'Add with consent').click();
    await field(page, 'Number').fill(signed);
    await field(page, 'Consent').selectOption('They gave it elsewhere');
    await field(page, 'Evidence').fill('Paper form 17');
    await button(page, 'Record consent').click();
    await sees(row(page, signed), 'Paper form 17');

    await button(page, 'Import').click();
    const buffer = Buffer.from(`Phone,Agreed\n${yes},2026-03-01\n${no},`);
    await field(page, 'File of contacts').setInputFiles({ name: 'shop.csv', mimeType: 'text/csv', buffer });
    await page.getByLabel('Record consent that these people gave elsewhere').check();
    await field(page, 'Where they gave it').fill('Checkout page');
    await field(page, 'Consent column').fill('Agreed');
    await button(page.getByRole('dialog'), 'Import').click();
    await sees(page, 'Consent was recorded for 1 person.');
    await button(page, 'Done').click();
    await sees(row(page, yes), 'Checkout page');
    expect(await row(page, no).count()).toBe(0);
    expect(await stack.all('/messages', { phone: asked })).toHaveLength(1);
    expect(await stack.all('/messages', { phone: signed })).toEqual([]);
  });
});

describe('an auditor', () => {
  it('looks up someone who is no contact, and prints their history', async () => {
    const signUp = { ...SIGN_UP, prompt: `Reply YES ${MARKUP}` };
    const { id } = (await stack.post('/lists', { name: 'News', signUp }).expect(201)).body;
    const phone = '+13125550188';
    await stack.post(`/lists/${id}/subscribe`, { phone, evidence: { till: MARKUP } }).expect(202);
    await untilTexted(phone);
    await textFrom(phone, 'Stop please');

    const { page, tolerate } = await open('/contacts', { key: null, ...PHONE });
    tolerate(/400/);
    await signInWithPassword(page, (await newOperator(stack, 'viewer')).credentials);
    await button(page, 'Look up a number').click();
    await field(page, 'Number').fill('+1 312');
    await page.keyboard.press('Enter');
    await page.getByRole('alert').waitFor();
    await field(page, 'Number').fill('+1 (312) 555-0188');
    await page.keyboard.press('Enter');
    await sees(page, 'This number is no contact.');
    await sees(row(page, 'News'), 'Withdrawn');
    const entries = card(page, 'History').getByRole('listitem');
    expect(await entries.locator('strong').allInnerTexts()).toEqual([
      'Withdrew consent: News',
      'Opted out',
      'Was asked to confirm: News',
    ]);
    await sees(entries.nth(1), 'Stop please');
    await sees(entries.nth(2), signUp.prompt);
    await sees(entries.nth(2), `Till: ${MARKUP}`);
    await sees(entries.nth(2), /:\d\d:\d\d\s[AP]M E[SD]T/);
    expect(await link(page, 'Export their data').count()).toBe(0);
    expect(await seriousFindings(page)).toEqual([]);
    expect(await fitsWidth(page)).toBe(true);

    await page.emulateMedia({ media: 'print' });
    await sees(page, `All consent records and opt-outs of ${phone}`);
    expect(await card(page, 'Messages').isVisible()).toBe(false);
  });

  it('finds a withdrawal and the export of a person’s data in the audit trail', async () => {
    const [id, phone] = [await newList(stack, [], 'Recalls'), newPhone()];
    await stack.post(`/lists/${id}/subscribe`, { phone, confirmed: true, evidence: 'Signed' }).expect(202);
    const { page } = await open(`/lists/${id}?view=consent`);
    await link(page, phone).click();
    await button(page, 'Record a withdrawal').click();
    await field(page, 'Evidence').fill('Rang the desk');
    await button(page, 'Record it').click();
    await sees(card(page, 'History'), 'Rang the desk');
    expect(await download(page, link(page, 'Export their data'))).toContain('Rang the desk');
    await goTo(page, 'Audit trail');
    await sees(row(page, 'Person’s data exported'), phone.slice(-4));
    await sees(row(page, 'Consent withdrawn'), 'Recalls');
  });
});

describe('an admin', () => {
  it('narrows a sender’s STOP, sees what the opt-out blocks, and widens it', async () => {
    const [address, phone] = ['+12025550111', newPhone()];
    const { id } = (
      await stack.post('/senders', { address, provider: 'sandbox', countries: ['CA'] }).expect(201)
    ).body;
    const { page } = await open('/providers');
    await button(row(page, address), 'Edit').click();
    await field(page, 'A STOP to it blocks').selectOption('Marketing');
    await sees(page, 'The law may not allow this.');
    await button(page, 'Save').click();
    await sees(row(page, address), 'Marketing');

    await textFrom(phone, 'STOP', address);
    await button(page, 'New message').click();
    await field(page, 'To').fill(phone);
    await sees(page, `${phone} takes no marketing, but can get other texts.`);
    await button(page, 'Cancel').click();
    await goTo(page, 'Opt-outs');
    await sees(row(page, phone), `All marketing, and any text from ${address}`);
    await button(row(page, phone), 'Block everything').click();
    await button(page.getByRole('dialog'), 'Block everything').click();
    await sees(row(page, phone), /^Everything/);
    await link(page, phone).click();
    await sees(card(page, 'History'), 'All marketing');
    await stack.delete(`/senders/${id}`).expect(204);
  });

  it('tells the form’s blocked prefixes from those of codes, and lifts one', async () => {
    await stack.sql(
      `INSERT INTO prefix_blocks (prefix, id, sent, entered, expires_at) VALUES ('form:+1415555', uuid_v7(), 20, 1, now() + interval '1 hour')`,
    );
    const { page } = await open('/blocks');
    await sees(row(page, '+1415555'), '1 of 20 confirmed their sign-up');
    await button(page, 'Lift').click();
    await button(page, 'Lift the block').click();
    await sees(page, 'No prefix is blocked');
  });
});
