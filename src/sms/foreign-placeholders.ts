import { hasFilter, variableKey } from './template.js';

const OURS = /\{\{([^{}]*)\}\}/g;
/** Stands for what has been read. Marks around it, as in "<<{{name}}>>", are no placeholder. */
const GAP = '\n';
/** Marks that ordinary writing does not use: Mailchimp's, Word's, and those of template languages. */
const UNMISTAKABLE =
  /\*\|([^|]{1,60})\|\*|[$#%]?\{[!%$]? ?([\p{L}_][^{}]{0,60}?) ?%?\}|<<([^<>]{1,60})>>|%%(\w{1,60})%%/gu;
/** Marks that ordinary writing uses too, as in "[Acme] 20% off". They count only around a likely variable name. */
const DOUBTFUL =
  /\[+([^[\]]{1,60})\]+|<([^<>]{1,60})>|«([^«»]{1,60})»|([%#@$_])\4?(\p{L}[\p{L}\d _.-]{0,60}?)\4+|\$(\p{L}\w{0,60})/gu;
const NAME_KEY =
  /^(?:(?:first|last|full|f|l|sur|customer|client|patient|contact)?name|vorname|prenom|nombre)$/;

/** A sentence for each part of a template that another program would fill in, and Textgate would not. */
export function foreignPlaceholders(text: string, columns: readonly string[] = []): string[] {
  const columnOf = (name: string): string | undefined => {
    // Other programs put the record's kind first, as in "contact.first_name".
    const keys = [name, name.slice(name.lastIndexOf('.') + 1)].map(variableKey);
    return columns.find((column) => keys.includes(variableKey(column)));
  };
  const nameIn = ([, ...groups]: RegExpExecArray): string => groups.findLast(Boolean)?.trim() ?? '';
  const literal = text.replace(OURS, GAP);
  const marksIn = (rest: string, marks: RegExp): RegExpExecArray[] =>
    [...rest.matchAll(marks)].filter(([written]) => !written.includes(GAP));
  const doubtful = marksIn(literal.replace(UNMISTAKABLE, GAP), DOUBTFUL).filter(
    (match) => columnOf(nameIn(match)) !== undefined || NAME_KEY.test(variableKey(nameIn(match))),
  );
  const unfilled = [...marksIn(literal, UNMISTAKABLE), ...doubtful].map((match) => {
    const column = columnOf(nameIn(match));
    const remedy = column
      ? `Write {{${column}}} to fill it from that column.`
      : 'Write a variable as in {{name}}.';
    return `${match[0]} would be sent as it is written. ${remedy}`;
  });
  const filtered = [...text.matchAll(OURS)]
    .filter(([, inside = '']) => hasFilter(inside))
    .map(
      ([written]) =>
        `${written} has a filter, which is not applied. Only a fallback may follow the bar, as in {{name|there}}.`,
    );
  return [...new Set([...unfilled, ...filtered])];
}
