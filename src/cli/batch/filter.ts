import type { Schemas } from '#client';
import { badInput } from '../exit.js';

type Condition = Schemas['ConditionDto'];

const OPERATORS = new Map<string, (value: string) => Partial<Condition>>([
  ['is not', (value) => (value === 'empty' ? { empty: false } : { isNot: value.split(',') })],
  ['is', (value) => (value === 'empty' ? { empty: true } : { is: value.split(',') })],
  ['contains', (contains) => ({ contains })],
  ['above', (above) => ({ above })],
  ['below', (below) => ({ below })],
  ['before', (before) => ({ before })],
  ['after', (after) => ({ after })],
  ['older than', (olderThan) => ({ olderThan })],
]);
const OPERATOR = new RegExp(` (${[...OPERATORS.keys()].join('|')})(?= )`);
const OR_EMPTY = / or empty$/;
const JSON_EXAMPLE = '{"attribute":"Clinic","is":"3"}';

/** A condition in words, such as `Last visit older than P1Y`, or the API's JSON. The server checks the values. */
export function conditionsOf(text: string, dateOrder: Condition['dateOrder']): Condition[] {
  if (/^\s*[[{]/.test(text)) return fromJson(text);
  const [attribute = '', operator = '', value = '', ...others] = text.replace(OR_EMPTY, '').split(OPERATOR);
  const comparison = OPERATORS.get(operator);
  if (!comparison) {
    throw badInput(
      `--filter must be an attribute, a comparison and a value, such as "Clinic is 3". The comparisons are: ${[...OPERATORS.keys()].join(', ')}.`,
    );
  }
  if (others.length > 0) {
    throw badInput(
      `--filter has both "${operator}" and "${others[0]}". Repeat the option for each condition, or give JSON such as ${JSON_EXAMPLE}.`,
    );
  }
  return [{ attribute, ...comparison(value.trim()), orEmpty: OR_EMPTY.test(text) || undefined, dateOrder }];
}

function fromJson(text: string): Condition[] {
  try {
    return [JSON.parse(text) as Condition].flat();
  } catch {
    throw badInput(`--filter is not valid JSON. Write it like ${JSON_EXAMPLE}.`);
  }
}
