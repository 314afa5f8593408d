import { Body, Controller, Delete, Get, HttpCode, Patch, Post, Query } from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { OwnedPageQuery } from '../apps/origin.js';
import { Access, assertScope, CurrentCaller, type Caller } from '../http/access.js';
import { ETagOf, IfMatch, type Precondition } from '../http/etags.js';
import { Idempotency, Idempotent, recoverBy, type IdempotentRequest } from '../http/idempotency.js';
import { ApiExample, ApiProblems } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import {
  AudienceCreateDto,
  AudienceDto,
  AudiencePage,
  AudiencePreviewDto,
  AudiencePreviewRequestDto,
  AudienceUpdateDto,
  AUDIENCE_FIELDS,
} from './audience.dto.js';
import { Audiences } from './audiences.js';

@ApiTags('Audiences')
@Controller('api/v1/audiences')
export class AudiencesController {
  constructor(
    private readonly audiences: Audiences,
    private readonly idempotency: Idempotency,
  ) {}

  @Post()
  @Access('send')
  @ETagOf(AUDIENCE_FIELDS)
  @ApiOperation({ summary: 'Save an audience', description: 'It needs the scope `read` too.' })
  @ApiProblems('not_found')
  @ApiCreatedResponse({ type: AudienceDto })
  @ApiExample<AudienceCreateDto>({
    name: 'Not seen for a year',
    filter: [{ attribute: 'Last visit', olderThan: 'P1Y' }],
  })
  create(
    @Body() dto: AudienceCreateDto,
    @CurrentCaller() caller: Caller,
    @Idempotent() idempotent?: IdempotentRequest,
  ): Promise<AudienceDto> {
    // A filter's count tells of the contacts.
    assertScope(caller, 'read');
    return this.idempotency.once(idempotent, dto, {
      create: (id) => this.audiences.create(dto, id),
      ...recoverBy((id) => this.audiences.get(id)),
    });
  }

  @Post('preview')
  @Access('read')
  @HttpCode(200)
  @ApiOperation({ summary: 'Count the contacts that a filter selects, and show some' })
  @ApiOkResponse({ type: AudiencePreviewDto })
  @ApiProblems('not_found')
  @ApiExample<AudiencePreviewRequestDto>({ filter: [{ attribute: 'Clinic', is: '3' }] })
  preview(@Body() dto: AudiencePreviewRequestDto): Promise<AudiencePreviewDto> {
    return this.audiences.preview(dto);
  }

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List audiences' })
  @ApiOkResponse({ type: AudiencePage })
  list(@Query() query: OwnedPageQuery): Promise<AudiencePage> {
    return this.audiences.list(query);
  }

  @Get(':id')
  @Access('read')
  @ETagOf(AUDIENCE_FIELDS)
  @ApiOperation({ summary: 'Get an audience, and count it' })
  @ApiOkResponse({ type: AudienceDto })
  get(@IdParam() id: string): Promise<AudienceDto> {
    return this.audiences.get(id);
  }

  @Patch(':id')
  @Access('send')
  @ETagOf(AUDIENCE_FIELDS)
  @ApiOperation({
    summary: 'Change an audience; its schedules follow from their next run',
    description: 'It needs the scope `read` too.',
  })
  @ApiOkResponse({ type: AudienceDto })
  @ApiExample<AudienceUpdateDto>({ filter: [{ attribute: 'Last visit', olderThan: 'P6M' }] })
  update(
    @IdParam() id: string,
    @Body() dto: AudienceUpdateDto,
    @CurrentCaller() caller: Caller,
    @IfMatch(AUDIENCE_FIELDS) ifMatch?: Precondition,
  ): Promise<AudienceDto> {
    return this.audiences.update(id, dto, caller, ifMatch);
  }

  @Delete(':id')
  @Access('send')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete an audience' })
  @ApiNoContentResponse()
  @ApiProblems('audience_in_use')
  delete(@IdParam() id: string): Promise<void> {
    return this.audiences.delete(id);
  }
}
