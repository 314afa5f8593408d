import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Access } from '../http/access.js';
import { ApiProblems } from '../http/openapi/decorators.js';
import { IdParam } from '../http/validation.js';
import { EVENT, EventPage, EventQuery, EventStreamQuery, type EventDto } from './event.dto.js';
import { EventsService } from './events.service.js';
import { EventStreams } from './stream/event-streams.js';

@ApiTags('Events')
@Controller('api/v1/events')
export class EventsController {
  constructor(
    private readonly events: EventsService,
    private readonly streams: EventStreams,
  ) {}

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List events: the newest first, or in order from `after`' })
  @ApiOkResponse({ type: EventPage })
  @ApiProblems('events_expired')
  list(@Query() query: EventQuery): Promise<EventPage> {
    return this.events.list(query);
  }

  @Get('stream')
  @Access('read')
  @ApiOperation({ summary: 'Stream events over a WebSocket' })
  @ApiResponse({ status: 101, schema: EVENT, description: 'Each text frame is one event.' })
  @ApiProblems('events_expired', 'upgrade_required', 'too_many_sockets')
  stream(@Query() query: EventStreamQuery, @Res() reply: FastifyReply): Promise<void> {
    return this.streams.open(query, reply);
  }

  @Get(':id')
  @Access('read')
  @ApiOperation({ summary: 'Get an event' })
  @ApiOkResponse({ schema: EVENT })
  get(@IdParam() id: string): Promise<EventDto> {
    return this.events.get(id);
  }
}
