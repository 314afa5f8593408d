import type { Conversation, Prisma } from '../generated/prisma/client.js';
import { invalidField } from '../http/problem.js';

/** Prisma's `where` for what the person wrote in a thread. */
export function inboundOf({ number, contact, appId }: Conversation): Prisma.MessageWhereInput {
  return { direction: 'inbound', from: contact, to: number, appId };
}

/** Throws a 400 that names the field. */
export async function assertInThread(
  db: Prisma.TransactionClient,
  thread: Conversation,
  field: string,
  id: string,
): Promise<void> {
  const outbound = { from: thread.number, to: thread.contact, appId: thread.appId };
  if (await db.message.count({ where: { id, OR: [inboundOf(thread), outbound] } })) return;
  throw invalidField(field, 'must be the id of a message in this conversation');
}
