import { Body, Controller, Delete, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { OwnedPageQuery } from '../../apps/origin.js';
import { Settings } from '../../config/settings.js';
import { Access, CurrentCaller, type Caller } from '../../http/access.js';
import { ApiExample, ApiProblems } from '../../http/openapi/decorators.js';
import { IdParam } from '../../http/validation.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { inTransaction } from '../../database/sql.js';
import { Idempotency, Idempotent, withSecret, type IdempotentRequest } from '../../http/idempotency.js';
import { audit, CurrentActor, type Actor } from '../audit/audit-trail.js';
import {
  ApiKeyCreateDto,
  ApiKeyPage,
  CurrentKeyDto,
  NewApiKeyDto,
  RevokedApiKeyDto,
  WaitingWorkDto,
} from './api-key.dto.js';
import { ApiKeys } from './api-keys.js';
import { WaitingWorkService } from './waiting-work.service.js';

@ApiTags('API keys')
@Controller('api/v1/api-keys')
export class ApiKeysController {
  constructor(
    private readonly keys: ApiKeys,
    private readonly waitingWork: WaitingWorkService,
    private readonly prisma: PrismaService,
    private readonly settings: Settings,
    private readonly idempotency: Idempotency,
  ) {}

  @Post()
  @Access('admin')
  @ApiOperation({ summary: 'Create an API key' })
  @ApiCreatedResponse({ type: NewApiKeyDto })
  @ApiExample<ApiKeyCreateDto>({ name: 'Shop', scopes: ['send', 'read'] })
  @ApiProblems('secret_lost')
  create(
    @Body() dto: ApiKeyCreateDto,
    @CurrentActor() actor: Actor,
    @Idempotent() idempotent?: IdempotentRequest,
  ): Promise<NewApiKeyDto> {
    const create = (id: string): Promise<NewApiKeyDto> =>
      this.prisma.$transaction(async (tx) => {
        const key = await this.keys.create(dto, tx, id);
        await audit(inTransaction(tx), 'api_key.created', actor, {
          keyId: key.id,
          scopes: key.scopes,
          appId: dto.appId,
        });
        return key;
      });
    return this.idempotency.once(idempotent, dto, { create, ...withSecret((id) => this.keys.get(id)) });
  }

  @Get()
  @Access('admin')
  @ApiOperation({ summary: 'List API keys' })
  @ApiOkResponse({ type: ApiKeyPage })
  list(@Query() query: OwnedPageQuery): Promise<ApiKeyPage> {
    return this.keys.list(query);
  }

  @Get('current')
  @Access('key')
  @ApiOperation({ summary: 'See what your own key may do' })
  @ApiOkResponse({ type: CurrentKeyDto })
  current(@CurrentCaller() { name = '', scopes, appId }: Caller): CurrentKeyDto {
    return { name, scopes: [...scopes], appId: appId ?? null, sandbox: this.settings.sandbox };
  }

  @Delete(':id')
  @Access('admin')
  @ApiOperation({ summary: 'Revoke an API key' })
  @ApiOkResponse({ type: RevokedApiKeyDto })
  @ApiProblems('key_from_setting')
  revoke(@IdParam() id: string, @CurrentActor() actor: Actor): Promise<RevokedApiKeyDto> {
    return this.keys.revoke(id, (tx) => audit(inTransaction(tx), 'api_key.revoked', actor, { keyId: id }));
  }

  @Get(':id/waiting')
  @Access('admin')
  @ApiOperation({ summary: 'Count what a key has left waiting' })
  @ApiOkResponse({ type: WaitingWorkDto })
  waiting(@IdParam() id: string): Promise<WaitingWorkDto> {
    return this.waitingWork.count(id);
  }

  @Post(':id/cancel-waiting')
  @Access('admin')
  @HttpCode(200)
  @ApiOperation({ summary: "Cancel a key's waiting messages and batches, and pause its schedules" })
  @ApiOkResponse({ type: WaitingWorkDto, description: 'What was stopped.' })
  async cancelWaiting(
    @IdParam() id: string,
    @CurrentCaller() caller: Caller,
    @CurrentActor() actor: Actor,
  ): Promise<WaitingWorkDto> {
    const stopped = await this.waitingWork.cancel(id, caller);
    await audit(inTransaction(this.prisma), 'api_key.work_canceled', actor, { keyId: id, ...stopped });
    return stopped;
  }
}
