import { ApiProperty, ApiPropertyOptional, getSchemaPath, IntersectionType, OmitType } from '@nestjs/swagger';
import type { Condition } from '../audiences/filter/condition.js';
import { FilterField } from '../audiences/filter/filter-field.js';
import { ArrayNotEmpty, IsArray } from 'class-validator';
import { OwnedPageQuery } from '../apps/origin.js';
import type { BatchStatus } from '../generated/prisma/enums.js';
import { ExportQuery } from '../http/download.js';
import {
  BooleanField,
  ChoiceField,
  Field,
  IdField,
  NameField,
  NumberField,
  TextField,
  TimeField,
  VARIABLE_SCHEMA,
  type FieldOptions,
} from '../http/fields.js';
import { CursorField } from '../http/paging.js';
import { ClickedField, RecipientZoneField, SendOptionsDto } from '../messaging/message-requests.dto.js';
import { AnswerFilterField } from '../questions/question.dto.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';
import { FileOptionsDto } from '../spreadsheets/file-options.dto.js';
import { MaxRejectionsField } from '../spreadsheets/rejection.js';
import { TemplateIdField } from '../templates/template.dto.js';
import { DATE_ORDERS, type DateOrder } from '../time/written-times.js';
import { BATCH_STATUSES, DRY_RUN_ROWS } from './batch.dto.js';

const optional = true;

export class RecipientDto {
  @ApiProperty({ example: '+12025550145' }) to!: string;
  @ApiPropertyOptional({
    type: 'object',
    additionalProperties: VARIABLE_SCHEMA,
  })
  variables?: Record<string, string | number | boolean | null>;
  @ApiPropertyOptional({ description: 'An IANA name, for quiet hours and a local `sendAt`.' })
  timeZone?: string;
  @ApiPropertyOptional({ description: 'For quiet hours only.' }) recipientTimeZone?: string;
  @ApiPropertyOptional({ description: "Its own time, instead of the batch's. Not in a schedule." })
  sendAt?: string;
  @ApiPropertyOptional({ description: "Your own id for it, such as the appointment's." }) reference?: string;
  @ApiPropertyOptional({ description: "Its own sender, instead of the batch's. Not in a schedule." })
  from?: string;
}

/** The items are checked by `readRecipients`, whose errors name the faulty item. */
export function RecipientsField(options: FieldOptions = {}): PropertyDecorator {
  const items = { oneOf: [{ type: 'string' }, { $ref: getSchemaPath(RecipientDto) }] };
  return Field(
    { type: 'array', items, minItems: 1 },
    { example: ['+12025550145'], ...options },
    IsArray({ message: 'must be a list' }),
    ArrayNotEmpty({ message: 'must have at least 1 item' }),
  );
}

export function TemplateField(): PropertyDecorator {
  return TextField({
    optional,
    min: 0,
    max: MAX_TEXT_LENGTH,
    description: 'With `{{name}}` or `{{name|fallback}}`. Required unless there is media.',
    example: 'Hi {{name|there}}',
  });
}

function RateField(options: FieldOptions = {}): PropertyDecorator {
  return NumberField({
    optional,
    min: 1,
    max: 1_000_000,
    description: 'The most messages a minute.',
    ...options,
  });
}

class DryRunOptionsDto {
  @BooleanField({ optional, description: 'Reports what would be sent, and stores nothing.' })
  dryRun?: boolean;

  @MaxRejectionsField(DRY_RUN_ROWS)
  maxRejections?: number;

  @TextField({
    optional,
    max: 100,
    description: "A dry run's. Nothing is sent unless the recipients and texts are still those.",
  })
  digest?: string;
}

export class SeriesOptionsDto {
  @NameField({
    optional,
    max: 200,
    description:
      "Compares the rows with the app's earlier batches of this name, and sends only what is new or has moved. A batch without a name is a series under its id.",
  })
  series?: string;

  @BooleanField({
    optional,
    description:
      'With `series`: cancels the waiting texts of rows that are gone, within the dates that these rows cover.',
  })
  cancelMissing?: boolean;

  @BooleanField({ optional, description: 'With `series`: allows canceling more than half of what waits.' })
  allowMassCancel?: boolean;
}

/** Picks among a batch's rows. */
export class RowSelectionDto {
  @AnswerFilterField()
  answer?: string;

  @ClickedField()
  clicked?: boolean;

  @BooleanField({ optional, description: 'Adds the other batches of its series.' })
  wholeSeries?: boolean;

  @TimeField({ optional, description: 'Only rows whose own time is at or after this.' })
  since?: string;

  @TimeField({ optional, description: 'Only rows whose own time is before this.' })
  until?: string;

  @TextField({
    optional,
    max: 64,
    description: "For a local `since` or `until`. The default is the batch's.",
  })
  timeZone?: string;
}

export class BatchOptionsDto extends IntersectionType(
  SendOptionsDto,
  FileOptionsDto,
  SeriesOptionsDto,
  DryRunOptionsDto,
) {
  @TemplateField()
  text?: string;

  @TemplateIdField()
  templateId?: string;

  @TextField({
    optional,
    max: 400,
    description:
      "The column or attribute with each row's own time. Name several as `Date,Time` or `Date,Time,AM/PM`.",
  })
  sendAtColumn?: string;

  @TextField({
    optional,
    max: 200,
    description: "The column with the zone of each row's time. The default is one named `timeZone`.",
  })
  timeZoneColumn?: string;

  @TextField({
    optional,
    max: 40,
    description:
      "An ISO 8601 duration such as `P1D`: sends that long before each row's time, and never after it.",
  })
  sendBefore?: string;

  @TextField({
    optional,
    max: 200,
    description: "The column with each row's `reference`, such as the appointment's id.",
  })
  keyColumn?: string;

  @TextField({
    optional,
    max: 200,
    description: "The column with each row's sender. An empty cell leaves it to `from`.",
  })
  fromColumn?: string;

  @ChoiceField(DATE_ORDERS, {
    optional,
    description: 'For dates such as 03/04/2035, when no row settles it.',
  })
  dateOrder?: DateOrder;

  @RateField()
  rate?: number;

  @TextField({ optional, max: 200 })
  name?: string;

  @TextField({ optional, max: 64, description: 'Such as `US`, for numbers in national form.' })
  defaultCountry?: string;

  @BooleanField({ optional, description: 'Sends to a number as often as it is listed.' })
  allowDuplicates?: boolean;

  @NumberField({ optional, min: 1, max: 10_000, description: 'The most provider calls in flight at once.' })
  concurrency?: number;

  @NumberField({
    optional,
    min: 0,
    max: 1,
    fraction: true,
    description: 'Pauses the batch when more than this share of at least 20 messages has failed.',
  })
  maxFailureRate?: number;
}

export class BatchCreateDto extends IntersectionType(
  BatchOptionsDto,
  OmitType(RowSelectionDto, ['timeZone']),
) {
  @RecipientsField({
    optional,
    description: 'Up to 100,000. Required unless there is a `listId`, an `audienceId` or a `copyOf`.',
  })
  recipients?: unknown[];

  @IdField({ optional, description: "Texts this list. A contact's `name` and attributes are its variables." })
  listId?: string;

  @FilterField({ optional, description: 'With `listId`: texts only the contacts that meet every condition.' })
  filter?: Condition[];

  @IdField({ optional, description: 'Texts a saved audience, in place of `listId` and `filter`.' })
  audienceId?: string;

  @IdField({
    optional,
    description:
      "Texts that batch's recipients again, with its text and settings unless others are given. `answer`, `clicked`, `wholeSeries`, `since` and `until` pick among them.",
  })
  copyOf?: string;

  @BooleanField({
    optional,
    description:
      'With the `copyOf` of a canceled batch: texts only those who were still waiting when it was canceled.',
  })
  onlyUnsent?: boolean;
}

export class BatchUpdateDto {
  @TextField({ optional, nullable: true, max: 200 })
  name?: string | null;

  @RateField({ nullable: true })
  rate?: number | null;

  @TemplateField()
  text?: string;

  @TimeField({ optional, nullable: true, description: 'Null sends it now.' })
  sendAt?: string | null;

  @TimeField({ optional, nullable: true })
  expiresAt?: string | null;

  @TextField({ optional, max: 64, description: 'For a local `sendAt` or `expiresAt`.' })
  timeZone?: string;
}

export class BatchExportQuery extends IntersectionType(ExportQuery, RowSelectionDto) {
  @BooleanField({ optional, description: "Adds the list's own columns." })
  includeInput?: boolean;
}

/** Only describes the form, which is validated as `BatchOptionsDto`. */
export class BatchUploadDto extends BatchOptionsDto {
  @ApiProperty({ type: String, format: 'binary', description: 'CSV, TSV or xlsx.' }) file!: unknown;
}

export class BatchRetryDto extends DryRunOptionsDto {
  @BooleanField({ optional, description: 'Also retries `unknown` messages, which may have arrived.' })
  includeUnknown?: boolean;

  @TextField({ optional, max: 200 })
  name?: string;

  @TimeField({ optional })
  sendAt?: string;

  @TimeField({ optional, description: "Replaces the batch's own, and brings in its `expired` messages." })
  expiresAt?: string;

  @TextField({ optional, max: 64, description: 'For a local `sendAt` or `expiresAt`.' })
  timeZone?: string;

  @RecipientZoneField()
  recipientTimeZone?: string;
}

export class BatchQuery extends OwnedPageQuery {
  @ChoiceField(BATCH_STATUSES, { optional })
  status?: BatchStatus;

  @IdField({ optional })
  scheduleId?: string;

  @TextField({ optional, max: 200 })
  series?: string;
}

export class RejectionQuery {
  @NumberField({ optional, min: 1, max: 1000, description: 'The default is 50.' })
  limit?: number;

  @CursorField(/^\d{1,9}$/)
  cursor?: string;

  @BooleanField({ optional, description: 'Lists the merged duplicates instead.' })
  duplicates?: boolean;

  @BooleanField({ optional, description: 'Lists the rows that `skipRows` left out instead.' })
  skipped?: boolean;
}
