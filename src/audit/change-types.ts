import type { FastifyRequest } from 'fastify';

/** The type of each route's audit entry. A route that changes data is either listed here or calls `audit` itself. */
export const CHANGE_TYPES = {
  'POST /messages': 'message.sent',
  'PATCH /messages/:id': 'message.edited',
  'POST /messages/:id/cancel': 'message.canceled',
  'POST /messages/:id/retry': 'message.retried',
  'PUT /messages/:id/answer': 'message.answered',
  'POST /conversations/:id/messages': 'conversation.replied',
  'PATCH /conversations/:id': 'conversation.edited',
  'POST /media': 'media.uploaded',
  'POST /batches': 'batch.created',
  'PATCH /batches/:id': 'batch.edited',
  'POST /batches/:id/pause': 'batch.paused',
  'POST /batches/:id/resume': 'batch.resumed',
  'POST /batches/:id/cancel': 'batch.canceled',
  'POST /batches/:id/retry': 'batch.retried',
  'POST /schedules': 'schedule.created',
  'PATCH /schedules/:id': 'schedule.edited',
  'DELETE /schedules/:id': 'schedule.deleted',
  'POST /auth/send-otp': 'code.sent',
  'POST /opt-outs': 'opt_out.added',
  'POST /opt-outs/import': 'opt_out.imported',
  'DELETE /opt-outs/:phone': 'opt_out.removed',
  'POST /auto-replies': 'auto_reply.created',
  'PATCH /auto-replies/:id': 'auto_reply.edited',
  'DELETE /auto-replies/:id': 'auto_reply.deleted',
  // These routes decide whom a schedule texts next, and with what text.
  'PUT /contacts/:phone': 'contact.saved',
  'POST /contacts/:phone/remove': 'contact.removed',
  'POST /lists': 'list.created',
  'PATCH /lists/:id': 'list.edited',
  'POST /lists/:id/import': 'list.imported',
  'PUT /lists/:id/contacts/:phone': 'list.member_added',
  'DELETE /lists/:id/contacts/:phone': 'list.member_removed',
  'POST /lists/:id/subscribe': 'list.subscribed',
  'POST /lists/:id/unsubscribe': 'list.unsubscribed',
  'DELETE /lists/:id': 'list.deleted',
  'POST /audiences': 'audience.created',
  'PATCH /audiences/:id': 'audience.edited',
  'DELETE /audiences/:id': 'audience.deleted',
  'POST /templates': 'template.created',
  'PATCH /templates/:id': 'template.edited',
  'DELETE /templates/:id': 'template.deleted',
  // These routes decide where people's texts are copied to.
  'POST /webhook-endpoints': 'webhook.created',
  'PATCH /webhook-endpoints/:id': 'webhook.edited',
  'DELETE /webhook-endpoints/:id': 'webhook.deleted',
  'POST /webhook-endpoints/:id/rotate': 'webhook.rotated',
  'POST /webhook-endpoints/:id/replay': 'webhook.replayed',
  'POST /webhook-endpoints/:id/deliveries/:eventId/replay': 'webhook.replayed',
  // These routes change nothing, but they take people's data out in bulk.
  'GET /messages/export': 'export.messages',
  'GET /batches/:id/export': 'export.batch',
  'GET /lists/:id/export': 'export.list',
  'GET /opt-outs/export': 'export.opt_outs',
  'GET /consents/export': 'export.consents',
  'GET /contacts/:phone/export': 'export.person',
} as const;

export type ChangeType = (typeof CHANGE_TYPES)[keyof typeof CHANGE_TYPES];

export function changeTypeOf(method: string, url = ''): ChangeType | undefined {
  return (CHANGE_TYPES as Record<string, ChangeType>)[`${method} ${url.replace('/api/v1', '')}`];
}

/** API keys get no entries of these types, which would bury the rest. Their messages name the key in `createdBy`. */
const PROGRAM_TRAFFIC =
  /^(message\.|media\.|conversation\.|batch\.created|code\.sent|contact\.saved|list\.(member_|(un)?subscribed))/;
const READ_MARKS = ['unread', 'readThrough'];

/** The type of the entry that a request gets, if any. */
export function entryTypeOf(request: FastifyRequest): ChangeType | undefined {
  const { caller, body } = request;
  const type = caller && changeTypeOf(request.method, request.routeOptions.url);
  if (!type || (!caller.sessionId && PROGRAM_TRAFFIC.test(type))) return undefined;
  const onlyMarksRead =
    type === 'conversation.edited' && Object.keys(body ?? {}).every((field) => READ_MARKS.includes(field));
  return onlyMarksRead ? undefined : type;
}
