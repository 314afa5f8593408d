import { Injectable } from '@nestjs/common';
import { Prisma } from '../../generated/prisma/client.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { BLANK_CAMPAIGN } from './campaigns.js';
import type { Person } from './person.js';

const STEP_CHUNKS = 1000;

interface Stored {
  key: string;
  items: { id?: string }[];
}

/** Rewrites events in place, since an event's id is its position. A delivery holds no copy of its event. */
@Injectable()
export class EventEraser {
  constructor(private readonly prisma: PrismaService) {}

  /** Resolves with how many events were changed. */
  async blank(person: Person, ownBatches: string[]): Promise<number> {
    const batches = new Set(ownBatches);
    const suspect = Prisma.sql`event_subjects(type, items) && ${[person.digits, ...ownBatches]}::text[]`;
    let changed = 0;

    const rewrite = (select: Prisma.Sql, update: (key: string, items: string) => Prisma.Sql): Promise<void> =>
      this.prisma.$transaction(async (tx) => {
        for (const { key, items } of await tx.$queryRaw<Stored[]>(select)) {
          const cleaned = items.map((item) =>
            person.removedFrom(batches.has(item.id ?? '') ? { ...item, ...BLANK_CAMPAIGN } : item),
          );
          const count = cleaned.filter((json, index) => json !== JSON.stringify(items[index])).length;
          if (count > 0) await tx.$executeRaw(update(key, `[${cleaned.join()}]`));
          changed += count;
        }
      });

    // The outbox comes first, because its rows move on into the log.
    await rewrite(
      Prisma.sql`SELECT seq::text AS key, items FROM event_outbox WHERE ${suspect} ORDER BY seq FOR UPDATE`,
      (key, items) => Prisma.sql`UPDATE event_outbox SET items = ${items}::jsonb WHERE seq = ${key}::bigint`,
    );
    const chunks = await this.prisma.$queryRaw<
      { id: string }[]
    >`SELECT id FROM event_chunks WHERE ${suspect}`;
    for (let start = 0; start < chunks.length; start += STEP_CHUNKS) {
      const ids = chunks.slice(start, start + STEP_CHUNKS).map(({ id }) => id);
      await rewrite(
        Prisma.sql`SELECT id::text AS key, items FROM event_chunks WHERE id = ANY (${ids}::uuid[]) ORDER BY id FOR UPDATE`,
        (key, items) => Prisma.sql`UPDATE event_chunks SET items = ${items}::jsonb WHERE id = ${key}::uuid`,
      );
    }
    return changed;
  }
}
