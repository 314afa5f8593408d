import { getSchemaPath, type SchemaObject } from '@nestjs/swagger';
import type { Schemas } from './operation.js';

const text = { type: 'string' };
const nullableText = { type: 'string', nullable: true };
const integer = { type: 'integer' };
const time = { type: 'string', format: 'date-time' };

const DELETED =
  'Only the required members remain once the message has been deleted. Until then it is a whole `MessageDto`.';

/** A batch's event is stored whole, so one from release 0.1.0 lacks these. */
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

export function objectOf(properties: NonNullable<SchemaObject['properties']>): SchemaObject {
  return { type: 'object', properties, required: Object.keys(properties) };
}

/** The `data` of the events that hold no DTO as it is. Most are built in SQL, so they have no class. */
export function eventDataSchemas({ MessageDto, BatchDto, ConversationDto }: Schemas): Schemas {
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
