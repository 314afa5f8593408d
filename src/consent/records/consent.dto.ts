import { ApiProperty } from '@nestjs/swagger';
import { isObject } from 'class-validator';
import { CreatorDto } from '../../apps/origin.js';
import {
  ChoiceField,
  Field,
  IdField,
  NumberField,
  Passes,
  PhoneField,
  textCheck,
} from '../../http/fields.js';
import { CursorField, PageOf } from '../../http/paging.js';

export const CONSENT_STATES = ['pending', 'confirmed', 'withdrawn'] as const;
const SOURCES = ['keyword', 'form', 'api', 'import', 'reply', 'staff', 'provider'] as const;
const MAX_EVIDENCE_LENGTH = 4096;

export type ConsentState = (typeof CONSENT_STATES)[number];
export type ConsentSource = (typeof SOURCES)[number];
export type Evidence = string | Record<string, unknown>;

const optional = true;
const nullableText = { type: String, nullable: true } as const;
const evidenceSchema = (nullable?: true): object[] => [
  { type: 'string', nullable },
  { type: 'object', additionalProperties: true },
];

export function EvidenceField(description: string): PropertyDecorator {
  const check = textCheck({ max: MAX_EVIDENCE_LENGTH });
  return Field(
    { oneOf: evidenceSchema() },
    { optional, description },
    Passes((value) => {
      if (typeof value === 'string') return check(value.trim());
      if (!isObject(value)) return 'must be a text or a JSON object';
      return Object.keys(value).length === 0 ? 'must not be empty' : check(JSON.stringify(value));
    }),
  );
}

export class ConsentFilterDto {
  @PhoneField({ optional })
  phone?: string;

  @IdField({ optional })
  listId?: string;

  @ChoiceField(CONSENT_STATES, {
    optional,
    description: "Only the steps to this state, which may not be the person's last.",
  })
  state?: ConsentState;
}

export class ConsentQuery extends ConsentFilterDto {
  @NumberField({ optional, min: 1, max: 1000, description: 'The default is 50.' })
  limit?: number;

  @CursorField(/^\d{1,18}$/)
  cursor?: string;
}

export class ConsentDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty() phone!: string;
  @ApiProperty({ format: 'uuid' }) listId!: string;
  @ApiProperty({ description: 'As it was then.' }) listName!: string;
  @ApiProperty(nullableText) appId!: string | null;
  @ApiProperty({ type: String, enum: CONSENT_STATES }) state!: ConsentState;
  @ApiProperty({ type: String, enum: SOURCES }) source!: ConsentSource;
  @ApiProperty({ ...nullableText, description: 'Exactly what the person was shown or texted.' }) wording!:
    string | null;
  @ApiProperty({ oneOf: evidenceSchema(true) }) evidence!: Evidence | null;
  @ApiProperty({
    type: CreatorDto,
    nullable: true,
    description: 'The key or operator that passed the step on.',
  })
  createdBy!: CreatorDto | null;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
}

export class ConsentPage extends PageOf(ConsentDto) {}
