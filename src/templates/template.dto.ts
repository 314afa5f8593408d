import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { EditableFields } from '../http/etags.js';
import {
  ChoiceField,
  IdField,
  NameField,
  TextField,
  VariablesField,
  type Variables,
} from '../http/fields.js';
import { PageOf } from '../http/paging.js';
import { QuestionDto, QuestionField } from '../questions/question.dto.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';
import { Warning } from '../spreadsheets/warning.js';

const optional = true;
const CATEGORIES = ['transactional', 'marketing'] as const;
const NAME = { max: 200, example: 'Reminder' };
const TEXT = {
  max: MAX_TEXT_LENGTH,
  description: 'With `{{name}}` or `{{name|fallback}}`.',
  example: 'Hi {{name|there}}',
};
const CATEGORY = { optional, nullable: true, description: 'For the messages that name none.' };

export type TemplateCategory = (typeof CATEGORIES)[number];

export function TemplateIdField(): PropertyDecorator {
  return IdField({ optional, description: "Instead of `text`: a stored template's, as it is now." });
}

/** Chooses and fills a template for a single message. */
export class TemplateChoiceDto {
  @TemplateIdField()
  templateId?: string;

  @VariablesField({
    description: "For `templateId` or `question`. With the scope `read`, the contact's fill the gaps.",
  })
  variables?: Variables;
}

export class TemplateCreateDto {
  @NameField(NAME) name!: string;
  @TextField(TEXT) text!: string;
  @ChoiceField(CATEGORIES, CATEGORY) category?: TemplateCategory | null;
  @QuestionField({ nullable: true }) question?: QuestionDto | null;
}

export class TemplateUpdateDto {
  @NameField({ optional, ...NAME }) name?: string;
  @TextField({ optional, ...TEXT }) text?: string;
  @ChoiceField(CATEGORIES, CATEGORY) category?: TemplateCategory | null;
  @QuestionField({ nullable: true }) question?: QuestionDto | null;
}

export class TemplateDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ type: String, nullable: true }) appId!: string | null;
  @ApiProperty() name!: string;
  @ApiProperty() text!: string;
  @ApiProperty({ type: String, enum: CATEGORIES, nullable: true }) category!: TemplateCategory | null;
  @ApiPropertyOptional({ type: QuestionDto, nullable: true }) question?: QuestionDto | null;
  @ApiProperty({ type: [String], description: 'Those of its text and its replies.' }) variables!: string[];
  @ApiProperty({ type: 'integer', description: 'With the fallbacks, and no other value filled in.' })
  segments!: number;
  @ApiProperty({ type: [Warning], description: 'What is doubtful in its text.' }) warnings!: Warning[];
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
  @ApiProperty({ format: 'date-time' }) updatedAt!: string;
}

export class TemplatePage extends PageOf(TemplateDto) {}

export const TEMPLATE_FIELDS: EditableFields<TemplateDto> = ['name', 'text', 'category', 'question'];
