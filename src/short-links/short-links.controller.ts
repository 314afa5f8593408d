import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Access } from '../http/access.js';
import { Clicks } from './clicks.js';

@ApiExcludeController()
@Controller('l')
export class ShortLinksController {
  constructor(private readonly clicks: Clicks) {}

  @Get(':token')
  @Access('public')
  async follow(@Param('token') token: string, @Res() reply: FastifyReply): Promise<void> {
    const url = await this.clicks.follow(token, reply.request);
    void reply.header('x-robots-tag', 'noindex');
    await (url
      ? reply.redirect(url, 302)
      : reply.status(404).type('text/plain; charset=utf-8').send('This link does not exist.\n'));
  }
}
