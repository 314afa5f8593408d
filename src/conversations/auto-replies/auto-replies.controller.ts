import { Body, Controller, Delete, Get, HttpCode, Patch, Post, Query } from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { Access } from '../../http/access.js';
import { ApiExample, ApiProblems } from '../../http/openapi/decorators.js';
import { PageQuery } from '../../http/paging.js';
import { IdParam } from '../../http/validation.js';
import { AutoRepliesService } from './auto-replies.service.js';
import { AutoReplyCreateDto, AutoReplyDto, AutoReplyPage, AutoReplyUpdateDto } from './auto-reply.dto.js';

@ApiTags('Auto-replies')
@Controller('api/v1/auto-replies')
export class AutoRepliesController {
  constructor(private readonly rules: AutoRepliesService) {}

  @Post()
  @Access('admin')
  @ApiOperation({ summary: 'Create an auto-reply' })
  @ApiCreatedResponse({ type: AutoReplyDto })
  @ApiProblems('keyword_taken', 'fallback_exists')
  @ApiExample<AutoReplyCreateDto>({ keywords: ['HOURS'], text: 'We are open from 9 to 5.' })
  create(@Body() dto: AutoReplyCreateDto): Promise<AutoReplyDto> {
    return this.rules.create(dto);
  }

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List auto-replies' })
  @ApiOkResponse({ type: AutoReplyPage })
  @ApiProblems('installation_only')
  list(@Query() query: PageQuery): Promise<AutoReplyPage> {
    return this.rules.list(query);
  }

  @Get(':id')
  @Access('read')
  @ApiOperation({ summary: 'Get an auto-reply' })
  @ApiOkResponse({ type: AutoReplyDto })
  @ApiProblems('installation_only')
  get(@IdParam() id: string): Promise<AutoReplyDto> {
    return this.rules.get(id);
  }

  @Patch(':id')
  @Access('admin')
  @ApiOperation({ summary: 'Change an auto-reply' })
  @ApiOkResponse({ type: AutoReplyDto })
  @ApiProblems('keyword_taken', 'fallback_exists')
  @ApiExample<AutoReplyUpdateDto>({ enabled: false })
  update(@IdParam() id: string, @Body() dto: AutoReplyUpdateDto): Promise<AutoReplyDto> {
    return this.rules.update(id, dto);
  }

  @Delete(':id')
  @Access('admin')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete an auto-reply' })
  @ApiNoContentResponse()
  remove(@IdParam() id: string): Promise<void> {
    return this.rules.remove(id);
  }
}
