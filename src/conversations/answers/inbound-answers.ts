// The step of the inbound chain between consent keywords and automatic replies.
import type { Reading } from '../../consent/consent-texts.js';
import type { SqlRunner } from '../../database/sql.js';
import type { NewMessage } from '../../messaging/new-message.js';
import { UNCLEAR } from '../../questions/question.dto.js';
import { filledQuestion } from '../../questions/question.js';
import { readReply } from '../../questions/reading.js';
import type { Prompt } from '../auto-replies/responder.js';
import { ASKED, MARK_READ, SET_ANSWER, TIE_REPLY, type Asked } from './answers.sql.js';
import { judge } from './verdict.js';

/** The recent questions that a text could answer. STOP, START and HELP answer none. */
export async function askedBefore(
  sql: SqlRunner,
  row: NewMessage,
  { kind, source }: Reading,
): Promise<Asked[]> {
  if (kind === 'opt_out' || kind === 'help' || (kind === 'opt_in' && source === 'keyword')) return [];
  return sql.run(ASKED, { contact: row.from ?? '', number: row.to });
}

/**
 * Records what a newly stored text answers, and returns the prompt as the rest of the chain should see it. The insert
 * has locked the conversation, so one person's texts pass here one at a time.
 */
export async function recordAnswer(sql: SqlRunner, prompt: Prompt): Promise<Prompt> {
  const { row, contact, conversationId, reading, rule, message } = prompt;
  const appId = row.appId ?? null;
  const recent = await askedBefore(sql, row, reading);
  const isDoubtful = reading.kind === 'possible_opt_out';
  const { about, option, unclear } = judge(
    recent.filter(({ isOpen }) => isOpen),
    {
      text: row.text,
      appId,
      receivedAt: message.receivedAt,
      isDoubtful,
      hasOwnRule: rule?.byFallback === false || prompt.keywordList !== undefined,
    },
  );
  // An answer never lifts an opt-out, even if it comes too late to count.
  const withoutConsent: Reading = isDoubtful && !option ? reading : { ...reading, kind: 'none' };
  const [asked] = about;
  if (!asked) {
    const isLateAnswer = recent.some(({ question }) => readReply(row.text, question).option);
    return isLateAnswer ? { ...prompt, reading: withoutConsent } : prompt;
  }

  const firstIds = (option ? about : unclear).map(({ firstId }) => firstId);
  const answer = { name: option?.name ?? UNCLEAR, replyId: row.id, at: message.receivedAt ?? null };
  if (firstIds.length > 0) await sql.run(SET_ANSWER, { contact, firstIds, appId, ...answer });
  if (option || about.every((each) => each.firstId === asked.firstId && each.appId === appId))
    await sql.run(TIE_REPLY, { replyId: row.id, askedId: asked.id });
  const taken = { ...prompt, reading: withoutConsent, rule: undefined, keywordList: undefined };
  if (!option) return taken;

  await sql.run(MARK_READ, { conversationId });
  const { signUpListId: listId, text: wording } = asked;
  if (listId) return { ...taken, signUpAnswer: { listId, phone: contact, name: option.name, wording } };
  const text = filledQuestion(asked).options.find(({ name }) => name === option.name)?.reply;
  if (!text || asked.answer === option.name) return taken;
  return { ...taken, ownReply: { id: `${asked.firstId} ${option.name}`, kind: 'answer', text } };
}
