import { Injectable } from '@nestjs/common';
import type { CountryCode } from 'libphonenumber-js/max';
import type { Origin } from '../apps/origin.js';
import type { RecipientDto } from '../batch/batch-requests.dto.js';
import { candidatesOf } from '../batch/import/candidates.js';
import { recipientsSource } from '../batch/import/recipients-source.js';
import { screen, type Screened } from '../batch/import/screening.js';
import { readTemplate, type RowSource } from '../batch/import/source.js';
import { StoredSources } from '../batch/import/stored-sources.js';
import type { Schedule } from '../generated/prisma/client.js';
import { Composer, type Envelope } from '../messaging/composer.js';
import type { PermissionTally } from '../spreadsheets/index.js';

/** What a schedule sends, and to whom. */
export type Content = Pick<
  Schedule,
  | 'to'
  | 'listId'
  | 'text'
  | 'category'
  | 'from'
  | 'provider'
  | 'mediaUrls'
  | 'allowDuplicates'
  | 'smartEncoding'
  | 'recipientTimeZone'
> & {
  recipients: RecipientDto[];
  metadata: Record<string, unknown> | null;
};

export function contentOf(row: Schedule): Content {
  const {
    to,
    listId,
    text,
    category,
    from,
    provider,
    mediaUrls,
    allowDuplicates,
    smartEncoding,
    recipientTimeZone,
  } = row;
  const message = { text, category, from, provider, mediaUrls, smartEncoding, recipientTimeZone };
  const recipients = row.recipients as unknown as RecipientDto[];
  return {
    to,
    listId,
    recipients,
    allowDuplicates,
    ...message,
    metadata: row.metadata as Content['metadata'],
  };
}

interface RunPlan {
  envelope: Envelope;
  source: RowSource;
  /** `permissions` is shown each row that would be texted. */
  screened: (permissions?: PermissionTally) => AsyncIterable<Screened>;
}

@Injectable()
export class RunPlanner {
  constructor(
    private readonly composer: Composer,
    private readonly stored: StoredSources,
  ) {}

  /** The messages of one run. Throws a 400 that names the field if the content as a whole cannot be sent. */
  async plan(
    content: Content,
    run: { origin: Origin; batchId?: string; expiresAt?: Date; defaultCountry?: CountryCode },
  ): Promise<RunPlan> {
    const { to, listId, recipients, category, from, provider, mediaUrls, metadata, allowDuplicates } =
      content;
    const options = {
      category,
      mediaUrls,
      from: from ?? undefined,
      provider: provider ?? undefined,
      metadata: metadata ?? undefined,
      smartEncoding: content.smartEncoding ?? undefined,
      recipientTimeZone: content.recipientTimeZone ?? undefined,
    };
    const { batchId, expiresAt } = run;
    const envelope = {
      ...this.composer.envelope(options, run.origin, run.defaultCountry),
      batchId,
      expiresAt,
    };
    const template = readTemplate(content);
    const source = listId
      ? await this.stored.ofList(listId, template)
      : recipientsSource(to === null ? recipients : [{ to }], template);
    const screened: RunPlan['screened'] = (permissions) =>
      screen(this.composer, envelope, candidatesOf(source, template), { allowDuplicates, permissions });
    return { envelope, source, screened };
  }
}
