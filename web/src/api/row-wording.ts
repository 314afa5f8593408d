import { inPeoplesWords } from './wording.js';

const DATE_ORDERS: Record<string, string> = {
  dmy: 'day, month, year',
  mdy: 'month, day, year',
  ymd: 'year, month, day',
};

/** The server advises programs to set a field. A page has a button for that, or a control with a name of its own. */
const REWORDINGS: [RegExp, string][] = [
  [/ To leave them out, set skipRows to .*\]\./, ''],
  [/ (?:To|If) [^.]*, set (?:allowDuplicates|sendAtColumn|timeZoneColumn)\b.*$/, ''],
  [/(?:,? and s|\. S)et (?:hiddenRows|sheet|encoding|phoneColumn|smartEncoding|sendAtColumn)\b[^.]*\.$/, '.'],
  [/, or (?:list their values in skipRows|have REFUSED_LINES reject them)/, ''],
  [/In a series, each row/, 'To replace what waits, each row'],
  [/ with skipRows/, ''],
  [/by skipRows/, 'as you chose'],
  [/\b([Ss])et countryColumn/, '$1et “Country column”'],
  [
    /Give each such country a number in .*/,
    'Ask an admin to set up a number to send from in each such country.',
  ],
  [/the batch's expiresAt/, 'the time under “Send nothing after”'],
  [/the retry's sendAt/, 'the retry would leave'],
  [/give a timeZone/, 'give a time zone'],
  [/a line of the type \w+/, 'a kind of line'],
];

/** A warning about some rows, or the reason why one was left out, in the words of the page. */
export function aboutRows(sentence: string): string {
  const reworded = REWORDINGS.reduce((text, [advice, words]) => text.replace(advice, words), sentence);
  const plain = inPeoplesWords(
    reworded.replace(/(?<=in the order )(?:dmy|mdy|ymd)/, (order) => DATE_ORDERS[order] ?? order),
  );
  return plain.charAt(0).toUpperCase() + plain.slice(1);
}
