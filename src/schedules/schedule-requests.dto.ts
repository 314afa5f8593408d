import type { Condition } from '../audiences/filter/condition.js';
import { FilterField } from '../audiences/filter/filter-field.js';
import { RecipientsField, TemplateField } from '../batch/batch-requests.dto.js';
import {
  BooleanField,
  ChoiceField,
  IdField,
  ListField,
  MetadataField,
  NumberField,
  PhoneField,
  TextField,
  TimeField,
  urlCheck,
} from '../http/fields.js';
import {
  MAX_MEDIA_URLS,
  RecipientZoneField,
  ShortenLinksField,
  SmartEncodingField,
} from '../messaging/message-requests.dto.js';
import { QuestionField, type QuestionDto } from '../questions/question.dto.js';
import { TemplateIdField } from '../templates/template.dto.js';

export const DEFAULT_GRACE_SECONDS = 3600;

const optional = true;
const nullable = true;
const CRON = {
  max: 200,
  description: 'Minute, hour, day of month, month, day of week.',
  example: '0 9 * * MON-FRI',
};
const ZONE = { max: 64, description: 'The IANA zone that `cron` is read in.', example: 'America/New_York' };

class ScheduleFieldsDto {
  @PhoneField({ optional, description: 'One recipient, instead of `recipients`.' })
  to?: string;

  @RecipientsField({ optional })
  recipients?: unknown[];

  @IdField({ optional, description: 'A list, instead of `recipients`. It is read at each run.' })
  listId?: string;

  @FilterField({ optional, nullable, description: "Picks among the list's contacts at each run." })
  filter?: Condition[] | null;

  @IdField({ optional, description: 'A saved audience, instead of a list. It is read at each run.' })
  audienceId?: string;

  @TemplateField()
  text?: string;

  @TemplateIdField()
  templateId?: string;

  @TextField({ optional, nullable, max: 200 })
  name?: string | null;

  @TextField({ optional, nullable, max: 100 })
  from?: string | null;

  @TextField({ optional, nullable, max: 64 })
  provider?: string | null;

  @ListField(urlCheck, { optional, max: MAX_MEDIA_URLS })
  mediaUrls?: string[];

  @ChoiceField(['transactional', 'marketing'], { optional })
  category?: 'transactional' | 'marketing';

  @MetadataField({ nullable })
  metadata?: Record<string, unknown> | null;

  @QuestionField({
    nullable,
    description: "Each run asks it. A run's question closes when the next run is due.",
  })
  question?: QuestionDto | null;

  @ShortenLinksField()
  shortenLinks?: boolean;

  @TextField({ optional, max: 64, description: "For this request's numbers in national form." })
  defaultCountry?: string;

  @BooleanField({ optional })
  allowDuplicates?: boolean;

  @SmartEncodingField({ nullable })
  smartEncoding?: boolean | null;

  @RecipientZoneField({ nullable })
  recipientTimeZone?: string | null;

  @TimeField({ optional, nullable, description: 'No run before this time.' })
  startAt?: string | null;

  @TimeField({ optional, nullable, description: 'No run after this time.' })
  endAt?: string | null;

  @NumberField({
    optional,
    min: 60,
    max: 31 * 86_400,
    description: `How late a run may still start after downtime. The default is ${DEFAULT_GRACE_SECONDS}.`,
  })
  graceSeconds?: number;

  @BooleanField({ optional })
  paused?: boolean;
}

export class ScheduleCreateDto extends ScheduleFieldsDto {
  @TextField(CRON)
  cron!: string;

  @TextField(ZONE)
  timeZone!: string;
}

export class ScheduleUpdateDto extends ScheduleFieldsDto {
  @TextField({ optional, ...CRON })
  cron?: string;

  @TextField({ optional, ...ZONE })
  timeZone?: string;
}
