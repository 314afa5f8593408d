import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { DATE_ORDERS, type DateOrder } from '../../time/written-times.js';
import { DECIMAL_MARKS, type DecimalMark } from './written-numbers.js';

export const OPERATORS = [
  ...(['is', 'isNot', 'contains', 'above', 'below'] as const),
  ...(['before', 'after', 'olderThan', 'empty'] as const),
];
export type Operator = (typeof OPERATORS)[number];

export type Scalar = string | number | boolean;

const SCALARS = [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }];
const ONE_OR_SEVERAL = [...SCALARS, { type: 'array', items: { oneOf: SCALARS } }];
const NUMBER = [{ type: 'number' }, { type: 'string' }];

export class ConditionDto {
  @ApiProperty({
    example: 'Last visit',
    description: 'Or `name`, `phone` or `timeZone`. Give it with exactly one comparison.',
  })
  attribute!: string;

  @ApiPropertyOptional({
    oneOf: ONE_OR_SEVERAL,
    description: 'A value, or any of a list. Text matches whatever its case, spaces and accents.',
  })
  is?: Scalar | Scalar[];

  @ApiPropertyOptional({ oneOf: ONE_OR_SEVERAL }) isNot?: Scalar | Scalar[];
  @ApiPropertyOptional() contains?: string;
  @ApiPropertyOptional({ oneOf: NUMBER }) above?: number | string;
  @ApiPropertyOptional({ oneOf: NUMBER }) below?: number | string;
  @ApiPropertyOptional({ description: 'A date, or a date and a time.' }) before?: string;
  @ApiPropertyOptional({ description: 'A date, or a date and a time.' }) after?: string;
  @ApiPropertyOptional({ description: 'An ISO 8601 duration, such as `P1Y`.' }) olderThan?: string;
  @ApiPropertyOptional({ description: 'Whether the value is missing or blank.' }) empty?: boolean;

  @ApiPropertyOptional({
    description: 'Whether a contact without a value passes. By default it passes only `isNot`.',
  })
  orEmpty?: boolean;

  @ApiPropertyOptional({ enum: DATE_ORDERS, description: 'Settles dates such as 03/04/2025.' })
  dateOrder?: DateOrder;

  @ApiPropertyOptional({ enum: DECIMAL_MARKS, description: 'Settles numbers such as 1,234.' })
  decimalMark?: DecimalMark;
}

/** `ConditionDto` as a plain type, since Prisma accepts no class for a JSON column. */
export type Condition = Pick<ConditionDto, keyof ConditionDto>;

export function operatorsOf(condition: Condition): Operator[] {
  return OPERATORS.filter((operator) => condition[operator] !== undefined);
}

/** A column of JSON that only checked filters are written to. */
export function storedFilter(column: unknown): Condition[] | null {
  return (column ?? null) as Condition[] | null;
}
