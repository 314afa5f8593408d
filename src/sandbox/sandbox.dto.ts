import { ApiProperty } from '@nestjs/swagger';
import { ListField, PhoneField, TextField, urlCheck } from '../http/fields.js';
import { PageOf, PageQuery } from '../http/paging.js';
import { MAX_MEDIA_URLS } from '../messaging/message-requests.dto.js';
import { CHANNELS, type Channel } from '../providers/verification/verifier.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';

export class SandboxQuery extends PageQuery {
  @PhoneField({ optional: true, description: 'The phone. The default is all of them.' })
  to?: string;
}

export class SandboxMessageDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty() provider!: string;
  @ApiProperty() to!: string;
  @ApiProperty() from!: string;
  @ApiProperty({ type: String, enum: CHANNELS }) channel!: Channel;
  @ApiProperty({ description: 'For a call, what was said.' }) text!: string;
  @ApiProperty({ type: [String] }) mediaUrls!: string[];
  @ApiProperty({ format: 'date-time' }) receivedAt!: string;
}

export class SandboxMessagePage extends PageOf(SandboxMessageDto) {}

export class SandboxInboundDto {
  @PhoneField({ description: 'A number, a short code or a name.' })
  from!: string;

  @PhoneField({
    optional: true,
    description: "Our number. The default is the sandbox's.",
    example: '+12025550100',
  })
  to?: string;

  @TextField({ optional: true, min: 0, max: MAX_TEXT_LENGTH, example: 'Hello back' })
  text?: string;

  @ListField(urlCheck, { optional: true, max: MAX_MEDIA_URLS })
  mediaUrls?: string[];
}
