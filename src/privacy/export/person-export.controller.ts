import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Access } from '../../http/access.js';
import { sendDownload } from '../../http/download.js';
import { headerRefs } from '../../http/openapi/operation.js';
import { PersonExport } from './person-export.js';

@ApiTags('Operations')
@Controller('api/v1/contacts')
export class PersonExportController {
  constructor(private readonly exporter: PersonExport) {}

  @Get(':phone/export')
  @Access('admin')
  @ApiOperation({ summary: 'Download all that is stored about one person, in every app' })
  @ApiOkResponse({
    schema: { type: 'object', additionalProperties: true },
    headers: headerRefs('Content-Disposition'),
  })
  async export(@Param('phone') phone: string, @Res() reply: FastifyReply): Promise<void> {
    await sendDownload(reply, 'person', { format: 'json' }, await this.exporter.open(phone));
  }
}
