import { inPeoplesWords } from '../../api/wording.js';

/** The server advises programs to set a member of a condition. The builder has a control for each. */
const REWORDINGS: [RegExp, string][] = [
  [/^filter condition/, 'Condition'],
  [/^filter /, 'The filter '],
  [/has a bad \w+: it/, 'has a value that'],
  [/give the condition a dateOrder/, 'choose “Order of their dates”'],
  [/give the condition a decimalMark/, 'choose “Their decimal mark”'],
  [/Set the condition's orEmpty to \w+/, 'Change “Contacts without a value”'],
];

/** An error, a warning or the reason why a value cannot be read, in the words of the builder. */
export function aboutConditions(sentence: string): string {
  return inPeoplesWords(REWORDINGS.reduce((text, [advice, words]) => text.replace(advice, words), sentence));
}
