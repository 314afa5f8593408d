import { Injectable } from '@nestjs/common';
import { retryingConflicts } from '../../database/database-errors.js';
import { Sql, type SqlRunner } from '../../database/sql.js';
import { conflict, invalidField, notFound } from '../../errors/problem.js';
import type { Caller } from '../../http/access.js';
import { QUESTION_OF_MESSAGE } from '../../messaging/sql/answers.sql.js';
import { ERASED } from '../../messaging/sql/retired.sql.js';
import { PrismaService } from '../../prisma/prisma.service.js';
import { UNCLEAR, type AnswerUpdateDto } from '../../questions/question.dto.js';
import { assertAnswer } from '../../questions/question.js';
import { TextedSignUps } from '../../sign-up/texted-sign-ups.js';
import { SIGN_UP_OF_PROMPT, SET_ANSWER } from './answers.sql.js';

/** Answers that staff or apps set by hand. No reply is sent for them. */
@Injectable()
export class AnswersService {
  constructor(
    private readonly prisma: PrismaService,
    private readonly sql: Sql,
    private readonly signUps: TextedSignUps,
  ) {}

  async set(id: string, { name }: AnswerUpdateDto, caller: Caller): Promise<void> {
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
    const reply = replyId ? await this.prisma.message.findUnique({ where: { id: replyId } }) : null;

    const work = async (sql: SqlRunner): Promise<void> => {
      const [signUp] = await sql.run(SIGN_UP_OF_PROMPT, { contact: message.to, id: message.repeats ?? id });
      if (signUp?.isSettled && (name === 'confirmed') !== (message.answer === 'confirmed'))
        throw conflict(
          'sign_up_settled',
          'This sign-up is settled, and another answer would not change their consent. Record a withdrawal or a new consent in the list.',
        );
      await sql.run(SET_ANSWER, values);
      if (!signUp || signUp.isSettled || name === null || name === UNCLEAR) return;
      if (!reply)
        throw conflict(
          'not_replied',
          'The person has not replied to this prompt. Record consent that was given elsewhere with its evidence.',
        );
      const answer = {
        listId: signUp.listId,
        phone: message.to,
        name,
        wording: message.text,
        settledBy: caller,
      };
      await this.signUps.onAnswer(sql, answer, reply);
    };
    await retryingConflicts(() => this.sql.transaction(work));
  }
}
