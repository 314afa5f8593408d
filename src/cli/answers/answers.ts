import { findSeries, type AnswerPage, type AnswerQuery, type AnswerRow } from '#client';
import { isId } from '../../database/ids.js';
import { ARRIVED_STATUSES } from '../../messaging/sql/effects.js';
import { badInput } from '../exit.js';
import { formatCount, print, printJson, shortened, table } from '../output.js';
import { Session, type ServerOptions } from '../remote/session.js';
import { boundsOf, localTime, zoneOf } from './day.js';

const PAGE_SIZE = 1000;

export interface AnswersOptions extends ServerOptions {
  answer?: string;
  day?: string;
  timeZone?: string;
  wholeSeries?: boolean;
  columns?: string;
}

type Listing = Pick<AnswerPage, 'answers' | 'data'>;

export async function listAnswers(batchOrSeries: string, options: AnswersOptions): Promise<void> {
  const timeZone = zoneOf(options.timeZone);
  const bounds = options.day === undefined ? {} : boundsOf(options.day, timeZone);
  const session = new Session(options);
  const isBatch = isId(batchOrSeries);
  const id = isBatch ? batchOrSeries : await batchOfSeries(batchOrSeries, session);
  const query = { answer: options.answer, wholeSeries: options.wholeSeries ?? !isBatch, timeZone, ...bounds };
  const listing = await readAll(id, query, session);
  if (options.json) return printJson(listing);

  for (const line of rowLines(listing.data, timeZone, options.columns)) print(line);
  const counts = Object.entries(listing.answers).map(([name, count]) => `${formatCount(count)} ${name}`);
  print('', `${options.answer ? 'Of all answers: ' : ''}${counts.join(', ')}`);
}

async function batchOfSeries(name: string, session: Session): Promise<string> {
  const ids = await session.call((client, request) => findSeries(client, name, request));
  if (!ids[0])
    throw badInput(`There is no series named "${name}". Give the name of a --series, or a batch's id.`);
  if (ids.length === 1) return ids[0];
  throw badInput(
    `Several apps have a series named "${name}". Use that app's key, or --whole-series with one of these batches: ${ids.join(', ')}.`,
  );
}

function readAll(id: string, query: AnswerQuery, session: Session): Promise<Listing> {
  return session.call(async ({ batches }, request) => {
    const pages = batches.answers(id, { ...query, limit: PAGE_SIZE }, request);
    const data: AnswerRow[] = [];
    for await (const row of pages) data.push(row);
    return { answers: (await pages).answers, data };
  });
}

function rowLines(rows: AnswerRow[], zone: string, wanted: string | undefined): string[] {
  if (rows.length === 0) return ['No rows match.'];
  const columns = columnsOf(rows, wanted);
  return table([
    [`Time (${zone})`, 'Number', 'Answer', ...columns, 'Their reply'],
    ...rows.map((row) => [
      row.at ? localTime(Date.parse(row.at), zone) : '',
      row.to,
      answerOf(row),
      ...columns.map((column) => shortened(String(row.input[column] ?? ''))),
      row.replyText ?? '',
    ]),
  ]);
}

function columnsOf(rows: AnswerRow[], wanted: string | undefined): string[] {
  const all = [...new Set(rows.flatMap(({ input }) => Object.keys(input)))];
  if (wanted === undefined) return all;
  return wanted.split(',').map((name) => {
    const column = all.find((each) => each.toLowerCase() === name.trim().toLowerCase());
    if (column) return column;
    throw badInput(
      `--columns names "${name}", which the rows do not have. They have: ${all.join(', ') || 'none'}.`,
    );
  });
}

/** A person whose text waits or has failed is not silent, so the text's status is shown instead. */
function answerOf({ answer, status }: AnswerRow): string {
  if (answer) return answer.name;
  return ARRIVED_STATUSES.some((arrived) => arrived === status) ? 'silent' : `(${status})`;
}
