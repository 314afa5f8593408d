import { Injectable } from '@nestjs/common';
import type { OwnedPageQuery } from '../apps/origin.js';
import { Addresses } from '../config/addresses.js';
import { currentApp } from '../database/request-scope.js';
import { inTransaction } from '../database/sql.js';
import { conflict, invalidField, notFound } from '../errors/problem.js';
import type { List } from '../generated/prisma/client.js';
import type { Precondition } from '../http/etags.js';
import { pageArgs, toPage } from '../http/paging.js';
import { lockRow } from '../prisma/lock-row.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { LOCK_OWNER } from './contacts.sql.js';
import type { ListCreateDto, ListDto, ListPage, ListUpdateDto } from './list.dto.js';
import { signUpOf, SignUpRules } from './sign-up-rules.js';

/** Deleting a list deletes its memberships, and there may be millions. */
const DELETE_TIMEOUT_MS = 5 * 60_000;

@Injectable()
export class Lists {
  constructor(
    private readonly prisma: PrismaService,
    private readonly rules: SignUpRules,
    private readonly addresses: Addresses,
  ) {}

  create({ name, requireConsent, signUp }: ListCreateDto, id: string): Promise<ListDto> {
    const appId = currentApp() ?? null;
    return this.prisma.$transaction(async (tx) => {
      if (signUp) await inTransaction(tx).run(LOCK_OWNER, { appId });
      const columns = await this.rules.check(tx, { id, appId }, signUp);
      return this.viewOf(await tx.list.create({ data: { id, name, requireConsent, ...columns } }));
    });
  }

  async list(query: OwnedPageQuery): Promise<ListPage> {
    const rows = await this.prisma.list.findMany(pageArgs(query, { appId: query.appId }));
    return toPage(query, rows, (row) => this.viewOf(row));
  }

  async get(id: string): Promise<ListDto> {
    const row = await this.prisma.list.findUnique({ where: { id } });
    if (!row) throw notFound('list');
    return this.viewOf(row);
  }

  async update(id: string, dto: ListUpdateDto, ifMatch?: Precondition): Promise<ListDto> {
    const { name, requireConsent, signUp } = dto;
    if ([name, requireConsent, signUp].every((value) => value === undefined))
      throw invalidField('name', 'is required, unless there is requireConsent or signUp');
    const { appId } = await this.get(id);
    return this.prisma.$transaction(async (tx) => {
      if (signUp) await inTransaction(tx).run(LOCK_OWNER, { appId });
      await lockRow(tx, 'lists', id);
      const stored = await tx.list.findUnique({ where: { id } });
      if (!stored) throw notFound('list');
      ifMatch?.(stored);
      const columns = await this.rules.check(tx, stored, signUp);
      return this.viewOf(await tx.list.update({ where: { id }, data: { name, requireConsent, ...columns } }));
    });
  }

  async delete(id: string): Promise<void> {
    const { appId } = await this.get(id);
    await this.prisma.$transaction(
      async (tx) => {
        await inTransaction(tx).run(LOCK_OWNER, { appId });
        await tx.$queryRaw`SELECT 1 FROM lists WHERE id = ${id}::uuid FOR UPDATE`;
        const schedule = await tx.schedule.findFirst({
          where: { listId: id },
          select: { id: true, name: true },
        });
        if (schedule)
          throw conflict(
            'list_in_use',
            `The schedule ${schedule.id} sends to this list. Change or delete that first.`,
            { kind: 'schedule', ...schedule },
          );
        const audience = await tx.audience.findFirst({
          where: { listId: id },
          select: { id: true, name: true },
        });
        if (audience)
          throw conflict(
            'list_in_use',
            `The audience ${audience.id} picks from this list. Change or delete that first.`,
            { kind: 'audience', ...audience },
          );
        // The import's next page would be empty, so the remaining contacts would be skipped silently.
        if (await tx.batch.count({ where: { status: 'importing', listId: id } })) {
          throw conflict('list_in_use', 'A batch is being made of this list. Try again in a moment.');
        }
        // A batch whose list is gone checks consent, so those of a list that asked for none are released from it.
        if (await tx.list.count({ where: { id, requireConsent: false } }))
          await tx.$executeRaw`UPDATE batches SET consent_list_id = NULL WHERE consent_list_id = ${id}::uuid`;
        await tx.list.deleteMany({ where: { id } });
      },
      { timeout: DELETE_TIMEOUT_MS },
    );
  }

  private viewOf({ id, appId, name, size, requireConsent, createdAt, updatedAt, ...row }: List): ListDto {
    const signUp = signUpOf(row);
    const signUpUrl = signUp?.form ? `${this.addresses.publicUrl}/join/${id}` : null;
    const times = { createdAt: createdAt.toISOString(), updatedAt: updatedAt.toISOString() };
    return { id, appId, name, size, requireConsent, signUp, signUpUrl, ...times };
  }
}
