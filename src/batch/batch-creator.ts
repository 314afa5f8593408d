import { Injectable } from '@nestjs/common';
import type { CountryCode } from 'libphonenumber-js/max';
import { Idempotency, type IdempotentRequest } from '../http/idempotency.js';
import { invalidField, valueOf } from '../http/problem.js';
import { Composer, type Envelope } from '../messaging/composer.js';
import { Sql } from '../prisma/sql.js';
import { parseCountry } from '../sms/phone.js';
import { parseTime } from '../sms/times.js';
import type { SpooledFile } from '../spreadsheets/upload/spool.js';
import type { BatchCreateDto, BatchOptionsDto } from './batch-requests.dto.js';
import type { BatchDto, DryRunDto } from './batch.dto.js';
import { dryRun } from './import/dry-run.js';
import { openFileSource } from './import/file-source.js';
import { Importer } from './import/importer.js';
import { listSource, readRecipients } from './import/list-source.js';
import { screen, type Screened } from './import/screening.js';
import { readTemplate, type RecipientSource } from './import/source.js';

export interface CreateContext {
  idempotent: IdempotentRequest | undefined;
  /** Fires when the client has gone. */
  signal: AbortSignal;
}

type OpenSource = (envelope: Envelope) => RecipientSource | Promise<RecipientSource>;

/** Turns a request into a batch, or into a dry run's report. */
@Injectable()
export class BatchCreator {
  constructor(
    private readonly composer: Composer,
    private readonly importer: Importer,
    private readonly idempotency: Idempotency,
    private readonly sql: Sql,
  ) {}

  fromList(dto: BatchCreateDto, context: CreateContext): Promise<BatchDto | DryRunDto> {
    if (dto.phoneColumn) throw invalidField('phoneColumn', 'is only for an uploaded file');
    const template = readTemplate(dto);
    const recipients = readRecipients(dto.recipients);
    return this.create(dto, dto, context, () => listSource(recipients, template));
  }

  fromFile(dto: BatchOptionsDto, file: SpooledFile, context: CreateContext): Promise<BatchDto | DryRunDto> {
    const template = readTemplate(dto);
    return this.create(dto, [dto, file.sha256], context, (envelope) =>
      openFileSource(file.path, template, envelope, dto.phoneColumn),
    );
  }

  private create(
    dto: BatchOptionsDto,
    input: unknown,
    { idempotent, signal }: CreateContext,
    open: OpenSource,
  ): Promise<BatchDto | DryRunDto> {
    if (dto.dryRun) {
      return this.withRows(dto, undefined, open, async (chunks, { columns = null, phoneColumn = null }) => ({
        ...(await dryRun(this.sql, chunks, signal)),
        columns,
        phoneColumn,
      }));
    }
    const { name, text, concurrency, maxFailureRate } = dto;
    return this.idempotency.once(idempotent, input, {
      recover: (id) => this.importer.imported(id),
      create: (id) =>
        this.withRows(dto, id, open, (chunks, _, envelope) =>
          this.importer.run({ id, envelope, name, text, concurrency, maxFailureRate }, chunks, signal),
        ),
    });
  }

  private async withRows<T>(
    dto: BatchOptionsDto,
    batchId: string | undefined,
    open: OpenSource,
    use: (chunks: AsyncIterable<Screened>, source: RecipientSource, envelope: Envelope) => Promise<T>,
  ): Promise<T> {
    const envelope = { ...this.composer.envelope(dto, readCountry(dto.defaultCountry)), batchId };
    // Beside a local time, the zone is the sender's. Otherwise it can only be meant for the recipients.
    const hasLocalTime = [dto.sendAt, dto.expiresAt].some((time) => time && !parseTime(time).ok);
    const defaultZone = hasLocalTime ? undefined : envelope.timeZone;
    const source = await open(envelope);
    try {
      const rules = { allowDuplicates: dto.allowDuplicates, defaultZone };
      return await use(screen(this.composer, envelope, source, rules), source, envelope);
    } finally {
      source.close?.();
    }
  }
}

export function readCountry(text: string | undefined): CountryCode | undefined {
  return text === undefined ? undefined : valueOf('defaultCountry', parseCountry(text));
}
