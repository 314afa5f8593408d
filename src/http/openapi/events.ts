import { getSchemaPath } from '@nestjs/swagger';
import { EVENT_TYPES, type EventType } from '../../database/event-outbox.sql.js';
import { eventDataSchemas, objectOf } from './event-data.js';
import type { Schemas } from './operation.js';

const EVENTS: Record<EventType, { name: string; data: string; when: string }> = {
  'message.updated': {
    name: 'MessageUpdatedEvent',
    data: 'UpdatedMessageDto',
    when: "A message's status changed.",
  },
  'message.received': { name: 'MessageReceivedEvent', data: 'ReceivedMessageDto', when: 'A text arrived.' },
  'batch.updated': {
    name: 'BatchUpdatedEvent',
    data: 'UpdatedBatchDto',
    when: "A batch's status changed, or it was edited.",
  },
  'opt_out.created': { name: 'OptOutCreatedEvent', data: 'OptOutDto', when: 'A number opted out.' },
  'opt_out.deleted': { name: 'OptOutDeletedEvent', data: 'OptOutDto', when: 'A number opted back in.' },
  'otp.verified': { name: 'OtpVerifiedEvent', data: 'OtpVerificationDto', when: 'A code was accepted.' },
  'provider.updated': {
    name: 'ProviderUpdatedEvent',
    data: 'ProviderChangeDto',
    when: 'A provider went down or came up.',
  },
  'usage.alert': { name: 'UsageAlertEvent', data: 'UsageAlertDto', when: 'A limit reached 80% or 100%.' },
  'conversation.updated': {
    name: 'ConversationUpdatedEvent',
    data: 'ConversationChangeDto',
    when: 'A thread was changed, answered or given a note.',
  },
};

/** `EventDto`, a schema for each type of event, and those of their `data` that `known` lacks. */
export function eventSchemas(known: Schemas): Schemas {
  const schemas = eventDataSchemas(known);
  const mapping: Record<string, string> = {};
  for (const type of EVENT_TYPES) {
    const { name, data, when } = EVENTS[type];
    mapping[type] = getSchemaPath(name);
    schemas[name] = {
      description: when,
      ...objectOf({
        id: { type: 'string', format: 'uuid', description: 'Later events have greater ids.' },
        type: { type: 'string', enum: [type] },
        createdAt: { type: 'string', format: 'date-time' },
        data: { $ref: getSchemaPath(data) },
      }),
    };
  }
  schemas.EventDto = {
    description: 'More types may be added, so pass over one that you do not know.',
    oneOf: Object.values(mapping).map(($ref) => ({ $ref })),
    discriminator: { propertyName: 'type', mapping },
  };
  return schemas;
}
