import { Injectable } from '@nestjs/common';
import { AppDirectory } from '../apps/app-directory.js';
import { SpendingLimits } from '../apps/spending-limits.js';
import { Audiences } from '../audiences/audiences.js';
import type { Condition } from '../audiences/filter/condition.js';
import { Contacts } from '../contacts/contacts.js';
import { pick } from '../database/rows.js';
import { invalidField } from '../errors/problem.js';
import { assertScope, hasScope, type Caller } from '../http/access.js';
import { Idempotency, type IdempotentRequest } from '../http/idempotency.js';
import { Composer, type Envelope } from '../messaging/composer.js';
import type { Template } from '../sms/template.js';
import { readCountry } from '../spreadsheets/file-options.dto.js';
import type { SpooledFile } from '../spreadsheets/upload/spool.js';
import { Templates } from '../templates/templates.js';
import { BatchLifecycle } from './batch-lifecycle.js';
import type { BatchCreateDto, BatchOptionsDto } from './batch-requests.dto.js';
import type { BatchDto, DryRunDto } from './batch.dto.js';
import { AlreadyWaiting } from './import/already-waiting.js';
import { BatchPlanner, type BatchPlan } from './import/batch-plan.js';
import { planCopy } from './import/copies.js';
import { DryRuns } from './import/dry-run.js';
import { openFileSource } from './import/file-source.js';
import { Importer } from './import/importer.js';
import { readRecipients, recipientsSource } from './import/recipients-source.js';
import { assertDigest, matchingDigest } from './import/rows-digest.js';
import { readTemplate, type RowSource } from './import/source.js';
import { StoredSources, withRecipients } from './import/stored-sources.js';
import { consentListOf, RowSelections } from './row-selection.js';
import { SeriesRuns, type SeriesRun } from './series/series-runs.js';

export interface CreateContext {
  caller: Caller;
  idempotent: IdempotentRequest | undefined;
  /** Fires when the client has gone. */
  signal: AbortSignal;
}

/** A request, after the list or batch that it refers to has been looked up. */
interface Order {
  dto: BatchOptionsDto;
  /** Set when the recipients are stored. The batch then belongs to their app, whoever the caller is. */
  appId?: string | null;
  listId?: string;
  audienceId?: string;
  filter?: Condition[];
  /** The list whose `requireConsent` applies, if that is not `listId`. */
  consentListId?: string | null;
  open(template: Template, envelope: Envelope): RowSource | Promise<RowSource>;
}

/** The options that a batch stores as they are given. */
const STORED_OPTIONS = ['name', 'text', 'concurrency', 'maxFailureRate', 'rate', 'sendBefore'] as const;

interface Opened {
  dto: BatchOptionsDto;
  envelope: Envelope;
  source: RowSource;
  plan: BatchPlan;
  series: SeriesRun | undefined;
}

const FILE_FIELDS = ['phoneColumn', 'countryColumn', 'sheet', 'encoding', 'hiddenRows'] as const;
const COPY_FIELDS = ['onlyUnsent', 'answer', 'clicked', 'wholeSeries', 'since', 'until'] as const;

/** Turns a request into a batch, or into a dry run's report. */
@Injectable()
export class BatchCreator {
  constructor(
    private readonly composer: Composer,
    private readonly planner: BatchPlanner,
    private readonly alreadyWaiting: AlreadyWaiting,
    private readonly seriesRuns: SeriesRuns,
    private readonly selections: RowSelections,
    private readonly importer: Importer,
    private readonly dryRuns: DryRuns,
    private readonly stored: StoredSources,
    private readonly lifecycle: BatchLifecycle,
    private readonly audiences: Audiences,
    private readonly contacts: Contacts,
    private readonly templates: Templates,
    private readonly idempotency: Idempotency,
    private readonly apps: AppDirectory,
    private readonly limits: SpendingLimits,
  ) {}

  fromJson(dto: BatchCreateDto, context: CreateContext): Promise<BatchDto | DryRunDto> {
    const misplaced = FILE_FIELDS.find((field) => dto[field]);
    if (misplaced) throw invalidField(misplaced, 'is only for an uploaded file');
    const [given, second] = (['recipients', 'listId', 'audienceId', 'copyOf'] as const).filter(
      (field) => dto[field],
    );
    if (second) throw invalidField(second, `cannot be given together with ${given}`);
    return this.create(dto, dto, context, () => this.orderOf(dto, context.caller));
  }

  fromFile(dto: BatchOptionsDto, file: SpooledFile, context: CreateContext): Promise<BatchDto | DryRunDto> {
    const open: Order['open'] = (template, envelope) => openFileSource(file.path, template, envelope, dto);
    return this.create(dto, [dto, file.sha256], context, () => Promise.resolve({ dto, open }));
  }

  private async orderOf(dto: BatchCreateDto, caller: Caller): Promise<Order> {
    const { copyOf, onlyUnsent } = dto;
    const lone = COPY_FIELDS.find((field) => dto[field] ?? false) ?? (dto.clicked === false && 'clicked');
    if (lone && !copyOf) throw invalidField(lone, 'needs copyOf');
    if (dto.filter && !dto.listId) throw invalidField('filter', 'needs listId');
    if (dto.listId ?? dto.audienceId) {
      // Its dry run shows the contacts, which a key without `read` may not see, and a filter's count tells of them.
      if (dto.dryRun || dto.filter) assertScope(caller, 'read');
      const { audienceId } = dto;
      const target = await this.audiences.targetOf(dto);
      return {
        dto,
        appId: target.appId,
        listId: target.listId ?? undefined,
        audienceId,
        filter: (audienceId ?? dto.filter) ? target.filter : undefined,
        open: (template) => this.stored.ofContacts(target, template),
      };
    }
    if (copyOf) {
      assertScope(caller, 'read');
      const original = await this.lifecycle.getWhole(copyOf.toLowerCase());
      const copy = planCopy(original, dto);
      const selection = await this.selections.of(original, dto);
      return {
        dto: copy.dto,
        appId: original.appId,
        consentListId: consentListOf(selection),
        // A copy of the unsent messages keeps the list, so that anyone who is taken off the list is still left out.
        listId: onlyUnsent ? (original.listId ?? undefined) : undefined,
        open: (template, envelope) => this.stored.ofBatch(selection, template, envelope, copy.rules),
      };
    }
    if (!dto.recipients) throw invalidField('recipients', 'is required');
    const recipients = readRecipients(dto.recipients);
    return { dto, open: (template) => recipientsSource(recipients, template) };
  }

  private async create(
    { dryRun }: BatchOptionsDto,
    input: unknown,
    context: CreateContext,
    lookUp: () => Promise<Order>,
  ): Promise<BatchDto | DryRunDto> {
    if (dryRun) return this.dryRun(await lookUp(), context);
    return this.idempotency.once(context.idempotent, input, {
      recover: (id) => this.importer.imported(id),
      create: async (id) => this.import(id, await lookUp(), context),
    });
  }

  private dryRun(order: Order, { caller, signal }: CreateContext): Promise<DryRunDto> {
    return this.whileOpen(order, caller, undefined, async ({ dto, envelope, source, plan, series }) => {
      const report = await this.dryRuns.report(envelope, plan.chunks, signal, dto.maxRejections);
      const warnings = await withRecipients([...report.warnings, ...plan.warnings()], source);
      if (order.appId !== undefined)
        report.rejections = await this.contacts.named(report.rejections, order.appId);
      const { sendAtColumn, timeColumns } = plan;
      const changeSample = series && hasScope(caller, 'read') ? await series.sample() : [];
      const changes = series?.changes ?? null;
      return { ...report, ...source.file, sendAtColumn, timeColumns, changes, changeSample, warnings };
    });
  }

  private async import(id: string, order: Order, { caller, signal }: CreateContext): Promise<BatchDto> {
    const { digest } = order.dto;
    // A colleague may have changed stored recipients since the dry run, so they are compared before a batch is made.
    if (digest && order.appId !== undefined)
      await this.whileOpen(order, caller, id, ({ plan }) => assertDigest(plan.chunks, digest, signal));
    return this.whileOpen(
      order,
      caller,
      id,
      async ({ dto, envelope, source: { file, columns }, plan, series }) => {
        const { isTimed, warnings } = plan;
        const chunks = digest ? matchingDigest(plan.chunks, digest) : plan.chunks;
        if (!isTimed) await this.limits.admitBatch(envelope.origin.appId, envelope.sendAt);
        const fields = {
          ...pick(dto, STORED_OPTIONS),
          ...pick(order, ['listId', 'audienceId', 'filter']),
          writtenBy: caller.id,
        };
        const batch = await this.importer.run(
          { id, envelope, fields, warnings, isTimed, columns, series },
          chunks,
          signal,
        );
        if (!hasScope(caller, 'read')) batch.filter = null;
        return file ? { ...batch, sheet: file.sheet, encoding: file.encoding } : batch;
      },
    );
  }

  private async whileOpen<T>(
    order: Order,
    caller: Caller,
    batchId: string | undefined,
    use: (opened: Opened) => Promise<T>,
  ): Promise<T> {
    const dto = await this.templates.applyTo(order.dto);
    const template = readTemplate(dto);
    const appId = order.appId === undefined ? this.composer.appFor(caller, dto.from) : order.appId;
    const origin = await this.apps.originOf(caller, appId);
    const { consentListId = order.listId } = order;
    const envelope = {
      ...this.composer.envelope(dto, origin, readCountry(dto.defaultCountry)),
      batchId,
      consentListId: consentListId ?? undefined,
    };
    const source = await order.open(template, envelope);
    try {
      const plan = await this.planner.plan(dto, envelope, template, source);
      const series = await this.seriesRuns.open(dto, envelope, plan);
      const own = { series: series?.name, sendBefore: dto.sendBefore };
      const watched = await this.alreadyWaiting.watch(series?.plan ?? plan, origin.appId ?? null, own);
      return await use({ dto, envelope, source, plan: watched, series });
    } finally {
      source.close?.();
    }
  }
}
