import { nameOfParts, namePartsOf, partsOfName } from '../../web/src/pages/contacts/name-parts.js';

const PAIR = { Vorname: 'Mary Ann', Nachname: 'van Elm', Room: '4' };

it.each([
  ['Mary Ann van Elm', PAIR, 'Marianne van Elm', { Vorname: 'Marianne', Nachname: 'van Elm' }],
  ['Mary Ann van Elm', PAIR, 'Mary Ann Birch', { Vorname: 'Mary Ann', Nachname: 'Birch' }],
  ['Mary Ann van Elm', PAIR, 'Mia Birch', { Vorname: 'Mia', Nachname: 'Birch' }],
  ['Mary Ann van Elm', PAIR, 'Mia', { Vorname: 'Mia', Nachname: '' }],
  ['Jon Birch', { Patient: 'Jon Birch' }, 'John Birch', { Patient: 'John Birch' }],
  ['Jon Birch', { 'First Name': 'Jon' }, 'John Birch', { 'First Name': 'John' }],
  ['Ana Hill', { Clinic: 'Hill' }, 'Ana Hall', {}],
])('corrects %s, with %j, to %s', (name, attributes, typed, expected) => {
  expect(Object.fromEntries(partsOfName(typed, namePartsOf(name, attributes)))).toEqual(expected);
});

it('makes the name of its corrected parts, and of no other attribute', () => {
  const parts = namePartsOf('Mary Ann van Elm', PAIR);
  const valueOf = (key: string) => (key === 'Vorname' ? 'Mia' : 'van Elm');
  expect([nameOfParts('Vorname', valueOf, parts), nameOfParts('Room', valueOf, parts)]).toEqual([
    'Mia van Elm',
    undefined,
  ]);
});
