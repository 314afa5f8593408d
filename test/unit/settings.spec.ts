import { readdirSync, readFileSync } from 'node:fs';
import { readProxy } from '../../src/config/proxy.settings.js';
import { SettingsReader } from '../../src/config/settings-reader.js';
import { readSettings } from '../../src/startup/configuration.js';
import { assertReadOrRefused, damagedText } from '../support/bad-input.js';

const PLIVO = {
  PLIVO_AUTH_ID: 'MA0123456789',
  PLIVO_AUTH_TOKEN: 'plivo-token',
  PLIVO_SENDER_ID: '+12025550100',
  PUBLIC_URL: 'https://sms.example.com/',
};
const TWILIO = {
  TWILIO_ACCOUNT_SID: `AC${'0'.repeat(32)}`,
  TWILIO_AUTH_TOKEN: 'token',
  TWILIO_SENDER_ID: '+13125550100',
};

it('runs the unpaced sandbox when nothing is set', () => {
  expect(readSettings({})).toMatchObject({
    settings: { host: '127.0.0.1', port: 3000, sandbox: true, sendConcurrency: 64 },
    plan: { simulated: [{ name: 'sandbox', rate: 0 }] },
  });
});

it('uses the providers that have credentials, Plivo first, unless an order is given', () => {
  const { plan, settings } = readSettings({ ...TWILIO, ...PLIVO, TWILIO_RATE: '0.5' });
  expect(plan).toMatchObject({
    setups: [
      { name: 'plivo', rate: 5 },
      { name: 'twilio', rate: 0.5 },
    ],
  });
  expect(settings).toMatchObject({ sandbox: false, publicUrl: 'https://sms.example.com' });
  expect(readSettings({ ...TWILIO, ...PLIVO, SMS_PROVIDERS: 'Twilio, plivo' }).plan).toMatchObject({
    setups: [{ name: 'twilio' }, { name: 'plivo' }],
  });
});

it.each([
  [{ PORT: 'eighty' }, /PORT must be a whole number/],
  [{ ROLE: 'chief' }, /ROLE must be one of/],
  [{ API_KEY: 'too-short' }, /API_KEY must be at least 24/],
  [{ APP_SECRET: 'too-short' }, /APP_SECRET must be at least 32/],
  [{ DATABASE_URL: 'postgresql://u:hunter2@db/x' }, /APP_SECRET is required/],
  [{ DATABASE_URL: 'mysql://u:hunter2@db/x' }, /DATABASE_URL must be/],
  [{ QUIET_HOURS: 'nights' }, /QUIET_HOURS/],
  [{ ALLOWED_COUNTRIES: 'US,Narnia' }, /ALLOWED_COUNTRIES/],
  [{ NODE_ENV: 'production' }, /SMS_PROVIDERS is required/],
  [{ SMS_PROVIDERS: 'pigeon' }, /SMS_PROVIDERS may name only/],
  [{ PLIVO_AUTH_ID: 'MA0123456789' }, /PLIVO_AUTH_TOKEN is required.*PUBLIC_URL is required/],
  [{ ...PLIVO, PLIVO_RATE: 'fast' }, /PLIVO_RATE/],
])('names the fault in %j, and not its value', (environment, fault) => {
  expect(() => readSettings(environment)).toThrow(fault);
  const given = Object.values(environment).filter((value) => value !== 'production');
  for (const value of given) expect(() => readSettings(environment)).not.toThrow(value);
});

it('refuses to mix the sandbox with a real provider', () => {
  expect(() => readSettings({ ...PLIVO, SMS_PROVIDERS: 'plivo,sandbox' })).toThrow(/cannot mix/);
});

describe('the documents', () => {
  const read = new Set<string>();
  const recording = (values: Record<string, string>) =>
    new Proxy(values, { get: (target, name: string) => (read.add(name), target[name]) });
  readSettings(recording({}));
  readSettings(recording({ SMS_PROVIDERS: 'none' }));
  expect(() => readSettings(recording({ SMS_PROVIDERS: 'plivo,twilio,sinch,infobip' }))).toThrow();
  for (const vendor of ['sinch', 'twilio']) readSettings(recording({ OTP_PROVIDER: vendor }));

  it('name every setting', () => {
    const pages = ['settings.md', ...readdirSync('docs/providers').map((page) => `providers/${page}`)];
    const text = pages.map((page) => readFileSync(`docs/${page}`, 'utf8')).join();
    const general = (name: string) =>
      name.replace(/^[A-Z]+(?=_(RATE|COUNTRIES|SENDER_BY_COUNTRY|BASE_URL)$)/, '<PROVIDER>');
    const isNamed = (name: string) => new RegExp(`(?<!\\w)${name}\\b`).test(text);
    expect(read.size).toBeGreaterThan(80);
    expect([...read].filter((name) => !isNamed(name) && !isNamed(general(name)))).toEqual([]);
  });

  it('name no setting that does not exist', () => {
    const text = readFileSync('.env.example', 'utf8') + readFileSync('docs/settings.md', 'utf8');
    const named = text.match(/(?<![\w>])[A-Z]+(_[A-Z]+)+\b/g) ?? [];
    expect(named.filter((name) => !read.has(name))).toEqual([]);
  });
});

it('reads a damaged proxy as an HTTP URL whose login can be decoded, or not at all', () =>
  assertReadOrRefused(damagedText('http://me:p%40ss@proxy.example:3128', 'proxy.example:3128'), {
    read: (HTTPS_PROXY) => readProxy(new SettingsReader({ HTTPS_PROXY })),
    check({ httpsProxy }) {
      const { protocol, username, password } = new URL(httpsProxy);
      expect(protocol + decodeURIComponent(username + password)).toMatch(/^https?:/);
    },
  }));
