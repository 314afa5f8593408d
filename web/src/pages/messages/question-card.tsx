import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { fullTime } from '../../lib/format.js';
import { Bubble } from '../../ui/message-text.js';
import { Card } from '../../ui/page.js';
import { AnswerBadge, answerOf, QuestionOptions } from '../questions/answer.js';
import { SettleAnswer } from '../questions/settle-answer.js';

export function QuestionCard({ message }: { message: Schemas['MessageDto'] }): ReactNode {
  const { question, answer, superseded, contactName, to } = message;
  if (!question) return null;
  const name = answerOf(message);
  return (
    <Card title="Question" aside={name && <AnswerBadge name={name} />}>
      <QuestionOptions question={question} />
      {question.closesAt && <p className="hint">Replies count until {fullTime(question.closesAt)}.</p>}
      {superseded && <p className="hint">A later upload changed or removed this row.</p>}
      {answer?.messageId && <Reply id={answer.messageId} />}
      {answer && !answer.messageId && <p className="hint">Set by hand on {fullTime(answer.at)}.</p>}
      <SettleAnswer message={message} who={contactName ?? to} />
    </Card>
  );
}

function Reply({ id }: { id: string }): ReactNode {
  const { data } = useQuery({ queryKey: ['messages', id], queryFn: () => api.messages.retrieve(id) });
  if (!data) return null;
  const note = (
    <Link className="neutral" to={`/messages/${id}`}>
      Their reply, {fullTime(data.createdAt)}
    </Link>
  );
  return <Bubble text={data.text} note={note} />;
}
