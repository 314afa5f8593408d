import { ApiProperty, OmitType } from '@nestjs/swagger';
import { NumberField } from '../../http/fields.js';
import { CursorField, PageOf } from '../../http/paging.js';
import { MessageDto } from '../../messaging/message.dto.js';
import { ANSWER_COUNTS, type AnswerCounts } from '../../questions/question.dto.js';
import { RowSelectionDto } from '../batch-requests.dto.js';

export class AnswerQuery extends OmitType(RowSelectionDto, ['clicked']) {
  @NumberField({ optional: true, min: 1, max: 1000, description: 'The default is 50.' })
  limit?: number;

  @CursorField(/^\d{1,14}_[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/)
  cursor?: string;
}

export class AnswerRowDto extends MessageDto {
  @ApiProperty({ type: String, format: 'date-time', nullable: true, description: "The row's own time." })
  at!: string | null;
  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'string' },
    selfRequired: true,
    description: "The row's cells.",
  })
  input!: Record<string, string>;
  @ApiProperty({ type: String, nullable: true, description: 'What the person wrote.' }) replyText!:
    string | null;
}

export class AnswerPage extends PageOf(AnswerRowDto) {
  @ApiProperty({
    ...ANSWER_COUNTS,
    selfRequired: true,
    description: 'Of all selected rows, whatever `answer` is.',
  })
  answers!: AnswerCounts;
}
