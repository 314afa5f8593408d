import { IntersectionType } from '@nestjs/swagger';
import { AppFilterField } from '../apps/origin.js';
import { Category, Direction, type MessageStatus } from '../generated/prisma/enums.js';
import { ExportQuery } from '../http/download.js';
import {
  BooleanField,
  ChoiceField,
  IdField,
  ListField,
  MetadataField,
  PhoneField,
  TextField,
  TimeField,
  urlCheck,
  type FieldOptions,
} from '../http/fields.js';
import { PageQuery } from '../http/paging.js';
import { ERROR_CODES, type ErrorCode } from '../providers/message-error.js';
import { AnswerFilterField, QuestionField, type QuestionDto } from '../questions/question.dto.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';
import { TemplateChoiceDto } from '../templates/template.dto.js';
import { MESSAGE_STATUSES } from './message.dto.js';

export const MAX_MEDIA_URLS = 10;
export const MAX_REFERENCE_LENGTH = 200;

const optional = true;
const TIME = 'ISO 8601 with an offset, or a local time together with `timeZone`.';

export function RecipientZoneField(options: FieldOptions = {}): PropertyDecorator {
  const description = "An IANA name: the recipient's zone for quiet hours, and for nothing else.";
  return TextField({ optional, max: 64, description, ...options });
}

export function SmartEncodingField(options: FieldOptions = {}): PropertyDecorator {
  const description =
    'Replaces look-alike punctuation and drops invisible marks, where that makes the whole text GSM. The default is `SMART_ENCODING`.';
  return BooleanField({ optional, description, ...options });
}

export function ShortenLinksField(): PropertyDecorator {
  const description =
    'Replaces each http or https link with a short one for this recipient, and counts its clicks.';
  return BooleanField({ optional, description });
}

export function ClickedField(): PropertyDecorator {
  return BooleanField({
    optional,
    description: 'Only those whose short link was clicked, or has left and was not.',
  });
}

/** What a message, a batch and a reply have in common. */
export class SendOptionsDto {
  @TextField({
    optional,
    max: 100,
    description: "A number, short code or name. The default is the app's own sender, or else the provider's.",
  })
  from?: string;

  @ListField(urlCheck, { optional, max: MAX_MEDIA_URLS, description: 'Makes it an MMS.' }, (text) =>
    text.split(/\s+|,(?=https?:)/).filter(Boolean),
  )
  mediaUrls?: string[];

  @ChoiceField(['transactional', 'marketing'], {
    optional,
    description: '`marketing` waits out quiet hours.',
  })
  category?: 'transactional' | 'marketing';

  @TimeField({ optional, description: TIME })
  sendAt?: string;

  @TextField({
    optional,
    max: 64,
    description:
      'An IANA name, for local times. Unless it is UTC, it also stands in for `recipientTimeZone`.',
  })
  timeZone?: string;

  @RecipientZoneField()
  recipientTimeZone?: string;

  @SmartEncodingField()
  smartEncoding?: boolean;

  @TimeField({ optional, description: `Not sent after this time. ${TIME}` })
  expiresAt?: string;

  @TextField({ optional, max: 64, description: 'Sends through this provider only, with no failover.' })
  provider?: string;

  @MetadataField()
  metadata?: Record<string, unknown>;

  @QuestionField()
  question?: QuestionDto;

  @ShortenLinksField()
  shortenLinks?: boolean;
}

export class MessageCreateDto extends IntersectionType(SendOptionsDto, TemplateChoiceDto) {
  @TextField({
    optional,
    max: MAX_REFERENCE_LENGTH,
    description: 'Your own id for it. It need not be unique.',
  })
  reference?: string;

  @PhoneField()
  to!: string;

  @TextField({
    optional,
    min: 0,
    max: MAX_TEXT_LENGTH,
    description: 'Required unless there is media or a template.',
    example: 'Hello',
  })
  text?: string;
}

export class MessageUpdateDto {
  @TextField({ optional, min: 0, max: MAX_TEXT_LENGTH })
  text?: string;

  @TimeField({ optional, nullable: true, description: `${TIME} Null sends it now.` })
  sendAt?: string | null;

  @TextField({ optional, max: 64 })
  timeZone?: string;

  @RecipientZoneField({ nullable: true })
  recipientTimeZone?: string | null;

  @SmartEncodingField()
  smartEncoding?: boolean;

  @TimeField({ optional, nullable: true, description: TIME })
  expiresAt?: string | null;
}

export class PreviewRequestDto extends TemplateChoiceDto {
  @TextField({ optional, min: 0, max: MAX_TEXT_LENGTH, example: 'Hello' })
  text?: string;

  @SmartEncodingField()
  smartEncoding?: boolean;

  @ShortenLinksField()
  shortenLinks?: boolean;

  @PhoneField({ optional, description: 'Adds `route` to the answer. The fields below need it.' })
  to?: string;

  @TextField({ optional, max: 100 })
  from?: string;

  @TextField({ optional, max: 64 })
  provider?: string;

  @ChoiceField(Object.values(Category), { optional })
  category?: Category;

  @ListField(urlCheck, { optional, max: MAX_MEDIA_URLS })
  mediaUrls?: string[];

  @IdField({ optional, description: 'Routes the text as if this app sent it.' })
  appId?: string;
}

export class MessageRetryDto {
  @BooleanField({ optional, description: 'Needed for an `unknown` message, which may have arrived.' })
  includeUnknown?: boolean;

  @TimeField({ optional, description: TIME })
  sendAt?: string;

  @TimeField({ optional, description: "Replaces the message's own, and is needed once that has passed." })
  expiresAt?: string;

  @TextField({ optional, max: 64, description: 'For a local `sendAt` or `expiresAt`.' })
  timeZone?: string;
}

export class MessageFilterDto {
  @TextField({
    optional,
    min: 0,
    max: 200,
    description:
      "Any mix of whole words of the text, words of a contact's name, and the last four or more digits of the person's number. Or the provider's id of a message.",
  })
  q?: string;

  @AppFilterField()
  appId?: string;

  @ChoiceField(Object.values(Category), { optional })
  category?: Category;

  @ChoiceField(ERROR_CODES, { optional })
  errorCode?: ErrorCode;

  @ChoiceField(MESSAGE_STATUSES, { optional })
  status?: MessageStatus;

  @ChoiceField(Object.values(Direction), { optional })
  direction?: Direction;

  @TextField({ optional, max: 200 })
  to?: string;

  @TextField({ optional, max: 200 })
  from?: string;

  @TextField({ optional, max: 200, description: 'Messages to or from this number.' })
  phone?: string;

  @IdField({ optional })
  batchId?: string;

  @IdField({ optional })
  conversationId?: string;

  @TextField({ optional, max: 200 })
  providerMessageId?: string;

  @TextField({ optional, max: MAX_REFERENCE_LENGTH })
  reference?: string;

  @AnswerFilterField()
  answer?: string;

  @ClickedField()
  clicked?: boolean;

  @TimeField({ optional, description: 'Created at or after this time.' })
  since?: string;

  @TimeField({ optional, description: 'Created before this time.' })
  until?: string;

  @TextField({ optional, max: 64, description: 'For a local `since` or `until`.' })
  timeZone?: string;
}

export class MessageQuery extends IntersectionType(PageQuery, MessageFilterDto) {}

export class MessageExportQuery extends IntersectionType(ExportQuery, MessageFilterDto) {}
