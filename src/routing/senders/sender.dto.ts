import { ApiProperty } from '@nestjs/swagger';
import { countryCheck } from '../../apps/app.dto.js';
import { OwnedPageQuery } from '../../apps/origin.js';
import { STOP_REACHES, type StopReach } from '../../consent/opt-out.dto.js';
import type { EditableFields } from '../../http/etags.js';
import { ChoiceField, IdField, ListField, NumberField, PhoneField, TextField } from '../../http/fields.js';
import { PageOf } from '../../http/paging.js';
import { RATES } from '../../providers/provider-plan.js';

const optional = true;
const clearable = { optional, nullable: true };

class SenderTermsDto {
  @IdField({ ...clearable, description: 'The app that it belongs to. Null when all apps share it.' })
  appId?: string | null;

  @ListField(countryCheck, {
    ...clearable,
    min: 1,
    max: 300,
    description: 'The countries for which it is a default. Null for all.',
    example: ['US'],
  })
  countries?: string[] | null;

  @NumberField({
    optional,
    ...RATES,
    fraction: true,
    description: "Segments a second. With the default of 0, only its provider's rate applies.",
  })
  rate?: number;

  @ChoiceField(STOP_REACHES, {
    optional,
    description:
      "What a STOP to it blocks besides this sender: `everything` (the default), its app's texts, or marketing. The law may not allow less than everything.",
  })
  stopReaches?: StopReach;
}

export class SenderCreateDto extends SenderTermsDto {
  @PhoneField({ description: 'A number, a short code or a name.', example: '+12025550101' })
  address!: string;

  @TextField({ max: 64, description: 'The provider that has it.', example: 'sandbox' })
  provider!: string;
}

export class SenderUpdateDto extends SenderTermsDto {
  @TextField({ optional, max: 64, description: 'Moves it, as after porting a number.' })
  provider?: string;
}

export class SenderQuery extends OwnedPageQuery {
  @TextField({ optional, max: 64, description: "Only this provider's." })
  provider?: string;

  @PhoneField({ optional, description: 'Only this number, short code or name.' })
  address?: string;
}

export class SenderDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty() address!: string;
  @ApiProperty() provider!: string;
  @ApiProperty({ type: String, nullable: true, description: 'Null when all apps share it.' }) appId!:
    string | null;
  @ApiProperty({ type: [String], nullable: true, description: 'Null for all.' }) countries!: string[] | null;
  @ApiProperty({ description: 'Segments a second; 0 is unpaced.' }) rate!: number;
  @ApiProperty({ type: String, enum: STOP_REACHES }) stopReaches!: StopReach;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
  @ApiProperty({ format: 'date-time' }) updatedAt!: string;
}

export class SenderPage extends PageOf(SenderDto) {}

export const SENDER_FIELDS: EditableFields<SenderDto> = [
  'provider',
  'appId',
  'countries',
  'rate',
  'stopReaches',
];
