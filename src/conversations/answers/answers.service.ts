import { Injectable } from '@nestjs/common';
import { retryingConflicts } from '../../database/database-errors.js';
import { Sql } from '../../database/sql.js';
import { conflict, invalidField, notFound } from '../../errors/problem.js';
import { QUESTION_OF_MESSAGE } from '../../messaging/sql/answers.sql.js';
import { ERASED } from '../../messaging/sql/retired.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { UNCLEAR, type AnswerUpdateDto } from '../../questions/question.dto.js';
import { assertAnswer } from '../../questions/question.js';
import { SET_ANSWER } from './answers.sql.js';

/** Answers that staff or apps set by hand. No reply is sent for them. */
@Injectable()
export class AnswersService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
  ) {}

  async set(id: string, { name }: AnswerUpdateDto): Promise<void> {
    if (name === undefined) throw invalidField('name', 'is required');
    const message = await this.prisma.message.findUnique({ where: { id } });
    if (!message) throw notFound('message');
    const [asked] = await this.sql.run(QUESTION_OF_MESSAGE, { id });
    if (!asked) throw conflict('no_question', 'This message asks no question.');
    if (message.to === ERASED) throw conflict('no_question', "This message's recipient has been erased.");
    if (name !== null) assertAnswer('name', name, asked.question, [UNCLEAR]);
    // Whoever settles an unclear text has read it, so it stays the source of the answer.
    const replyId =
      name !== null && [name, message.answer].includes(UNCLEAR) ? message.answerMessageId : null;
    const firstIds = [message.repeats ?? id, id];
    const values = { contact: message.to, firstIds, name, replyId, appId: message.appId, at: null };
    await retryingConflicts(() => this.sql.run(SET_ANSWER, values));
  }
}
