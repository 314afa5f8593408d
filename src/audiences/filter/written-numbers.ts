// Numbers as people write them in a spreadsheet. A cell with any part that is not understood has no reading.
import { toAsciiDigits, withoutInvisible } from '../../sms/digits.js';

export const DECIMAL_MARKS = ['.', ','] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

const MAX_LENGTH = 60;
const PLAIN = /^-?\d+(?:\.\d\d?)?$/;
const DOLLARS = /^\$?\d{1,3}(?:,?\d{3}){0,3}\.\d\d$/;
const SCIENTIFIC = /^[-+]?\d(?:\.\d+)?e[-+]?\d{1,2}$/i;
const CODES = Intl.supportedValuesOf('currency').join('|');
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|${CODES}|[Kk]r\.?|zł|Kč|Ft|Fr\.|Rs\.?`;
const AMOUNT = new RegExp(
  String.raw`^([-+]?) ?(${CURRENCY})? ?([-+]?)([.,]?\d(?:[\d.,' ]*\d)?)(?:[.,]-)? ?(%|${CURRENCY})?(-?)$`,
  'u',
);

/** Thousands stand in threes, or in twos before the last three, as in India. */
const groupedBy = (marks: string): string =>
  String.raw`\d*|[1-9]\d{0,2}(?:[${marks}]\d{3})+|[1-9]\d?(?:[${marks}]\d\d)+[${marks}]\d{3}`;
const DIGITS: Record<DecimalMark, RegExp> = {
  '.': new RegExp(String.raw`^(${groupedBy(",' ")})(?:\.(\d+))?$`),
  ',': new RegExp(String.raw`^(${groupedBy(".' ")})(?:,(\d+))?$`),
};

/** Every number that the cell may mean: two for `1,234`, unless `mark` settles it. */
export function numberReadings(cell: string, mark?: DecimalMark): number[] {
  if (cell.length > MAX_LENGTH) return [];
  // Amounts seldom repeat, so the commonest forms take a short cut.
  if (mark !== ',') {
    if (PLAIN.test(cell)) return [Number(cell)];
    if (DOLLARS.test(cell)) return [centsIn(cell) / 100];
  }
  const text = /^[ -~€£]*$/.test(cell) ? cell.trim() : plain(cell);
  if (SCIENTIFIC.test(text)) return [Number(text)];
  // Accountants put a negative amount in brackets.
  const inBrackets = text.startsWith('(') && text.endsWith(')');
  const match = AMOUNT.exec(inBrackets ? text.slice(1, -1).trim() : text);
  if (!match) return [];
  const [, outerSign, currency, innerSign, digits = '', unit, lastSign] = match;
  const signs = `${inBrackets ? '-' : ''}${outerSign}${innerSign}${lastSign}`;
  if (signs.length > 1) return [];

  const readings: number[] = [];
  for (const each of mark ? [mark] : DECIMAL_MARKS) {
    const parts = DIGITS[each].exec(digits);
    if (!parts) continue;
    const size = Number(`${parts[1]?.replace(/\D/g, '')}.${parts[2] ?? 0}`);
    const reading = signs === '-' ? -size : size;
    if (!readings.includes(reading)) readings.push(reading);
  }
  // Dollars, pounds and euros have two decimals, so $1,234 and 1.234 € are thousands.
  const isThousands =
    readings.length > 1 && (digits.includes(',') ? /[$£]/ : /€/).test(currency ?? unit ?? '');
  return isThousands ? readings.filter((reading) => Math.abs(reading) >= 1000) : readings;
}

/** Skips the dollar sign and the separators, whose codes are all below the digits'. */
function centsIn(dollars: string): number {
  let cents = 0;
  for (let index = 0; index < dollars.length; index++) {
    const digit = dollars.charCodeAt(index) - 48;
    if (digit >= 0) cents = cents * 10 + digit;
  }
  return cents;
}

function plain(cell: string): string {
  return toAsciiDigits(withoutInvisible(cell).normalize('NFKC'))
    .replace(/[−\p{Pd}]/gu, '-')
    .replaceAll('’', "'")
    .replace(/\s+/g, ' ')
    .trim();
}
