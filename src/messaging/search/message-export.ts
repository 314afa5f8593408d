import { Injectable } from '@nestjs/common';
import { asApp, currentApp } from '../../database/request-scope.js';
import { pagesFrom, type Page } from '../../http/paging.js';
import { streamTable, type CsvColumns } from '../../spreadsheets/index.js';
import type { MessageExportQuery } from '../message-requests.dto.js';
import type { MessageDto } from '../message.dto.js';
import { MessageSearch } from './message-search.js';

const PAGE_ROWS = 500;

const CSV_COLUMNS: CsvColumns<MessageDto> = {
  createdAt: ({ createdAt }) => createdAt,
  direction: ({ direction }) => direction,
  to: ({ to }) => to,
  from: ({ from }) => from,
  status: ({ status }) => status,
  errorCode: ({ error }) => error?.code,
  errorMessage: ({ error }) => error?.message,
  text: ({ text }) => text,
  category: ({ category }) => category,
  segments: ({ segments }) => segments,
  price: ({ price }) => price?.amount,
  currency: ({ price }) => price?.currency,
  provider: ({ provider }) => provider,
  providerMessageId: ({ providerMessageId }) => providerMessageId,
  id: ({ id }) => id,
  batchId: ({ batchId }) => batchId,
  appId: ({ appId }) => appId,
  createdBy: ({ createdBy }) => createdBy?.name,
  updatedAt: ({ updatedAt }) => updatedAt,
  reference: ({ reference }) => reference,
  answer: ({ answer }) => answer?.name,
};

/** Every message that a search finds as a file, read a page at a time. */
@Injectable()
export class MessageExport {
  constructor(private readonly search: MessageSearch) {}

  async open(query: MessageExportQuery): Promise<AsyncIterable<string>> {
    // Later pages are read when the socket asks for them, which may be outside the request's scope.
    const appId = currentApp();
    const read = (cursor?: string): Promise<Page<MessageDto>> =>
      asApp(appId, () => this.search.list({ ...query, cursor, limit: PAGE_ROWS }));
    // Before the headers, so that a bad filter is a 400.
    const pages = pagesFrom(await read(), read);
    return query.format === 'ndjson' ? jsonLines(pages) : streamTable(CSV_COLUMNS, pages);
  }
}

async function* jsonLines(pages: AsyncIterable<MessageDto[]>): AsyncGenerator<string> {
  for await (const page of pages) yield page.map((message) => `${JSON.stringify(message)}\n`).join('');
}
