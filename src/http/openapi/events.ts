import {
  getSchemaPath,
  type SchemaObject,
  type CallbacksObject,
  type ParameterObject,
} from '@nestjs/swagger';
import { ALERT_KINDS } from '../../alerts/alert-kinds.js';
import { EVENT_TYPES, type EventType } from '../../database/event-outbox.sql.js';
import type { Schemas } from './operation.js';

const EVENTS: Record<EventType, { name: string; data: string; when: string }> = {
  'message.updated': {
    name: 'MessageUpdatedEvent',
    data: 'UpdatedMessageDto',
    when: "A message's status changed.",
  },
  'message.received': { name: 'MessageReceivedEvent', data: 'ReceivedMessageDto', when: 'A text arrived.' },
  'message.answered': {
    name: 'MessageAnsweredEvent',
    data: 'AnsweredMessageDto',
    when: "A message's question got an answer, or another answer.",
  },
  'link.clicked': {
    name: 'LinkClickedEvent',
    data: 'ClickedMessageDto',
    when: 'A person opened a short link.',
  },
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
  'provider.alert': {
    name: 'ProviderAlertEvent',
    data: 'ProviderAlertDto',
    when: "A provider's delivery dropped, or its balance is low.",
  },
  'usage.alert': { name: 'UsageAlertEvent', data: 'UsageAlertDto', when: 'A limit reached 80% or 100%.' },
  'conversation.updated': {
    name: 'ConversationUpdatedEvent',
    data: 'ConversationChangeDto',
    when: 'A thread was changed, answered or given a note.',
  },
};

/** `EventDto`, a schema for each type of event, and the schemas of their `data` that are not in `known`. */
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

const text = { type: 'string' };
const nullableText = { type: 'string', nullable: true };
const integer = { type: 'integer' };
const time = { type: 'string', format: 'date-time' };

const DELETED =
  'Only the required members remain once the message has been deleted. Until then it is a whole `MessageDto`.';

/** A batch's event is stored whole, so an event from release 0.1.0 lacks these members. */
const LATER_BATCH_MEMBERS = [
  'appId',
  'createdBy',
  'listId',
  'rate',
  'spend',
  'replied',
  'optedOut',
  'columns',
  'sendBefore',
  'lastSendAt',
  'nextSendAt',
  'warnings',
];

function objectOf(properties: NonNullable<SchemaObject['properties']>): SchemaObject {
  return { type: 'object', properties, required: Object.keys(properties) };
}

/** Schemas for the events whose `data` is not an existing DTO. Most are built in SQL, so they have no class. */
function eventDataSchemas({ MessageDto, BatchDto, ConversationDto }: Schemas): Schemas {
  const ofThread = [
    'id',
    'appId',
    'number',
    'contact',
    'status',
    'unread',
    'possibleOptOut',
    'assigneeId',
    'updatedAt',
  ];
  const thread = Object.entries(ConversationDto?.properties ?? {}).filter(([name]) =>
    ofThread.includes(name),
  );
  return {
    // Optional members rather than a union, so that `data.text` can be read without a further check.
    ReceivedMessageDto: { ...MessageDto, required: ['id'], description: DELETED },
    AnsweredMessageDto: {
      ...MessageDto,
      required: ['id', 'answer'],
      description: `\`answer\` is the event's, and the rest is current. ${DELETED}`,
    },
    ClickedMessageDto: {
      ...MessageDto,
      properties: { ...MessageDto?.properties, url: { ...text, description: 'Where the link leads.' } },
      required: ['id', 'url'],
      description: DELETED,
    },
    UpdatedMessageDto: {
      ...MessageDto,
      required: ['id', 'status', 'error', 'provider'],
      description: `\`status\`, \`error\`, \`provider\` and \`updatedAt\` are the event's, and the rest is current. ${DELETED}`,
    },
    UpdatedBatchDto: {
      ...BatchDto,
      required: BatchDto?.required?.filter((name) => !LATER_BATCH_MEMBERS.includes(name)),
      description: 'A whole `BatchDto`, unless release 0.1.0 stored the event.',
    },
    ConversationChangeDto: objectOf({
      ...Object.fromEntries(thread),
      cause: { type: 'string', enum: ['change', 'reply', 'note'] },
    }),
    OtpVerificationDto: objectOf({
      phone: text,
      purpose: { ...text, description: "An account's starts with `account/`." },
      userId: nullableText,
    }),
    ProviderChangeDto: objectOf({
      name: text,
      state: { type: 'string', enum: ['up', 'down'] },
      lastError: { type: 'object', nullable: true, allOf: [{ $ref: getSchemaPath('MessageErrorDto') }] },
    }),
    ProviderAlertDto: objectOf({
      name: text,
      kind: { type: 'string', enum: [...ALERT_KINDS], description: 'More kinds may be added.' },
    }),
    UsageAlertDto: objectOf({
      appId: { ...nullableText, description: "Null for the installation's limit." },
      appName: nullableText,
      period: { type: 'string', enum: ['day', 'month'] },
      limit: { ...integer, description: 'In segments.' },
      used: integer,
      percent: { ...integer, description: 'The threshold: 80 or 100.' },
      resetsAt: time,
    }),
  };
}

function header(name: string, schema: SchemaObject, description: string): ParameterObject {
  return { name, in: 'header', required: true, description, schema };
}

/** The request that an outgoing webhook makes to an endpoint. */
export const WEBHOOK_CALLBACKS: CallbacksObject = {
  event: {
    '{$request.body#/url}': {
      post: {
        operationId: 'WebhookEndpoints_receiveEvent',
        summary: 'An event, signed as Standard Webhooks defines',
        description: 'It comes at least once, and may overtake another.',
        security: [],
        parameters: [
          header(
            'webhook-id',
            { type: 'string', format: 'uuid' },
            "The event's id, also on retries and replays.",
          ),
          header('webhook-timestamp', { type: 'integer', format: 'int64' }, 'Unix seconds at this attempt.'),
          header(
            'webhook-signature',
            { type: 'string', pattern: '^v1,\\S+( v1,\\S+)?$' },
            '`v1,` and the base64 HMAC-SHA256 of `<id>.<timestamp>.<body>`, keyed with the base64-decoded secret after `whsec_`. During a rotation there are two, separated by a space.',
          ),
        ],
        requestBody: {
          required: true,
          content: { 'application/json': { schema: { $ref: getSchemaPath('EventDto') } } },
        },
        responses: {
          '2XX': { description: 'Delivered.' },
          410: { description: 'Disables the endpoint.' },
          default: { description: 'It is sent again later. A redirect is not followed.' },
        },
      },
    },
  },
};
