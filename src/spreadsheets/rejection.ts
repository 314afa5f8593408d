import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { NumberField } from '../http/fields.js';
import { toStorable } from '../sms/text.js';
import type { ContactRow } from './contact-list.js';

const MAX_VALUE_LENGTH = 100;

export class RejectionDto {
  @ApiProperty({
    type: 'integer',
    description: 'As a spreadsheet shows it; in a JSON list, the position from 1.',
  })
  row!: number;
  @ApiProperty({ description: 'The number as it was given.' }) value!: string;
  @ApiProperty() reason!: string;
  @ApiPropertyOptional({ description: "The person's name, from the contacts or from a file of contacts." })
  name?: string;
}

/** How many rejected rows the answer to an import lists, unless it is asked for more. */
export const LISTED_REJECTIONS = 1000;

export function MaxRejectionsField(byDefault: number): PropertyDecorator {
  return NumberField({
    optional: true,
    min: 0,
    max: 100_000,
    description: `How many rejected rows to list in \`rejections\`. The default is ${byDefault}.`,
  });
}

export function rejectionOf(row: number, value: string, reason: string): RejectionDto {
  return { row, value: toStorable(value.slice(0, MAX_VALUE_LENGTH)), reason: toStorable(reason) };
}

/** A rejected row of an imported file, with the name in its `nameColumns`. */
export function namedRejection(
  { row, phone, cells }: ContactRow,
  reason: string,
  nameColumns: number[],
): RejectionDto {
  const name = nameColumns.flatMap((index) => cells[index]?.trim() || []).join(' ');
  return {
    ...rejectionOf(row, phone, reason),
    name: toStorable(name.slice(0, MAX_VALUE_LENGTH)) || undefined,
  };
}
