import { text as readAll } from 'node:stream/consumers';
import type { Page } from 'playwright-core';
import { newPhone } from '../support/client.js';
import { useReceivers } from '../support/events.js';
import { newList } from '../support/lists.js';
import { PUBLIC_URL, useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';
import { button, dialog, field, link, MARKUP, row, sees, useBrowser } from './browser.js';

// Outside the sandbox, and under a path prefix.
const stack = useStack({
  env: {
    PUBLIC_URL: `${PUBLIC_URL}/sms`,
    SEND_CONCURRENCY: '8',
    PROVIDER_TIMEOUT_MS: '120000',
    QUIET_HOURS: 'off',
    WEBHOOK_ALLOW_PRIVATE: 'true',
  },
});
const openUrl = useBrowser();
const open = (path: string) => openUrl(`${stack.url}/sms${path}`);
const newReceiver = useReceivers();

const phones = (count: number) => Array.from({ length: count }, newPhone);
const csv = (rows: string[]) => ({
  name: 'people.csv',
  mimeType: 'text/csv',
  buffer: Buffer.from(rows.join('\n')),
});
const hasStatus = (page: Page, status: string) =>
  sees(page.locator('.page-header'), new RegExp(`^${status}$`));

describe('campaigns', () => {
  it('goes from a file through its dry run to pause, resume, retry and export', async () => {
    const numbers = phones(30);
    const held = gate();
    stack.plivo.script = ({ to }) => ({
      answerAfter: held.opened,
      receipts: [to === numbers[0] ? 'undelivered' : 'delivered'],
    });
    const { page, tolerate } = await open('/campaigns');
    tolerate(/400/);
    expect(await button(page, 'Virtual phone').count()).toBe(0);
    await button(page, 'New campaign').click();
    const people = numbers.map((number, index) => `Person ${index},${newPhone()},${number}`);
    await field(page, 'List of recipients').setInputFiles(
      csv(['Name,Home,Work', ...people, 'Sam,,4.47701E+11', 'Eve,,<b>x</b>']),
    );
    await field(page, 'Phone column').selectOption('Work');
    await field(page, 'Text').fill('Hi {{Nmae}}');
    await button(page, 'See the dry run').click();
    await sees(page.getByRole('alert'), 'Nmae');
    await field(page, 'Text').fill('Hi ');
    await button(page, '+ Name').click();
    await button(page, 'See the dry run').click();

    await sees(page, 'Hi Person 0');
    await sees(row(page, '4.47701E+11'), 'rounded');
    await row(page, '<b>x</b>').waitFor();
    expect(await stack.all('/batches')).toEqual([]);
    await button(page, 'Send to 30 recipients…').click();
    await sees(page, 'Your provider charges');
    await button(page, 'Send now').click();

    await sees(page, /\d+ sending/);
    await button(page, 'Pause').click();
    await hasStatus(page, 'Paused');
    held.open();
    await sees(page, /\d+ delivered/);
    expect(numbers.flatMap((number) => stack.receivedBy(number)).length).toBeLessThan(30);
    await button(page, 'Resume').click();
    await button(dialog(page, 'Resume'), 'Resume').click();
    await hasStatus(page, 'Completed');
    await sees(page, '29 delivered');
    await button(page, 'Rejected (2)').click();
    await row(page, '4.47701E+11').waitFor();

    const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Export').click()]);
    expect((await readAll(await download.createReadStream())).match(/,delivered,/g)).toHaveLength(29);

    stack.plivo.script = undefined;
    await button(page, 'Retry failures').click();
    await button(page, 'Send them again').click();
    await sees(page, /^1 delivered/);
    expect(numbers.map((number) => stack.receivedBy(number).length)).toEqual([2, ...Array(29).fill(1)]);
  });

  it("shows a dry run's warnings, each with the choice that settles it", async () => {
    const { page } = await open('/campaigns/new');
    const choose = async (name: string) => {
      await field(page, 'List of recipients').setInputFiles(`test/fixtures/files/${name}`);
      await until(async () => (await field(page, 'Phone column').inputValue()) === 'Phone');
      await button(page, 'See the dry run').click();
    };
    await field(page, 'Default country').fill('US');
    await field(page, 'Text').fill(`Hi {{name}}, it’s ${'due '.repeat(20)}`);
    await choose('filtered.xlsx');
    await sees(page, '2 rows are hidden');
    expect(await button(page, 'Send to 3 recipients…').isDisabled()).toBe(true);
    await button(page, 'Leave them out').click();
    await sees(page, '1 extra segment');
    await button(page, 'Replace them').click();
    await sees(page, "Hi Ann, it's");
    expect(await button(page, 'Send to 1 recipient…').isEnabled()).toBe(true);

    await button(page, 'Edit').click();
    await choose('two-sheets.xlsx');
    await button(page, 'Use “February”').click();
    await sees(page, 'Hi New');

    await button(page, 'Edit').click();
    await choose('do-not-text.csv');
    await sees(page, 'says not to text them');
    await button(page, 'Leave these rows out').click();
    await sees(page, 'As you chose');
    expect(await button(page, 'Send to 1 recipient…').isEnabled()).toBe(true);

    await button(page, 'Edit').click();
    await sees(page, 'Include them again');
    await choose('czech-1250.csv');
    await sees(page, 'Check the letters on line 2');
    await button(page, 'Choose an encoding').click();
    await field(page, 'Encoding').selectOption('windows-1250');
    await until(async () => (await field(page, 'Phone column').inputValue()) === 'Phone');
    await button(page, 'See the dry run').click();
    await sees(page, 'Hi Jiří');
  });

  it('schedules a large list in local time, and cancels it', async () => {
    const { page, tolerate } = await open('/campaigns/new');
    const rows = phones(1500).map((number) => `${number},${'x'.repeat(200)}`);
    await field(page, 'List of recipients').setInputFiles(csv(['Phone,Notes', ...rows]));
    await until(async () => (await field(page, 'Phone column').inputValue()) === 'Phone');
    await field(page, 'Text').fill('Later');
    const day = new Date(Date.now() + 3 * 86_400_000).toISOString().slice(0, 10);
    await field(page, 'Send at').fill('203009-03-04T09:00');
    await button(page, 'See the dry run').click();
    expect(await page.locator('input:invalid').getAttribute('name')).toBe('sendAt');
    // As in a browser that has no such limit.
    tolerate(/400/);
    await field(page, 'Send at').evaluate((input) => input.removeAttribute('max'));
    await button(page, 'See the dry run').click();
    await sees(page.getByRole('alert'), 'not an ISO 8601 time');
    await field(page, 'Send at').fill(`${day}T09:30`);
    await button(page, 'See the dry run').click();
    await button(page, 'Schedule to 1,500 recipients…').click();
    await button(page, 'Schedule').click();
    await hasStatus(page, 'Scheduled');
    const [{ sendAt }] = await stack.all('/batches', { status: 'scheduled' });
    expect(new Date(sendAt).toLocaleString('sv', { timeZone: 'America/New_York' })).toBe(`${day} 09:30:00`);

    await page.reload();
    await button(page, 'Cancel campaign').click();
    await button(page, 'Cancel the campaign').click();
    await sees(page, '1,500 canceled');
  });

  it('texts once when the answer is lost, and the user goes back to the form', async () => {
    const to = newPhone();
    const { page } = await open('/campaigns/new');
    // The first batch is made, but its answer is replaced, as by a proxy that has given up.
    await page.addInitScript(`{
      const real = fetch;
      let lost = 0;
      fetch = async (...args) => {
        const answer = await real(...args);
        return answer.status === 202 && !lost++ ? new Response('', { status: 504 }) : answer;
      };
    }`);
    await page.reload();
    await field(page, 'List of recipients').setInputFiles(csv(['Phone', to]));
    await until(async () => (await field(page, 'Phone column').inputValue()) === 'Phone');
    await field(page, 'Text').fill('Only once');
    await button(page, 'See the dry run').click();
    await button(page, 'Send to 1 recipient…').click();
    await button(page, 'Send now').click();
    await sees(page, 'The server answered 504');

    await button(page, 'Edit').click();
    await button(page, 'See the dry run').click();
    await button(page, 'Send to 1 recipient…').click();
    await button(page, 'Send now').click();
    await hasStatus(page, 'Completed');
    expect(await stack.all('/messages', { to })).toHaveLength(1);
  });

  it('stays calm while thousands of events arrive', async () => {
    await stack.send({ text: 'Before the flood' });
    const { page } = await open('/messages');
    await sees(page, /^Live$/);
    await row(page, 'Before the flood').waitFor();
    let refreshes = 0;
    page.on('request', (request) => (refreshes += Number(request.url().includes('/api/v1/messages'))));

    const startedAt = Date.now();
    const { body: batch } = await stack
      .post('/batches', { text: 'Flood', recipients: phones(2000) })
      .expect(202);
    await sees(page, 'The list is holding still');
    await until(
      async () => (await stack.get(`/batches/${batch.id}`)).body.counts.delivered === 2000,
      100_000,
    );
    expect(refreshes).toBeLessThanOrEqual((Date.now() - startedAt) / 1000 + 2);
    await row(page, 'Before the flood').waitFor();
    await button(page, 'Show the latest').click();
    await row(page, 'Before the flood').waitFor({ state: 'detached' });
  }, 150_000);
});

it('starts, edits, pauses and deletes a recurring schedule', async () => {
  const { page } = await open('/schedules');
  await button(page, 'New schedule').click();
  await field(page, 'Name').fill('Bins');
  await button(page, 'Make a list of a file').click();
  await field(page, 'File of contacts').setInputFiles(csv(['phone', ...phones(2)]));
  await button(page, 'Import').click();
  await button(page, 'Done').click();
  await field(page, 'Text').fill('Put the bins out');
  await field(page, 'Repeat').selectOption('weekly');
  await field(page, 'On').selectOption('Tuesday');
  await field(page, 'At').fill('18:05');
  await button(page, 'Start…').click();
  await button(page, 'Start').click();
  await sees(page.getByRole('region', { name: 'Next runs' }), /Tuesday, .* 6:05\sPM/);

  await button(page, 'Edit').click();
  await field(page, 'Repeat').selectOption('daily');
  await button(page, 'Save…').click();
  await button(page, 'Save').click();
  await button(page, 'Pause').click();
  await hasStatus(page, 'Paused');
  expect(await stack.all('/schedules')).toMatchObject([
    { cron: '5 18 * * *', timeZone: 'America/New_York', recipientCount: 2, paused: true },
  ]);
  await button(page, 'Delete').click();
  await button(page, 'Delete it').click();
  await sees(page, 'No schedules yet');
});

it("names a schedule's fault, and scrolls to it on a small screen", async () => {
  const listId = await newList(stack, ['phone', newPhone()]);
  const { page, tolerate } = await openUrl(`${stack.url}/sms/schedules`, {
    viewport: { width: 360, height: 400 },
  });
  tolerate(/400/);
  await button(page, 'New schedule').click();
  await field(page, 'Recipients').selectOption(listId);
  await field(page, 'Text').fill('Put the {{bins}} out');
  await field(page, 'Time zone').press('Enter');
  await button(page, 'Start').click();
  const error = page.getByText('which no contact in the list has');
  await page.locator('[name=text]:focus').waitFor();
  const { y, height } = (await error.boundingBox())!;
  expect(y).toBeGreaterThan(0);
  expect(y + height).toBeLessThan((await button(page, 'Start…').boundingBox())!.y);
});

it("keeps each recipient's variables in a schedule, and brings back nobody who was removed", async () => {
  const [parent, erased] = phones(2) as [string, string];
  const children = ['Ann', 'Bob'].map((child) => ({ to: parent, variables: { child } }));
  const { body } = await stack
    .post('/schedules', {
      text: 'Collect {{child|them}}',
      cron: '0 9 1 1 *',
      timeZone: 'UTC',
      allowDuplicates: true,
      recipients: [...children, erased],
    })
    .expect(201);
  const stored = async () => (await stack.get(`/schedules/${body.id}`)).body;
  const { page } = await open(`/schedules/${body.id}`);
  const save = async (label: string, value: string) => {
    await field(dialog(page, 'Edit'), label).fill(value);
    await button(page, 'Save…').click();
    await button(page, 'Save').click();
  };

  await button(page, 'Edit').click();
  await stack.delete(`/contacts/${erased}`).expect(200);
  await save('Text', 'Fetch {{child|them}}');
  await dialog(page, 'Edit').waitFor({ state: 'hidden' });
  expect(await stored()).toMatchObject({ text: 'Fetch {{child|them}}', recipients: children });
});

it('adds, imports and exports opt-outs', async () => {
  const [typed, imported] = phones(2) as [string, string];
  const { page } = await open('/opt-outs');
  await button(page, 'Add number').click();
  await field(page, 'Number').fill(typed);
  await field(page, 'Note').fill(MARKUP);
  await button(page, 'Opt out').click();
  await link(page, typed).click();
  await sees(page.locator('.history'), MARKUP);
  await page.goBack();

  await button(page, 'Import').click();
  await field(page, 'File of numbers').setInputFiles(csv(['phone', typed, imported, '12']));
  await button(page, 'Import…').click();
  await button(page, 'Opt them out').click();
  await sees(page, '1 number added. 1 listed already, 1 rejected.');
  await button(page, 'Done').click();
  const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Export').click()]);
  expect(await readAll(await download.createReadStream())).toContain(imported);
});

it('shows the warnings of an import before it stores anything, and leaves rows out', async () => {
  const [ana, bo] = phones(2);
  const { page } = await open('/contacts');
  const importing = dialog(page, 'Import contacts');
  await button(page, 'Import').click();
  await field(page, 'File of contacts').setInputFiles(
    csv(['phone,Accepts SMS Marketing', `${ana},yes`, `${bo},no`]),
  );
  await button(importing, 'Import').click();
  await sees(importing, 'Row 3 has a value in "Accepts SMS Marketing" that says not to text them.');
  await button(importing, 'Leave these rows out').click();
  await button(importing, 'Import').click();
  await sees(page, '1 contact added. 0 updated, 0 rejected, 1 left out.');
});

it('adds a webhook endpoint, and follows and replays its deliveries', async () => {
  const receiver = await newReceiver();
  const { page } = await open('/endpoints');
  await button(page, 'New endpoint').click();
  await field(page, 'URL').fill(receiver.url);
  await page.getByLabel('Send every type').uncheck();
  await page.getByLabel('message.received').check();
  await button(page, 'Add endpoint').click();
  expect(await page.locator('output').innerText()).toMatch(/^whsec_/);
  await button(page, 'Done').click();

  await stack.inbound({ from: newPhone(), text: 'Hello' });
  await receiver.untilCalls(1);
  await link(page, receiver.url).click();
  await sees(row(page, 'message.received'), 'Answered 204');
  await button(page, 'Replay').click();
  await button(page, 'Replay it').click();
  const [first, second] = await receiver.untilCalls(2);
  expect(second!.event.id).toBe(first!.event.id);

  await button(page, 'Delete').click();
  await button(page, 'Delete it').click();
  await sees(page, 'No endpoints yet');
});

it('raises the alarm when a provider is down', async () => {
  const { page } = await open('/');
  await sees(page.getByRole('region', { name: 'Providers' }), /^Up$/);
  stack.plivo.script = () => ({ answer: 401 });
  await stack.send();
  await sees(page.getByRole('region', { name: 'Needs attention' }), /Plivo is down.*credentials/);
});
