import { newPhones } from '../support/batches.js';
import { created } from '../support/every-row.js';
import { newList } from '../support/lists.js';
import { useStack } from '../support/stack.js';
import { seriousFindings } from './axe.js';
import { button, dialog, field, link, MARKUP, row, sees, slowLink, useBrowser } from './browser.js';

const stack = useStack({ providers: [], env: { QUIET_HOURS: 'off' } });
const open = useBrowser();

/** Ada and Bo are in it, Cy is not, and Di's value cannot be read. */
async function newAudience(name: string) {
  const phones = newPhones(4);
  const people = ['Ada,9', 'Bo,12', 'Cy,2', 'Di,many'].map((cells, index) => `${phones[index]},${cells}`);
  const listId = await newList(stack, ['Phone,Name,Visits', ...people]);
  const { id } = await created(stack, '/audiences', {
    name,
    listId,
    filter: [{ attribute: 'Visits', above: 5 }],
  });
  return { id, listId, phones };
}

it('sends a campaign to those of an audience who have consented', async () => {
  const { id, listId, phones } = await newAudience(MARKUP);
  await stack.patch(`/lists/${listId}`, { requireConsent: true }).expect(200);
  await created(stack, `/lists/${listId}/subscribe`, {
    phone: phones[0],
    confirmed: true,
    evidence: 'On paper',
  });
  const { page } = await open(`${stack.url}/campaigns/new?audienceId=${id}`, {
    viewport: { width: 390, height: 800 },
  });
  await slowLink(page, 300);
  await sees(page, 'It has 2 contacts now. 1 more is left out');
  await field(page, 'Text').fill('Visits: ');
  await button(page, '+ Visits').click();
  expect(await seriousFindings(page)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await button(page, 'See the dry run').click();
  await sees(page.getByRole('group', { name: 'Without consent' }), '1');
  await sees(row(page, phones[3]!), 'Visits');
  await button(page, 'Send to 1 recipient…').click();
  await button(page, 'Send now').click();
  await link(page, MARKUP).waitFor();
  await sees(page, '1 suppressed');
  await link(page, /Bo$/).click();
  await sees(page, 'Not sent, because no consent is on record.');

  await page.goBack();
  await button(page, 'Duplicate').click();
  await button(page, 'The same').waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

it('moves a schedule from an audience to a list and back', async () => {
  const { id, listId } = await newAudience('Regulars');
  const { page } = await open(`${stack.url}/schedules`);
  await button(page, 'New schedule').click();
  await field(page, 'Recipients').selectOption({ label: 'Regulars' });
  await sees(page, 'It has 2 contacts now');
  await field(page, 'Text').fill('Hi {{name}}');
  expect(await seriousFindings(page)).toEqual([]);
  await button(page, 'Start…').click();
  await sees(dialog(page, 'Start this schedule?'), 'Di is left out');
  await button(page, 'Start').click();
  await link(page, 'Regulars').waitFor();
  const moveTo = async (choice: string | { label: string }) => {
    await button(page, 'Edit').click();
    await field(page, 'Recipients').selectOption(choice);
    await button(page, 'Save…').click();
    await button(page, 'Save').click();
    await dialog(page, 'Edit the schedule').waitFor({ state: 'detached' });
    return (await stack.all('/schedules'))[0];
  };
  expect(await moveTo(listId)).toMatchObject({ listId, audienceId: null, recipientCount: 4 });
  expect(await moveTo({ label: 'Regulars' })).toMatchObject({ audienceId: id });
  await sees(page, 'Whoever is in the audience then');
});
