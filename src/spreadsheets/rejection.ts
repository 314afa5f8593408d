import { ApiProperty } from '@nestjs/swagger';
import { toStorable } from '../sms/text.js';

const MAX_VALUE_LENGTH = 100;

export class RejectionDto {
  @ApiProperty({
    type: 'integer',
    description: 'As a spreadsheet shows it; in a JSON list, the position from 1.',
  })
  row!: number;
  @ApiProperty({ description: 'The number as it was given.' }) value!: string;
  @ApiProperty() reason!: string;
}

export function rejectionOf(row: number, value: string, reason: string): RejectionDto {
  return { row, value: toStorable(value.slice(0, MAX_VALUE_LENGTH)), reason: toStorable(reason) };
}
