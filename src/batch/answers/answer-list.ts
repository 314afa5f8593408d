import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import { Prisma } from '../../generated/prisma/client.js';
import { rowsToFetch, toPage } from '../../http/paging.js';
import { MessageViews } from '../../messaging/message-views.js';
import { ANSWER } from '../../messaging/sql/answers.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { answerCounts } from '../../questions/question.js';
import { BatchLifecycle } from '../batch-lifecycle.js';
import { CELLS, type Cells } from '../batch.sql.js';
import { questionOf, RowSelections } from '../row-selection.js';
import type { AnswerPage, AnswerQuery } from './answer-list.dto.js';

const { sql, raw, empty } = Prisma;

const PLACE = raw(`coalesce(m.row_time, 'epoch'), m.id`);

interface Row {
  id: string;
  batchId: string;
  at: Date | null;
  cells: Cells;
  replyText: string | null;
}

/** The front desk's list: who was asked and what they said, in the order of their appointments. */
@Injectable()
export class AnswerList {
  constructor(
    private readonly prisma: PrismaService,
    private readonly lifecycle: BatchLifecycle,
    private readonly selections: RowSelections,
    private readonly views: MessageViews,
  ) {}

  async page(id: string, query: AnswerQuery): Promise<AnswerPage> {
    const batch = await this.lifecycle.getWhole(id);
    const question = questionOf(batch);
    const { batches, filter } = await this.selections.of(batch, query);
    const columnsOf = new Map(batches.flatMap((each) => (each.question ? [[each.id, each.columns]] : [])));
    const selected = sql`m.batch_id = ANY (${[...columnsOf.keys()]}::uuid[]) AND NOT m.superseded
      ${filter.since ? sql`AND m.row_time >= ${filter.since}` : empty}
      ${filter.until ? sql`AND m.row_time < ${filter.until}` : empty}`;
    const [afterMs = 0, afterId = NIL] = query.cursor?.split('_') ?? [];

    const rows = await this.prisma.$queryRaw<Row[]>`
      SELECT id, batch_id AS "batchId", row_time AS at, ${raw(CELLS)} AS cells,
        (SELECT text FROM messages WHERE id = m.answer_message_id) AS "replyText"
      FROM (
        SELECT id, batch_id, row_time, answer_message_id FROM messages m
        WHERE ${selected} ${filter.answer ? sql`AND ${raw(ANSWER)} = ${filter.answer}` : empty}
          AND (${PLACE}) > (${new Date(Number(afterMs))}, ${afterId}::uuid)
        ORDER BY ${PLACE} LIMIT ${rowsToFetch(query)}) m
      ORDER BY ${PLACE}`;
    const counts = await this.prisma.$queryRaw<{ name: string; count: number }[]>`
      SELECT ${raw(ANSWER)} AS name, count(*)::int FROM messages m
      WHERE ${selected} AND ${raw(ANSWER)} IS NOT NULL GROUP BY 1`;

    const page = toPage(
      query,
      rows,
      (row) => row,
      (row) => `${row.at?.getTime() ?? 0}_${row.id}`,
    );
    const messages = new Map(
      (await this.views.byIds(page.data.map((row) => row.id))).map((view) => [view.id, view]),
    );
    const data = page.data.flatMap(({ batchId, at, cells, replyText, ...row }) => {
      const message = messages.get(row.id);
      const input = columnsOf.get(batchId)?.map((name, index) => [name, cells?.[index] ?? ''] as const);
      return message
        ? { ...message, at: at?.toISOString() ?? null, input: Object.fromEntries(input ?? []), replyText }
        : [];
    });
    const given = Object.fromEntries(counts.map(({ name, count }) => [name, count]));
    return { data, nextCursor: page.nextCursor, answers: answerCounts(question, given) };
  }
}
