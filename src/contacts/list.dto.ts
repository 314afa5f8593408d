import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { EditableFields } from '../http/etags.js';
import { BooleanField, NameField, TextField } from '../http/fields.js';
import { PageOf } from '../http/paging.js';
import { FileOptionsDto, Warning } from '../spreadsheets/index.js';
import { LISTED_REJECTIONS, MaxRejectionsField, RejectionDto } from '../spreadsheets/rejection.js';
import { ListSignUpDto, SignUpField } from './sign-up.dto.js';

const optional = true;
const integer = { type: 'integer' } as const;
const nullableText = { type: String, nullable: true } as const;

class ListRulesDto {
  @BooleanField({
    optional,
    description: 'Its campaigns reach only those who have confirmed, as checked when each text leaves.',
  })
  requireConsent?: boolean;

  @SignUpField()
  signUp?: ListSignUpDto | null;
}

export class ListCreateDto extends ListRulesDto {
  @NameField({ max: 200, example: 'Patients' })
  name!: string;
}

export class ListUpdateDto extends ListRulesDto {
  @NameField({ optional, max: 200, example: 'Patients' })
  name?: string;
}

export class ListDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty(nullableText) appId!: string | null;
  @ApiProperty() name!: string;
  @ApiProperty({ ...integer, description: 'Its contacts, those who opted out included.' }) size!: number;
  // These three are optional only because an answer that an older release stored lacks them.
  @ApiPropertyOptional() requireConsent?: boolean;
  @ApiPropertyOptional({ type: ListSignUpDto, nullable: true }) signUp?: ListSignUpDto | null;
  @ApiPropertyOptional({ ...nullableText, description: 'The public form, while it is on.' }) signUpUrl?:
    string | null;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
  @ApiProperty({ format: 'date-time' }) updatedAt!: string;
}

export class ListPage extends PageOf(ListDto) {}

export class ListImportDto extends FileOptionsDto {
  @TextField({ optional, max: 64, description: 'Such as `US`, for numbers in national form.' })
  defaultCountry?: string;

  @TextField({ optional, max: 200, description: 'The column with the names. By default it is worked out.' })
  nameColumn?: string;

  @NameField({
    optional,
    max: 500,
    description:
      'Where these people agreed, such as "Paper forms at the desk". With it, their consent is recorded.',
  })
  consentSource?: string;

  @NameField({ optional, max: 2000, description: 'What they agreed to.' })
  consentWording?: string;

  @TextField({
    optional,
    max: 200,
    description: "The column with each person's yes, or the date of it. Other rows get no consent.",
  })
  consentColumn?: string;

  @BooleanField({ optional, description: 'Gives the same answer, and stores nothing.' })
  dryRun?: boolean;

  @MaxRejectionsField(LISTED_REJECTIONS)
  maxRejections?: number;
}

/** Only describes the form, which is validated as `ListImportDto`. */
export class ListUploadDto extends ListImportDto {
  @ApiProperty({ type: String, format: 'binary', description: 'CSV, TSV or xlsx.' }) file!: unknown;
}

export class ListImportResultDto {
  @ApiProperty({ ...integer, description: 'Contacts that were not in the list.' }) added!: number;
  @ApiProperty({ ...integer, description: 'Contacts that were.' }) updated!: number;
  @ApiProperty(integer) rejected!: number;
  @ApiProperty({ ...integer, description: 'Rows left out because an earlier one has the same number.' })
  duplicates!: number;
  @ApiProperty({ ...integer, description: 'Rows left out by `skipRows`.' }) skipped!: number;
  @ApiProperty({ ...integer, description: 'Of those added or updated. They stay opted out.' })
  optedOut!: number;
  @ApiProperty({
    ...integer,
    description: 'Of those added or updated, those whose consent this file recorded.',
  })
  consented!: number;
  @ApiProperty({ type: [RejectionDto], description: 'The first `maxRejections`.' })
  rejections!: RejectionDto[];
  @ApiProperty({ type: [Warning] }) warnings!: Warning[];
  @ApiProperty() phoneColumn!: string;
  @ApiProperty({ type: [String], description: 'The columns that the names were taken from.' })
  nameColumns!: string[];
  @ApiProperty(nullableText) sheet!: string | null;
  @ApiProperty(nullableText) encoding!: string | null;
}

export const LIST_FIELDS: EditableFields<ListDto> = ['name', 'requireConsent', 'signUp'];
