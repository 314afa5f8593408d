import { Body, Controller, Delete, Get, HttpCode, Patch, Post, Query } from '@nestjs/common';
import {
  ApiAcceptedResponse,
  ApiBody,
  ApiCreatedResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { OwnedPageQuery } from '../../apps/origin.js';
import { Access } from '../../http/access.js';
import { ETagOf, IfMatch, type Precondition } from '../../http/etags.js';
import { Idempotency, Idempotent, withSecret, type IdempotentRequest } from '../../http/idempotency.js';
import { ApiExample, ApiProblems } from '../../http/openapi/decorators.js';
import { IdParam } from '../../http/validation.js';
import { DeliveriesService } from './deliveries.service.js';
import {
  ReplayDto,
  ReplayResultDto,
  WebhookDeliveryDto,
  WebhookDeliveryPage,
  WebhookDeliveryQuery,
} from './delivery.dto.js';
import {
  RotateSecretDto,
  WebhookEndpointCreateDto,
  WebhookEndpointDto,
  WebhookEndpointPage,
  WebhookEndpointUpdateDto,
  WebhookEndpointWithSecretDto,
  ENDPOINT_FIELDS,
} from './endpoint.dto.js';
import { EndpointsService } from './endpoints.service.js';

@ApiTags('Webhook endpoints')
@Controller('api/v1/webhook-endpoints')
export class WebhookEndpointsController {
  constructor(
    private readonly endpoints: EndpointsService,
    private readonly deliveries: DeliveriesService,
    private readonly idempotency: Idempotency,
  ) {}

  @Post()
  @Access('admin')
  @ETagOf(ENDPOINT_FIELDS)
  @ApiOperation({ summary: 'Have events posted to a URL' })
  @ApiCreatedResponse({ type: WebhookEndpointWithSecretDto })
  @ApiProblems('too_many_endpoints', 'secret_lost')
  @ApiExample<WebhookEndpointCreateDto>({
    url: 'https://app.example.com/textgate',
    events: ['message.received'],
  })
  create(
    @Body() dto: WebhookEndpointCreateDto,
    @Idempotent() idempotent?: IdempotentRequest,
  ): Promise<WebhookEndpointWithSecretDto> {
    return this.idempotency.once(idempotent, dto, {
      create: (id) => this.endpoints.create(dto, id),
      ...withSecret((id) => this.endpoints.get(id)),
    });
  }

  @Get()
  @Access('admin')
  @ApiOperation({ summary: 'List webhook endpoints' })
  @ApiOkResponse({ type: WebhookEndpointPage })
  list(@Query() query: OwnedPageQuery): Promise<WebhookEndpointPage> {
    return this.endpoints.list(query);
  }

  @Get(':id')
  @Access('admin')
  @ETagOf(ENDPOINT_FIELDS)
  @ApiOperation({ summary: 'Get a webhook endpoint' })
  @ApiOkResponse({ type: WebhookEndpointDto })
  get(@IdParam() id: string): Promise<WebhookEndpointDto> {
    return this.endpoints.get(id);
  }

  @Patch(':id')
  @Access('admin')
  @ETagOf(ENDPOINT_FIELDS)
  @ApiOperation({ summary: 'Change, disable or enable a webhook endpoint' })
  @ApiOkResponse({ type: WebhookEndpointDto })
  @ApiExample<WebhookEndpointUpdateDto>({ events: ['message.received', 'message.updated'] })
  update(
    @IdParam() id: string,
    @Body() dto: WebhookEndpointUpdateDto,
    @IfMatch(ENDPOINT_FIELDS) ifMatch?: Precondition,
  ): Promise<WebhookEndpointDto> {
    return this.endpoints.update(id, dto, ifMatch);
  }

  @Delete(':id')
  @Access('admin')
  @ApiOperation({ summary: 'Delete a webhook endpoint' })
  @ApiOkResponse({ type: WebhookEndpointDto })
  delete(@IdParam() id: string): Promise<WebhookEndpointDto> {
    return this.endpoints.delete(id);
  }

  @Post(':id/rotate')
  @HttpCode(200)
  @Access('admin')
  @ApiOperation({ summary: "Replace an endpoint's secret" })
  @ApiBody({ type: RotateSecretDto, required: false })
  @ApiOkResponse({ type: WebhookEndpointWithSecretDto })
  @ApiExample<RotateSecretDto>({ graceSeconds: 3600 })
  rotate(@IdParam() id: string, @Body() dto: RotateSecretDto): Promise<WebhookEndpointWithSecretDto> {
    return this.endpoints.rotate(id, dto);
  }

  @Get(':id/deliveries')
  @Access('admin')
  @ApiOperation({ summary: "List an endpoint's deliveries and their attempts" })
  @ApiOkResponse({ type: WebhookDeliveryPage })
  listDeliveries(@IdParam() id: string, @Query() query: WebhookDeliveryQuery): Promise<WebhookDeliveryPage> {
    return this.deliveries.list(id, query);
  }

  @Post(':id/deliveries/:eventId/replay')
  @HttpCode(202)
  @Access('admin')
  @ApiOperation({ summary: 'Send one event again' })
  @ApiAcceptedResponse({ type: WebhookDeliveryDto })
  @ApiProblems('endpoint_disabled')
  replayOne(@IdParam() id: string, @IdParam('eventId') eventId: string): Promise<WebhookDeliveryDto> {
    return this.deliveries.replayOne(id, eventId);
  }

  @Post(':id/replay')
  @HttpCode(202)
  @Access('admin')
  @ApiOperation({ summary: 'Send again all that failed, or all events from a point' })
  @ApiBody({ type: ReplayDto, required: false })
  @ApiAcceptedResponse({ type: ReplayResultDto })
  @ApiProblems('endpoint_disabled')
  @ApiExample<ReplayDto>({ after: '00000000-0000-0000-0000-000000000000' })
  replay(@IdParam() id: string, @Body() dto: ReplayDto): Promise<ReplayResultDto> {
    return this.deliveries.replay(id, dto);
  }
}
