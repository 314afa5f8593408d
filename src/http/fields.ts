// Each decorator declares a request field once, for class-validator, class-transformer and the OpenAPI document. An
// error message is worded to follow the field's name, and only a field's first failure is reported.
import { applyDecorators } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import * as rule from 'class-validator';
import { UUID } from '../database/ids.js';
import { withoutInvisible } from '../sms/digits.js';
import { unstorableReason } from '../sms/text.js';
import { FROM_TEXT, Untouched } from './validation.js';

/** Says what is wrong with a value; undefined when it is fine. */
export type Check = (value: unknown) => string | undefined;

export interface FieldOptions {
  optional?: boolean;
  /** Keeps a `null`, for a PATCH that clears the field. Otherwise `null` counts as left out. */
  nullable?: boolean;
  description?: string;
  example?: unknown;
}

interface Bounds {
  min?: number;
  max: number;
}

const MAX_METADATA_BYTES = 4096;

export function Field(
  schema: ApiPropertyOptions,
  { optional = false, nullable = false, description, example }: FieldOptions,
  ...rules: PropertyDecorator[]
): PropertyDecorator {
  const documented = { required: !optional, nullable: nullable || undefined, description, example };
  return applyDecorators(
    ApiProperty({ ...documented, ...schema } as ApiPropertyOptions),
    Transform(({ value, obj, key }): unknown => {
      if (value instanceof Untouched) return (obj as Record<string, Untouched>)[key]?.value;
      return nullable ? value : (value ?? undefined);
    }),
    ...(optional ? [] : [rule.IsDefined({ message: 'is required' })]),
    ...rules,
  );
}

/** For a rule that class-validator lacks. */
export function Passes(check: Check): PropertyDecorator {
  return rule.ValidateBy({
    name: 'passes',
    validator: {
      validate: (value) => check(value) === undefined,
      defaultMessage: (failed) => check(failed?.value) ?? '',
    },
  });
}

/** Reads the value from a query string or a form field. */
function FromText(read: (text: string) => unknown): PropertyDecorator {
  return Transform(({ value }): unknown => (typeof value === 'string' ? read(value) : value), FROM_TEXT);
}

/** Reads a form field as JSON. Broken JSON stays text, for the field's check to report. */
export function FromJsonText(): PropertyDecorator {
  return FromText((text): unknown => (rule.isJSON(text) ? JSON.parse(text) : text));
}

/** Counts UTF-16 units, as providers do. class-validator's `Length` counts an emoji as one. */
export function textCheck({ min = 1, max }: Bounds): Check {
  return (value) => {
    if (typeof value !== 'string') return 'must be a string';
    if (value.length < min)
      return min === 1 ? 'must not be empty' : `must be at least ${min} characters long`;
    return value.length > max
      ? `is ${value.length} characters long; the limit is ${max}`
      : unstorableReason(value);
  };
}

export const urlCheck: Check = (value) =>
  textCheck({ max: 2048 })(value) ??
  (/^https?:\/\/[^\s\p{Cc}]+$/iu.test(value as string) && URL.canParse(value as string)
    ? undefined
    : 'must be an http or https URL');

export function TextField(options: FieldOptions & Bounds): PropertyDecorator {
  return Field(
    { type: String, minLength: options.min ?? 1, maxLength: options.max },
    options,
    Passes(textCheck(options)),
  );
}

/** A record's name. It is shown in lists, so it must not be blank. */
export function NameField(options: FieldOptions & Bounds): PropertyDecorator {
  const check: Check = (value) =>
    textCheck(options)(value) ?? (withoutInvisible(value as string).trim() ? undefined : 'must not be blank');
  return Field({ type: String, minLength: 1, maxLength: options.max }, options, Passes(check));
}

/** Only the type is checked here, because reading the number needs the default country. */
export function PhoneField(options: FieldOptions = {}): PropertyDecorator {
  const check: Check = (value) =>
    typeof value === 'number' ? 'must be a string, such as "+12025550145"' : textCheck({ max: 100 })(value);
  return Field(
    { type: String, minLength: 1, maxLength: 100 },
    { example: '+12025550145', ...options },
    Passes(check),
  );
}

/** Only the type is checked here, because reading the time needs the request's time zone. */
export function TimeField(options: FieldOptions = {}): PropertyDecorator {
  const isString = rule.IsString({ message: 'must be a time such as "2030-05-17T09:30:00Z"' });
  return Field(
    { type: String, minLength: 1, maxLength: 64 },
    options,
    isString,
    Passes(textCheck({ max: 64 })),
  );
}

export function NumberField(
  options: FieldOptions & Required<Bounds> & { fraction?: boolean },
): PropertyDecorator {
  const { min, max, fraction } = options;
  const told = { message: `must be a ${fraction ? '' : 'whole '}number from ${min} to ${max}` };
  return Field(
    { type: fraction ? 'number' : 'integer', minimum: min, maximum: max },
    options,
    FromText((text) => (/^-?\d*\.?\d+$/.test(text) ? Number(text) : text)),
    fraction ? rule.IsNumber({}, told) : rule.IsInt(told),
    rule.Min(min, told),
    rule.Max(max, told),
  );
}

export function BooleanField(options: FieldOptions = {}): PropertyDecorator {
  const fromText = FromText((text) => (/^(true|1|false|0)$/i.test(text) ? /^[t1]/i.test(text) : text));
  return Field({ type: Boolean }, options, fromText, rule.IsBoolean({ message: 'must be true or false' }));
}

const oneOf = (choices: readonly string[]): string => `must be one of ${choices.join(', ')}`;

export function ChoiceField(choices: readonly string[], options: FieldOptions = {}): PropertyDecorator {
  return Field(
    { type: String, enum: [...choices] },
    options,
    rule.IsIn(choices, { message: oneOf(choices) }),
  );
}

export function IdField(options: FieldOptions = {}): PropertyDecorator {
  return Field({ type: String, format: 'uuid' }, options, rule.Matches(UUID, { message: 'must be a UUID' }));
}

/** A list of strings. In a query or a form, the items are separated by commas. */
export function ListField(
  each: Check | readonly string[],
  options: FieldOptions & Bounds,
  fromText = (text: string): string[] => text.split(','),
): PropertyDecorator {
  const { min = 0, max } = options;
  const choices = typeof each === 'function' ? undefined : [...each];
  const checkItem = (item: unknown): string | undefined =>
    typeof each === 'function' ? each(item) : rule.isIn(item, each) ? undefined : oneOf(each);
  return Field(
    { type: 'array', items: { type: 'string', enum: choices }, minItems: min || undefined, maxItems: max },
    options,
    FromText(fromText),
    rule.IsArray({ message: 'must be a list' }),
    rule.ArrayMinSize(min, { message: `must have at least ${min} ${min === 1 ? 'item' : 'items'}` }),
    rule.ArrayMaxSize(max, {
      message: ({ value }) => `has ${(value as []).length} items; the limit is ${max}`,
    }),
    Passes((list) => {
      const index = (list as unknown[]).findIndex((item) => checkItem(item) !== undefined);
      return index === -1 ? undefined : `item ${index + 1} ${checkItem((list as unknown[])[index])}`;
    }),
  );
}

export function MetadataField(options: FieldOptions = {}): PropertyDecorator {
  return Field(
    { type: Object, additionalProperties: true },
    { optional: true, description: 'Your own data, up to 4 KB.', ...options },
    rule.IsObject({ message: 'must be a JSON object' }),
    Passes((value) => {
      const bytes = Buffer.byteLength(JSON.stringify(value));
      return bytes > MAX_METADATA_BYTES
        ? `is ${bytes} bytes as JSON; the limit is ${MAX_METADATA_BYTES}`
        : undefined;
    }),
  );
}

export type Variables = Record<string, string | number | boolean | null>;

/** What is wrong with a template's variables, worded to follow the field's name. */
export function variablesFault(value: unknown): string | undefined {
  if (!rule.isObject<Record<string, unknown>>(value)) return 'must be a JSON object';
  const nested = Object.keys(value).find((name) => typeof value[name] === 'object' && value[name] !== null);
  if (nested !== undefined)
    return `must hold only strings, numbers and booleans, and "${nested.slice(0, 100)}" is none`;
  const bytes = Buffer.byteLength(JSON.stringify(value));
  if (bytes > MAX_METADATA_BYTES) return `take ${bytes} bytes as JSON; the limit is ${MAX_METADATA_BYTES}`;
  return unstorableReason(Object.entries(value).flat().join(' '));
}

/** Only one alternative is nullable, because `oneOf` needs exactly one match. */
export const VARIABLE_SCHEMA = {
  oneOf: [{ type: 'string', nullable: true }, { type: 'number' }, { type: 'boolean' }],
};

export function VariablesField(options: FieldOptions): PropertyDecorator {
  return Field(
    { type: 'object', additionalProperties: VARIABLE_SCHEMA },
    { optional: true, ...options },
    Passes(variablesFault),
  );
}
