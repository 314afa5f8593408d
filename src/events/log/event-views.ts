import { Injectable } from '@nestjs/common';
import { errorOf, MessageViews } from '../../messaging/message-views.js';
import type { MessageDto } from '../../messaging/message.dto.js';
import { EventSql } from '../event-sql.js';
import type { EventDto } from '../event.dto.js';

type MessageChange = Partial<Pick<MessageDto, 'status' | 'error' | 'provider'>>;

/** Events as clients get them. A message's event stores only what changed, and gets the rest when it is read. */
@Injectable()
export class EventViews {
  constructor(
    private readonly messages: MessageViews,
    private readonly sql: EventSql,
  ) {}

  async of(events: EventDto[]): Promise<EventDto[]> {
    const ids = new Set(events.filter(isOfMessage).map(({ data }) => data.id as string));
    if (ids.size === 0) return events;
    const found = await this.messages.ofAnyApp([...ids], this.sql);
    const messages = new Map(found.map((message) => [message.id, message]));
    return events.map((event) => {
      const message = isOfMessage(event) ? messages.get(event.data.id as string) : undefined;
      return message ? { ...event, data: asItWas(message, event) } : event;
    });
  }
}

function isOfMessage({ type }: EventDto): boolean {
  return type.startsWith('message.') || type === 'link.clicked';
}

function asItWas(message: MessageDto, { data, createdAt }: EventDto): EventDto['data'] {
  const { status, error, provider = null } = data as MessageChange;
  if (!status) return { ...message, ...data };
  const waitingFor = status === message.status ? message.waitingFor : null;
  return { ...message, status, error: errorOf(error) ?? null, waitingFor, provider, updatedAt: createdAt };
}
