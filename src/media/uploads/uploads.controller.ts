import { hash } from 'node:crypto';
import { Controller, Get, Param, Post, Req, Res } from '@nestjs/common';
import {
  ApiBody,
  ApiConsumes,
  ApiCreatedResponse,
  ApiExcludeEndpoint,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../../http/access.js';
import { Idempotency, Idempotent, recoverBy, type IdempotentRequest } from '../../http/idempotency.js';
import { fileTypeOf } from '../file-types.js';
import { receiveFile } from './upload-form.js';
import { MediaDto, MediaUploadDto } from './upload.dto.js';
import { Uploads } from './uploads.js';

@ApiTags('Messages')
@Controller()
export class UploadsController {
  constructor(
    private readonly uploads: Uploads,
    private readonly idempotency: Idempotency,
  ) {}

  @Post('api/v1/media')
  // With `rawBody`, a file that is sent without a form is told to use one, and not to send JSON.
  @Access('send', { forAgents: true, rawBody: true })
  @ApiOperation({ summary: 'Upload a picture or another file for an MMS' })
  @ApiConsumes('multipart/form-data')
  @ApiBody({ type: MediaUploadDto })
  @ApiCreatedResponse({ type: MediaDto })
  async upload(
    @Req() request: FastifyRequest,
    @Idempotent() idempotent?: IdempotentRequest,
  ): Promise<MediaDto> {
    const content = await receiveFile(request);
    return this.idempotency.once(idempotent, hash('sha256', content), {
      create: (id) => this.uploads.create(content, id),
      ...recoverBy((id) => this.uploads.get(id)),
    });
  }

  /** Providers fetch the file without credentials, perhaps once for each recipient. Fastify adds HEAD. */
  @Get('m/:name')
  @Access('public')
  @ApiExcludeEndpoint()
  async serve(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    const { type, content } = await this.uploads.open(name);
    // A PDF can hold scripts, so a browser may open nothing but pictures at our origin.
    const disposition = type.startsWith('image/') ? 'inline' : 'attachment';
    void reply
      .type(type)
      .header('content-disposition', `${disposition}; filename="file.${fileTypeOf(type).extension}"`)
      // A shared cache would go on serving the file after its erasure.
      .header('cache-control', 'private, max-age=3600')
      .header('cross-origin-resource-policy', 'cross-origin')
      .header('x-robots-tag', 'noindex')
      .send(content);
  }
}
