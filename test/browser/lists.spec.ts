import { text as readAll } from 'node:stream/consumers';
import type { Locator, Page } from 'playwright-core';
import { createBatch, newPhones, timesTexted, untilBatch, zoneAtHour } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { importInto, newList } from '../support/lists.js';
import { newOperator } from '../support/operators.js';
import { useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';
import {
  button,
  dialog,
  field,
  goTo,
  link,
  row,
  sees,
  signInWithPassword,
  slowLink,
  useBrowser,
} from './browser.js';

const stack = useStack();
const openUrl = useBrowser();
const open = (path: string, options = {}) => openUrl(`${stack.url}${path}`, options);

const LATER = '2100-01-01T00:00Z';
const csv = (rows: string[]) => ({
  name: 'people.csv',
  mimeType: 'text/csv',
  buffer: Buffer.from(rows.join('\n')),
});
const contact = async (phone: string) => (await stack.get(`/contacts/${phone}`).expect(200)).body;
const holds = (input: Locator, value: string) => until(async () => (await input.inputValue()) === value);

async function download(page: Page, control: Locator) {
  const [file] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return { name: file.suggestedFilename(), text: await readAll(await file.createReadStream()) };
}

describe('what is confirmed', () => {
  it('stops a campaign whose list has grown, and says when quiet hours let it leave', async () => {
    const [ana, ...others] = newPhones(3);
    const listId = await newList(stack, ['phone,timeZone', `${ana},${zoneAtHour(2)}`]);
    const { page, tolerate } = await open(`/campaigns/new?listId=${listId}`);
    tolerate(/409/);
    // The form must work before the lists have loaded.
    const lists = gate();
    await page.route('**/lists?*', (route) => lists.opened.then(() => route.continue()));
    await page.reload();
    await field(page, 'Name').fill('Zoë 春のセール');
    await field(page, 'Text').fill('Sale');
    await button(page, 'See the dry run').click();
    await button(page, 'Send to 1 recipient…').click();
    lists.open();
    await sees(dialog(page, 'Send'), /to 1 recipient, on .*:00:00.* until quiet hours end/);
    await importInto(
      stack,
      listId,
      ['phone,timeZone', ...others.map((to) => `${to},${zoneAtHour(13)}`)].join('\n'),
    );
    await button(page, 'Send after quiet hours').click();
    await sees(page.getByRole('alert'), 'Nothing was sent');
    expect(await stack.all('/batches')).toEqual([]);

    await button(page, 'Send to 3 recipients…').click();
    await sees(dialog(page, 'Send'), /from now to .* 1 of them will wait/);
    await button(page, 'Send now').click();
    await sees(page, 'It is quiet hours where the recipient is');
    await sees(page, '2 delivered');
    expect((await download(page, link(page, 'Export'))).name).toMatch(/^Zoë-春のセール-[\d-]{10}\.csv$/);

    await button(page, 'Cancel campaign').click();
    await button(page, 'Cancel the campaign').click();
    await sees(page, '1 canceled');
    await button(page, 'Duplicate').click();
    expect(await page.getByLabel('Text only the rest').isChecked()).toBe(true);
    await button(page, 'See the dry run').click();
    await button(page, 'Send to 1 recipient…').waitFor();
  });

  it('retries only the failures that were shown, and resumes only the text that was', async () => {
    const [failed, late] = newPhones(2) as [string, string];
    stack.plivo.script = ({ to }) => ({ receipts: to === failed ? ['undelivered'] : [] });
    const { id } = await createBatch(stack, [failed, late]);
    await untilBatch(stack, id, { status: 'completed', counts: { undelivered: 1 } });
    stack.plivo.script = undefined;
    const { page, tolerate } = await open(`/campaigns/${id}`);
    tolerate(/409/);
    await button(page, 'Retry failures').click();
    await sees(page, 'to 1 recipient, now');
    await stack.plivo.postReceipt(stack.receivedBy(late)[0]!, 'undelivered');
    await untilBatch(stack, id, { counts: { undelivered: 2 } });
    await button(page, 'Send them again').click();
    await sees(page, 'to 2 recipients, now');
    expect(timesTexted(stack, [failed, late])).toEqual([1, 1]);

    const paused = await createBatch(stack, [newPhone()], { sendAt: LATER });
    await stack.post(`/batches/${paused.id}/pause`).expect(200);
    await page.goto(`${stack.url}/campaigns/${paused.id}`);
    await button(page, 'Resume').click();
    await stack.patch(`/batches/${paused.id}`, { text: 'Another text' }).expect(200);
    await button(dialog(page, 'Resume'), 'Resume').click();
    await sees(page, 'was not resumed');
    expect((await stack.get(`/batches/${paused.id}`)).body.status).toBe('paused');
  });

  it('names whom a schedule would leave out, or should not text', async () => {
    const [ana, bo, cy] = newPhones(3);
    const rows = [`${ana},Ana,4,`, `${bo},Bo,,`, `${cy},Cy,6,yes`];
    const listId = await newList(stack, ['phone,name,Room,Do Not Text', ...rows]);
    const { page } = await open('/schedules');
    await button(page, 'New schedule').click();
    await field(page, 'Recipients').selectOption(listId);
    await field(page, 'Text').fill('Room {{Room}}');
    await button(page, 'Start…').click();
    const question = dialog(page, 'Start this schedule?');
    for (const text of [
      'would text 2 of 3 contacts',
      'Bo is left out',
      `Cy (${cy}) has a value in "Do Not Text"`,
    ])
      await sees(question, text);
    expect(await question.innerText()).not.toContain('skipRows');
    await button(page, 'Start').click();
    await sees(page.getByRole('main'), 'Next runs');
    await sees(page.getByRole('main'), 'would text 2 of 3 contacts');
  });

  it("keeps a reminder's timing, sends a day before, and links to a campaign that has its texts", async () => {
    const to = newPhone();
    const file = csv(['Phone,Date,Start,Arrival', `${to},2035-03-26,09:30,09:15`]);
    const { page } = await open('/campaigns/new');
    const fill = async () => {
      await field(page, 'List of recipients').setInputFiles(file);
      await field(page, 'Text').fill('See you tomorrow');
      await field(page, 'When').selectOption('Date');
      await field(page, 'Time of day').selectOption('Start');
    };
    await fill();
    await holds(field(page, 'Category'), 'transactional');
    await field(page, 'When').selectOption('All at one time');
    await holds(field(page, 'Category'), 'marketing');
    await fill();
    await goTo(page, 'Campaigns');
    await button(page, 'New campaign').click();
    await Promise.all([
      page.waitForResponse('**/batches'),
      field(page, 'List of recipients').setInputFiles({ ...file, name: 'b.csv' }),
    ]);
    await holds(field(page, 'Phone column'), 'Phone');
    await button(page, 'See the dry run').click();
    await button(page, 'Schedule to 1 recipient…').click();
    await sees(dialog(page, 'Schedule'), /on Mar 25, 2035, 9:30/);
    await button(page, 'Schedule').click();
    await sees(page.getByRole('region', { name: 'Progress' }), '(America/New_York)');

    await button(page, 'Duplicate').click();
    await field(page, 'When').selectOption('Date');
    await field(page, 'Time of day').selectOption('Start');
    await button(page, 'See the dry run').click();
    await link(page.locator('.notice', { hasText: 'already planned or sent' }), 'people').click();
    await page.setViewportSize({ width: 390, height: 800 });
    await sees(page, 'next at');
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
  });
});

describe('contacts', () => {
  it("keep a colleague's changes, and take a corrected name and number", async () => {
    const [wrong, right, bo] = newPhones(3) as [string, string, string];
    const header = 'phone,First Name,Last Name,Room,Floor';
    const listId = await newList(stack, [header, `${wrong},Jon,Birch,4,`, `${bo},Bo,Elm,5,2`]);
    const regulars = await newList(stack, [], 'Regulars');
    const waiting = await stack.send({ to: wrong, sendAt: LATER });
    const path = `/contacts/${encodeURIComponent(wrong)}`;
    const [{ page }, { page: colleague }] = await Promise.all([open(path), open(path, { key: null })]);
    await signInWithPassword(colleague, (await newOperator(stack, 'sender')).credentials);
    await button(page, 'Edit').click();
    await field(page, 'Floor').waitFor();

    await button(colleague, 'Edit').click();
    await field(colleague, 'Room').fill('7');
    await field(colleague, 'Regulars').check();
    await button(colleague, 'Save').click();
    await link(colleague, 'Regulars').waitFor();
    await goTo(colleague, 'Opt-outs');
    await button(colleague, 'Add number').waitFor();
    expect(await button(colleague, 'Import').isDisabled()).toBe(true);

    await field(page, 'Name').fill('John Birch');
    await holds(field(page, 'First Name'), 'John');
    await field(page, 'Number').fill(right);
    await button(page, 'Save').click();
    await sees(dialog(page, 'Change the number?'), 'will be canceled');
    await button(page, 'Change it').click();
    await page.waitForURL(new RegExp(right.slice(1)));
    expect(await contact(right)).toMatchObject({
      name: 'John Birch',
      attributes: { 'First Name': 'John', 'Last Name': 'Birch', Room: '7' },
      listIds: [listId, regulars],
    });
    expect((await stack.get(`/messages/${waiting.id}`)).body.status).toBe('canceled');
  });

  it('are taken out one at a time with Undo, and a known number is not written over', async () => {
    const [ana, bo, cy] = newPhones(3) as [string, string, string];
    const listId = await newList(stack, ['phone,name', `${ana},Ana`, `${bo},Bo`]);
    await stack.put(`/contacts/${cy}`, { name: 'Cy' }).expect(200);
    const { page, tolerate } = await open(`/lists/${listId}`);
    tolerate(/412/);
    await button(row(page, 'Bo'), 'Take out').dblclick({ delay: 150 });
    await sees(page, 'Bo was taken out');
    await sees(page, /^1 contact$/);
    await slowLink(page, 300);
    await button(page, 'Undo').click();
    await sees(page, /^2 contacts$/);

    await button(page, 'Add').click();
    await field(page, 'Number').fill(cy);
    await field(page, 'Name').fill('Someone else');
    await button(page, 'Save').click();
    await sees(page, 'This number is already saved as “Cy”.');
    await button(page, 'Add them to this list').click();
    await sees(page, /^3 contacts$/);
    expect((await contact(cy)).name).toBe('Cy');
  });

  it('that an import rejects can all be downloaded, also after Done', async () => {
    const { page } = await open('/contacts');
    const bad = Array.from({ length: 1250 }, (_, index) => `12,=Person ${index}`);
    await button(page, 'Import').click();
    await field(page, 'File of contacts').setInputFiles(csv(['phone,name', `${newPhone()},Ana`, ...bad]));
    await button(dialog(page, 'Import contacts'), 'Import').click();
    await sees(page, 'The first 1,000 of 1,250');
    await page.locator('.dialog-footer').getByText('Done').click();
    const { name, text } = await download(page, button(page, 'Download them'));
    expect(name).toMatch(/^rejected-people-[\d-]{10}\.csv$/);
    expect(text.trim().split('\r\n')).toHaveLength(1251);
    expect(text).toContain(`"1252","'=Person 1249","12"`);
  });
});
