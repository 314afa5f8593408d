import { Prisma } from '../generated/prisma/client.js';

/** The value for a nullable column of JSON. Prisma would store a plain null as JSON's own null. */
export function jsonColumn(
  value: object | null | undefined,
): Prisma.InputJsonObject | typeof Prisma.DbNull | undefined {
  return value === null ? Prisma.DbNull : value;
}
