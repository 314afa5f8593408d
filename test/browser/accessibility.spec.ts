import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { MAGIC_NUMBERS } from '../../src/providers/simulation/magic-numbers.js';
import { newApp } from '../support/apps.js';
import { createBatch, untilBatch, upload } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { newUser } from '../support/codes.js';
import { useReceivers } from '../support/events.js';
import { newList } from '../support/lists.js';
import { newOperator } from '../support/operators.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { seriousFindings } from './axe.js';
import { chooseSheet, YES_OR_NO } from './diary.js';
import { button, field, link, sees, signInWithPassword, useBrowser } from './browser.js';

const stack = useStack({
  providers: [],
  env: { WEBHOOK_ALLOW_PRIVATE: 'true', QUIET_HOURS: 'off', BCRYPT_COST: '4' },
});
const open = useBrowser();
const newReceiver = useReceivers();

/** Each route of pages.tsx: a text that shows once its data has, then the buttons of the dialogs to check. */
const ROUTES: Record<string, [shows: string, ...dialogs: string[]]> = {
  '': ['Outbound', 'New message'],
  messages: ['Your prescription'],
  'messages/:id': ['Timeline'],
  'inbox/:id?': ['Are you open'],
  campaigns: ['Flu shots'],
  'campaigns/:id': ['Are you open', 'Text the silent ones again'],
  'campaigns/new': ['1. Recipients'],
  schedules: ['Weekly notice', 'New schedule'],
  'schedules/:id': ['Weekly notice'],
  templates: ['Reminder', 'Edit', 'Delete'],
  contacts: ['Ada Byron', 'Import', 'Look up a number'],
  'contacts/:phone': ['Paper form', 'Edit', 'Record a withdrawal'],
  lists: ['Patients'],
  'lists/:id': ['Ada Byron', 'Add with consent'],
  audiences: ['Not seen lately'],
  'audiences/new': ['Finish each condition'],
  'audiences/:id': ['will not be texted', 'Delete'],
  usage: ['Pharmacy'],
  codes: ['United States'],
  'opt-outs': ['All texts of', 'Block everything'],
  'auto-replies': ['From 9 to 5', 'Edit'],
  providers: ['+12025550101', 'Add provider', 'Preview a route', 'New sender'],
  'providers/:name': ['URL for receipts', 'Send a test text', 'Check'],
  integrations: ['On call', 'New integration'],
  'integrations/:id': ['alerts must list', 'Edit'],
  blocks: ['+1415555'],
  accounts: ['@'],
  staff: ['Practice manager', 'Invite'],
  profile: ['This browser', 'Change password'],
  audit: ['Login succeeded'],
  apps: ['Pharmacy'],
  'apps/:id': ['Till'],
  keys: ['Till', 'New key'],
  endpoints: ['Bookings', 'New endpoint'],
  'endpoints/:id': ['message.'],
  '*': ['There is no page'],
};

const ADA = '+13125550147';

const long = (name: string): string =>
  `${name} of the Featherstonehaugh-Cholmondeley Memorial Health Centre`.slice(0, 64);

const create = async (path: string, body: object): Promise<string> =>
  (await stack.post(path, body).expect(201)).body.id;

/** Resolves with the parameter of each route that takes one, by the route's first part. */
async function fillWithData(): Promise<Record<string, string>> {
  const endpoint = await create('/webhook-endpoints', {
    url: (await newReceiver()).url,
    description: long('Bookings'),
  });
  const app = await newApp(stack, { name: long('Pharmacy') });
  const listId = await newList(stack, ['Phone,Name,Clinic', `${ADA},${long('Ada Byron')},Mill Lane`]);
  const evidence = long('Paper form');
  await stack.post(`/lists/${listId}/subscribe`, { phone: ADA, confirmed: true, evidence }).expect(202);
  const signUp = { keywords: ['JOIN'], prompt: long('Reply YES'), welcome: 'Welcome', form: true };
  await stack.patch(`/lists/${listId}`, { signUp }).expect(200);
  const audience = await create('/audiences', {
    name: long('Not seen lately'),
    listId,
    filter: [{ attribute: 'Clinic', olderThan: 'P1Y' }],
  });
  const failed = await app.api.send({
    to: MAGIC_NUMBERS.undelivered.number,
    text: 'Your prescription is ready',
    question: YES_OR_NO,
  });
  await create('/senders', {
    address: '+12025550101',
    provider: 'sandbox',
    appId: app.id,
    countries: ['CA'],
    stopReaches: 'app',
  });
  const question = {
    options: [...YES_OR_NO.options, { name: long('Move it').slice(0, 40), keywords: ['3'] }],
  };
  const batch = await createBatch(stack, [{ to: ADA }, { to: newPhone() }], {
    name: long('Flu shots'),
    question,
  });
  await untilBatch(stack, batch.id, { status: 'completed' });
  const schedule = await create('/schedules', {
    name: long('Weekly notice'),
    listId,
    text: 'Hi {{name}}',
    cron: '0 9 * * MON',
    timeZone: 'UTC',
  });
  await create('/templates', { name: long('Reminder'), text: 'See you soon, {{name}}', question });
  await create('/auto-replies', { keywords: ['hours'], text: 'From 9 to 5' });
  await create('/opt-outs', { phone: newPhone() });
  await stack.post('/sandbox/inbound', { from: ADA, text: 'Are you open on Saturday?' }).expect(200);
  await stack.post('/auth/send-otp', { phone: newPhone() }).expect(200);
  await stack.sql(
    `INSERT INTO prefix_blocks (prefix, id, sent, entered, expires_at) VALUES ('+1415555', uuid_v7(), 20, 1, now() + interval '1 hour')`,
  );
  const { body: integration } = await stack
    .post('/integrations', { name: long('On call').slice(0, 60), type: 'alertmanager', to: [ADA] })
    .expect(201);
  await stack.http.post(new URL(integration.setup.url).pathname).send({}).expect(400);
  await newUser(stack);
  await stack.untilStatus(failed.id, 'undelivered');
  const thread = await until(async () => (await stack.all('/conversations', { unread: true }))[0]);
  await create(`/conversations/${thread.id}/notes`, { text: 'Prefers mornings' });
  for (const sendAt of [undefined, '2200-01-01T12:00:00Z']) {
    await stack.post(`/conversations/${thread.id}/messages`, { text: 'We are', sendAt }).expect(202);
  }
  await stack.post('/sandbox/inbound', { from: newPhone(), to: '+12025550101', text: 'STOP' }).expect(200);
  return {
    messages: failed.id,
    inbox: thread.id,
    campaigns: batch.id,
    schedules: schedule,
    contacts: ADA,
    lists: listId,
    audiences: audience,
    apps: app.id,
    providers: 'sandbox',
    endpoints: endpoint,
    integrations: integration.id,
  };
}

/** As the browser's Forward does, since a reload would cost seconds. */
async function goTo(page: Page, path: string): Promise<void> {
  const heading = await page.locator('main h1').elementHandle();
  await page.evaluate((to) => {
    history.pushState(null, '', to);
    dispatchEvent(new PopStateEvent('popstate'));
  }, path);
  await heading?.waitForElementState('hidden');
}

it('knows every route', () => {
  const source = readFileSync('web/src/pages/pages.tsx', 'utf8');
  const routes = [...source.matchAll(/\bpath="([^"]*)"|<Route\s+index\b/g)].map(([, path = '']) => path);
  expect(Object.keys(ROUTES).sort()).toEqual(routes.sort());
});

/** What has to be scrolled sideways at the width of a phone, a laptop or a desktop. */
async function overflows(page: Page): Promise<string[]> {
  const findings: string[] = [];
  for (const width of [375, 1280, 1440]) {
    await page.setViewportSize({ width, height: 900 });
    const tooWide = await page
      .locator('html, main, .table, dialog[open], .dialog-body')
      .evaluateAll((all) =>
        all
          .filter((each) => each.scrollWidth > each.clientWidth + 1)
          .map((each) => each.className || each.tagName),
      );
    findings.push(...tooWide.map((name) => `${name} overflows at ${width} pixels`));
  }
  return findings;
}

it('finds nothing serious or too wide on any page or in its dialogs, with long names', async () => {
  const parameters = await fillWithData();
  const { page } = await open(`${stack.url}/lists`, { key: null });
  await signInWithPassword(page, (await newOperator(stack, 'admin', long('Practice manager'))).credentials);
  await sees(page, 'Patients');
  const findings: string[] = [];
  const check = async (place: string) => {
    await page.locator('.skeleton').first().waitFor({ state: 'detached' });
    const found = [...(await overflows(page)), ...(await seriousFindings(page))];
    findings.push(...found.map((finding) => `${place}, ${finding}`));
  };
  for (const [route, [shows, ...dialogs]] of Object.entries(ROUTES)) {
    await goTo(page, `/${route.replace(/:.*/, parameters[route.split('/')[0]!] ?? '')}`);
    await sees(page.locator('main'), shows);
    await check(`/${route}`);
    for (const opener of dialogs) {
      await button(page, opener).first().click();
      await page.getByRole('dialog').waitFor();
      await check(`/${route}, ${opener}`);
      await page.keyboard.press('Escape');
    }
  }

  await goTo(page, `/lists/${parameters.lists}?view=consent`);
  await sees(page, 'Paper form');
  await check('The consent records');
  await button(page, 'Sign-up').click();
  await link(page, 'Open the form').waitFor();
  await check('The sign-up');

  await goTo(page, '/campaigns/new');
  const buffer = Buffer.from(`Phone\n${ADA}\n12`);
  await field(page, 'List of recipients').setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer });
  await field(page, 'Text').fill('Hello');
  await button(page, '+ Phone').waitFor();
  await button(page, 'See the dry run').click();
  await sees(page, 'Rejected rows');
  await check('The dry run');

  const waiting = [1, 2, 3].map((day) => `${newPhone()},2200-01-0${day} 09:00`);
  const diary = (rows: string[]) => ['Phone,Date', ...rows].join('\n');
  const timing = { sendAtColumn: 'Date', sendBefore: 'P1D', timeZone: 'America/New_York' };
  await upload(
    stack,
    diary([...waiting, `${ADA},2200-01-02 10:00`, `${newPhone()},2200-01-02 11:00`]),
    timing,
  ).expect(202);
  await button(page, 'Edit').click();
  await chooseSheet(page, diary([waiting[0]!, waiting[2]!]));
  await field(page, 'Text').fill('Hello again');
  await field(page, 'When').selectOption('Date');
  await button(page, 'See the dry run').click();
  await button(page, 'Replace what waits').waitFor();
  await check('The offer to replace');
  await button(page, 'Replace what waits').click();
  await sees(page, 'This cancels most of what waits.');
  await check('The changes');
  expect(findings).toEqual([]);
}, 240_000);

it('finds nothing serious on the sign-in page', async () => {
  const { page } = await open(stack.url, { key: null });
  await page.locator('form').waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  await button(page, 'Use an API key instead').click();
  expect(await seriousFindings(page)).toEqual([]);
});

it('finds nothing serious in the API reference', async () => {
  const { page } = await open(`${stack.url}/docs`, { key: null, viewport: { width: 375, height: 700 } });
  await page.locator('.opblock').first().waitFor();
  // The page draws only the operations that are in sight, and the others are of the same make.
  const operation = page.locator('.opblock[id$="-Messages_send"]');
  await operation.locator('.opblock-summary-control').click();
  await button(operation, 'Try it out').click();
  expect(await seriousFindings(page)).toEqual([]);
  await until(async () => {
    // Not by the wheel, which a code sample under the pointer keeps for itself.
    await page.evaluate(async () => {
      scrollBy(0, innerHeight);
      await new Promise(requestAnimationFrame);
      await new Promise(requestAnimationFrame);
    });
    return page.locator('.opblock[id$="-Batches_export"]').count();
  });
});
