import { Controller, Get, Header, Param, Post, Req, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../../http/access.js';
import { SignUpForm, type Shown } from './form.service.js';
import { STYLES } from './page.js';

const MAX_BODY_BYTES = 8192;

@ApiExcludeController()
@Controller('join')
export class SignUpFormController {
  constructor(private readonly form: SignUpForm) {}

  @Get('form.css')
  @Access('public')
  @Header('content-type', 'text/css; charset=utf-8')
  styles(): string {
    return STYLES;
  }

  @Get(':id')
  @Access('public')
  async show(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    await send(reply, await this.form.show(id));
  }

  @Post(':id')
  @Access('public', { rawBody: true, bodyLimit: MAX_BODY_BYTES })
  async submit(
    @Param('id') id: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const fields = new URLSearchParams(Buffer.isBuffer(request.body) ? request.body.toString() : '');
    await send(reply, await this.form.submit(id, fields, request));
  }
}

async function send(reply: FastifyReply, { status, html }: Shown): Promise<void> {
  await reply.status(status).type('text/html; charset=utf-8').send(html);
}
