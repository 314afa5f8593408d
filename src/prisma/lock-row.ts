import { Prisma } from '../generated/prisma/client.js';

type Table = 'audiences' | 'auto_replies' | 'integrations' | 'lists' | 'templates' | 'webhook_endpoints';

/** Makes other writers of the row wait for the commit. Read the row through Prisma afterwards, which checks its app. */
export async function lockRow(tx: Prisma.TransactionClient, table: Table, id: string): Promise<void> {
  await tx.$executeRaw`SELECT FROM ${Prisma.raw(table)} WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
}
