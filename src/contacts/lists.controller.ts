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
import { ApiExample, ApiProblems } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import { ListCreateDto, ListDto, ListPage, ListUpdateDto, LIST_FIELDS } from './list.dto.js';
import { Lists } from './lists.js';

@ApiTags('Contacts')
@Controller('api/v1/lists')
export class ListsController {
  constructor(
    private readonly lists: Lists,
    private readonly idempotency: Idempotency,
  ) {}

  @Post()
  @Access('send')
  @ETagOf(LIST_FIELDS)
  @ApiOperation({ summary: 'Create an empty list' })
  @ApiProblems('keyword_taken')
  @ApiCreatedResponse({ type: ListDto })
  @ApiExample<ListCreateDto>({ name: 'Customers' })
  create(@Body() dto: ListCreateDto, @Idempotent() idempotent?: IdempotentRequest): Promise<ListDto> {
    return this.idempotency.once(idempotent, dto, {
      create: (id) => this.lists.create(dto, id),
      ...recoverBy((id) => this.lists.get(id)),
    });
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
  @ETagOf(LIST_FIELDS)
  @ApiOperation({ summary: 'Get a list with its size' })
  @ApiOkResponse({ type: ListDto })
  get(@IdParam() id: string): Promise<ListDto> {
    return this.lists.get(id);
  }

  @Patch(':id')
  @Access('send')
  @ETagOf(LIST_FIELDS)
  @ApiOperation({ summary: "Change a list's name, sign-up or rule on consent" })
  @ApiProblems('keyword_taken')
  @ApiOkResponse({ type: ListDto })
  @ApiExample<ListUpdateDto>({ name: 'Regulars' })
  update(
    @IdParam() id: string,
    @Body() dto: ListUpdateDto,
    @IfMatch(LIST_FIELDS) ifMatch?: Precondition,
  ): Promise<ListDto> {
    return this.lists.update(id, dto, ifMatch);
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
