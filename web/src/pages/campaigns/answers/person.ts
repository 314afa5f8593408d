import type { api } from '../../../api/client.js';
import { inWords } from '../../../lib/format.js';

export type AnswerPage = Awaited<ReturnType<typeof api.batches.answers>>;
export type AnswerRow = AnswerPage['data'][number];

const NAME =
  /^(?:(?:patient|client|customer|guest|contact) ?)?(?:(?:full|first|given|last|family|sur|fore) ?)?name$|^(?:patient|client|customer|guest)$/;
const TIME = /\b(?:date|time|datetime|day|when|starts?|at|appointment|timezone|zone)$/;
const MAX_DETAILS = 4;

const headingOf = (column: string): string =>
  inWords(column.replace(/[A-Z]{2,}/g, (word) => word.toLowerCase()))
    .replace(/[\W_]+/g, ' ')
    .trim();

/** The row's own name comes first, since siblings share a number and so a contact. */
export function nameIn({ input, contactName }: AnswerRow): string | undefined {
  const parts = Object.entries(input).filter(([column, cell]) => cell && NAME.test(headingOf(column)));
  return parts.map(([, cell]) => cell).join(' ') || (contactName ?? undefined);
}

/** The row's first cells, without the name, the numbers and the time that the list shows already. */
export function detailsIn({ input, to, from, at }: AnswerRow): [column: string, cell: string][] {
  const isNumber = (cell: string): boolean => {
    const ending = cell.replace(/\D/g, '').slice(-7);
    return ending.length === 7 && [to, from].some((number) => number?.endsWith(ending));
  };
  const isShown = (heading: string, cell: string): boolean =>
    NAME.test(heading) || isNumber(cell) || (at !== null && TIME.test(heading) && /[\d/]/.test(cell));
  return Object.entries(input)
    .filter(([column, cell]) => cell && !isShown(headingOf(column), cell))
    .slice(0, MAX_DETAILS);
}
