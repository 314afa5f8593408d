import { Injectable } from '@nestjs/common';
import { conflict, invalidField, valueOf } from '../errors/problem.js';
import type { Batch } from '../generated/prisma/client.js';
import { PrismaService } from '../prisma/prisma.service.js';
import { SILENT, UNCLEAR, type QuestionDto } from '../questions/question.dto.js';
import { assertAnswer, storedQuestion } from '../questions/question.js';
import { variableKey } from '../sms/template.js';
import { parseTime, parseTimeZone, restoreOffset } from '../time/times.js';
import { BatchLifecycle } from './batch-lifecycle.js';
import type { RowSelectionDto } from './batch-requests.dto.js';
import { OUTCOMES, type OutcomeRow, type RowFilter } from './batch.sql.js';
import { inSeries, seriesOf } from './series/series-name.js';

type Member = Pick<Batch, 'id' | 'columns' | 'question' | 'consentListId'>;

/** Some rows of a batch, or of all batches of its series. */
export interface Selection {
  batches: Member[];
  filter: RowFilter;
  /** The columns of the batch that was asked for. */
  columns: string[];
}

@Injectable()
export class RowSelections {
  constructor(
    private readonly prisma: PrismaService,
    private readonly lifecycle: BatchLifecycle,
  ) {}

  /** Throws a 400 that names the field. */
  async of(batch: Batch, dto: RowSelectionDto): Promise<Selection> {
    const { answer = null, clicked = null, wholeSeries, timeZone = batch.timeZone } = dto;
    if (answer !== null) assertAnswer('answer', answer, questionOf(batch), [UNCLEAR, SILENT]);
    const zone = timeZone ? valueOf('timeZone', parseTimeZone(timeZone)) : undefined;
    const time = (field: 'since' | 'until'): Date | null => {
      const text = dto[field];
      return text === undefined ? null : valueOf(field, parseTime(restoreOffset(text), zone));
    };
    if (clicked !== null && !batch.shortenLinks)
      throw invalidField('clicked', 'is only for a batch that was sent with shortenLinks');
    const filter = { answer, clicked, since: time('since'), until: time('until') };
    const batches = wholeSeries ? await this.seriesOf(batch) : [batch];
    return {
      batches: batches.filter(({ question }) => question || answer === null),
      filter,
      columns: batch.columns,
    };
  }

  /** The rows batch by batch, with their cells in the order of the selection's `columns`. */
  async *pages(
    { batches, filter, columns }: Selection,
    withCells: boolean,
    limit: number,
  ): AsyncGenerator<OutcomeRow[]> {
    for (const { id: batchId, columns: own, question } of batches) {
      const keys = own.map(variableKey);
      const places = columns.map((name, index) =>
        own[index] === name ? index : keys.indexOf(variableKey(name)),
      );
      for await (const page of this.lifecycle.pages(OUTCOMES, { batchId, withCells, ...filter }, limit)) {
        yield page.map(({ cells, answer, ...row }) => ({
          ...row,
          cells: cells && own !== columns ? places.map((place) => cells[place]) : cells,
          answer: question ? answer : null,
        }));
      }
    }
  }

  private async seriesOf(batch: Batch): Promise<Member[]> {
    const batches = await this.prisma.batch.findMany({
      where: { ...inSeries(seriesOf(batch)), appId: batch.appId, status: { notIn: ['importing', 'failed'] } },
      select: { id: true, columns: true, question: true, consentListId: true, reason: true },
      orderBy: { id: 'asc' },
    });
    return batches.filter(({ reason }) => reason !== 'retention');
  }
}

/** The list whose rule of consent a copy of these rows must keep. Throws a 400 if there are several. */
export function consentListOf({ batches }: Selection): string | undefined {
  const [listId, other] = new Set(batches.flatMap(({ consentListId }) => consentListId ?? []));
  if (other)
    throw invalidField(
      'wholeSeries',
      'covers batches of several lists, each with its own consent; copy them one by one',
    );
  return listId;
}

/** Throws a 409 if the batch has none. */
export function questionOf(batch: Batch): QuestionDto {
  const question = storedQuestion(batch.question);
  if (!question) throw conflict('no_question', 'This batch asks no question.');
  return question;
}
