import type { ReactNode } from 'react';
import { Notice } from '../../ui/states.js';
import { Thread } from '../../ui/thread.js';
import { TextEntry } from './thread-entries.js';
import type { Message } from './thread.js';

interface MissedProps {
  threadId: string;
  missed: Message[];
  /** The thread as it is now, in which a missed message may have a newer status. */
  messages: Message[];
}

export function Missed({ threadId, missed, messages }: MissedProps): ReactNode {
  return (
    <div role="alert">
      <Notice tone="warn" title="Your reply was not sent.">
        {missed.length > 1 ? `These ${missed.length} texts` : 'This'} came in while you were writing:
        <div className="missed" role="group" aria-label="What came in meanwhile">
          <Thread label="Newer messages">
            {missed.map((message) => (
              <TextEntry
                key={message.id}
                threadId={threadId}
                message={messages.find(({ id }) => id === message.id) ?? message}
              />
            ))}
          </Thread>
        </div>
      </Notice>
    </div>
  );
}
