import { ApiProperty } from '@nestjs/swagger';
import {
  CONSENT_STATES,
  EvidenceField,
  type ConsentState,
  type Evidence,
} from '../consent/records/consent.dto.js';
import { BooleanField, NameField, PhoneField } from '../http/fields.js';

const optional = true;

export class UnsubscribeDto {
  @PhoneField()
  phone!: string;

  @EvidenceField(
    'What shows that the person asked for this, such as where and when. A text or a JSON object.',
  )
  evidence?: Evidence;
}

export class SubscribeDto extends UnsubscribeDto {
  @NameField({ optional, max: 200, description: 'For a contact that has none yet.' })
  name?: string;

  @NameField({ optional, max: 2000, description: 'Exactly what the person was shown.' })
  wording?: string;

  @BooleanField({
    optional,
    description: 'They have agreed already. This needs `evidence`, and sends no text.',
  })
  confirmed?: boolean;
}

export class SubscriptionDto {
  @ApiProperty() phone!: string;
  @ApiProperty({ format: 'uuid' }) listId!: string;
  @ApiProperty({ type: String, enum: CONSENT_STATES }) state!: ConsentState;
  @ApiProperty({ description: 'They get no prompt and no campaign until they text START.' })
  optedOut!: boolean;
}
