import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { button, dialog, field, goTo, link, row, sees, useBrowser } from './browser.js';

const stack = useStack({ providers: [] });
const open = useBrowser();

it("does a clinic's job: patients, reminders a day before, a mended typo, and a monthly notice", async () => {
  const { page } = await open(`${stack.url}/lists`);
  await button(page, 'Import a file').click();
  await field(page, 'Name of the list').fill('Patients');
  await field(page, 'File of contacts').setInputFiles('docs/samples/patients.csv');
  await field(page, 'Default country').fill('US');
  await button(page, 'Import').click();
  await sees(page, '4 contacts added.');
  await button(page, 'Done').click();
  await row(page, 'Sample Patient 3').getByText('Mill Lane').waitFor();

  await button(page, 'Text this list').click();
  await field(page, 'Name').fill('Visits');
  await field(page, 'Text').fill('{{name}}, see you tomorow at {{time}}.');
  await sees(page, /^Sample Patient \d, see you tomorow at \d+:\d\d [AP]M\.$/);
  await button(page, 'See the dry run').click();
  await sees(page, 'The column "Date" looks like each row\'s own time');
  expect(await button(page, 'Send to 4 recipients…').isDisabled()).toBe(true);
  await button(page, 'Send by “Date”').click();
  await field(page, 'Send').selectOption('1 day before');
  await button(page, 'See the dry run').click();
  await sees(page, /from Mar 25, 2035, 9:30:00\sAM to Apr 2, 2035, 8:45:00\sAM \(America\/New_York\)/);
  await button(page, 'Send a test').click();
  await field(page, 'Your number').fill('+12025550199');
  await button(page, 'Send the test').click();
  await until(async () => (await stack.all('/sandbox/messages', { to: '+12025550199' }))[0]);
  await button(page, 'Schedule to 4 recipients…').click();
  await button(page, 'Schedule').click();
  await sees(page, '1 day before each row’s time');

  await button(page, 'Edit').click();
  await field(dialog(page, 'Edit'), 'Text').fill('{{name}}, see you tomorrow at {{time}}, {{clinic}}.');
  await button(page, 'Save').click();
  await row(page, 'Sample Patient 2, see you tomorrow at 2:15 PM, Harbour Street.').waitFor();
  expect(
    (await stack.all('/messages', { status: 'scheduled' })).map(({ sendAt, expiresAt }) => [
      sendAt,
      expiresAt,
    ])[0],
  ).toEqual(['2035-04-02T12:45:00.000Z', '2035-04-03T12:45:00.000Z']);

  await goTo(page, 'Templates');
  await button(page, 'New template').click();
  await field(page, 'Name').fill('Notice');
  await field(page, 'Text').fill('{{name}}, the clinic at {{clinic}} is open on Saturdays.');
  await button(page, 'Save').click();
  await row(page, 'Notice').waitFor();
  await goTo(page, 'Schedules');
  await button(page, 'New schedule').click();
  await field(page, 'Recipients').selectOption('Patients (4)');
  await field(page, 'Use a template').selectOption('Notice');
  await field(page, 'Repeat').selectOption('monthly');
  await button(page, 'Start…').click();
  await sees(page, 'now 4 contacts');
  await button(page, 'Start').click();
  await link(page, 'Patients').waitFor();
  expect(await stack.all('/schedules')).toMatchObject([
    { cron: '0 9 1 * *', recipientCount: 4, text: expect.stringContaining('Saturdays') },
  ]);

  await stack
    .post('/sandbox/inbound', { from: '+13125550147', text: 'Are you open on Saturday?' })
    .expect(200);
  await link(page, /^Inbox/).click();
  await link(page, /Sample Patient 3/).click();
  await field(page, 'Use a template').selectOption('Notice');
  await until(
    async () =>
      (await field(page, 'Reply').inputValue()) ===
      'Sample Patient 3, the clinic at Mill Lane is open on Saturdays.',
  );
  await link(page, 'Sample Patient 3').click();
  for (const shown of [
    link(page, 'Patients'),
    link(page, /^Thread via/),
    page.getByText('No opt-out is in force.'),
  ])
    await shown.waitFor();
});

it('asks for the order of dates in a file, and duplicates the campaign', async () => {
  const { page, tolerate } = await open(`${stack.url}/campaigns/new`);
  tolerate(/400/);
  const buffer = Buffer.from('Phone,Name,Send At\n+12025550150,Ada,03/04/2035 09:30');
  await field(page, 'List of recipients').setInputFiles({ name: 'april.csv', mimeType: 'text/csv', buffer });
  await sees(page, '“Send At” looks like each person’s own time.');
  await field(page, 'Text').fill('Hi {{name}}');
  await field(page, 'When').selectOption('Send At');
  await button(page, 'See the dry run').click();
  await sees(page, 'can be read in two ways');
  await field(page, 'Dates are written').selectOption('dmy');
  await button(page, 'See the dry run').click();
  await button(page, 'Schedule to 1 recipient…').click();
  await button(page, 'Schedule').click();

  await button(page, 'Duplicate').click();
  await field(page, 'Text').fill('Welcome, {{name}}');
  await button(page, 'See the dry run').click();
  await sees(page, 'each row of the original had its own time');
  const now = await page.evaluate(() => new Date().toLocaleString('sv').slice(0, 16).replace(' ', 'T'));
  await field(page, 'Send at').fill(now);
  await button(page, 'See the dry run').click();
  await button(page, 'Send all at once').click();
  await button(page, 'Schedule to 1 recipient…').click();
  await button(page, 'Schedule').click();
  await row(page, 'Welcome, Ada').getByText('Delivered').waitFor();
  await sees(page.getByRole('group', { name: 'Spend' }), '$0.0077');
});
