import { useMutation, useQuery } from '@tanstack/react-query';
import { useEffect, useRef, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { useCan } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Loaded, Notice } from '../../ui/states.js';
import { ReplyBox } from './reply-box.js';
import { ThreadEntries } from './thread-entries.js';
import { ThreadHeader } from './thread-header.js';
import { useThreadMessages, type Conversation } from './thread.js';

interface ConversationPaneProps {
  id: string;
  /** Changes whenever the reader picks this thread from the list. Undefined when only the address led here. */
  pickedAt: number | undefined;
}

export function ConversationPane({ id, pickedAt }: ConversationPaneProps): ReactNode {
  const query = useQuery({
    queryKey: ['conversations', id],
    queryFn: () => api.conversations.retrieve(id),
  });
  const messages = useThreadMessages(id);
  const newestId = messages.data?.at(-1)?.id;

  // It is read for the whole team, so only when someone acts on it, and only as far as they can see.
  const { mutate, isPending } = useMutation({
    mutationFn: (readThrough: string) => api.conversations.update(id, { readThrough }),
    onSuccess: () => refresh('conversations'),
  });
  const canMark = useCan('answer');
  const markRead = (): void => {
    if (canMark && query.data?.unread && newestId && !isPending) mutate(newestId);
  };
  const markedFor = useRef<number>(undefined);
  const isFresh = query.isFetchedAfterMount && messages.isFetchedAfterMount;
  useEffect(() => {
    if (!isFresh || pickedAt === undefined || markedFor.current === pickedAt) return;
    markedFor.current = pickedAt;
    markRead();
  });

  return (
    <Loaded query={query}>
      {(conversation) => (
        <>
          <ThreadHeader conversation={conversation} newestId={newestId} />
          <div className="inbox-body" onPointerDown={markRead} onInput={markRead}>
            <ThreadEntries id={id} messages={messages} />
            {conversation.possibleOptOut && !conversation.optedOut && (
              <PossibleOptOut conversation={conversation} />
            )}
            <ReplyBox conversation={conversation} messages={messages.data} pickedAt={pickedAt} />
          </div>
        </>
      )}
    </Loaded>
  );
}

function PossibleOptOut({ conversation: { id, contact } }: { conversation: Conversation }): ReactNode {
  const clearFlag = (): Promise<unknown> => api.conversations.update(id, { possibleOptOut: false });
  const optOut = (): Promise<unknown> =>
    api.optOuts.create({ phone: contact, note: 'Asked in the inbox' }).then(clearFlag);
  return (
    <Notice tone="warn">
      <div className="spread wrap">
        They may be asking you to stop.
        <span className="row">
          <Action
            small
            needs="answer"
            ask={{
              title: `Opt ${contact} out?`,
              body: 'Messages that are waiting for this number will not be sent, nor any later ones.',
              yes: 'Opt out',
            }}
            run={optOut}
            changes={['conversations', 'opt-outs']}
          >
            Opt them out
          </Action>
          <Action small needs="answer" run={clearFlag} changes={['conversations']}>
            Dismiss
          </Action>
        </span>
      </div>
    </Notice>
  );
}
