import type { ReactNode } from 'react';
import { Notice } from '../../ui/states.js';
import { SettleAnswer } from '../questions/settle-answer.js';
import type { Message } from './thread.js';

interface UnclearReplyProps {
  reply: Message;
  /** The thread's texts, among which are those that asked. */
  messages: Message[];
}

/** Stands under a reply that chose no option, or that may be meant for any of several texts. */
export function UnclearReply({ reply, messages }: UnclearReplyProps): ReactNode {
  // An answer that was set to unclear by hand has no reply, and so stands under its own question.
  const asked = messages.filter(
    ({ id, answer }) => answer?.name === 'unclear' && (answer.messageId ?? id) === reply.id,
  );
  if (asked.length === 0) return null;
  return (
    <div className="unclear-reply" role="group" aria-label="Unclear answer">
      <Notice tone="warn" title="The answer is unclear.">
        {asked.length > 1 ? `It may be meant for any of these ${asked.length} texts.` : 'The question was:'}
        {asked.map((message) => (
          <div key={message.id} className="unclear-question">
            <q dir="auto">{message.text}</q>
            <SettleAnswer message={message} who={message.contactName ?? message.to} />
          </div>
        ))}
      </Notice>
    </div>
  );
}
