import { eventsSql, isoTimeSql } from '../../database/event-outbox.sql.js';
import { statement } from '../../database/statement.js';
import { APPOINTMENT, QUESTION } from '../../messaging/sql/answers.sql.js';
import { MAY_HAVE_ARRIVED } from '../../messaging/sql/effects.js';
import { UNCLEAR } from '../../questions/question.dto.js';
import { OPEN_DAYS, type StoredQuestion } from '../../questions/question.js';

const OPEN_FOR = `interval '${OPEN_DAYS} days'`;

/** The sign-up that a message to `$contact` asks them to confirm, and whether they have confirmed or withdrawn since. */
const promptSql = (messageId: string): string => `(
    SELECT list_id, source, EXISTS (
      SELECT FROM consents WHERE phone = $contact AND list_id = c.list_id AND seq > c.seq AND state <> 'pending') AS is_settled
    FROM consents c WHERE phone = $contact AND message_id = ${messageId} LIMIT 1)`;

export const SIGN_UP_OF_PROMPT = statement<
  { contact: string; id: string },
  { listId: string; isSettled: boolean }
>(`SELECT list_id AS "listId", is_settled AS "isSettled" FROM ${promptSql('$id::uuid')} prompt`);

/** A message that asked a person something. */
export interface Asked extends StoredQuestion {
  id: string;
  /** The first of the messages that repeat one another. */
  firstId: string;
  appId: string | null;
  batchId: string | null;
  text: string;
  /** Set if it is the prompt of a sign-up to this list. */
  signUpListId: string | null;
  /** It is a prompt that the person asked for by a keyword. */
  wasInvited: boolean;
  reference: string | null;
  appointment: Date | null;
  answer: string | null;
  answeredAt: Date | null;
  isOpen: boolean;
  /** Its row has moved or is gone. The person may not know that, so it still makes a reply unclear. */
  isOutdated: boolean;
  /** A bare YES may be meant for a later text: one from staff, one with a question mark or, where it would be consent, any. */
  isInterrupted: boolean;
}

/** The questions to a person from one of our numbers that are open or closed lately, the last to leave first. */
export const ASKED = statement<{ contact: string; number: string }, Asked>(`
  WITH arrived AS MATERIALIZED (
    SELECT * FROM (
      SELECT id, status, category, from_number, app_id, batch_id, created_by, attempted_at, expires_at, text, reference, question,
        answer, answered_at, repeats, row_time, superseded
      FROM messages WHERE to_number = ANY (ARRAY[$contact::text]) ORDER BY to_number DESC, id DESC LIMIT 500) latest
    WHERE coalesce(from_number, $number) = $number AND status::text IN ${MAY_HAVE_ARRIVED})
  SELECT m.id, coalesce(repeats, m.id) AS "firstId", app_id AS "appId", batch_id AS "batchId", m.text, reference,
    prompt.list_id AS "signUpListId", (prompt.source = 'keyword') IS TRUE AS "wasInvited",
    ${APPOINTMENT} AS appointment, answer, answered_at AS "answeredAt", q.*,
    closes_at > now() AND prompt.is_settled IS NOT TRUE AS "isOpen",
    superseded OR (SELECT superseded FROM messages WHERE id = m.repeats) IS TRUE AS "isOutdated",
    EXISTS (
      SELECT FROM arrived later
      WHERE later.attempted_at > m.attempted_at AND later.question IS NULL
        AND CASE later.created_by ->> 'kind' WHEN 'operator' THEN true WHEN 'system' THEN false
          ELSE later.text ~ '[?？؟]' OR (prompt.list_id IS NOT NULL AND later.category <> 'otp') END
        AND NOT EXISTS (SELECT FROM batches WHERE id = later.batch_id AND question IS NOT NULL)
    ) AS "isInterrupted"
  FROM arrived m CROSS JOIN LATERAL ${QUESTION} q LEFT JOIN LATERAL ${promptSql('coalesce(m.repeats, m.id)')} prompt ON true,
    coalesce((q.question ->> 'closesAt')::timestamptz, ${APPOINTMENT}, attempted_at + ${OPEN_FOR}) AS closes_at
  WHERE closes_at > now() - ${OPEN_FOR}
  ORDER BY attempted_at DESC, m.id DESC`);

const EVENT = `jsonb_build_object('id', id, 'answer', CASE WHEN answer IS NOT NULL THEN
  jsonb_build_object('name', answer, 'messageId', answer_message_id, 'at', ${isoTimeSql('answered_at')}) END)`;

export interface AnswerValues {
  contact: string;
  firstIds: string[];
  name: string | null;
  /** The person's text. It is left out for a message of another app than `appId`, which could not read it. */
  replyId: string | null;
  appId: string | null;
  at: Date | null;
}

/** Gives an answer to these messages and to their repeats that have left. The same answer again changes nothing. */
export const SET_ANSWER = statement<AnswerValues>(`
  WITH target AS (
    SELECT locked.id FROM (SELECT id, status, repeats FROM messages WHERE to_number = $contact OFFSET 0) m,
      LATERAL (SELECT id, answer FROM messages WHERE id = m.id FOR NO KEY UPDATE) locked
    WHERE (m.id = ANY ($firstIds::uuid[]) OR (repeats = ANY ($firstIds::uuid[]) AND status::text IN ${MAY_HAVE_ARRIVED}))
      AND (answer IS DISTINCT FROM $name::text OR $name::text = '${UNCLEAR}')),
  answered AS (
    UPDATE messages m SET answer = $name,
      answer_message_id = CASE WHEN app_id IS NOT DISTINCT FROM $appId::uuid THEN $replyId::uuid END,
      answered_at = CASE WHEN $name IS NOT NULL THEN least($at::timestamptz, now()) END
    WHERE id = ANY (ARRAY(SELECT id FROM target))
    RETURNING id, app_id, answer, answer_message_id, answered_at)
  ${eventsSql('message.answered', EVENT, 'answered', 'app_id')}`);

export const TIE_REPLY = statement<{ replyId: string; askedId: string }>(
  `UPDATE messages SET in_reply_to = $askedId::uuid WHERE id = $replyId::uuid`,
);

/** Takes back the count of one inbound text, which needs nobody's attention. */
export const MARK_READ = statement<{ conversationId: string }>(
  `UPDATE conversations SET unread = greatest(unread - 1, 0) WHERE id = $conversationId::uuid`,
);
