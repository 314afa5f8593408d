import { Body, Controller, Get, HttpCode, Patch, Post, Query, Res } from '@nestjs/common';
import {
  ApiAcceptedResponse,
  ApiBody,
  ApiExtraModels,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
  getSchemaPath,
} from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { conflict, invalidField } from '../errors/problem.js';
import { Access, CurrentCaller, type Caller } from '../http/access.js';
import { ApiDownload, sendDownload } from '../http/download.js';
import { ETagOf, IfMatch, type Precondition } from '../http/etags.js';
import { Idempotent, type IdempotentRequest } from '../http/idempotency.js';
import { ApiExample, ApiProblems, SENDING_PROBLEMS } from '../http/openapi/decorators.js';
import { IdParam, validated } from '../http/validation.js';
import { withUpload } from '../spreadsheets/upload/form.js';
import { Spool } from '../spreadsheets/upload/spool.js';
import { AnswerPage, AnswerQuery } from './answers/answer-list.dto.js';
import { AnswerList } from './answers/answer-list.js';
import { BatchCreator } from './batch-creator.js';
import { BatchExport } from './batch-export.js';
import {
  BatchCreateDto,
  BatchExportQuery,
  BatchOptionsDto,
  BatchQuery,
  BatchRetryDto,
  BatchUpdateDto,
  BatchUploadDto,
  RecipientDto,
  RejectionQuery,
} from './batch-requests.dto.js';
import { BatchRetries } from './batch-retries.js';
import { BatchDto, BatchPage, DryRunDto, RejectionPage, BATCH_FIELDS } from './batch.dto.js';
import { BatchesService } from './batches.service.js';
import { BatchEditor } from './edit/batch-editor.js';

const MAX_JSON_BYTES = 32 * 1024 * 1024;

@ApiTags('Batches')
@ApiExtraModels(BatchCreateDto, BatchUploadDto, RecipientDto)
@Controller('api/v1/batches')
export class BatchesController {
  constructor(
    private readonly batches: BatchesService,
    private readonly creator: BatchCreator,
    private readonly editor: BatchEditor,
    private readonly retries: BatchRetries,
    private readonly exporter: BatchExport,
    private readonly answerList: AnswerList,
    private readonly spool: Spool,
  ) {}

  @Post()
  @Access('send', { bodyLimit: MAX_JSON_BYTES })
  @ApiOperation({
    summary: 'Text some recipients, a stored list or an uploaded file',
    description: 'A 400 about a file lists what to choose from in `columns` or `sheets`.',
    requestBody: {
      required: true,
      content: {
        'application/json': { schema: { $ref: getSchemaPath(BatchCreateDto) } },
        'multipart/form-data': { schema: { $ref: getSchemaPath(BatchUploadDto) } },
      },
    },
  })
  @ApiAcceptedResponse({ type: BatchDto })
  @ApiOkResponse({ type: DryRunDto, description: 'With `dryRun`.' })
  @ApiProblems(
    'not_found',
    'not_copyable',
    'no_question',
    'cancels_most',
    'changed_since_dry_run',
    'batch_deleted',
    'import_canceled',
    ...SENDING_PROBLEMS,
  )
  @ApiExample<BatchCreateDto>({
    name: 'Opening hours',
    text: 'Hi {{name|there}}, we open at 10 tomorrow.',
    recipients: [{ to: '+12025550145', variables: { name: 'Zoe' } }, '+12025550146'],
  })
  async create(
    @CurrentCaller() caller: Caller,
    @Res() reply: FastifyReply,
    @Idempotent() idempotent?: IdempotentRequest,
  ): Promise<void> {
    const { request } = reply;
    refuseDryRunInUrl(reply);
    const context = { caller, idempotent, signal: whenClientLeaves(reply) };
    const answer = request.isMultipart()
      ? await withUpload(request, this.spool, async (fields, file) =>
          this.creator.fromFile(await validated(BatchOptionsDto, fields, 'text'), file, context),
        )
      : await this.creator.fromJson(await validated(BatchCreateDto, request.body, 'json'), context);
    await reply.status('id' in answer ? 202 : 200).send(answer);
  }

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List batches' })
  @ApiOkResponse({ type: BatchPage })
  list(@Query() query: BatchQuery): Promise<BatchPage> {
    return this.batches.list(query);
  }

  @Get(':id')
  @Access('read')
  @ETagOf(BATCH_FIELDS)
  @ApiOperation({ summary: 'Get a batch with its progress' })
  @ApiOkResponse({ type: BatchDto })
  get(@IdParam() id: string): Promise<BatchDto> {
    return this.batches.get(id);
  }

  @Patch(':id')
  @Access('send')
  @ETagOf(BATCH_FIELDS)
  @ApiOperation({ summary: 'Change what a scheduled or paused batch has not sent' })
  @ApiOkResponse({ type: BatchDto })
  @ApiProblems('not_editable', 'batch_deleted', 'sender_not_allowed')
  @ApiExample<BatchUpdateDto>({ name: 'New opening hours', rate: 600 })
  async update(
    @CurrentCaller() caller: Caller,
    @IdParam() id: string,
    @Body() dto: BatchUpdateDto,
    @IfMatch(BATCH_FIELDS) ifMatch?: Precondition,
  ): Promise<BatchDto> {
    return this.batches.shownTo(caller, await this.editor.edit(id, dto, caller, ifMatch));
  }

  @Post(':id/pause')
  @Access('send')
  @HttpCode(200)
  @ApiOperation({ summary: 'Pause a batch; calls in flight still end' })
  @ApiOkResponse({ type: BatchDto })
  @ApiProblems('not_pausable')
  async pause(@CurrentCaller() caller: Caller, @IdParam() id: string): Promise<BatchDto> {
    return this.batches.shownTo(caller, await this.batches.pause(id));
  }

  @Post(':id/resume')
  @Access('send')
  @HttpCode(200)
  @ApiOperation({ summary: 'Resume a paused batch' })
  @ApiOkResponse({ type: BatchDto })
  @ApiProblems('not_resumable')
  async resume(
    @CurrentCaller() caller: Caller,
    @IdParam() id: string,
    @IfMatch(BATCH_FIELDS) ifMatch?: Precondition,
  ): Promise<BatchDto> {
    return this.batches.shownTo(caller, await this.batches.resume(id, ifMatch));
  }

  @Post(':id/cancel')
  @Access('send')
  @HttpCode(200)
  @ApiOperation({ summary: 'Cancel the messages of a batch that have not left' })
  @ApiOkResponse({ type: BatchDto })
  @ApiProblems('not_cancelable')
  async cancel(@CurrentCaller() caller: Caller, @IdParam() id: string): Promise<BatchDto> {
    return this.batches.shownTo(caller, await this.batches.cancel(id));
  }

  @Post(':id/retry')
  @Access('send')
  @HttpCode(202)
  @ApiOperation({ summary: 'Make a new batch of the failures that may work later' })
  @ApiBody({ type: BatchRetryDto, required: false })
  @ApiAcceptedResponse({ type: BatchDto })
  @ApiOkResponse({ type: DryRunDto, description: 'With `dryRun`.' })
  @ApiProblems(
    'not_retryable',
    'changed_since_dry_run',
    'nothing_to_retry',
    'retry_in_progress',
    'batch_expired',
    'batch_deleted',
    'import_canceled',
    ...SENDING_PROBLEMS,
  )
  @ApiExample<BatchRetryDto>({ name: 'Second try' })
  async retry(
    @CurrentCaller() caller: Caller,
    @IdParam() id: string,
    @Body() dto: BatchRetryDto,
    @Res({ passthrough: true }) reply: FastifyReply,
    @Idempotent() idempotent?: IdempotentRequest,
  ): Promise<BatchDto | DryRunDto> {
    refuseDryRunInUrl(reply);
    const context = { caller, idempotent, signal: whenClientLeaves(reply) };
    if (dto.dryRun) {
      const report = await this.retries.dryRun(id, dto, context);
      void reply.status(200);
      return report;
    }
    return this.batches.shownTo(caller, await this.retries.retry(id, dto, context));
  }

  @Get(':id/rejections')
  @Access('read')
  @ApiOperation({ summary: 'List the rows that were not accepted, first row first' })
  @ApiOkResponse({ type: RejectionPage })
  @ApiProblems('batch_deleted')
  rejections(@IdParam() id: string, @Query() query: RejectionQuery): Promise<RejectionPage> {
    return this.batches.rejections(id, query);
  }

  @Get(':id/answers')
  @Access('read')
  @ApiOperation({ summary: "List who was asked and what they answered, in the order of the rows' own times" })
  @ApiOkResponse({ type: AnswerPage })
  @ApiProblems('no_question', 'batch_deleted')
  answers(@IdParam() id: string, @Query() query: AnswerQuery): Promise<AnswerPage> {
    return this.answerList.page(id, query);
  }

  @Get(':id/export')
  @Access('read')
  @ApiOperation({ summary: "Download every recipient's outcome" })
  @ApiDownload()
  @ApiProblems('not_exportable', 'no_question', 'batch_deleted')
  async export(
    @IdParam() id: string,
    @Query() query: BatchExportQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { name, pieces } = await this.exporter.open(id, query);
    await sendDownload(reply, name, query, pieces);
  }
}

/** If `dryRun` in the URL were ignored like any other query parameter, the request would text everyone. */
function refuseDryRunInUrl({ request }: FastifyReply): void {
  const { dryRun = 'false' } = request.query as { dryRun?: unknown };
  if (dryRun !== 'false') throw invalidField('dryRun', 'belongs in the body, not in the URL');
}

/** A client that got no answer will send its list again, so the first import must not go on without it. */
function whenClientLeaves({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = (): void =>
    controller.abort(conflict('import_aborted', 'The connection closed during the import.'));
  if (raw.destroyed) abort();
  else raw.once('close', abort);
  return controller.signal;
}
