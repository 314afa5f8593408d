import { readZoneName } from '../../../src/time/zone-names.js';
import { assertReadOrRefused, damagedText } from '../../support/bad-input.js';

const US = '+12025550145';

it.each([
  ['europe/paris', US, 'Europe/Paris'],
  ['America/New York', US, 'America/New_York'],
  ['Eastern Time (US & Canada)', '+447911123456', 'America/New_York'],
  ['(GMT-08:00) Pacific Time (US & Canada)', US, 'America/Los_Angeles'],
  ['London', US, 'Europe/London'],
  ['New Delhi', US, 'Asia/Kolkata'],
  ['Central Standard Time', '+447911123456', 'America/Chicago'],
  ['GMT Standard Time', US, 'Europe/London'],
  ['W. Europe Standard Time', US, 'Europe/Berlin'],
  ['(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna', US, 'Europe/Amsterdam'],
  ['EST', US, 'America/New_York'],
  ['Pacific Time (PT)', US, 'America/Los_Angeles'],
  ['MST', US, 'America/Denver'],
  ['MST', '+16025550145', 'America/Phoenix'],
  ['BST', '+447911123456', 'Europe/London'],
  ['IST', '+919876543210', 'Asia/Kolkata'],
  ['IST', '+353851234567', undefined],
  ['CST', '+8613812345678', undefined],
  ['UTC+02:00', US, undefined],
  ['Mars', US, undefined],
])('reads %j for %s as %s', (name, phone, zone) => {
  expect(readZoneName(name, phone)).toBe(zone);
});

it('reads a damaged name as a zone that exists, or not at all', () =>
  assertReadOrRefused(
    damagedText('Europe/Paris', '(GMT-08:00) Pacific Time (US & Canada)', 'New Delhi', 'EST'),
    {
      read: (name) => readZoneName(name, US),
      check: (timeZone) => expect(() => new Date().toLocaleString('en', { timeZone })).not.toThrow(),
    },
  ));
