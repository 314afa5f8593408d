// Questions and their answers. Each fragment is about the row `m` of `messages`.
import { statement } from '../../database/statement.js';
import { SILENT } from '../../questions/question.dto.js';
import type { StoredQuestion } from '../../questions/question.js';
import { MAY_HAVE_ARRIVED } from './effects.js';

/** The row's answer, `silent`, or null if an answer is not to be expected. It assumes that the row asks a question. */
export const ANSWER = `coalesce(m.answer, CASE WHEN NOT m.superseded AND m.status::text IN ${MAY_HAVE_ARRIVED} THEN '${SILENT}' END)`;

/** The appointment's time, if the row is a reminder. Any other row is sent at its own time or after it. */
export const APPOINTMENT = `CASE WHEN m.expires_at <= m.row_time THEN m.row_time END`;

/** A lateral subquery for `StoredQuestion`. It has no row if the message asks nothing. */
export const QUESTION = `(
    SELECT m.question, NULL::text[] AS columns, NULL::jsonb AS cells WHERE m.question IS NOT NULL
    UNION ALL
    SELECT question, columns, (SELECT cells FROM batch_inputs WHERE id = m.id) FROM batches
    WHERE id = m.batch_id AND question IS NOT NULL)`;

export const QUESTION_OF_MESSAGE = statement<{ id: string }, StoredQuestion>(
  `SELECT q.* FROM messages m, LATERAL ${QUESTION} q WHERE m.id = $id::uuid`,
);
