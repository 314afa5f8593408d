import { isObject } from 'class-validator';
import type { CountryCode } from 'libphonenumber-js/max';
import { invalidField } from '../../errors/problem.js';
import { Field, FromJsonText, Passes, textCheck, type Check, type FieldOptions } from '../../http/fields.js';
import { ERASED } from '../../messaging/sql/retired.sql.js';
import { parsePhone } from '../../sms/phone/phone.js';
import { isBlank, variableKey } from '../../sms/template.js';
import { DATE_ORDERS } from '../../time/written-times.js';
import { comparisonOf } from './comparisons.js';
import { ConditionDto, OPERATORS, operatorsOf, type Condition, type Scalar } from './condition.js';
import { DECIMAL_MARKS } from './written-numbers.js';

const MAX_CONDITIONS = 20;
const MAX_VALUES = 100;
const MAX_LENGTH = 200;
const EXAMPLE = '[{"attribute":"Clinic","is":"3"}]';

const text: Check = (value) =>
  textCheck({ max: MAX_LENGTH })(value) ?? (isBlank(value as string) ? 'must not be empty' : undefined);
const flag: Check = (value) => (typeof value === 'boolean' ? undefined : 'must be true or false');
const number: Check = (value) =>
  Number.isFinite(value) ? undefined : typeof value === 'string' ? text(value) : 'must be a number';
const oneOf =
  (choices: readonly unknown[]): Check =>
  (value) =>
    choices.includes(value)
      ? undefined
      : `must be ${choices.map((each) => JSON.stringify(each)).join(' or ')}`;

const scalar: Check = (value) => {
  if (typeof value === 'boolean' || Number.isFinite(value)) return undefined;
  if (typeof value !== 'string') return 'must be a string, a number, a boolean or a list of those';
  return isBlank(value)
    ? 'must not be empty; use empty or orEmpty for contacts without a value'
    : text(value);
};

const scalars: Check = (value) => {
  if (!Array.isArray(value)) return scalar(value);
  if (value.length === 0 || value.length > MAX_VALUES) return `must list 1 to ${MAX_VALUES} values`;
  return value.map(scalar).find(Boolean);
};

const MEMBERS: Record<keyof Condition, Check> = {
  attribute: (value) => text(value) ?? (variableKey(value as string) ? undefined : 'must not be empty'),
  ...{ is: scalars, isNot: scalars, contains: text, above: number, below: number },
  ...{ before: text, after: text, olderThan: text, empty: flag },
  ...{ orEmpty: flag, dateOrder: oneOf(DATE_ORDERS), decimalMark: oneOf(DECIMAL_MARKS) },
};

export function FilterField(options: FieldOptions = {}): PropertyDecorator {
  return Field(
    { type: [ConditionDto], maxItems: MAX_CONDITIONS },
    { description: 'Conditions on contacts, which must all hold.', ...options },
    FromJsonText(),
    Passes(filterFault),
  );
}

export function filterFault(filter: unknown): string | undefined {
  if (!Array.isArray(filter)) return `must be a JSON list such as ${EXAMPLE}`;
  if (filter.length > MAX_CONDITIONS)
    return `has ${filter.length} conditions; the limit is ${MAX_CONDITIONS}`;
  for (const [index, condition] of filter.entries()) {
    const fault = conditionFault(condition);
    if (fault) return `condition ${index + 1} ${fault}`;
  }
  return undefined;
}

function conditionFault(given: unknown): string | undefined {
  if (!isObject<Record<string, unknown>>(given)) return `must be an object, as in ${EXAMPLE}`;
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(MEMBERS, name))
      return `has the unknown member "${name.slice(0, 100).toWellFormed()}"; the comparisons are ${OPERATORS.join(', ')}`;
    const fault = MEMBERS[name as keyof Condition](value);
    if (fault) return `has a bad ${name}: it ${fault}`;
  }
  if (given.attribute === undefined) return 'needs an attribute';
  const condition = given as Condition;
  const [operator, other] = operatorsOf(condition);
  if (!operator) return `needs one of ${OPERATORS.join(', ')}`;
  if (other) return `has both ${operator} and ${other}; give each a condition of its own`;
  if (operator === 'empty' && condition.orEmpty !== undefined) return 'cannot have both empty and orEmpty';
  const comparison = comparisonOf(condition, new Date());
  return comparison.ok ? undefined : `has a bad ${operator}: it ${comparison.reason}`;
}

/** Writes the filter's phone numbers as contacts have them, so that they match and erasure finds them. */
export function withPhonesRead(filter: Condition[], country: CountryCode | undefined): Condition[] {
  return filter.map((condition, index) => {
    if (variableKey(condition.attribute) !== 'phone') return condition;
    const read = (value: Scalar): string => {
      if (value === ERASED) return value;
      const phone = parsePhone(String(value), country);
      if (phone.ok) return phone.value.e164;
      throw invalidField('filter', `condition ${index + 1} has a number that ${phone.reason}`);
    };
    const readAll = (values: Scalar | Scalar[]): string | string[] =>
      Array.isArray(values) ? values.map(read) : read(values);
    const { is, isNot, contains } = condition;
    if (is !== undefined) return { ...condition, is: readAll(is) };
    if (isNot !== undefined) return { ...condition, isNot: readAll(isNot) };
    return contains?.match(/\d/) ? { ...condition, contains: contains.replace(/[\s().-]/g, '') } : condition;
  });
}
