import { Injectable } from '@nestjs/common';
import type { OwnedPageQuery } from '../apps/origin.js';
import { Settings } from '../config/settings.js';
import { currentApp } from '../database/request-scope.js';
import { conflict, invalidField, notFound } from '../errors/problem.js';
import { hasCode } from '../errors/system-error.js';
import type { Audience } from '../generated/prisma/client.js';
import { assertScope, type Caller } from '../http/access.js';
import type { Precondition } from '../http/etags.js';
import { pageArgs, toPage } from '../http/paging.js';
import { lockRow } from '../prisma/lock-row.js';
import { PrismaService } from '../prisma/prisma.service.js';
import type {
  AudienceCreateDto,
  AudienceDto,
  AudiencePage,
  AudiencePreviewDto,
  AudiencePreviewRequestDto,
  AudienceUpdateDto,
} from './audience.dto.js';
import { storedFilter, type Condition } from './filter/condition.js';
import { withPhonesRead } from './filter/filter-field.js';
import { Selections, type Target } from './selection/selections.js';

interface Choice {
  audienceId?: string | null;
  listId?: string | null;
  filter?: Condition[] | null;
}

@Injectable()
export class Audiences {
  constructor(
    private readonly prisma: PrismaService,
    private readonly selections: Selections,
    private readonly settings: Settings,
  ) {}

  async preview(dto: AudiencePreviewRequestDto): Promise<AudiencePreviewDto> {
    const { sample, ...count } = await this.selections.count(await this.targetOf(dto));
    return {
      ...count,
      sample: sample.flatMap(({ phone, name, attributes, unreadable }) =>
        unreadable ? [] : { phone, name, attributes },
      ),
      unreadableSample: sample.flatMap(({ phone, name, unreadable }) =>
        unreadable ? { phone, name, ...unreadable } : [],
      ),
    };
  }

  /** An audience belongs to the owner of its contacts. */
  async create(dto: AudienceCreateDto, id: string): Promise<AudienceDto> {
    const data = { id, name: dto.name, ...(await this.targetOf(dto)) };
    return this.counted(await this.prisma.audience.create({ data }).catch(ifListIsGone));
  }

  async list(query: OwnedPageQuery): Promise<AudiencePage> {
    return toPage(
      query,
      await this.prisma.audience.findMany(pageArgs(query, { appId: query.appId })),
      viewOf,
    );
  }

  async get(id: string): Promise<AudienceDto> {
    return this.counted(await this.find(id));
  }

  async update(
    id: string,
    dto: AudienceUpdateDto,
    caller: Caller,
    ifMatch?: Precondition,
  ): Promise<AudienceDto> {
    if (Object.values(dto).every((value) => value === undefined))
      throw invalidField('body', 'must have name, listId or filter');
    const { appId } = await this.find(id);
    // The answer has the filter's count, which tells of the contacts.
    assertScope(caller, 'read');
    if (dto.listId && (await this.ownerOfList(dto.listId)) !== appId)
      throw invalidField('listId', 'must be a list of the same app as the audience');
    const data = { ...dto, filter: dto.filter && this.read(dto.filter) };
    const row = await this.prisma.$transaction(async (tx) => {
      await lockRow(tx, 'audiences', id);
      const stored = await tx.audience.findUnique({ where: { id } });
      if (!stored) throw notFound('audience');
      ifMatch?.(stored);
      return tx.audience.update({ where: { id }, data }).catch(ifListIsGone);
    });
    return this.counted(row);
  }

  async delete(id: string): Promise<void> {
    await this.find(id);
    await this.prisma.$transaction(async (tx) => {
      // This lock also makes a new schedule's foreign key wait.
      await tx.$queryRaw`SELECT 1 FROM audiences WHERE id = ${id}::uuid FOR UPDATE`;
      const schedule = await tx.schedule.findFirst({
        where: { audienceId: id },
        select: { id: true, name: true },
      });
      if (schedule)
        throw conflict(
          'audience_in_use',
          `The schedule ${schedule.id} sends to this audience. Change or delete that first.`,
          { kind: 'schedule', ...schedule },
        );
      await tx.audience.deleteMany({ where: { id } });
    });
  }

  /** Whom a request stands for, as of now. Throws a 404 for an audience or a list that the caller may not see. */
  async targetOf({ audienceId, listId = null, filter }: Choice): Promise<Target> {
    if (audienceId) return targetOfRow(await this.find(audienceId));
    const appId = listId === null ? (currentApp() ?? null) : await this.ownerOfList(listId);
    return { appId, listId, filter: this.read(filter ?? []) };
  }

  private read(filter: Condition[]): Condition[] {
    return withPhonesRead(filter, this.settings.defaultCountry);
  }

  private async ownerOfList(id: string): Promise<string | null> {
    const list = await this.prisma.list.findUnique({ where: { id }, select: { appId: true } });
    if (!list) throw notFound('list');
    return list.appId;
  }

  private async find(id: string): Promise<Audience> {
    const row = await this.prisma.audience.findUnique({ where: { id } });
    if (!row) throw notFound('audience');
    return row;
  }

  private async counted(row: Audience): Promise<AudienceDto> {
    const { size, unreadable, warnings } = await this.selections.count(targetOfRow(row));
    return { ...viewOf(row), size, unreadable, warnings };
  }
}

function ifListIsGone(error: unknown): never {
  throw hasCode(error, 'P2003') ? notFound('list') : error;
}

function targetOfRow({ appId, listId, filter }: Audience): Target {
  return { appId, listId, filter: storedFilter(filter) ?? [] };
}

function viewOf(row: Audience): AudienceDto {
  return {
    id: row.id,
    name: row.name,
    ...targetOfRow(row),
    size: null,
    unreadable: null,
    warnings: [],
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
  };
}
