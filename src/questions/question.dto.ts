import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { isObject } from 'class-validator';
import { Field, FromJsonText, Passes, textCheck, TextField, type FieldOptions } from '../http/fields.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';

/** The answer of a person whose reply fits no option, or could be meant for another question. */
export const UNCLEAR = 'unclear';
/** Stands for no answer to a text that has left. It is never stored. */
export const SILENT = 'silent';

const MAX_OPTIONS = 10;
const MAX_KEYWORDS = 20;
const MAX_WORD_LENGTH = 40;
const OPTION_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} _-]*$/u;
const EXAMPLE = '{"options":[{"name":"confirmed","keywords":["YES","1"]}]}';

export class OptionDto {
  @ApiProperty({ example: 'confirmed', maxLength: MAX_WORD_LENGTH }) name!: string;
  @ApiProperty({ type: [String], example: ['YES', '1'], maxItems: MAX_KEYWORDS }) keywords!: string[];
  @ApiPropertyOptional({
    description: "Is sent to whoever gives this answer. It may use the row's variables.",
  })
  reply?: string;
}

export class QuestionDto {
  @ApiProperty({ type: [OptionDto], maxItems: MAX_OPTIONS }) options!: OptionDto[];
  @ApiPropertyOptional({ description: "The default is a reminder's own time, or else 7 days after sending." })
  closesAt?: string;
}

export class AnswerDto {
  @ApiProperty({ description: "An option's, or `unclear`." }) name!: string;
  @ApiProperty({
    type: String,
    nullable: true,
    description: 'The text that the person wrote, if there is one.',
  })
  messageId!: string | null;
  @ApiProperty({ format: 'date-time' }) at!: string;
}

export class AnswerUpdateDto {
  @TextField({
    optional: true,
    nullable: true,
    max: MAX_WORD_LENGTH,
    description: "An option's name, or `unclear`. Null removes the answer.",
  })
  name?: string | null;
}

/** How many gave each answer, with `unclear` and `silent`. */
export type AnswerCounts = Record<string, number>;

export const ANSWER_COUNTS = { type: 'object', additionalProperties: { type: 'integer' } } as const;

export function AnswerFilterField(purpose = 'Only those with this answer'): PropertyDecorator {
  const description = `${purpose}: an option's name, \`unclear\`, or \`silent\` for a text that has left and has none.`;
  return TextField({ optional: true, max: MAX_WORD_LENGTH, description });
}

/** Only the shape is checked here, because the keywords and the time depend on the settings and the request. */
export function QuestionField(options: FieldOptions = {}): PropertyDecorator {
  const description = 'Records which option the person replies with. In a form, give it as JSON.';
  return Field(
    { type: QuestionDto },
    { optional: true, description, ...options },
    FromJsonText(),
    Passes(questionFault),
  );
}

function questionFault(question: unknown): string | undefined {
  if (!isObject<Record<string, unknown>>(question)) return `must be a JSON object such as ${EXAMPLE}`;
  const { options, closesAt, ...others } = question;
  if (!Array.isArray(options) || options.length === 0 || options.length > MAX_OPTIONS)
    return `needs options, a list of 1 to ${MAX_OPTIONS}, as in ${EXAMPLE}`;
  const index = options.findIndex(optionFault);
  if (index >= 0) return `option ${index + 1} ${optionFault(options[index])}`;
  return unknownMember(others) ?? (closesAt === undefined ? undefined : textFault('closesAt', closesAt, 64));
}

function optionFault(option: unknown): string | undefined {
  if (!isObject<Record<string, unknown>>(option)) return `must be an object, as in ${EXAMPLE}`;
  const { name, keywords, reply, ...others } = option;
  const fault = unknownMember(others) ?? textFault('name', name, MAX_WORD_LENGTH);
  if (fault) return fault;
  if (!OPTION_NAME.test(name as string)) return 'needs a name of letters, digits, spaces, - and _';
  if (!Array.isArray(keywords) || keywords.length === 0 || keywords.length > MAX_KEYWORDS)
    return `needs keywords, a list of 1 to ${MAX_KEYWORDS} such as ["YES","1"]`;
  return (
    keywords.map((keyword) => textFault('keyword', keyword, MAX_WORD_LENGTH)).find(Boolean) ??
    (reply === undefined ? undefined : textFault('reply', reply, MAX_TEXT_LENGTH))
  );
}

function textFault(member: string, value: unknown, max: number): string | undefined {
  const fault = textCheck({ max })(value);
  return fault && `has a ${member} that ${fault}`;
}

function unknownMember(others: object): string | undefined {
  const [name] = Object.keys(others);
  return name === undefined ? undefined : `has the unknown member "${name.slice(0, 100)}"`;
}
