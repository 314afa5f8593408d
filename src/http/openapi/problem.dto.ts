import { ApiProperty, ApiPropertyOptional, ApiSchema, getSchemaPath } from '@nestjs/swagger';
import type { ProblemCode } from '../../errors/problem-codes.js';
import type { FieldError, Related } from '../../errors/problem.js';

@ApiSchema({ name: 'FieldError' })
class FieldErrorDto implements FieldError {
  @ApiProperty() field!: string;
  @ApiProperty({ description: 'Starts with the name of the field.' }) message!: string;
}

class RelatedDto implements Related {
  @ApiProperty({ enum: ['schedule', 'auto_reply', 'message', 'audience'], description: 'More may be added.' })
  kind!: Related['kind'];
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ type: String, nullable: true }) name!: string | null;
}

/** Refers to a schema by name, because importing the feature that owns it would make a circle. */
function listOf(schema: string): { type: 'array'; items: { $ref: string } } {
  return { type: 'array', items: { $ref: getSchemaPath(schema) } };
}

const ofImport = {
  description: 'With `import_incomplete` of opt-outs: as in `OptOutImportResultDto`, so far.',
};

class EncodingChoiceDto {
  @ApiProperty() encoding!: string;
  @ApiProperty({ description: 'Some of the file, as this encoding reads it.' }) sample!: string;
}

@ApiSchema({ description: 'An error, after RFC 9457.' })
export class ProblemDto {
  @ApiProperty({ type: 'integer' }) status!: number;
  @ApiProperty({ description: "The status's name." }) title!: string;
  @ApiProperty({ description: 'For people. Its wording may change.' }) detail!: string;
  @ApiProperty({ type: String }) code!: ProblemCode;
  @ApiPropertyOptional({ type: [FieldErrorDto] }) errors?: FieldError[];
  @ApiPropertyOptional({ description: 'The other record that stands in the way.' }) related?: RelatedDto;
  @ApiPropertyOptional({ type: [String], description: "A file's columns, to choose from." })
  columns?: string[];
  @ApiPropertyOptional({ type: [String], description: "A workbook's sheets, to choose from." })
  sheets?: string[];
  @ApiPropertyOptional({
    type: [EncodingChoiceDto],
    deprecated: true,
    description: 'Not sent. See the warning `guessed_encoding`.',
  })
  encodings?: EncodingChoiceDto[];
  @ApiPropertyOptional({
    ...listOf('MessageDto'),
    description: 'With `conversation_changed`: the newer messages, if the caller may read.',
  })
  messages?: object[];
  @ApiPropertyOptional({
    format: 'date-time',
    description: 'When a limit on codes, guesses or sign-ups ends.',
  })
  retryAt?: string;
  @ApiPropertyOptional({
    type: 'integer',
    description: 'With `import_incomplete`: the last row that was stored.',
  })
  throughRow?: number;
  @ApiPropertyOptional({ ...ofImport, type: 'integer' }) total?: number;
  @ApiPropertyOptional({ ...ofImport, type: 'integer' }) added?: number;
  @ApiPropertyOptional({ ...ofImport, type: 'integer' }) alreadyListed?: number;
  @ApiPropertyOptional({ ...ofImport, type: 'integer' }) rejected?: number;
  @ApiPropertyOptional({ ...ofImport, type: 'integer' }) skipped?: number;
  @ApiPropertyOptional({ ...ofImport, ...listOf('OptOutRejectionDto') }) rejections?: object[];
  @ApiPropertyOptional({ ...ofImport, ...listOf('Warning') }) warnings?: object[];
  @ApiPropertyOptional(ofImport) phoneColumn?: string;
  @ApiPropertyOptional({ ...ofImport, type: String, nullable: true }) sheet?: string | null;
  @ApiPropertyOptional({ ...ofImport, type: String, nullable: true }) encoding?: string | null;
}
