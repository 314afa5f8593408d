import { useQuery } from '@tanstack/react-query';
import { useRef, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { plural } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Loaded, Notice } from '../../ui/states.js';
import type { ThreadView } from '../../ui/thread.js';
import { useReadMarks } from './read-marks.js';
import { ReplyBox } from './reply-box.js';
import { useSeen } from './seen.js';
import { changeIfSeen } from './thread-changes.js';
import { ThreadEntries } from './thread-entries.js';
import { ThreadHeader } from './thread-header.js';
import { nameOf, useThreadMessages, type Conversation } from './thread.js';

interface ConversationPaneProps {
  id: string;
  /** Changes whenever the reader picks this thread from the list. Undefined when only the address led here. */
  pickedAt: number | undefined;
  onEscape: () => void;
}

export function ConversationPane({ id, pickedAt, onEscape }: ConversationPaneProps): ReactNode {
  const query = useQuery({
    queryKey: ['conversations', id],
    queryFn: () => api.conversations.retrieve(id),
  });
  const messages = useThreadMessages(id);
  const { throughId: seenId, unseen } = useSeen(id, messages.data);
  const isFresh = query.isFetchedAfterMount && messages.isFetchedAfterMount;
  const fresh = isFresh ? query.data : undefined;
  const noteAct = useReadMarks({ id, conversation: fresh, messages: messages.data, seenId, pickedAt });

  const body = useRef<HTMLDivElement>(null);
  const view = useRef<ThreadView>(null);
  const showUnseen = (): void => {
    noteAct();
    const next = unseen.find(({ status }) => status !== 'scheduled') ?? unseen[0];
    body.current
      ?.querySelector(`[data-message="${next?.id}"]`)
      ?.closest('.bubble-row')
      ?.scrollIntoView({ block: 'start' });
  };

  return (
    <Loaded query={query}>
      {(conversation) => (
        <>
          <ThreadHeader conversation={conversation} seenId={seenId} />
          <div ref={body} className="inbox-body" onPointerDown={noteAct} onInput={noteAct} onWheel={noteAct}>
            <ThreadEntries view={view} id={id} messages={messages} unread={fresh?.unread} />
            <div className="inbox-unseen" aria-live="polite">
              {unseen.length > 0 && (
                <Button small look="primary" onClick={showUnseen}>
                  {plural(unseen.length, 'new text')}
                </Button>
              )}
            </div>
            {conversation.possibleOptOut && !conversation.optedOut && (
              <PossibleOptOut conversation={conversation} seenId={seenId} />
            )}
            <ReplyBox
              conversation={conversation}
              messages={messages.data ?? []}
              seenId={seenId}
              pickedAt={pickedAt}
              onSent={() => view.current?.follow()}
              onEscape={onEscape}
            />
          </div>
        </>
      )}
    </Loaded>
  );
}

function PossibleOptOut({
  conversation,
  seenId,
}: {
  conversation: Conversation;
  seenId: string | undefined;
}): ReactNode {
  const { id, contact } = conversation;
  const cleared = { possibleOptOut: false };
  const dismiss = (): Promise<unknown> => changeIfSeen(conversation, cleared, seenId);
  const optOut = (): Promise<unknown> =>
    api.optOuts
      .create({ phone: contact, note: 'Asked in the inbox' })
      .then(() => api.conversations.update(id, cleared));
  return (
    <Notice tone="warn">
      <div className="spread wrap">
        They may be asking you to stop.
        <span className="row">
          <Action
            id={`opt out ${id}`}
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
          <Action
            id={`dismiss flag ${id}`}
            small
            needs="answer"
            run={dismiss}
            failed={`The thread with ${nameOf(conversation)} stays flagged.`}
            changes={['conversations']}
          >
            Dismiss
          </Action>
        </span>
      </div>
    </Notice>
  );
}
