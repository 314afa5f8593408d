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
import { ApiExample } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import { TemplateCreateDto, TemplateDto, TemplatePage, TemplateUpdateDto } from './template.dto.js';
import { Templates } from './templates.js';

@ApiTags('Templates')
@Controller('api/v1/templates')
export class TemplatesController {
  constructor(private readonly templates: Templates) {}

  @Post()
  @Access('send')
  @ApiOperation({ summary: 'Store a template' })
  @ApiCreatedResponse({ type: TemplateDto })
  @ApiExample<TemplateCreateDto>({ name: 'Order ready', text: 'Hi {{name|there}}, your order is ready.' })
  create(@Body() dto: TemplateCreateDto): Promise<TemplateDto> {
    return this.templates.create(dto);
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
  @ApiOperation({ summary: 'Get a template' })
  @ApiOkResponse({ type: TemplateDto })
  get(@IdParam() id: string): Promise<TemplateDto> {
    return this.templates.get(id);
  }

  @Patch(':id')
  @Access('send')
  @ApiOperation({ summary: 'Change a template; what already uses it keeps its text' })
  @ApiOkResponse({ type: TemplateDto })
  @ApiExample<TemplateUpdateDto>({ text: 'Hi {{name|there}}, your order is on its way.' })
  update(@IdParam() id: string, @Body() dto: TemplateUpdateDto): Promise<TemplateDto> {
    return this.templates.update(id, dto);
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
