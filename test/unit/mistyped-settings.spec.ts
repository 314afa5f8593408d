import { readFileSync } from 'node:fs';
import { mistypedSettings, settingDefaults } from '../../src/startup/mistyped-settings.js';
import { assertReadOrRefused, damagedText } from '../support/bad-input.js';

const setting = (names: string[]) => Object.fromEntries(names.map((name) => [name, 'secret-value']));
const meaning = (name: string) => [expect.stringContaining(`Did you mean ${name}?`)];

it.each([
  ['RETENTION_DAY', 'RETENTION_DAYS'],
  ['ALLOWED_COUNTRY', 'ALLOWED_COUNTRIES'],
  ['OTP_ALLOWED_COUNTRY', 'OTP_ALLOWED_COUNTRIES'],
  ['SMS_PROVIDER', 'SMS_PROVIDERS'],
  ['DIALY_LIMIT', 'DAILY_LIMIT'],
  ['TIMEZONE', 'TIME_ZONE'],
  ['TWILLIO_AUTH_TOKEN', 'TWILIO_AUTH_TOKEN'],
  ['quiet_hours', 'QUIET_HOURS'],
])('takes %s for %s, wherever it is set', (name, meant) => {
  expect(mistypedSettings(setting([name]), {})).toEqual(meaning(meant));
  expect(mistypedSettings({}, setting([name]))).toEqual(meaning(meant));
});

it.each([
  ['PROT', 'PORT'],
  ['APIKEY', 'API_KEY'],
  ['PLIVO_TOKEN', 'PLIVO_AUTH_TOKEN'],
  ['OTP_EXPIRY', 'OTP_EXPIRY_SECONDS'],
])('takes %s for %s only in .env', (name, meant) => {
  expect(mistypedSettings(setting([name]), {})).toEqual(meaning(meant));
  expect(mistypedSettings({}, setting([name]))).toEqual([]);
});

it("passes over other programs' variables", () => {
  const usual = setting(
    `HOME HOSTNAME PATH PGHOST PGPORT LOGNAME NODE_PATH NODE_OPTIONS TZ FTP_PROXY ALL_PROXY GOPROXY npm_config_proxy
    POSTGRES_PASSWORD DATABASE_USER DATABASE_HOST STRIPE_API_KEY TWILIO_REGION COMPOSE_PROJECT_NAME`.split(
      /\s+/,
    ),
  );
  expect(mistypedSettings({}, { ...usual, ...setting(['APP_KEY', 'API_SECRET', 'ACCESS_TOKEN']) })).toEqual(
    [],
  );
  expect(mistypedSettings(usual, {})).toEqual([]);
});

it('knows every setting in the documents, whichever providers are in use', () => {
  const pages = ['plivo', 'twilio', 'sinch', 'sinch-conversation', 'infobip', 'hosted-verification'];
  const text = ['settings', ...pages.map((page) => `providers/${page}`)]
    .map((page) => readFileSync(`docs/${page}.md`, 'utf8'))
    .join();
  const named = text.match(/\b(PLIVO|TWILIO|SINCH|INFOBIP|SANDBOX|OTP)_[A-Z_\d]+\b/g)!;
  const known = settingDefaults();
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter((name) => !known.has(name))).toEqual([]);
  expect(mistypedSettings(setting(named), setting(['https_proxy', 'no_proxy']))).toEqual([]);
});

it('suggests only a real setting for a damaged name, and never shows its value', () => {
  const known = settingDefaults();
  return assertReadOrRefused(damagedText('RETENTION_DAYS', 'TWILIO_AUTH_TOKEN', 'PORT'), {
    read: (name) => mistypedSettings(setting([name]), {}),
    check([warning]) {
      expect(known.has(/Did you mean (\w+)\?$/.exec(warning)![1]!)).toBe(true);
      expect(warning).not.toContain('secret-value');
    },
    numRuns: 15,
  });
});
