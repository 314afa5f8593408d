import { Body, Controller, Delete, Get, HttpCode, Patch, Post, Query } from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { OwnedPageQuery } from '../apps/origin.js';
import { Access } from '../http/access.js';
import { ETagOf, IfMatch, type Precondition } from '../http/etags.js';
import { Idempotency, Idempotent, recoverBy, type IdempotentRequest } from '../http/idempotency.js';
import { ApiExample } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import {
  TemplateCreateDto,
  TemplateDto,
  TemplatePage,
  TemplateUpdateDto,
  TEMPLATE_FIELDS,
} from './template.dto.js';
import { Templates } from './templates.js';

@ApiTags('Templates')
@Controller('api/v1/templates')
export class TemplatesController {
  constructor(
    private readonly templates: Templates,
    private readonly idempotency: Idempotency,
  ) {}

  @Post()
  @Access('send')
  @ETagOf(TEMPLATE_FIELDS)
  @ApiOperation({ summary: 'Store a template' })
  @ApiCreatedResponse({ type: TemplateDto })
  @ApiExample<TemplateCreateDto>({ name: 'Order ready', text: 'Hi {{name|there}}, your order is ready.' })
  create(@Body() dto: TemplateCreateDto, @Idempotent() idempotent?: IdempotentRequest): Promise<TemplateDto> {
    return this.idempotency.once(idempotent, dto, {
      create: (id) => this.templates.create(dto, id),
      ...recoverBy((id) => this.templates.get(id)),
    });
  }

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List templates' })
  @ApiOkResponse({ type: TemplatePage })
  list(@Query() query: OwnedPageQuery): Promise<TemplatePage> {
    return this.templates.list(query);
  }

  @Get(':id')
  @Access('read')
  @ETagOf(TEMPLATE_FIELDS)
  @ApiOperation({ summary: 'Get a template' })
  @ApiOkResponse({ type: TemplateDto })
  get(@IdParam() id: string): Promise<TemplateDto> {
    return this.templates.get(id);
  }

  @Patch(':id')
  @Access('send')
  @ETagOf(TEMPLATE_FIELDS)
  @ApiOperation({ summary: 'Change a template; what already uses it keeps its text' })
  @ApiOkResponse({ type: TemplateDto })
  @ApiExample<TemplateUpdateDto>({ text: 'Hi {{name|there}}, your order is on its way.' })
  update(
    @IdParam() id: string,
    @Body() dto: TemplateUpdateDto,
    @IfMatch(TEMPLATE_FIELDS) ifMatch?: Precondition,
  ): Promise<TemplateDto> {
    return this.templates.update(id, dto, ifMatch);
  }

  @Delete(':id')
  @Access('send')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete a template' })
  @ApiNoContentResponse()
  delete(@IdParam() id: string): Promise<void> {
    return this.templates.delete(id);
  }
}
