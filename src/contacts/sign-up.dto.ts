import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { isObject } from 'class-validator';
import { Field, Passes, textCheck } from '../http/fields.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';
import { isBlank } from '../sms/template.js';

const MAX_KEYWORDS = 10;
const EXAMPLE = '{"keywords":["JOIN"],"prompt":"Reply YES to get our offers.","welcome":"Welcome!"}';

const FORM_TEXTS = {
  type: 'object',
  properties: {
    title: { type: 'string', description: "The default is the list's name." },
    wording: {
      type: 'string',
      description: 'What the person agrees to. Each record keeps it as it was shown.',
    },
  },
};

export class ListSignUpDto {
  @ApiProperty({ type: [String], example: ['JOIN'], maxItems: MAX_KEYWORDS }) keywords!: string[];
  @ApiPropertyOptional({ description: 'The only number on which the keywords work, and the one that asks.' })
  sender?: string;
  @ApiProperty({ description: 'Asks the person to reply YES.' }) prompt!: string;
  @ApiProperty({ description: 'Is sent once they have.' }) welcome!: string;
  @ApiPropertyOptional({
    oneOf: [{ type: 'boolean' }, FORM_TEXTS],
    description: 'Turns on the public form at `signUpUrl`.',
  })
  form?: boolean | { title?: string; wording?: string };
}

export function SignUpField(): PropertyDecorator {
  const description =
    'Lets people join by a keyword, a form or `POST /lists/{id}/subscribe`, and confirm by reply.';
  return Field({ type: ListSignUpDto }, { optional: true, nullable: true, description }, Passes(signUpFault));
}

function signUpFault(signUp: unknown): string | undefined {
  if (!isObject<Record<string, unknown>>(signUp)) return `must be a JSON object such as ${EXAMPLE}`;
  const { keywords, sender, prompt, welcome, form = false, ...others } = signUp;
  if (!Array.isArray(keywords) || keywords.length > MAX_KEYWORDS)
    return `needs keywords, a list of up to ${MAX_KEYWORDS}, as in ${EXAMPLE}`;
  if (typeof form !== 'boolean' && !isObject(form))
    return 'has a form that must be true, false, or an object with title and wording';
  const { title, wording, ...ofForm } = (isObject(form) ? form : {}) as Record<string, unknown>;
  const [unknown] = Object.keys({ ...others, ...ofForm });
  if (unknown !== undefined) return `has the unknown member "${unknown.slice(0, 100)}"`;
  const texts: [name: string, value: unknown, max: number][] = [
    ...keywords.map((keyword): (typeof texts)[number] => ['keyword', keyword, 40]),
    ['prompt', prompt ?? '', MAX_TEXT_LENGTH],
    ['welcome', welcome ?? '', MAX_TEXT_LENGTH],
    ['sender', sender, 100],
    ['title', title, 200],
    ['wording', wording, 2000],
  ];
  for (const [name, value, max] of texts.filter(([, given]) => given !== undefined)) {
    const fault = textCheck({ max })(value) ?? (isBlank(value as string) ? 'must not be blank' : undefined);
    if (fault) return `has a ${name} that ${fault}`;
  }
  return undefined;
}
