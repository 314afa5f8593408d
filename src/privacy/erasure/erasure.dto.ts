import { ApiProperty } from '@nestjs/swagger';

export class ErasedAccountDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ description: 'Two-factor login is still on, and now takes only a recovery code.' })
  needsRecoveryCode!: boolean;
  @ApiProperty({ type: 'integer' }) recoveryCodesLeft!: number;
}

export class ErasedCountsDto {
  @ApiProperty({ type: 'integer', description: 'Left without number, text, media and metadata.' })
  messages!: number;
  @ApiProperty({ type: 'integer', description: 'Those that matched no message included.' }) receipts!: number;
  @ApiProperty({ type: 'integer' }) conversations!: number;
  @ApiProperty({ type: 'integer', description: 'That were for nobody else, and lost their name and text.' })
  batches!: number;
  @ApiProperty({ type: 'integer', description: 'Uploaded files that nobody else was sent.' })
  uploads!: number;
  @ApiProperty({ type: 'integer' }) rejections!: number;
  @ApiProperty({ type: 'integer', description: 'That lost this recipient. One with no other is deleted.' })
  schedules!: number;
  @ApiProperty({ type: 'integer' }) events!: number;
  @ApiProperty({ type: 'integer' }) codes!: number;
  @ApiProperty({ type: 'integer', description: 'Records of requests for a code.' }) verifications!: number;
  @ApiProperty({ type: 'integer', description: 'Stored answers to requests with an Idempotency-Key.' })
  idempotentAnswers!: number;
  @ApiProperty({ type: 'integer', description: 'One for each app that had it, with its places in lists.' })
  contacts!: number;
  @ApiProperty({ type: 'integer' }) optOutHistory!: number;
  @ApiProperty({ type: 'integer' }) consents!: number;
  @ApiProperty({ type: 'integer' }) auditEvents!: number;
  @ApiProperty({ type: 'integer' }) sandboxMessages!: number;
}

export class ErasureDto {
  @ApiProperty() phone!: string;
  @ApiProperty({ description: 'Whether the number is on the opt-out list, where it stays.' })
  optedOut!: boolean;
  @ApiProperty({ type: 'integer', description: 'Messages that were waiting, and will not be sent.' })
  canceled!: number;
  @ApiProperty({
    type: 'integer',
    description: 'Messages that were in a provider call, and may still arrive.',
  })
  inFlight!: number;
  @ApiProperty({ type: ErasedCountsDto }) erased!: ErasedCountsDto;
  @ApiProperty({ type: [ErasedAccountDto], description: 'Accounts that lost this phone.' })
  accounts!: ErasedAccountDto[];
}
