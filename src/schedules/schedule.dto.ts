import { ApiProperty } from '@nestjs/swagger';
import { RecipientDto } from '../batch/batch-requests.dto.js';
import { CampaignDto } from '../batch/batch.dto.js';
import type { EditableFields } from '../http/etags.js';
import { PageOf } from '../http/paging.js';

const nullableText = { type: String, nullable: true } as const;
const nullableTime = { ...nullableText, format: 'date-time' } as const;

export class ScheduleDto extends CampaignDto {
  @ApiProperty({ ...nullableText, description: 'Null when it has `recipients`, a list or an audience.' })
  to!: string | null;
  @ApiProperty({
    type: 'integer',
    description: 'With a filter or an audience: as of its last change or run.',
  })
  recipientCount!: number;
  @ApiProperty() allowDuplicates!: boolean;
  @ApiProperty({ type: Boolean, nullable: true, description: 'Null follows `SMART_ENCODING`.' })
  smartEncoding!: boolean | null;
  @ApiProperty(nullableText) recipientTimeZone!: string | null;
  @ApiProperty({ example: '0 9 * * MON-FRI' }) cron!: string;
  @ApiProperty({ example: 'America/New_York' }) timeZone!: string;
  @ApiProperty(nullableTime) startAt!: string | null;
  @ApiProperty(nullableTime) endAt!: string | null;
  @ApiProperty({ type: 'integer' }) graceSeconds!: number;
  @ApiProperty() paused!: boolean;
  @ApiProperty({ type: [String], format: 'date-time', description: 'The next five; none while paused.' })
  nextRuns!: string[];
  @ApiProperty(nullableTime) lastRunAt!: string | null;
  @ApiProperty(nullableText) lastBatchId!: string | null;
  @ApiProperty({ ...nullableTime, description: 'When the latest stretch of skipped runs began.' })
  lastSkippedAt!: string | null;
  @ApiProperty(nullableText) lastSkipReason!: string | null;
}

export class ScheduleDetailDto extends ScheduleDto {
  @ApiProperty({
    type: [RecipientDto],
    nullable: true,
    description: 'Null when it has `to`, a list or an audience.',
  })
  recipients!: RecipientDto[] | null;
}

export class SchedulePage extends PageOf(ScheduleDto) {}

export const SCHEDULE_FIELDS: EditableFields<ScheduleDetailDto> = [
  'name',
  'text',
  'category',
  'from',
  'provider',
  'mediaUrls',
  'metadata',
  'question',
  'shortenLinks',
  'listId',
  'filter',
  'audienceId',
  'to',
  'recipients',
  'allowDuplicates',
  'smartEncoding',
  'recipientTimeZone',
  'cron',
  'timeZone',
  'startAt',
  'endAt',
  'graceSeconds',
  'paused',
];
