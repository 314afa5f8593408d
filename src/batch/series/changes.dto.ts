import { ApiProperty } from '@nestjs/swagger';

const nullableTime = { type: String, format: 'date-time', nullable: true } as const;

export class ChangesDto {
  @ApiProperty({ type: 'integer', description: 'Rows that are new to the series.' }) added!: number;
  @ApiProperty({ type: 'integer', description: 'Rows that have moved, or whose waiting text is replaced.' })
  changed!: number;
  @ApiProperty({ type: 'integer', description: 'Rows that are left alone.' }) unchanged!: number;
  @ApiProperty({ type: 'integer', description: 'Waiting texts whose row is gone or skipped.' })
  canceled!: number;
}

/** An earlier text whose row has changed or is gone. */
export class ChangedRowDto {
  @ApiProperty({ type: String, enum: ['changed', 'canceled'] }) change!: 'changed' | 'canceled';
  @ApiProperty() to!: string;
  @ApiProperty({ type: String, nullable: true }) reference!: string | null;
  @ApiProperty({ description: 'The earlier text.' }) text!: string;
  @ApiProperty({ ...nullableTime, description: "The row's earlier time." }) was!: string | null;
  @ApiProperty({ ...nullableTime, description: "The row's time now." }) at!: string | null;
}
