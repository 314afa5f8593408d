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
import { ApiExample, ApiProblems } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import { ListCreateDto, ListDto, ListPage } from './list.dto.js';
import { Lists } from './lists.js';

@ApiTags('Contacts')
@Controller('api/v1/lists')
export class ListsController {
  constructor(private readonly lists: Lists) {}

  @Post()
  @Access('send')
  @ApiOperation({ summary: 'Create an empty list' })
  @ApiCreatedResponse({ type: ListDto })
  @ApiExample<ListCreateDto>({ name: 'Customers' })
  create(@Body() dto: ListCreateDto): Promise<ListDto> {
    return this.lists.create(dto);
  }

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List the lists' })
  @ApiOkResponse({ type: ListPage })
  list(@Query() query: OwnedPageQuery): Promise<ListPage> {
    return this.lists.list(query);
  }

  @Get(':id')
  @Access('read')
  @ApiOperation({ summary: 'Get a list with its size' })
  @ApiOkResponse({ type: ListDto })
  get(@IdParam() id: string): Promise<ListDto> {
    return this.lists.get(id);
  }

  @Patch(':id')
  @Access('send')
  @ApiOperation({ summary: 'Rename a list' })
  @ApiOkResponse({ type: ListDto })
  @ApiExample<ListCreateDto>({ name: 'Regulars' })
  update(@IdParam() id: string, @Body() dto: ListCreateDto): Promise<ListDto> {
    return this.lists.update(id, dto);
  }

  @Delete(':id')
  @Access('send')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete a list; its contacts stay' })
  @ApiNoContentResponse()
  @ApiProblems('list_in_use')
  delete(@IdParam() id: string): Promise<void> {
    return this.lists.delete(id);
  }
}
