import { Controller, Delete, Get, HttpCode, Param, Post, Put, Req, Res } from '@nestjs/common';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { creatorOf } from '../apps/origin.js';
import { Access, CurrentCaller, type Caller } from '../http/access.js';
import { sendDownload } from '../http/download.js';
import { datedName } from '../http/file-names.js';
import { ApiFile, ApiProblems, ApiUpload } from '../http/openapi/decorators.js';
import { IdParam, validated } from '../http/validation.js';
import { withFile } from '../spreadsheets/upload/form.js';
import { MAX_BODY_BYTES, Spool } from '../spreadsheets/upload/spool.js';
import { Contacts } from './contacts.js';
import { ListExport } from './list-export.js';
import { ListImport } from './list-import.js';
import { ListImportDto, ListImportResultDto, ListUploadDto } from './list.dto.js';
import { Lists } from './lists.js';

@ApiTags('Contacts')
@Controller('api/v1/lists/:id')
export class ListMembersController {
  constructor(
    private readonly lists: Lists,
    private readonly contacts: Contacts,
    private readonly importer: ListImport,
    private readonly exporter: ListExport,
    private readonly spool: Spool,
  ) {}

  @Post('import')
  @Access('send', { rawBody: true, bodyLimit: MAX_BODY_BYTES })
  @HttpCode(200)
  @ApiUpload({
    summary: "Add a file's people to a list, and update those it has",
    form: ListUploadDto,
    options: ListImportDto,
  })
  @ApiOkResponse({ type: ListImportResultDto })
  @ApiProblems('import_incomplete')
  async import(
    @IdParam() id: string,
    @Req() request: FastifyRequest,
    @CurrentCaller() caller: Caller,
  ): Promise<ListImportResultDto> {
    const list = await this.lists.get(id);
    return withFile(request, this.spool, async (fields, path) =>
      this.importer.fromFile(list, path, await validated(ListImportDto, fields, 'text'), creatorOf(caller)),
    );
  }

  @Get('export')
  @Access('read')
  @ApiOperation({ summary: 'Download a list as a CSV that can be imported again' })
  @ApiFile('text/csv')
  @ApiProblems('too_many_attributes')
  async export(@IdParam() id: string, @Res() reply: FastifyReply): Promise<void> {
    const list = await this.lists.get(id);
    await sendDownload(reply, datedName(list.name, 'list'), {}, await this.exporter.open(list));
  }

  @Put('contacts/:phone')
  @Access('send')
  @HttpCode(204)
  @ApiOperation({ summary: 'Put a contact into a list, and leave its other lists as they are' })
  @ApiNoContentResponse()
  join(@IdParam() id: string, @Param('phone') phone: string): Promise<void> {
    return this.contacts.join(id, phone);
  }

  @Delete('contacts/:phone')
  @Access('send')
  @HttpCode(204)
  @ApiOperation({ summary: 'Take a contact out of a list' })
  @ApiNoContentResponse()
  leave(@IdParam() id: string, @Param('phone') phone: string): Promise<void> {
    return this.contacts.leave(id, phone);
  }
}
