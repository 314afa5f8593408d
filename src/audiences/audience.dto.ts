import { ApiProperty } from '@nestjs/swagger';
import type { EditableFields } from '../http/etags.js';
import { IdField, NameField, VARIABLE_SCHEMA, type Variables } from '../http/fields.js';
import { PageOf } from '../http/paging.js';
import { Warning } from '../spreadsheets/warning.js';
import { ConditionDto, type Condition } from './filter/condition.js';
import { FilterField } from './filter/filter-field.js';

const optional = true;
const nullable = true;
const nullableText = { type: String, nullable } as const;
const NAME = { max: 200, example: 'Not seen for a year' };
const LIST = { optional, nullable, description: "Without a list, it covers all of its owner's contacts." };
const SIZE = { type: 'integer', description: 'Contacts that meet every condition.' } as const;
const UNREADABLE = {
  type: 'integer',
  description: 'Contacts that no condition rules out, but that have a value that cannot be read.',
} as const;

export class AudiencePreviewRequestDto {
  @IdField(LIST) listId?: string | null;
  @FilterField() filter!: Condition[];
}

export class AudienceCreateDto extends AudiencePreviewRequestDto {
  @NameField(NAME) name!: string;
}

export class AudienceUpdateDto {
  @NameField({ optional, ...NAME }) name?: string;
  @IdField(LIST) listId?: string | null;
  @FilterField({ optional }) filter?: Condition[];
}

export class AudienceDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty(nullableText) appId!: string | null;
  @ApiProperty() name!: string;
  @ApiProperty(nullableText) listId!: string | null;
  @ApiProperty({ type: [ConditionDto] }) filter!: Condition[];
  @ApiProperty({ ...SIZE, nullable, description: 'Counted for this answer. Null in a page of audiences.' })
  size!: number | null;
  @ApiProperty({ ...UNREADABLE, nullable }) unreadable!: number | null;
  @ApiProperty({ type: [Warning], description: 'Empty in a page of audiences.' }) warnings!: Warning[];
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
  @ApiProperty({ format: 'date-time' }) updatedAt!: string;
}

export class AudiencePage extends PageOf(AudienceDto) {}

export const AUDIENCE_FIELDS: EditableFields<AudienceDto> = ['name', 'listId', 'filter'];

export class AudienceContactDto {
  @ApiProperty() phone!: string;
  @ApiProperty(nullableText) name!: string | null;
  @ApiProperty({ type: 'object', selfRequired: true, additionalProperties: VARIABLE_SCHEMA })
  attributes!: Variables;
}

export class UnreadableContactDto {
  @ApiProperty() phone!: string;
  @ApiProperty(nullableText) name!: string | null;
  @ApiProperty() attribute!: string;
  @ApiProperty() value!: string;
  @ApiProperty({ example: 'is not a date', description: 'Reads after the value.' }) reason!: string;
}

export class AudiencePreviewDto {
  @ApiProperty({ type: 'integer', description: 'Contacts before the filter.' }) total!: number;
  @ApiProperty(SIZE) size!: number;
  @ApiProperty(UNREADABLE) unreadable!: number;
  @ApiProperty({ type: [AudienceContactDto], description: 'The first ten.' }) sample!: AudienceContactDto[];
  @ApiProperty({ type: [UnreadableContactDto] }) unreadableSample!: UnreadableContactDto[];
  @ApiProperty({
    type: [String],
    description: 'Names that the contacts have. An empty filter finds them all.',
  })
  attributes!: string[];
  @ApiProperty({ type: [Warning] }) warnings!: Warning[];
}
