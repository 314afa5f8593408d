import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { until } from '../support/until.js';
import { seriousFindings } from './axe.js';
import { button, field, MARKUP, sees, useBrowser } from './browser.js';

const open = useBrowser();
let example: ChildProcess;
let [appUrl, signInLink] = ['', ''];

beforeAll(async () => {
  const [, ...command] = JSON.parse(readFileSync('package.json', 'utf8')).scripts.example.split(' ');
  example = spawn(process.execPath, command, {
    env: { PATH: process.env.PATH, EXAMPLE_PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  example.stdout!.on('data', (chunk) => (output += chunk));
  [, appUrl, signInLink] = await until(() => /The app: (\S+).*virtual phone: (\S+)\n/s.exec(output), 120_000);
}, 150_000);

afterAll(async () => {
  example.kill();
  await once(example, 'close');
});

it('logs in by phone, and shows a text that came by webhook', async () => {
  const { page: dashboard } = await open(signInLink, { key: null });
  const { page, tolerate } = await open(appUrl, { key: null });
  tolerate(/40[01]/);
  const ask = async (phone: string) => {
    await field(page, 'Phone number').fill(phone);
    await page.keyboard.press('Enter');
  };
  await page.clock.install();
  await ask('202 555 0145');
  await sees(page, 'Begin with + and the country code');
  await ask('+1 202');
  await sees(page, 'We cannot text that number');
  await ask('+1 (202) 555-0145');
  expect(await button(page, /^Send a new code in \d+ s$/).isDisabled()).toBe(true);
  expect(await field(page, 'Code').getAttribute('autocomplete')).toBe('one-time-code');
  await page.clock.fastForward(31_000);
  await button(page, 'Send a new code').waitFor();

  const phone = dashboard.getByRole('complementary', { name: 'Virtual phone' });
  const [code] = /\d{6}/.exec(await phone.getByText(/\d{6}.*code/).innerText())!;
  await field(page, 'Code').fill(code === '000000' ? '111111' : '000000');
  await sees(page, 'That code is wrong');
  expect(await seriousFindings(page)).toEqual([]);
  await field(page, 'Code').fill(code);
  await sees(page, 'You are logged in as +12025550145');

  await field(dashboard, 'Text from the phone').fill(MARKUP);
  await dashboard.keyboard.press('Enter');
  await sees(page.getByRole('list', { name: 'Your texts' }), MARKUP);
  expect((await page.request.post(`${appUrl}/webhooks/textgate`, { data: {} })).status()).toBe(401);
  await button(page, 'Log out').click();
  await field(page, 'Phone number').waitFor();
});
