import { foreignPlaceholders } from '../../../src/sms/foreign-placeholders.js';
import { parseTemplate } from '../../../src/sms/template.js';
import { assertReadOrRefused, damagedText } from '../../support/bad-input.js';

const COLUMNS = ['Phone', 'Name', 'Due Date'];

it.each([
  '{name}',
  '{first_name}',
  '[Name]',
  '[[due date]]',
  '[First Name]',
  '%name%',
  '%%DUE_DATE%%',
  '*|FNAME|*',
  '${name}',
  '$name',
  '<<Name>>',
  '<Due Date>',
  '«Name»',
  '#name#',
  '{!Contact.Name}',
  '{% if name %}',
  '{{ name | capitalize }}',
  '{{due date | date: "%b"}}',
])('finds %s', (placeholder) => {
  expect(foreignPlaceholders(`Hi ${placeholder}, 20% off`, COLUMNS)).toEqual([
    expect.stringContaining(placeholder),
  ]);
});

it.each([
  '[Acme] Hi {{name|there}}, 20% off and 5% more',
  'You owe ${{amount}} or $20 <3',
  'See https://example.com/a%C3%A9%20b?utm_source=x #sale #now',
  'Your {{place|first}} visit, «Les Misérables»',
])('finds nothing in %s', (text) => expect(foreignPlaceholders(text, COLUMNS)).toEqual([]));

it.each([
  ['{{ name | default: "there" }}', 'there'],
  ["{{name|default:'dear customer'}}", 'dear customer'],
  ['{{ name | default("there") }}', 'there'],
  ['{{ name | capitalize | default: “there” }}', 'there'],
  ['{{name || "there"}}', 'there'],
  ['{{name|default plan}}', 'default plan'],
  ['{{ name | upcase }}', undefined],
])('fills an empty %s with %j', (text, expected) => {
  const template = parseTemplate(text);
  const rendered = template.ok && template.value.render(() => '');
  expect(rendered).toMatchObject(expected ? { value: expected } : { ok: false });
});

it('warns only of what a damaged text holds', () =>
  assertReadOrRefused(damagedText('Hi *|FNAME|*', 'Due [[due date]] %name%', '${name} {{Name | upcase}}'), {
    read: (text) => foreignPlaceholders(text, COLUMNS),
    check(warnings, text) {
      for (const warning of warnings)
        expect(text).toContain(warning.split(/ (?:would be sent|has a filter)/)[0]);
    },
  }));
