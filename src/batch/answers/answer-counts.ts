import { Prisma, type Batch } from '../../generated/prisma/client.js';
import { ARRIVED_STATUSES, MAY_HAVE_ARRIVED } from '../../messaging/sql/effects.js';
import { SILENT, type AnswerCounts } from '../../questions/question.dto.js';
import { answerCounts, storedQuestion } from '../../questions/question.js';
import type { Counts } from '../batch.dto.js';

interface Group {
  batchId: string;
  answer: string | null;
  messages: number;
  arrived: number;
}

/** The answers of each batch that asks a question. The silent are the rest, so that their rows need not be read. */
export async function countAnswers(
  db: Prisma.TransactionClient,
  batches: (Pick<Batch, 'id' | 'question'> & { counts: Counts })[],
): Promise<Map<string, AnswerCounts>> {
  const answers = new Map<string, AnswerCounts>();
  const ids = batches.filter(({ question }) => question).map(({ id }) => id);
  if (ids.length === 0) return answers;
  const groups = await db.$queryRaw<Group[]>`
    SELECT batch_id AS "batchId", answer, count(*)::int AS messages,
      count(*) FILTER (WHERE status::text IN ${Prisma.raw(MAY_HAVE_ARRIVED)})::int AS arrived
    FROM messages WHERE batch_id = ANY (${ids}::uuid[]) AND (answer IS NOT NULL OR superseded) GROUP BY 1, 2`;
  for (const { id, counts, ...batch } of batches) {
    const question = storedQuestion(batch.question);
    if (!question) continue;
    const own = groups.filter(({ batchId }) => batchId === id);
    const arrived = ARRIVED_STATUSES.reduce((sum, status) => sum + counts[status], 0);
    const silent = own.reduce((rest, group) => rest - group.arrived, arrived);
    const given = own.flatMap(({ answer, messages }) => (answer ? [[answer, messages] as const] : []));
    answers.set(id, answerCounts(question, { ...Object.fromEntries(given), [SILENT]: Math.max(0, silent) }));
  }
  return answers;
}
