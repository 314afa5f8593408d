import fc from 'fast-check';
import { Problem } from '../../src/errors/problem.js';
import { checkQuestion } from '../../src/questions/question.js';
import { readReply } from '../../src/questions/reading.js';
import { assertReadOrRefused, damagedText } from '../support/bad-input.js';

const QUESTION = {
  options: [
    { name: 'confirmed', keywords: ['YES', '1', 'Sí', 'Ja', "I'll come", '👍'] },
    { name: 'declined', keywords: ['NO', '2', 'not coming', 'Nein', 'Non'] },
  ],
};
const chosen = (text: string) => readReply(text, QUESTION).option?.name;

describe('a reply', () => {
  it.each([
    'yes',
    ' Yes. ',
    'YES!!! 😀',
    'Yesss',
    'y e s',
    'Yes please',
    'Hi, yes thank you very much x',
    'ok yes',
    '1',
    '1.',
    '１',
    '١',
    '1 - yes',
    'si',
    'SÍ, por favor',
    'Ja, danke',
    'Guten Tag, ja gerne',
    'yess',
    'I’ll come',
    '👍',
    '👍🏽',
  ])('%j confirms', (text) => expect(chosen(text)).toBe('confirmed'));

  it.each(['No thanks', 'noooo', '2', 'Not coming, thanks', 'ya no', 'Nein danke'])('%j declines', (text) =>
    expect(chosen(text)).toBe('declined'),
  );

  it.each([
    ['Yes but can we move it?', true],
    ['No problem', true],
    ['yes no', true],
    ['1 2', true],
    ['1:30?', true],
    ['not yes', true],
    ['2.2', true],
    ['Yes 👎', true],
    ['Noon please', false],
    ['11', false],
    ['12', false],
    ['Yesterday', false],
    ['now', false],
    ['ok', false],
    ['Thanks', false],
    ['coming', false],
    ['👎', false],
    ['', false],
    ['Liked “Reply YES to confirm or NO to decline”', false],
  ])('%j chooses nothing', (text, hasKeyword) =>
    expect(readReply(text, QUESTION)).toEqual({ option: undefined, hasKeyword }),
  );

  it('never chooses an option beside a word that it does not know', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), fc.constantFrom('yes', 'no', ''), (noise, keyword) => {
        expect(chosen(`${keyword} ${noise} zzyzx`)).toBeUndefined();
      }),
      { seed: 30, numRuns: 500 },
    );
  });
});

describe('a question', () => {
  const check = (keywords: string[], name = 'other') =>
    checkQuestion({ options: [QUESTION.options[0], { name, keywords }] }, ['LEAVE']);

  it.each([
    ['Cancel', /opts a person out/],
    ['stop please', /opts a person out/],
    ['Arrêt', /opts a person out/],
    ['leave', /opts a person out/],
    ['START', /lifts an opt-out/],
    ['help', /asks for help/],
    ['si', /for both "confirmed" and "other"/],
    [' ', /blank keyword/],
  ])('cannot have the keyword %j', (keyword, reason) => expect(() => check([keyword])).toThrow(reason));

  it.each(['Confirmed', 'unclear', 'silent'])('cannot have a second option named %s', (name) =>
    expect(() => check(['NO'], name)).toThrow(/is taken/),
  );
});

it('refuses a damaged keyword, or else never reads it as the other answer', () =>
  assertReadOrRefused(damagedText('YES', 'later', 'Stop', 'not coming', '3', '👍'), {
    read: (keyword) =>
      checkQuestion({ options: [QUESTION.options[0], { name: 'other', keywords: [keyword] }] }, []),
    isRefusal: (error) => error instanceof Problem && error.status === 400,
    check: (question, keyword) => expect(readReply(keyword, question).option?.name).not.toBe('confirmed'),
    numRuns: 60,
  }));
