import { mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Locator } from 'playwright-core';
import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { button, dialog, field, goTo, link, row, sees, useBrowser } from './browser.js';

const stack = useStack({ providers: [], env: { ACCOUNTS_ENABLED: 'true', QUIET_HOURS: 'off' } });
const open = useBrowser();

const holds = (input: Locator, value: string) => until(async () => (await input.inputValue()) === value);

describe('a file that changes on disk', () => {
  const folder = mkdtempSync(join(tmpdir(), 'textgate-upload-'));
  const path = join(folder, 'people.csv');
  let saves = 0;
  const save = (...lines: string[]) => {
    writeFileSync(path, lines.join('\n'));
    // Each save has a time of its own, however coarse the file system's clock.
    utimesSync(path, ++saves * 60, saves * 60);
  };
  afterAll(() => rmSync(folder, { recursive: true }));

  it('is chosen again with the form kept, and is never sent unreviewed', async () => {
    const [home, work] = [newPhone(), newPhone()];
    const saveWith = (name: string) => save('Name,Home,Work', `${name},${home},${work}`);
    const { page, tolerate } = await open(`${stack.url}/campaigns/new`);
    // The file leaves its phone column open.
    tolerate(/400/);
    const file = field(page, 'List of recipients');
    const chooseAgainAndCheck = async () => {
      await Promise.all([page.waitForResponse('**/batches'), file.setInputFiles(path)]);
      await page.locator('main [type=submit][aria-busy=false]').click();
    };
    saveWith('Adda');
    await file.setInputFiles(path);
    await field(page, 'Phone column').selectOption('Work');
    await field(page, 'Text').fill('Hi {{Name}}');
    await button(page, 'See the dry run').click();
    await button(page, 'Edit').click();

    saveWith('Ada');
    await button(page, 'See the dry run').click();
    await sees(page.getByRole('alert'), 'has changed');
    await chooseAgainAndCheck();
    await sees(page, 'Hi Ada');

    saveWith('Eve');
    await button(page, 'Send to 1 recipient…').click();
    await button(page, 'Send now').click();
    await sees(page.getByRole('alert'), 'has changed');
    expect(await stack.all('/batches')).toEqual([]);
    await chooseAgainAndCheck();
    await button(page, 'Send to 1 recipient…').click();
    await button(page, 'Send now').click();
    await sees(row(page, work), 'Hi Eve');
    await goTo(page, 'Campaigns');
    await button(page, 'New campaign').click();
    expect(await field(page, 'Text').inputValue()).toBe('');
  });

  it.each([
    { path: '/contacts', label: 'File of contacts', steps: ['Import'], done: '2 contacts added.' },
    {
      path: '/opt-outs',
      label: 'File of numbers',
      steps: ['Import…', 'Opt them out'],
      done: '2 numbers added.',
    },
  ])('is chosen again for an import into $path', async ({ label, steps, done, ...where }) => {
    const { page } = await open(`${stack.url}${where.path}`);
    const submit = async () => {
      for (const step of steps) await button(page.getByRole('dialog'), step).click();
    };
    await button(page, 'Import').click();
    save('Phone', '3125550101');
    await field(page, label).setInputFiles(path);
    await field(page, 'Default country').fill('US');
    save('Phone', '3125550101', '3125550102');
    await submit();
    await sees(page.getByRole('alert'), 'has changed');
    await field(page, label).setInputFiles(path);
    await submit();
    await sees(page, done);
  });
});

describe('drafts', () => {
  it('outlive Escape and Back, but not Cancel or sending', async () => {
    await stack.post('/templates', { name: 'Greeting', text: 'Dear {{name}}' }).expect(201);
    const { page } = await open(`${stack.url}/campaigns`);
    const text = field(page, 'Text');
    for (const [place, opener, label] of [
      ['Schedules', 'New schedule', 'Text'],
      ['Auto-replies', 'New auto-reply', 'Reply'],
      ['Campaigns', 'New message', 'Text'],
    ] as const) {
      await goTo(page, place);
      await button(page, opener).click();
      await field(page, label).fill('Half a thought');
      await page.keyboard.press('Escape');
      await button(page, opener).click();
      expect(await field(page, label).inputValue()).toBe('Half a thought');
      await button(page, 'Cancel').click();
      await button(page, opener).click();
      expect(await field(page, label).inputValue()).toBe('');
      await page.keyboard.press('Escape');
    }

    const send = async () => {
      await button(page, 'Send…').click();
      await button(page, 'Send now').click();
    };
    await button(page, 'New message').click();
    await field(page, 'Use a template').selectOption('Greeting');
    await holds(text, 'Dear {{name}}');
    await page.keyboard.press('Escape');
    await button(page, 'New message').click();
    await send();
    await sees(page, 'Replace {{name}} with its value first');
    await text.fill('Dear Ada');
    await send();
    await dialog(page, 'New message').waitFor({ state: 'detached' });
    await button(page, 'New message').click();
    expect(await text.inputValue()).toBe('');
    await page.keyboard.press('Escape');

    await button(page, 'New campaign').click();
    const buffer = Buffer.from(`Name,Phone\nAda,${newPhone()}`);
    await field(page, 'List of recipients').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer });
    await button(page, '+ Name').click();
    await page.goBack();
    await button(page, 'New campaign').click();
    await button(page, '+ Name').waitFor();
    await button(page, 'See the dry run').click();
    await sees(page.locator('main .bubble'), /^Ada$/);
  });

  it('ask before replacing what has changed since, and leave other changes alone', async () => {
    const { id } = (await stack.post('/templates', { name: 'Hours', text: 'Open at 8' }).expect(201)).body;
    const { page } = await open(`${stack.url}/templates`);
    await button(row(page, 'Hours'), 'Edit').click();
    await field(page, 'Text').fill('Open at 9');
    await page.keyboard.press('Escape');
    await stack.patch(`/templates/${id}`, { name: 'Winter hours', text: 'Open at 10' }).expect(200);
    await button(row(page, 'Hours'), 'Edit').click();
    expect(await field(page, 'Text').inputValue()).toBe('Open at 9');
    await button(page, 'Save').click();
    await sees(dialog(page, 'Replace a newer change?'), 'Open at 10');
    await button(page, 'Replace it').click();
    await sees(row(page, 'Winter hours'), 'Open at 9');
  });
});

it('returns to the same filters, page and scroll position', async () => {
  await Promise.all(
    Array.from({ length: 52 }, (_, index) => stack.send({ text: `Parcel ${index}`, to: newPhone() })),
  );
  const { page } = await open(`${stack.url}/messages?q=parcel`, { viewport: { width: 1200, height: 600 } });
  const links = page.locator('main .row-link');
  const turnPage = async (list: Locator) => {
    const first = await list.first().getAttribute('href');
    await button(page, 'Next').click();
    await until(async () => (await list.first().getAttribute('href')) !== first);
  };
  const view = async () => ({
    url: page.url(),
    rows: await links.allTextContents(),
    top: await page.evaluate('scrollY'),
  });
  await turnPage(links);
  await links.nth(20).scrollIntoViewIfNeeded();
  const before = await view();
  expect(before.top).toBeGreaterThan(200);
  for (const goBack of [() => page.goBack(), () => link(page.locator('main'), 'Messages').click()]) {
    await links.nth(20).click();
    await sees(page, 'Timeline');
    await goBack();
    await until(async () => (expect(await view()).toEqual(before), true));
  }

  await link(page, /^Inbox/).click();
  await field(page, 'Threads to show').selectOption('Only sent');
  const threads = page.locator('.inbox-item');
  await turnPage(threads);
  const thread = await threads.first().getAttribute('href');
  await threads.first().click();
  await field(page, 'Reply').waitFor();
  expect(await threads.first().getAttribute('href')).toBe(thread);
});

it('finds a national number by its last digits, and warns before texting one that opted out', async () => {
  const numbers = { '(202) 555-0145': '+12025550145', '07700 900123': '+447700900123' };
  for (const phone of Object.values(numbers)) {
    await stack.send({ to: phone });
    await stack.put(`/contacts/${phone}`, {}).expect(200);
    await stack.post('/auth/send-otp', { phone });
    await stack.post('/opt-outs', { phone }).expect(201);
    await stack.sql(
      `INSERT INTO users (id, email, password_hash, phone) VALUES (gen_random_uuid(), $1, '', $2)`,
      [`user${phone.slice(-2)}@example.com`, phone],
    );
  }
  for (const q of ['Ada', '145', '+0145']) expect(await stack.all('/opt-outs', { q })).toEqual([]);
  const { page } = await open(stack.url);
  for (const place of ['Messages', 'Contacts', 'Opt-outs', 'Codes', 'Accounts']) {
    await goTo(page, place);
    await page.getByRole('heading', { name: place, exact: true }).waitFor();
    for (const [typed, phone] of Object.entries(numbers)) {
      await page.getByRole('searchbox').fill(typed);
      await page.keyboard.press('Enter');
      await page
        .locator('main tbody tr')
        .filter({ hasNotText: phone })
        .first()
        .waitFor({ state: 'detached' });
      await row(page, phone).first().waitFor();
    }
  }

  await button(page, 'New message').click();
  await field(page, 'To').fill('+44 7700 900123');
  await field(page, 'Text').fill('Hello');
  await sees(page, '+447700900123 has opted out');
  await button(page, 'Send…').click();
  await sees(dialog(page, 'Send this message?'), 'has opted out');
  await button(page, 'Go back').click();
  await field(page, 'To').clear();
  const answered = page.waitForResponse(/opt-outs.*0199/);
  await field(page, 'To').pressSequentially('+12025550199');
  await answered;
  expect(await page.getByText('has opted out').count()).toBe(0);
});

it('keeps the beginning of a right-to-left text that is cut short', async () => {
  const text = `שלום ${'מחר בבוקר נפתח את המרפאה '.repeat(12)}`;
  await stack.send({ text, sendAt: '2035-01-01T12:00:00Z' });
  await stack.post('/templates', { name: 'Hebrew', text }).expect(201);
  await stack.post('/batches', { text, recipients: [{ to: newPhone() }] }).expect(202);
  const { page } = await open(stack.url);
  for (const place of ['Messages', 'Templates', 'Campaigns']) {
    await goTo(page, place);
    await page.getByRole('heading', { name: place, exact: true }).waitFor();
    const showsFirstWord = await page
      .getByText(/^שלום/)
      .first()
      .evaluate((element) => {
        const word = document.createRange();
        word.setStart(element.firstChild!, 0);
        word.setEnd(element.firstChild!, 4);
        const { x, y, width, height } = word.getBoundingClientRect();
        return document.elementFromPoint(x + width / 2, y + height / 2) === element;
      });
    expect({ place, showsFirstWord }).toEqual({ place, showsFirstWord: true });
  }
});

it('fits the API reference to a phone', async () => {
  const phone = { key: null, isMobile: true, viewport: { width: 375, height: 700 } };
  const { page } = await open(`${stack.url}/docs`, phone);
  await page.locator('#operations-Messages-Messages_list .opblock-summary-control').click();
  await page.locator('.opblock-post .opblock-summary-control').first().click();
  await page.locator('.responses-table').nth(1).waitFor();
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
});
