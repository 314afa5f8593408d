import { wordsOf } from './columns.js';

const WHOSE = '(?:(?:patient|customer|client|member|contact|student|guest|recipient)(?: s)? )?';
const WHOLE_NAMES = [
  /^name$/,
  new RegExp(`^${WHOSE}(?:full |display )?name$`),
  /^(?:patient|customer|client|member|student|guest|nombre completo|nom complet|nome completo|naam|氏名|姓名)$/,
];
const FIRST_NAME = new RegExp(
  `^${WHOSE}(?:first ?name|given name|forename|vorname|prenom|nombre|nome|voornaam)$`,
);
const LAST_NAME = new RegExp(
  `^${WHOSE}(?:last ?name|family name|surname|nachname|nom|apellidos?|cognome|sobrenome|achternaam)$`,
);

/** The column with people's whole names, or else those with their first and last names. */
export function findNames(columns: readonly string[]): number[] {
  const words = columns.map(wordsOf);
  const place = (pattern: RegExp): number[] =>
    [words.findIndex((name) => pattern.test(name))].filter((index) => index >= 0);
  const parts = [...place(FIRST_NAME), ...place(LAST_NAME)];
  const [plain, ...others] = WHOLE_NAMES.map(place);
  return (
    [plain ?? [], parts.length === 2 ? parts : [], ...others, parts].find((found) => found.length > 0) ?? []
  );
}
