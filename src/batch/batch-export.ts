import { Injectable } from '@nestjs/common';
import { datedName } from '../http/file-names.js';
import { pick } from '../database/rows.js';
import { errorOf } from '../messaging/message-views.js';
import { variableKey } from '../sms/template.js';
import { streamTable, type CsvColumns } from '../spreadsheets/index.js';
import { BatchLifecycle } from './batch-lifecycle.js';
import type { BatchExportQuery } from './batch-requests.dto.js';
import type { OutcomeRow } from './batch.sql.js';
import { wrongStatus } from './batches.service.js';
import { RowSelections } from './row-selection.js';

const PAGE_ROWS = 500;

const CSV_COLUMNS: CsvColumns<OutcomeRow> = {
  row: ({ row }) => row,
  to: ({ to }) => to,
  status: ({ status }) => status,
  errorCode: ({ error }) => errorOf(error)?.code,
  errorMessage: ({ error }) => errorOf(error)?.message,
  text: ({ text }) => text,
  segments: ({ segments }) => segments,
  price: ({ amount }) => amount,
  currency: ({ currency }) => currency,
  from: ({ from }) => from,
  provider: ({ provider }) => provider,
  providerMessageId: ({ providerMessageId }) => providerMessageId,
  id: ({ id }) => id,
  timeZone: ({ timeZone }) => timeZone,
  sendAt: ({ sendAt }) => sendAt,
  updatedAt: ({ updatedAt }) => updatedAt,
};

/** Only a batch with a question or a series has these, so that the columns of other batches keep their places. */
const LATER_COLUMNS: CsvColumns<OutcomeRow> = {
  reference: ({ reference }) => reference,
  answer: ({ answer }) => answer,
  answeredAt: ({ answeredAt }) => answeredAt,
  superseded: ({ superseded }) => (superseded ? 'yes' : ''),
};

const CLICK_COLUMNS: CsvColumns<OutcomeRow> = { clicks: ({ clicks }) => clicks };

const JSON_MEMBERS = [
  ...([
    'row',
    'id',
    'to',
    'from',
    'text',
    'status',
    'segments',
    'provider',
    'providerMessageId',
    'timeZone',
  ] as const),
  ...(['sendAt', 'updatedAt', 'reference', 'answer', 'answeredAt', 'superseded', 'clicks'] as const),
];

/** A batch's messages as a file, read a page at a time. */
@Injectable()
export class BatchExport {
  constructor(
    private readonly lifecycle: BatchLifecycle,
    private readonly selections: RowSelections,
  ) {}

  async open(id: string, query: BatchExportQuery): Promise<{ name: string; pieces: AsyncIterable<string> }> {
    const { format = 'csv', includeInput = false, wholeSeries } = query;
    const state = await this.lifecycle.getWhole(id);
    if (state.status === 'importing') throw wrongStatus('not_exportable', 'exported', state);
    const all = this.selections.pages(await this.selections.of(state, query), includeInput, PAGE_ROWS);
    const pages = wholeSeries ? withoutReplaced(all) : all;
    const input = includeInput ? state.columns : undefined;
    const own = {
      ...CSV_COLUMNS,
      ...((state.question ?? state.series) !== null && LATER_COLUMNS),
      ...(state.shortenLinks && CLICK_COLUMNS),
    };
    return {
      name: datedName(state.name, 'campaign', state.createdAt),
      pieces: format === 'csv' ? csvLines(pages, own, input ?? []) : jsonLines(pages, input),
    };
  }
}

/** A series shows each row once, as it stands now. */
async function* withoutReplaced(pages: AsyncIterable<OutcomeRow[]>): AsyncGenerator<OutcomeRow[]> {
  for await (const page of pages) yield page.filter(({ superseded }) => !superseded);
}

/** A list's column whose name is taken gets "(list)" after it, so that the file can be imported again. */
function csvLines(
  pages: AsyncIterable<OutcomeRow[]>,
  own: CsvColumns<OutcomeRow>,
  input: string[],
): AsyncGenerator<string> {
  const columns = Object.entries(own);
  const taken = new Set(columns.map(([name]) => variableKey(name)));
  for (const [index, given] of input.entries()) {
    let name = given;
    while (taken.has(variableKey(name))) name += ' (list)';
    taken.add(variableKey(name));
    columns.push([name, ({ cells }) => cells?.[index]]);
  }
  return streamTable(columns, pages);
}

async function* jsonLines(pages: AsyncIterable<OutcomeRow[]>, columns?: string[]): AsyncGenerator<string> {
  const line = (row: OutcomeRow): string => {
    const { error, amount, currency, cells } = row;
    const price = amount && currency ? { amount, currency } : null;
    const input = columns && Object.fromEntries(columns.map((name, index) => [name, cells?.[index] ?? '']));
    return `${JSON.stringify({ ...pick(row, JSON_MEMBERS), error: errorOf(error) ?? null, price, input })}\n`;
  };
  for await (const page of pages) yield page.map(line).join('');
}
