import { Injectable } from '@nestjs/common';
import { countryCodes } from '../../apps/app.dto.js';
import { audit, type Actor } from '../../audit/audit-trail.js';
import { changesBetween } from '../../audit/subjects.js';
import { Settings } from '../../config/settings.js';
import { appToShow, asApp, currentApp } from '../../database/request-scope.js';
import { inTransaction } from '../../database/sql.js';
import { conflict, invalidField, notFound, valueOf } from '../../errors/problem.js';
import type { Prisma, Sender } from '../../generated/prisma/client.js';
import type { Precondition } from '../../http/etags.js';
import { pageArgs, toPage } from '../../http/paging.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { ProviderRegistry } from '../../providers/provider-registry.js';
import { senderKey } from '../../providers/senders.js';
import { isSenderName, parseSender, restorePlus } from '../../sms/phone/addresses.js';
import { RoutingChanges, type Transaction } from '../routing-changes.js';
import {
  SENDER_FIELDS,
  type SenderCreateDto,
  type SenderDto,
  type SenderPage,
  type SenderQuery,
  type SenderUpdateDto,
} from './sender.dto.js';

@Injectable()
export class SendersService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly changes: RoutingChanges,
    private readonly registry: ProviderRegistry,
    private readonly settings: Settings,
  ) {}

  async create(dto: SenderCreateDto, actor: Actor, id: string): Promise<SenderDto> {
    const address = this.readAddress(dto.address);
    const { rate = 0, stopReaches } = dto;
    const data = {
      ...{ id, address, key: senderKey(address), rate, stopReaches },
      provider: dto.provider.toLowerCase(),
      appId: dto.appId?.toLowerCase() ?? null,
      countries: countryCodes(dto.countries ?? null),
    };
    return this.changes.apply(async (tx, version) => {
      await this.assertExist(tx, data);
      const [other] = await namesakesOf(tx, data);
      if (other && other.appId !== data.appId)
        throw conflict(
          'sender_exists',
          `${address} has another owner at ${other.provider}. A name has one owner at all providers.`,
        );
      const row = await tx.sender.create({ data: { ...data, version } });
      await audit(inTransaction(tx), 'sender.created', actor, { ...detailOf(row), stopReaches });
      return viewOf(row);
    });
  }

  async list(query: SenderQuery): Promise<SenderPage> {
    const key = query.address && senderKey(this.readAddress(restorePlus(query.address)));
    const appId = query.appId && appToShow(query.appId);
    const rows = await this.findUsable(pageArgs(query, { key, appId, provider: query.provider }));
    return toPage(query, rows, viewOf);
  }

  async get(id: string): Promise<SenderDto> {
    const [row] = await this.findUsable({ where: { id } });
    if (!row) throw notFound('sender');
    return viewOf(row);
  }

  async update(id: string, dto: SenderUpdateDto, actor: Actor, ifMatch?: Precondition): Promise<SenderDto> {
    if (Object.values(dto).every((value) => value === undefined))
      throw invalidField('body', 'must have a field to change');
    const provider = dto.provider?.toLowerCase();
    const countries = dto.countries === undefined ? undefined : countryCodes(dto.countries);
    return this.changes.apply(async (tx, version) => {
      const stored = await findRow(tx, id);
      ifMatch?.(viewOf(stored));
      await this.assertExist(tx, { provider, appId: dto.appId });
      const row = await tx.sender.update({ where: { id }, data: { ...dto, provider, countries, version } });
      // A name has one owner at all of its providers.
      const ids = (await namesakesOf(tx, row))
        .filter(({ appId }) => appId !== row.appId)
        .map((other) => other.id);
      if (ids.length > 0)
        await tx.sender.updateMany({ where: { id: { in: ids } }, data: { appId: row.appId, version } });
      const changes = changesBetween(viewOf(stored), viewOf(row), SENDER_FIELDS);
      await audit(inTransaction(tx), 'sender.updated', actor, { ...detailOf(row), changes });
      return viewOf(row);
    });
  }

  async delete(id: string, actor: Actor): Promise<void> {
    await this.changes.apply(async (tx, version) => {
      const row = await findRow(tx, id);
      await tx.sender.update({ where: { id }, data: { deletedAt: new Date(), version } });
      await audit(inTransaction(tx), 'sender.deleted', actor, detailOf(row));
    });
  }

  /** An app sees the shared senders beside its own, which the usual narrowing to one app would hide. */
  private findUsable({ where, ...page }: Prisma.SenderFindManyArgs): Promise<Sender[]> {
    const appId = currentApp();
    const usable = { deletedAt: null, OR: appId ? [{ appId }, { appId: null }] : undefined };
    return asApp(
      undefined,
      async () => await this.prisma.sender.findMany({ ...page, where: { AND: [where ?? {}, usable] } }),
    );
  }

  private readAddress(given: string): string {
    return valueOf('address', parseSender(given, this.settings.defaultCountry));
  }

  private async assertExist(
    tx: Transaction,
    { provider, appId }: { provider?: string; appId?: string | null },
  ): Promise<void> {
    const isKnown = async (name: string): Promise<boolean> =>
      this.registry.get(name)?.source === 'settings' ||
      (await tx.provider.count({ where: { name, deletedAt: null } })) > 0;
    if (provider && !(await isKnown(provider)))
      throw invalidField('provider', 'must be one of those in GET /providers');
    if (appId && (await tx.app.count({ where: { id: appId } })) === 0)
      throw invalidField('appId', 'is not the id of an app');
  }
}

/** The same name at other providers. Throws a 409 if this provider has it, or if a number has been added anywhere. */
async function namesakesOf(
  tx: Transaction,
  { id, key, address, provider }: Pick<Sender, 'id' | 'key' | 'address' | 'provider'>,
): Promise<Sender[]> {
  const others = await tx.sender.findMany({ where: { key, deletedAt: null, id: { not: id } } });
  const clash = others.find((other) => other.provider === provider || !isSenderName(address));
  if (clash)
    throw conflict(
      'sender_exists',
      `${address} is a sender of ${clash.provider} already. Change that sender instead.`,
    );
  return others;
}

async function findRow(tx: Transaction, id: string): Promise<Sender> {
  const row = await tx.sender.findFirst({ where: { id, deletedAt: null } });
  if (!row) throw notFound('sender');
  return row;
}

/** The audit trail holds no whole phone number. */
function detailOf({ id, address, provider, appId }: Sender): object {
  return { senderId: id, provider, appId, name: address.startsWith('+') ? `…${address.slice(-4)}` : address };
}

function viewOf({
  id,
  address,
  provider,
  appId,
  countries,
  rate,
  createdAt,
  updatedAt,
  ...row
}: Sender): SenderDto {
  return {
    ...{ id, address, provider, appId, rate },
    stopReaches: row.stopReaches as SenderDto['stopReaches'],
    countries: countries.length > 0 ? countries : null,
    createdAt: createdAt.toISOString(),
    updatedAt: updatedAt.toISOString(),
  };
}
