import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Access } from '../../http/access.js';
import { sendDownload } from '../../http/download.js';
import { ApiFile } from '../../http/openapi/decorators.js';
import { ConsentFilterDto, ConsentPage, ConsentQuery } from './consent.dto.js';
import { ConsentsService } from './consents.service.js';

@ApiTags('Contacts')
@Controller('api/v1/consents')
export class ConsentsController {
  constructor(private readonly consents: ConsentsService) {}

  @Get()
  @Access('read')
  @ApiOperation({ summary: "List the steps of people's consent to lists, newest first" })
  @ApiOkResponse({ type: ConsentPage })
  list(@Query() query: ConsentQuery): Promise<ConsentPage> {
    return this.consents.list(query);
  }

  @Get('export')
  @Access('read')
  @ApiOperation({ summary: 'Download the records of consent' })
  @ApiFile('text/csv')
  async export(@Query() filter: ConsentFilterDto, @Res() reply: FastifyReply): Promise<void> {
    await sendDownload(reply, 'consents', {}, await this.consents.export(filter));
  }
}
