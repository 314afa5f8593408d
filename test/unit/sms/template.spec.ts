import fc from 'fast-check';
import { parseTemplate, variableKey } from '../../../src/sms/template.js';
import { reasonOf, valueOf } from './parsed.js';

const render = (text, values) => valueOf(parseTemplate(text)).render((key) => values[key]);

describe('templates', () => {
  it.each([
    [
      'Hi {{name}}: {{url}}',
      { name: "O'Dell", url: 'https://example.com/?a=1&b=2' },
      "Hi O'Dell: https://example.com/?a=1&b=2",
    ],
    ['{{a}} {{b}}', { a: '{{b}} $& $1', b: '0' }, '{{b}} $& $1 0'],
    ['Hi {{ First Name | there }}!', { firstname: 'Zoe' }, 'Hi Zoe!'],
    ['Hi {{ First Name | there }}!', { firstname: ' ' }, 'Hi there!'],
    ['Hi{{name|}}, {{x|a|b}}', {}, 'Hi, a|b'],
    ['{one} }} {{constructor|none}}', {}, '{one} }} none'],
  ])('renders %j', (text, values, expected) => {
    expect(valueOf(render(text, values))).toBe(expected);
  });

  it.each([{}, { firstname: '' }])('names the variable that %j leaves empty', (values) => {
    expect(reasonOf(render('Hi {{First Name}}', values))).toMatch(
      /no value for \{\{First Name\}\}.*fallback/,
    );
  });

  it.each([
    ['Hi {{name', /unclosed \{\{ at "\{\{name"/],
    ['Hi {{name}, see {{url}}', /unclosed/],
    ['Hi {{ }}', /without a name/],
    ['Hi {{|there}}', /without a name/],
    ['Hi {{{name}}}', /stray brace/],
  ])('refuses %j', (text, reason) => {
    expect(reasonOf(parseTemplate(text))).toMatch(reason);
  });

  it('lists each variable once, with a fallback only if every use has one', () => {
    expect(valueOf(parseTemplate('{{First Name|you}} {{code|-}} {{first_name}}')).variables).toEqual([
      { name: 'First Name', key: 'firstname', hasFallback: false },
      { name: 'code', key: 'code', hasFallback: true },
    ]);
  });

  it.each(['firstName', ' FIRST\u00a0NAME ', 'first-name', '\ufefffirst_name'])('folds %j', (name) => {
    expect(variableKey(name)).toBe('firstname');
  });

  it('refuses to build a text far past the limit', () => {
    const rendered = render('{{a}}'.repeat(320), { a: 'x'.repeat(2_000_000) });
    expect(reasonOf(rendered)).toMatch(/limit of 1600 characters; shorten \{\{a\}\}/);
  });

  it('inserts any value unchanged', () => {
    const values = fc.string({ unit: fc.constantFrom('{{', '}}', 'b', '|', '$&', '<', '😀'), minLength: 1 });
    const property = fc.property(values, values, (a, b) => {
      expect(valueOf(render('[{{a}}|{{b}}]', { a, b }))).toBe(`[${a}|${b}]`);
    });
    fc.assert(property, { seed: 8 });
  });
});
