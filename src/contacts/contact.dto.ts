import { ApiProperty } from '@nestjs/swagger';
import { AppFilterField, OwnedPageQuery } from '../apps/origin.js';
import { isId } from '../database/ids.js';
import type { EditableFields } from '../http/etags.js';
import {
  IdField,
  ListField,
  PhoneField,
  TextField,
  VariablesField,
  VARIABLE_SCHEMA,
  type Variables,
} from '../http/fields.js';
import { PageOf } from '../http/paging.js';

export const MAX_NAME_LENGTH = 200;

const optional = true;
const nullable = true;
const nullableText = { type: String, nullable } as const;

export class ContactPutDto {
  @PhoneField({
    optional,
    description:
      "Corrects the contact's number. Its owner's messages that wait for the old number are canceled.",
  })
  phone?: string;

  @TextField({ optional, nullable, max: MAX_NAME_LENGTH })
  name?: string | null;

  @VariablesField({ description: 'Replaces them all, up to 4 KB. They are variables in texts.' })
  attributes?: Variables;

  @TextField({ optional, nullable, max: 64, description: 'An IANA name, for quiet hours and reminders.' })
  timeZone?: string | null;

  @ListField((id) => (isId(id) ? undefined : 'must be a UUID'), {
    optional,
    max: 1000,
    description: 'Replaces the lists that it is in.',
  })
  listIds?: string[];
}

export class OwnerQuery {
  @AppFilterField()
  appId?: string;
}

export class ContactQuery extends OwnedPageQuery {
  @TextField({
    optional,
    min: 0,
    max: 200,
    description: 'The start of words of the name, or the last four or more digits.',
  })
  q?: string;

  @IdField({ optional })
  listId?: string;
}

export class ContactDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty(nullableText) appId!: string | null;
  @ApiProperty() phone!: string;
  @ApiProperty(nullableText) name!: string | null;
  @ApiProperty({
    type: 'object',
    selfRequired: true,
    additionalProperties: VARIABLE_SCHEMA,
  })
  attributes!: Variables;
  @ApiProperty(nullableText) timeZone!: string | null;
  @ApiProperty({ type: [String] }) listIds!: string[];
  @ApiProperty({ description: 'The number is on the opt-out list.' }) optedOut!: boolean;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
  @ApiProperty({ format: 'date-time' }) updatedAt!: string;
}

export class ContactPage extends PageOf(ContactDto) {}

export const CONTACT_FIELDS: EditableFields<ContactDto> = ['name', 'attributes', 'timeZone', 'listIds'];
