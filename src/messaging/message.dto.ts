import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { OwnedDto } from '../apps/origin.js';
import { Category, Direction, MessageStatus } from '../generated/prisma/enums.js';
import type { EditableFields } from '../http/etags.js';
import { PageOf } from '../http/paging.js';
import { ERROR_CODES, type ErrorCode } from '../providers/message-error.js';
import { AnswerDto, QuestionDto } from '../questions/question.dto.js';

export const MESSAGE_STATUSES = Object.values(MessageStatus);

const WAIT_REASONS = [
  'turn',
  'app_limit',
  'installation_limit',
  'app_paused',
  'batch_paused',
  'provider_down',
  'no_route',
  'quiet_hours',
  'earlier_message',
  'provider_paused',
  'provider_limit',
] as const;
export type WaitReason = (typeof WAIT_REASONS)[number];

const nullableText = { type: String, nullable: true } as const;
const time = { type: String, format: 'date-time' } as const;
const anyObject = { type: Object, additionalProperties: true } as const;

export class MessageErrorDto {
  @ApiProperty({ enum: ERROR_CODES, description: 'The same for all providers.' }) code!: ErrorCode;
  @ApiProperty(nullableText) providerCode!: string | null;
  @ApiProperty() message!: string;
  @ApiProperty({ description: 'Sending again cannot help.' }) permanent!: boolean;
  @ApiPropertyOptional({
    type: String,
    enum: WAIT_REASONS,
    description: 'What held back a message that expired.',
  })
  waitedFor?: WaitReason;
  @ApiPropertyOptional({
    type: String,
    enum: ERROR_CODES,
    description: "The provider's fault that held back a message that expired.",
  })
  cause?: ErrorCode;
}

export class WaitingForDto {
  @ApiProperty({ type: String, enum: WAIT_REASONS }) reason!: WaitReason;
  @ApiProperty({ ...time, nullable: true, description: 'When the reason ends, if that is known.' })
  until!: string | null;
}

export class PriceDto {
  @ApiProperty({ example: '0.0077' }) amount!: string;
  @ApiProperty({ example: 'USD' }) currency!: string;
}

export class MessageDto extends OwnedDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ type: String, enum: Object.values(Direction) }) direction!: Direction;
  @ApiProperty() to!: string;
  @ApiProperty({ ...nullableText, description: 'Null until a sender has been picked.' }) from!: string | null;
  @ApiPropertyOptional({ description: "In reads, the person's name among the same owner's contacts." })
  contactName?: string;
  @ApiProperty() text!: string;
  @ApiProperty({ type: [String] }) mediaUrls!: string[];
  @ApiProperty({ type: String, enum: Object.values(Category) }) category!: Category;
  @ApiProperty({ type: String, enum: MESSAGE_STATUSES }) status!: MessageStatus;
  @ApiProperty({ enum: ['gsm7', 'ucs2'] }) encoding!: string;
  @ApiProperty({ type: 'integer' }) segments!: number;
  @ApiProperty(nullableText) provider!: string | null;
  @ApiProperty(nullableText) providerMessageId!: string | null;
  @ApiProperty({ type: MessageErrorDto, nullable: true }) error!: MessageErrorDto | null;
  @ApiPropertyOptional({
    type: WaitingForDto,
    nullable: true,
    description:
      'Why a message that is due has not left; otherwise null. Only an answer that an older release stored lacks it.',
  })
  waitingFor?: WaitingForDto | null;
  @ApiProperty({ type: PriceDto, nullable: true }) price!: PriceDto | null;
  @ApiProperty(nullableText) batchId!: string | null;
  @ApiProperty(nullableText) conversationId!: string | null;
  @ApiProperty({ ...anyObject, nullable: true }) metadata!: Record<string, unknown> | null;
  // These six are optional only because an answer that an older release stored lacks them.
  @ApiPropertyOptional({ ...nullableText, description: 'Your own id for it.' }) reference?: string | null;
  @ApiPropertyOptional({ type: QuestionDto, nullable: true }) question?: QuestionDto | null;
  @ApiPropertyOptional({ type: AnswerDto, nullable: true }) answer?: AnswerDto | null;
  @ApiPropertyOptional({
    ...nullableText,
    description: 'On an inbound text: the message whose question it answers.',
  })
  inReplyTo?: string | null;
  @ApiPropertyOptional({ description: 'A later batch of its series has moved or removed its row.' })
  superseded?: boolean;
  @ApiPropertyOptional({
    type: 'integer',
    nullable: true,
    description: 'On its short links, by people. Null if it has none.',
  })
  clicks?: number | null;
  @ApiProperty({ ...time, nullable: true, description: 'When it will go, after any quiet hours.' })
  sendAt!: string | null;
  @ApiProperty({ ...time, nullable: true }) expiresAt!: string | null;
  @ApiProperty(time) createdAt!: string;
  @ApiProperty(time) updatedAt!: string;
}

export class TimelineEntryDto {
  @ApiProperty({ type: String, enum: MESSAGE_STATUSES }) status!: MessageStatus;
  @ApiProperty(time) at!: string;
  @ApiPropertyOptional() provider?: string;
  @ApiPropertyOptional({ type: MessageErrorDto }) error?: MessageErrorDto;
  @ApiPropertyOptional({ description: 'Such as `quiet_hours` or `edited`.' }) reason?: string;
  @ApiPropertyOptional({ enum: ['webhook', 'look_up'], description: 'Set on a receipt.' }) source?: string;
  @ApiPropertyOptional({ description: 'The receipt came late, or told nothing new.' }) ignored?: boolean;
  @ApiPropertyOptional({ ...anyObject, description: "The provider's own fields." }) raw?: Record<
    string,
    unknown
  >;
}

export class MessageDetailDto extends MessageDto {
  @ApiProperty({ type: [TimelineEntryDto], description: 'Oldest first.' }) timeline!: TimelineEntryDto[];
  @ApiProperty({ ...nullableText, description: 'The message that this one retries.' }) retryOf!:
    string | null;
  @ApiProperty({ ...nullableText, description: 'The message that retries this one.' }) retriedAs!:
    string | null;
}

export class MessagePage extends PageOf(MessageDto) {}

export class PassedOverDto {
  @ApiProperty() provider!: string;
  @ApiProperty({ description: 'A sentence.' }) reason!: string;
}

export class RoutePreviewDto {
  @ApiProperty({
    ...nullableText,
    description: 'Null when the text would be refused, or would have to wait.',
  })
  provider!: string | null;
  @ApiProperty({ ...nullableText, description: 'Null too when the vendor picks the sender.' })
  from!: string | null;
  @ApiProperty({ description: 'Why, in a sentence or two.' }) reason!: string;
  @ApiProperty({
    type: [PassedOverDto],
    description: "Why each other provider is not used. Empty for an app's caller.",
  })
  passedOver!: PassedOverDto[];
}

export class PreviewDto {
  @ApiPropertyOptional({ description: 'What would be sent, with a template, smart encoding or short links.' })
  text?: string;
  @ApiProperty({ enum: ['gsm7', 'ucs2'] }) encoding!: string;
  @ApiProperty({ type: 'integer' }) segments!: number;
  @ApiProperty({ type: [String], description: 'The characters that force UCS-2.' })
  nonGsmCharacters!: string[];
  @ApiPropertyOptional({ description: 'With `to`: how the text would leave if it were sent now.' })
  route?: RoutePreviewDto;
}

export const MESSAGE_FIELDS: EditableFields<MessageDto> = ['text', 'sendAt', 'expiresAt'];
