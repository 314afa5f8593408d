import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { OwnedDto } from '../apps/origin.js';
import { ConditionDto, type Condition } from '../audiences/filter/condition.js';
import { BatchStatus, type Category, type MessageStatus } from '../generated/prisma/enums.js';
import type { EditableFields } from '../http/etags.js';
import { PageOf } from '../http/paging.js';
import { MESSAGE_STATUSES, PriceDto } from '../messaging/message.dto.js';
import { ANSWER_COUNTS, QuestionDto, type AnswerCounts } from '../questions/question.dto.js';
import { RejectionDto } from '../spreadsheets/rejection.js';
import { Warning } from '../spreadsheets/warning.js';
import { ChangedRowDto, ChangesDto } from './series/changes.dto.js';

export const BATCH_STATUSES = Object.values(BatchStatus);
export const OUTBOUND_STATUSES = MESSAGE_STATUSES.filter((status) => status !== 'received');

/** How many messages and rejected rows a dry run shows. */
export const DRY_RUN_ROWS = 20;

const REASONS = [
  'requested',
  'failure_rate',
  'provider_refused',
  'limit_reached',
  'no_provider',
  'no_recipients',
  'import_failed',
  'import_interrupted',
  'retention',
] as const;

export type BatchReason = (typeof REASONS)[number];
export type Counts = Record<Exclude<MessageStatus, 'received'>, number>;

const nullableText = { type: String, nullable: true } as const;
const nullableInteger = { type: 'integer', nullable: true } as const;
const time = { type: String, format: 'date-time' } as const;
const nullableTime = { ...time, nullable: true } as const;

/** The fields that batches and schedules share. */
export class CampaignDto extends OwnedDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty(nullableText) name!: string | null;
  @ApiProperty({ description: 'The template.' }) text!: string;
  @ApiProperty({ type: String, enum: ['transactional', 'marketing'] }) category!: Category;
  @ApiProperty(nullableText) from!: string | null;
  @ApiProperty(nullableText) provider!: string | null;
  @ApiProperty({ type: [String] }) mediaUrls!: string[];
  @ApiProperty({ type: Object, additionalProperties: true, nullable: true })
  metadata!: Record<string, unknown> | null;
  @ApiPropertyOptional({ type: QuestionDto, nullable: true }) question?: QuestionDto | null;
  @ApiPropertyOptional() shortenLinks?: boolean;
  @ApiProperty({ ...nullableText, description: 'The list that it goes to.' }) listId!: string | null;
  @ApiPropertyOptional({ ...nullableText, description: 'The audience that it goes to.' }) audienceId?:
    string | null;
  @ApiPropertyOptional({
    type: [ConditionDto],
    nullable: true,
    description: 'Picks its contacts. Events leave it out.',
  })
  filter?: Condition[] | null;
  @ApiProperty({ type: [Warning], description: "What is doubtful in its text, and in a batch's rows." })
  warnings!: Warning[];
  @ApiProperty(time) createdAt!: string;
  @ApiProperty(time) updatedAt!: string;
}

export class BatchDto extends CampaignDto {
  @ApiProperty({ type: String, enum: BATCH_STATUSES }) status!: BatchStatus;
  @ApiProperty({ ...nullableText, enum: REASONS, description: 'Why it is paused, canceled or failed.' })
  reason!: BatchReason | null;
  @ApiProperty({ type: 'integer', description: 'The accepted recipients.' }) total!: number;
  @ApiProperty({ type: 'integer' }) rejected!: number;
  @ApiProperty({ type: 'integer', description: 'Rows left out because an earlier one has the same number.' })
  duplicates!: number;
  @ApiPropertyOptional({
    type: 'integer',
    description: 'Rows left out by `skipRows`. Events that 0.2.0 stored lack it.',
  })
  skipped!: number;
  @ApiProperty({
    type: 'object',
    properties: Object.fromEntries(OUTBOUND_STATUSES.map((status) => [status, { type: 'integer' }])),
    required: OUTBOUND_STATUSES,
    selfRequired: true,
    description: 'Messages by status. They add up to `total`.',
  })
  counts!: Counts;
  @ApiProperty({ type: 'integer', description: 'Of all its messages, sent or not.' }) segments!: number;
  @ApiProperty({ minimum: 0, maximum: 1, description: 'The share that no longer waits for a provider.' })
  progress!: number;
  @ApiProperty({
    ...nullableTime,
    description: 'When it will complete at its recent pace, if that can be told.',
  })
  eta!: string | null;
  @ApiProperty(nullableInteger) concurrency!: number | null;
  @ApiProperty({ type: Number, nullable: true }) maxFailureRate!: number | null;
  @ApiProperty({ ...nullableText, description: 'The batch whose failures it retries.' }) retryOf!:
    string | null;
  @ApiProperty({ ...nullableText, description: 'The schedule that it is a run of.' }) scheduleId!:
    string | null;
  @ApiProperty({ ...nullableInteger, description: 'The most messages a minute.' }) rate!: number | null;
  @ApiProperty({ type: [PriceDto], description: 'As far as providers have reported prices.' })
  spend!: PriceDto[];
  @ApiProperty({
    type: 'integer',
    description: 'Recipients who wrote back within a week, other than to opt out.',
  })
  replied!: number;
  @ApiProperty({ type: 'integer', description: 'Recipients who opted out by a text within a week.' })
  optedOut!: number;
  @ApiPropertyOptional({
    ...ANSWER_COUNTS,
    nullable: true,
    description: 'With a question: how many gave each answer, and `unclear` and `silent`.',
  })
  answers?: AnswerCounts | null;
  @ApiPropertyOptional({ ...nullableInteger, description: 'With `shortenLinks`: how many people clicked.' })
  clicked?: number | null;
  @ApiPropertyOptional(nullableText) series?: string | null;
  @ApiPropertyOptional({ type: ChangesDto, nullable: true, description: 'With `series`.' })
  changes?: ChangesDto | null;
  @ApiProperty({ type: [String], description: 'What a new text may use as variables.' }) columns!: string[];
  @ApiProperty(nullableText) sendBefore!: string | null;
  @ApiPropertyOptional({
    ...nullableText,
    description: 'The zone that its local times were read in. Events that 0.2.0 stored lack it.',
  })
  timeZone?: string | null;
  @ApiProperty({ ...nullableTime, description: "When rows have their own times, the first one's." }) sendAt!:
    string | null;
  @ApiProperty({ ...nullableTime, description: "Set only when rows have their own times: the last one's." })
  lastSendAt!: string | null;
  @ApiProperty({ ...nullableTime, description: 'Set while all that is left waits for its time.' })
  nextSendAt!: string | null;
  @ApiProperty(nullableTime) expiresAt!: string | null;
  @ApiProperty(nullableTime) startedAt!: string | null;
  @ApiProperty(nullableTime) finishedAt!: string | null;
  @ApiPropertyOptional({ ...nullableText, description: 'Only in the answer to an upload: the sheet read.' })
  sheet?: string | null;
  @ApiPropertyOptional({ ...nullableText, description: "Only in the answer to an upload: a CSV's encoding." })
  encoding?: string | null;
}

export class BatchPage extends PageOf(BatchDto) {}

export class RejectionPage extends PageOf(RejectionDto) {}

export class SampleDto {
  @ApiProperty() to!: string;
  @ApiProperty() text!: string;
  @ApiPropertyOptional({ format: 'date-time', description: 'Left out for at once.' }) sendAt?: string;
}

export class DryRunDto {
  @ApiProperty({ description: 'Give it with the real request, to send exactly this.' }) digest!: string;
  @ApiProperty({ type: 'integer', description: 'The accepted recipients, those who opted out included.' })
  total!: number;
  @ApiProperty({ type: 'integer' }) rejected!: number;
  @ApiProperty({ type: 'integer' }) duplicates!: number;
  @ApiProperty({ type: 'integer', description: 'Rows left out by `skipRows`.' }) skipped!: number;
  @ApiProperty({ type: 'integer', description: 'Accepted recipients who would be suppressed.' })
  optedOut!: number;
  @ApiProperty({
    type: 'integer',
    description:
      'Other accepted recipients who would be suppressed, as the list requires a consent that they lack.',
  })
  withoutConsent!: number;
  @ApiProperty({ type: 'integer', description: 'Messages that quiet hours would postpone.' })
  heldByQuietHours!: number;
  @ApiProperty({ type: 'integer', description: 'Of the messages that would be sent.' }) segments!: number;
  @ApiProperty({
    type: [PriceDto],
    nullable: true,
    description: "By the last 30 days' prices for the same countries. Null if one has none.",
  })
  estimatedCost!: PriceDto[] | null;
  @ApiProperty({ ...nullableTime, description: 'When the first message would be due.' }) firstSendAt!:
    string | null;
  @ApiProperty(nullableTime) lastSendAt!: string | null;
  @ApiProperty({ ...nullableText, description: 'The columns that the times were taken from.' })
  sendAtColumn!: string | null;
  @ApiProperty({ type: [String], description: 'Columns that look like times to send at.' })
  timeColumns!: string[];
  @ApiProperty({
    type: [String],
    description: 'The likely senders. One that a provider picks from its pool is left out.',
  })
  senders!: string[];
  @ApiProperty({ type: [SampleDto], description: 'The first 20 that would be sent.' }) sample!: SampleDto[];
  @ApiProperty({ type: [RejectionDto], description: 'The first `maxRejections`.' })
  rejections!: RejectionDto[];
  @ApiProperty({ type: [String], nullable: true, description: "The file's columns; null without a file." })
  columns!: readonly string[] | null;
  @ApiProperty({ ...nullableText, description: 'The column that the numbers were taken from.' })
  phoneColumn!: string | null;
  @ApiProperty({ ...nullableText, description: "The column that gave the numbers' countries." })
  countryColumn!: string | null;
  @ApiProperty({ ...nullableText, description: 'The sheet that was read.' }) sheet!: string | null;
  @ApiProperty({ type: [String], nullable: true, description: "A workbook's visible sheets." })
  sheets!: readonly string[] | null;
  @ApiProperty({ ...nullableText, description: "A CSV file's encoding." }) encoding!: string | null;
  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'integer' },
    selfRequired: true,
    description: 'The accepted recipients by two-letter code, with `001` for no country.',
  })
  countries!: Record<string, number>;
  @ApiProperty({
    type: ChangesDto,
    nullable: true,
    description: 'With `series`. The other figures then cover only the texts that would be added.',
  })
  changes!: ChangesDto | null;
  @ApiProperty({
    type: [ChangedRowDto],
    description: 'The first 20 of each kind, for a caller with the scope `read`.',
  })
  changeSample!: ChangedRowDto[];
  @ApiProperty({ type: [Warning] }) warnings!: Warning[];
}

export const BATCH_FIELDS: EditableFields<BatchDto> = ['name', 'rate', 'text', 'sendAt', 'expiresAt'];
