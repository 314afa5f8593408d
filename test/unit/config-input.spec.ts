import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { boundsOf } from '../../src/cli/answers/day.js';
import { conditionsOf } from '../../src/cli/batch/filter.js';
import { skipRulesOf } from '../../src/cli/batch/params.js';
import { CommandError } from '../../src/cli/exit.js';
import { questionOf } from '../../src/cli/question.js';
import { readConfig } from '../../src/cli/routing/config-input.js';
import { assertReadOrRefused, damagedBytes, damagedText } from '../support/bad-input.js';

const properties = {
  password: { type: 'string' },
  port: { type: 'integer' },
  tls: { type: 'boolean' },
  headers: { type: 'object' },
  window: { type: ['integer', 'string'] },
};
const type = { type: 'link', title: 'Link', config: { properties } };
const read = (...pairs: string[]) =>
  readConfig(type, { pairs, file: undefined, isNew: false }, new AbortController().signal);

it.each([
  ['password=0123', { password: '0123' }],
  ['password=true', { password: 'true' }],
  ['password=a=b==', { password: 'a=b==' }],
  ['port=2775', { port: 2775 }],
  ['port=', { port: null }],
  ['tls=false', { tls: false }],
  ['headers={"X-Key": "a=b"}', { headers: { 'X-Key': 'a=b' } }],
  ['window=10', { window: 10 }],
  ['window=auto', { window: 'auto' }],
])("converts %s by the type's schema", async (pair, config) => expect(await read(pair)).toEqual(config));

it.each([
  [['port=1.5'], 'config.port must be a whole number.'],
  [['tls=yes'], 'config.tls must be true or false.'],
  [['headers=["a"]'], 'config.headers must be a JSON object.'],
  [['port=1', 'port=2'], 'config.port is given twice.'],
  [['constructor=1'], 'Argument 1 of the config'],
])('refuses %j', (pairs, message) => expect(read(...pairs)).rejects.toThrow(message));

describe('damaged input to a command', () => {
  const isRefusal = (error) =>
    error instanceof CommandError && error.exitCode === 2 && !error.message.includes('Zq');
  const folder = mkdtempSync(join(tmpdir(), 'textgate-config-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  it('gives a member of its type, or is refused without being quoted', () => {
    // A name alone would be asked for.
    const pairs = damagedText('password=Zq', 'port=2775', 'tls=true', 'headers={"Key":"Zq"}').filter((pair) =>
      pair.includes('='),
    );
    return assertReadOrRefused(pairs, {
      read,
      isRefusal,
      check(config) {
        const [[name, value]] = Object.entries(config);
        if (value !== null)
          expect(Number.isInteger(value) ? 'integer' : typeof value).toBe(properties[name].type);
      },
    });
  });

  it('in a file gives an object, or is refused without being quoted', () =>
    assertReadOrRefused(damagedBytes(Buffer.from('\uFEFF{"password": "Zq and more words"}')), {
      read(bytes) {
        const file = join(folder, 'config.json');
        writeFileSync(file, bytes);
        return readConfig(type, { pairs: [], file, isNew: false }, new AbortController().signal);
      },
      isRefusal,
      check: (config, bytes) => expect(config).toEqual(JSON.parse(bytes.toString().trim())),
      numRuns: 30,
    }));

  it('gives a condition with one comparison on the attribute that was typed, or is refused', () =>
    assertReadOrRefused(
      damagedText('Last visit older than P1Y or empty', 'Clinic is not 3,4', '{"attribute":"a"}'),
      {
        read: (text) => conditionsOf(text, undefined),
        isRefusal,
        check(conditions, text) {
          if (/^\s*[[{]/.test(text)) return expect(conditions).toEqual([JSON.parse(text)].flat());
          const [{ attribute, orEmpty, dateOrder, ...comparison }] = conditions;
          expect([text.startsWith(`${attribute} `), Object.keys(comparison).length]).toEqual([true, 1]);
          expect([orEmpty ?? false, dateOrder]).toEqual([text.endsWith(' or empty'), undefined]);
        },
      },
    ));

  it('gives a rule for skipping rows that loses nothing of what was typed, or is refused', () =>
    assertReadOrRefused(damagedText('Status=Cancelled,a=b,', '{"column":"a=b","values":["1,2"]}'), {
      read: skipRulesOf,
      isRefusal,
      check(rules, text) {
        if (/^[^[{=][^=]*=/.test(text)) expect(`${rules[0].column}=${rules[0].values.join()}`).toBe(text);
        else expect(rules).toEqual([JSON.parse(text)].flat());
      },
    }));

  it("gives an answer's reply as it was typed, or is refused", () =>
    assertReadOrRefused(damagedText('later=We will call, 1+1=2'), {
      read: (reply) => questionOf({ askToConfirm: true, option: ['later=3,LATER'], reply: [reply] }),
      isRefusal,
      check: ({ options }, reply) => expect(options.at(-1).reply).toBe(reply.slice(reply.indexOf('=') + 1)),
    }));

  it('gives the day that was typed, or is refused', () =>
    assertReadOrRefused(fc.oneof(damagedText('2030-03-04'), fc.stringMatching(/^20[23]\d-[01]\d-[0-3]\d$/)), {
      read: (day) => boundsOf(day, 'UTC'),
      isRefusal,
      check: ({ since, until }, day) =>
        expect([since, Date.parse(`${until}Z`) - Date.parse(`${since}Z`)]).toEqual([
          `${day.trim()}T00:00`,
          86_400_000,
        ]),
    }));
});
