import { Injectable } from '@nestjs/common';
import { viewOfOwner } from '../../apps/origin.js';
import { Settings } from '../../config/settings.js';
import { asApp, currentApp } from '../../database/request-scope.js';
import type { Consent } from '../../generated/prisma/client.js';
import { pagesFrom, rowsToFetch, toPage } from '../../http/paging.js';
import { phoneInUrl } from '../../http/phone-fields.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { streamTable, type CsvColumns } from '../../spreadsheets/index.js';
import type { ConsentDto, ConsentFilterDto, ConsentPage, ConsentQuery } from './consent.dto.js';

const EXPORT_PAGE = 1000;

const CSV_COLUMNS: CsvColumns<ConsentDto> = {
  createdAt: ({ createdAt }) => createdAt,
  phone: ({ phone }) => phone,
  list: ({ listName }) => listName,
  state: ({ state }) => state,
  source: ({ source }) => source,
  wording: ({ wording }) => wording,
  evidence: ({ evidence }) =>
    evidence && typeof evidence === 'object' ? JSON.stringify(evidence) : evidence,
  createdBy: ({ createdBy }) => createdBy?.name ?? null,
  listId: ({ listId }) => listId,
  appId: ({ appId }) => appId,
  id: ({ id }) => id,
};

@Injectable()
export class ConsentsService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly settings: Settings,
  ) {}

  async list(query: ConsentQuery): Promise<ConsentPage> {
    const { listId, state, cursor } = query;
    const phone = query.phone && phoneInUrl(query.phone, this.settings.defaultCountry).e164;
    const rows = await this.prisma.consent.findMany({
      where: { phone, listId, state, seq: cursor ? { lt: BigInt(cursor) } : undefined },
      orderBy: { seq: 'desc' },
      take: rowsToFetch(query),
    });
    return toPage(query, rows, viewOf, ({ seq }) => String(seq));
  }

  /** Reads the first page at once, so that a bad filter or an outage is not a file that looks empty. */
  async export(filter: ConsentFilterDto): Promise<AsyncIterable<string>> {
    // Later pages are read when the socket asks for them, which may be outside the request's scope.
    const appId = currentApp();
    const read = (cursor?: string): Promise<ConsentPage> =>
      asApp(appId, () => this.list({ ...filter, cursor, limit: EXPORT_PAGE }));
    return streamTable(CSV_COLUMNS, pagesFrom(await read(), read));
  }
}

function viewOf(row: Consent): ConsentDto {
  const { id, phone, listId, listName, state, source, wording, evidence } = row;
  const step = { state, source, evidence } as Pick<ConsentDto, 'state' | 'source' | 'evidence'>;
  return {
    id,
    phone,
    listId,
    listName,
    wording,
    ...step,
    ...viewOfOwner(row),
    createdAt: row.createdAt.toISOString(),
  };
}
