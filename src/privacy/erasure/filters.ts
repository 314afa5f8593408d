import { Injectable } from '@nestjs/common';
import type { Condition } from '../../audiences/filter/condition.js';
import { Prisma } from '../../generated/prisma/client.js';
import { ERASED } from '../../messaging/sql/retired.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import type { Person } from './person.js';

const TABLES = ['audiences', 'schedules', 'batches'].map((name) => Prisma.raw(name));

/** Takes a person's number out of filters. */
@Injectable()
export class FilterEraser {
  constructor(private readonly prisma: PrismaService) {}

  blank(person: Person): Promise<void> {
    const { endingPattern } = person;
    return this.prisma.$transaction(async (tx) => {
      for (const table of TABLES) {
        const rows = await tx.$queryRaw<{ id: string; filter: Condition[] }[]>`
          SELECT id, filter FROM ${table} WHERE filter::text ~ ${endingPattern} ORDER BY id FOR NO KEY UPDATE`;
        for (const { id, filter } of rows) {
          const blanked = JSON.stringify(without(person, filter));
          await tx.$executeRaw`UPDATE ${table} SET filter = ${blanked}::jsonb WHERE id = ${id}::uuid`;
        }
      }
      const answers = await tx.$queryRaw<{ response: string }[]>`
        SELECT response FROM idempotency_keys WHERE strpos(response, '"filter":[') > 0 AND response ~ ${endingPattern}`;
      for (const { response } of answers) {
        const answer = JSON.parse(response) as { filter?: Condition[] | null };
        if (!answer.filter) continue;
        const blanked = JSON.stringify({ ...answer, filter: without(person, answer.filter) });
        await tx.$executeRaw`UPDATE idempotency_keys SET response = ${blanked} WHERE response = ${response}`;
      }
    });
  }
}

/** The condition stays, with a value that no contact has, since a filter without it would select more people. */
function without(person: Person, filter: Condition[]): Condition[] {
  const blank = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(blank);
    const isText = typeof value === 'string' || typeof value === 'number';
    return isText && person.isIn(String(value)) ? ERASED : value;
  };
  return filter.map(
    ({ is, isNot, contains, ...others }) =>
      ({ ...others, is: blank(is), isNot: blank(isNot), contains: blank(contains) }) as Condition,
  );
}
