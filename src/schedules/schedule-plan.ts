import { Injectable } from '@nestjs/common';
import type { CountryCode } from 'libphonenumber-js/max';
import type { Origin } from '../apps/origin.js';
import { Audiences } from '../audiences/audiences.js';
import type { Condition } from '../audiences/filter/condition.js';
import type { Target } from '../audiences/selection/selections.js';
import type { RecipientDto } from '../batch/batch-requests.dto.js';
import { recipientsSource } from '../batch/import/recipients-source.js';
import { candidatesOf, screen, type Screened } from '../batch/import/screening.js';
import { readTemplate, type RowSource } from '../batch/import/source.js';
import { StoredSources } from '../batch/import/stored-sources.js';
import { pick, pickSet } from '../database/rows.js';
import type { Schedule } from '../generated/prisma/client.js';
import { Composer, type Envelope } from '../messaging/composer.js';
import type { QuestionDto } from '../questions/question.dto.js';
import { OPEN_DAYS } from '../questions/question.js';
import type { PermissionTally } from '../spreadsheets/index.js';

export const AUDIENCE_FIELDS = ['to', 'recipients', 'listId', 'audienceId'] as const;
const OPTION_FIELDS = [
  'category',
  'from',
  'provider',
  'mediaUrls',
  'metadata',
  'question',
  'shortenLinks',
  'smartEncoding',
  'recipientTimeZone',
] as const;
export const CONTENT_FIELDS = [
  ...AUDIENCE_FIELDS,
  ...OPTION_FIELDS,
  'filter',
  'text',
  'allowDuplicates',
] as const;

/** What a schedule sends, and to whom. */
export type Content = Omit<
  Pick<Schedule, (typeof CONTENT_FIELDS)[number]>,
  'recipients' | 'metadata' | 'question' | 'filter'
> & {
  recipients: RecipientDto[];
  metadata: Record<string, unknown> | null;
  question: QuestionDto | null;
  filter: Condition[] | null;
};

export function contentOf(row: Schedule): Content {
  return pick(row, CONTENT_FIELDS) as unknown as Content;
}

interface RunPlan {
  envelope: Envelope;
  source: RowSource & { size?: number };
  /** Set when it goes to stored contacts. */
  target: Target | undefined;
  /** `permissions` sees each row that would be texted. */
  screened: (permissions?: PermissionTally) => AsyncIterable<Screened>;
}

@Injectable()
export class RunPlanner {
  constructor(
    private readonly composer: Composer,
    private readonly stored: StoredSources,
    private readonly audiences: Audiences,
  ) {}

  /** The messages of one run. Throws a 400 that names the field if the content as a whole cannot be sent. */
  async plan(
    content: Content,
    run: { origin: Origin; batchId?: string; expiresAt?: Date; defaultCountry?: CountryCode },
  ): Promise<RunPlan> {
    const { to, recipients, allowDuplicates } = content;
    const target =
      (content.listId ?? content.audienceId) ? await this.audiences.targetOf(content) : undefined;
    const { origin, batchId, expiresAt, defaultCountry } = run;
    const options = pickSet(content, OPTION_FIELDS);
    const envelope = {
      ...this.composer.envelope(options, origin, defaultCountry),
      batchId,
      expiresAt,
      consentListId: target?.listId ?? undefined,
    };
    if (envelope.question && expiresAt) envelope.question = closingBy(expiresAt, envelope.question);
    const template = readTemplate(content);
    const source = target
      ? await this.stored.ofContacts(target, template)
      : recipientsSource(to === null ? recipients : [{ to }], template);
    const screened: RunPlan['screened'] = (permissions) =>
      screen(this.composer, envelope, candidatesOf(source, template), { allowDuplicates, permissions });
    return { envelope, source, target, screened };
  }
}

/** Two runs' questions must not be open together, or every answer would be unclear. */
function closingBy(nextRun: Date, question: QuestionDto): QuestionDto {
  const end = question.closesAt ? Date.parse(question.closesAt) : Date.now() + OPEN_DAYS * 86_400_000;
  return +nextRun < end ? { ...question, closesAt: nextRun.toISOString() } : question;
}
