import { ApiProperty, ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { BooleanField, ChoiceField, PhoneField, TextField } from '../http/fields.js';
import { PageOf, PageQuery } from '../http/paging.js';
import { PhoneSearchField } from '../http/phone-search.js';
import { FileOptionsDto, Warning } from '../spreadsheets/index.js';
import { LISTED_REJECTIONS, MaxRejectionsField } from '../spreadsheets/rejection.js';

const OPT_OUT_SOURCES = ['keyword', 'provider', 'api', 'import'] as const;
export type OptOutSource = (typeof OPT_OUT_SOURCES)[number];

export const STOP_REACHES = ['everything', 'app', 'marketing'] as const;
export type StopReach = (typeof STOP_REACHES)[number];

const optional = true;
const source = { type: String, enum: [...OPT_OUT_SOURCES] };
const note = { optional, max: 500, description: 'Kept in the history, such as who asked and how.' };

export class OptOutNoteDto {
  @TextField(note)
  note?: string;
}

export class OptOutCreateDto extends OptOutNoteDto {
  @PhoneField()
  phone!: string;
}

export class OptOutQuery extends PageQuery {
  @PhoneField({ optional })
  phone?: string;

  @PhoneSearchField()
  q?: string;

  @ChoiceField(OPT_OUT_SOURCES, { optional })
  source?: OptOutSource;
}

export class OptOutImportDto extends IntersectionType(OptOutNoteDto, FileOptionsDto) {
  @TextField({ optional, max: 100, description: 'For national numbers. The default is `DEFAULT_COUNTRY`.' })
  defaultCountry?: string;

  @BooleanField({ optional, description: 'Gives the same answer, and stores nothing.' })
  dryRun?: boolean;

  @MaxRejectionsField(LISTED_REJECTIONS)
  maxRejections?: number;
}

export class OptOutUploadDto extends OptOutImportDto {
  @ApiProperty({ type: String, format: 'binary', description: 'CSV, TSV or xlsx.' }) file!: unknown;
}

/** What one narrowed STOP blocks. */
export class OptOutScopeDto {
  @ApiProperty({ type: String, enum: ['app', 'marketing'] }) reaches!: Exclude<StopReach, 'everything'>;
  @ApiProperty({
    type: String,
    nullable: true,
    description:
      "The sender that got the STOP, which is always blocked. Null in events, and if it is another app's.",
  })
  number!: string | null;
  @ApiProperty({
    type: String,
    nullable: true,
    description: 'The app that got it. Null for the installation, and whenever `number` is.',
  })
  appId!: string | null;
}

export class OptOutDto {
  @ApiProperty({ example: '+12025550145' }) phone!: string;
  @ApiProperty(source) source!: OptOutSource;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
  @ApiPropertyOptional({
    type: [OptOutScopeDto],
    nullable: true,
    description: 'What it blocks, when that is less than everything.',
  })
  scopes?: OptOutScopeDto[] | null;
}

export class OptOutPage extends PageOf(OptOutDto) {}

export class OptOutChangeDto {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty() phone!: string;
  @ApiProperty({ description: 'False when the number opted back in.' }) optedOut!: boolean;
  @ApiProperty(source) source!: OptOutSource;
  @ApiProperty({ type: String, nullable: true, description: 'Your note, or the provider and its code.' })
  detail!: string | null;
  @ApiProperty({
    type: String,
    nullable: true,
    description: 'The text that asked, or the send that was refused.',
  })
  messageId!: string | null;
  @ApiProperty({
    type: String,
    nullable: true,
    description: 'What the person wrote. It outlives their message.',
  })
  text!: string | null;
  @ApiProperty({
    type: OptOutScopeDto,
    nullable: true,
    description: 'Set if the change was to less than everything.',
  })
  scope!: OptOutScopeDto | null;
  @ApiProperty({ format: 'date-time' }) createdAt!: string;
}

export class OptOutChangePage extends PageOf(OptOutChangeDto) {}

export class OptOutRejectionDto {
  @ApiProperty({ type: 'integer', description: 'As a spreadsheet numbers it.' }) row!: number;
  @ApiProperty() value!: string;
  @ApiProperty() reason!: string;
  @ApiPropertyOptional({ description: "The person's name, if the file has one." }) name?: string;
}

export class OptOutImportResultDto {
  @ApiProperty({ type: 'integer', description: 'Rows read: the sum of the next three.' }) total!: number;
  @ApiProperty({ type: 'integer' }) added!: number;
  @ApiProperty({ type: 'integer', description: 'On the list already, or earlier in the file.' })
  alreadyListed!: number;
  @ApiProperty({ type: 'integer' }) rejected!: number;
  @ApiProperty({
    type: 'integer',
    description:
      'Rows left out by `skipRows`, or because they say that the person has not opted out. Not in `total`.',
  })
  skipped!: number;
  @ApiProperty({ type: [OptOutRejectionDto], description: 'The first `maxRejections`.' })
  rejections!: OptOutRejectionDto[];
  @ApiProperty({ description: 'The column that the numbers were taken from.' }) phoneColumn!: string;
  @ApiProperty({ type: String, nullable: true, description: 'The sheet that was read.' }) sheet!:
    string | null;
  @ApiProperty({ type: String, nullable: true, description: "A CSV file's encoding." }) encoding!:
    string | null;
  @ApiProperty({ type: [Warning] }) warnings!: Warning[];
}
