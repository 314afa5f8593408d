import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { SkipRuleDto } from './skip-rows.dto.js';

/** The request fields that settle a warning. */
class RemedyDto {
  @ApiPropertyOptional({ type: [SkipRuleDto], description: 'To add to the rules that were given.' })
  skipRows?: SkipRuleDto[];
  @ApiPropertyOptional() allowDuplicates?: boolean;
  @ApiPropertyOptional() sendAtColumn?: string;
  @ApiPropertyOptional() timeZoneColumn?: string;
  @ApiPropertyOptional() series?: string;
  @ApiPropertyOptional() cancelMissing?: boolean;
  @ApiPropertyOptional() allowMassCancel?: boolean;
}

export class WarnedRecipientDto {
  @ApiProperty({ type: 'integer' }) row!: number;
  @ApiProperty() phone!: string;
  @ApiProperty({ type: String, nullable: true }) name!: string | null;
}

/** Something that the sender should check first. A stored warning must not quote a number or a name. */
export class Warning {
  @ApiProperty({ description: 'Stable, for programs to act on. More may be added.', example: 'hidden_rows' })
  code!: string;
  @ApiProperty({ description: 'What was found, and what settles it.' }) message!: string;
  @ApiProperty({ type: 'integer', description: 'How many rows, sheets, columns or segments it is about.' })
  count!: number;
  @ApiPropertyOptional({
    type: RemedyDto,
    description: 'Fields to repeat the request with, where that settles it.',
  })
  remedy?: RemedyDto;
  @ApiPropertyOptional({
    type: [WarnedRecipientDto],
    description:
      "In a list's dry run, and on saving its schedule: the contacts in the rows that `message` gives.",
  })
  recipients?: WarnedRecipientDto[];
}

/** Such as "1 row is" or "2,500 rows are". */
export function counted(count: number, one: string, many: string): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`;
}

const MAX_SAMPLE_LENGTH = 30;

export function guessedEncoding(encoding: string, line: number, word: string): Warning {
  const sample = word.slice(0, MAX_SAMPLE_LENGTH);
  const message = `The file is not UTF-8, and was read as ${encoding}. Check the letters on line ${line} ("${sample}"), and set encoding if they are wrong.`;
  return { code: 'guessed_encoding', message, count: 1 };
}

/** A stored warning outlives the erasure of a person, so it loses its sample word, which may be a name. */
export function withoutSample(warning: Warning): Warning {
  if (warning.code !== 'guessed_encoding') return warning;
  return { ...warning, message: warning.message.replace(/ \(".*"\)/, '') };
}
