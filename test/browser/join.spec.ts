import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';
import { seriousFindings } from './axe.js';
import { button, field, MARKUP, sees, slowLink, useBrowser } from './browser.js';

const stack = useStack({ providers: [], env: { QUIET_HOURS: 'off' } });
const openUrl = useBrowser();

const SIGN_UP = { keywords: [], prompt: 'Reply YES for offers', welcome: 'Welcome' };
const FORM = { title: `Bakery ${MARKUP}`, wording: `I agree to offers.\n${MARKUP} ${'x'.repeat(80)}` };

async function openForm(javaScriptEnabled: boolean) {
  const list = { name: 'Offers', signUp: { ...SIGN_UP, form: FORM } };
  const { id } = (await stack.post('/lists', list).expect(201)).body;
  const options = { key: null, javaScriptEnabled, viewport: { width: 390, height: 800 }, isMobile: true };
  return { id, ...(await openUrl(`${stack.url}/join/${id}`, options)) };
}

it('signs someone up on a phone without JavaScript, after a mistyped number', async () => {
  const { id, page, tolerate } = await openForm(false);
  const phone = newPhone();
  tolerate(/400/);
  await slowLink(page, 300);
  await sees(page.getByRole('heading'), FORM.title);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await field(page, 'Mobile number').fill('12');
  await field(page, 'Name (optional)').fill('Zoë "Z" <O’Neil>');
  await button(page, 'Sign up').click();
  await sees(page.getByRole('alert'), 'not a mobile number');
  await field(page, 'Mobile number').fill(phone);
  await page.keyboard.press('Enter');
  await sees(page, 'Check your phone.');
  await page.reload();
  await sees(page, 'Check your phone.');

  await until(async () => (await stack.all('/messages', { phone, status: 'delivered' }))[0]);
  expect(await stack.all('/messages', { phone })).toHaveLength(1);
  expect(await stack.all('/consents', { phone })).toMatchObject([{ source: 'form', wording: FORM.wording }]);
  await stack.post('/sandbox/inbound', { from: phone, text: 'Yes' }).expect(200);
  expect(await stack.all('/contacts', { listId: id })).toMatchObject([{ phone, name: 'Zoë "Z" <O’Neil>' }]);
});

// axe is a script, so this test cannot run without JavaScript.
it('finds nothing serious on any of the form’s pages', async () => {
  const { id, page, tolerate } = await openForm(true);
  tolerate(/40[049].*\/join\//);
  const findings = await seriousFindings(page);
  const submit = async (phone: string, shows: string) => {
    await field(page, 'Mobile number').fill(phone);
    await button(page, 'Sign up').click();
    await sees(page, shows);
    await page.waitForLoadState();
    findings.push(...(await seriousFindings(page)));
  };
  await submit('12', 'not a mobile number');
  await stack.patch(`/lists/${id}`, { signUp: { ...SIGN_UP, form: true } }).expect(200);
  await submit(newPhone(), 'The wording below has just changed.');
  await submit(newPhone(), 'Check your phone.');

  await stack.patch(`/lists/${id}`, { signUp: SIGN_UP }).expect(200);
  await page.goto(`${stack.url}/join/${id}`);
  await sees(page, 'There is no sign-up at this address.');
  expect([...findings, ...(await seriousFindings(page))]).toEqual([]);
});
