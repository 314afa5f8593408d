import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import { Fragment, useState, type ReactNode, type Ref } from 'react';
import { Link } from 'react-router';
import { api } from '../../api/client.js';
import { fullTime, humanize } from '../../lib/format.js';
import { can, holderOf, useSession } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { toneOf } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Bubble } from '../../ui/message-text.js';
import { Loaded } from '../../ui/states.js';
import { Thread, type ThreadView } from '../../ui/thread.js';
import { mediaLinks } from '../messages/media-links.js';
import { isHeld, waitLabel } from '../messages/waiting.js';
import { AnswerBadge, answerOf } from '../questions/answer.js';
import { useSighting } from './seen.js';
import { isUnsent, isWaiting, useAuthorName, useThreadNotes, type Message, type Note } from './thread.js';
import { UnclearReply } from './unclear-reply.js';

interface ThreadEntriesProps {
  id: string;
  messages: UseInfiniteQueryResult<Message[]>;
  /** How many texts are unread. Undefined until the thread and its messages have been loaded afresh. */
  unread: number | undefined;
  view: Ref<ThreadView>;
}

/** Texts and notes in the order in which they were written. What is still to be sent comes last. */
export function ThreadEntries({ id, messages, unread, view }: ThreadEntriesProps): ReactNode {
  const notes = useThreadNotes(id);
  const loaded = messages.data ?? [];
  const since = messages.hasNextPage ? (loaded[0]?.id ?? '') : '';
  const scheduled = loaded.filter(({ status }) => status === 'scheduled');
  const entries = [
    ...loaded.filter(({ status }) => status !== 'scheduled'),
    ...notes.filter((note) => note.id > since),
  ].sort((a, b) => (a.id < b.id ? -1 : 1));
  const firstUnreadId = useFirstUnread(loaded, unread);
  return (
    <Thread ref={view} label="Messages of the thread">
      {messages.hasNextPage && (
        <Button small busy={messages.isFetchingNextPage} onClick={() => void messages.fetchNextPage()}>
          Show earlier
        </Button>
      )}
      <Loaded query={messages}>
        {() =>
          entries.map((entry) => (
            <Fragment key={entry.id}>
              {entry.id === firstUnreadId && <p className="thread-divider">New from here</p>}
              {'status' in entry ? <TextEntry threadId={id} message={entry} /> : <NoteEntry note={entry} />}
              {'status' in entry && <UnclearReply reply={entry} messages={loaded} />}
            </Fragment>
          ))
        }
      </Loaded>
      {scheduled.length > 0 && (
        <div className="thread-later">
          {scheduled.map((message) => (
            <TextEntry key={message.id} threadId={id} message={message} />
          ))}
        </div>
      )}
    </Thread>
  );
}

/** Where the unread texts began when the thread was opened. */
function useFirstUnread(messages: Message[], unread: number | undefined): string | undefined {
  const [opened, setOpened] = useState<{ id: string | undefined }>();
  if (!opened && unread !== undefined) {
    const inbound = messages.filter(({ direction }) => direction === 'inbound');
    setOpened({ id: unread > 0 ? inbound.at(-unread)?.id : undefined });
  }
  return opened?.id;
}

export function TextEntry({ threadId, message }: { threadId: string; message: Message }): ReactNode {
  const { id, text, direction, status, batchId, createdAt, sendAt } = message;
  const author = useAuthorName()(message);
  const end = useSighting(threadId, id);
  const isOurs = direction === 'outbound';
  const answer = answerOf(message);
  const note = (
    <>
      <span ref={end} data-message={id}>
        {author && <bdi>{author}</bdi>}
        {author && ' · '}
        {status === 'scheduled' ? 'Not sent yet' : <Time at={isOurs ? (sendAt ?? createdAt) : createdAt} />}
        {batchId && ' · Campaign'}
        {isOurs && ' · '}
        {isOurs && (
          <Link className={toneOf(status)} to={`/messages/${id}`}>
            {stateOf(message)}
          </Link>
        )}
      </span>
      {answer && ' '}
      {answer && <AnswerBadge name={answer} />}
      <CancelText message={message} />
    </>
  );
  const look = isWaiting(message) || isUnsent(message) ? 'unsent' : undefined;
  return <Bubble text={text} mediaUrls={mediaLinks(message)} mine={isOurs} look={look} note={note} />;
}

function stateOf({ status, sendAt, waitingFor }: Message): string {
  if (isHeld(waitingFor)) return waitLabel(waitingFor);
  return status === 'scheduled' && sendAt ? `Scheduled for ${fullTime(sendAt)}` : humanize(status);
}

/** For a text that will not leave at once. An agent may cancel only their own. */
function CancelText({ message }: { message: Message }): ReactNode {
  const { id, text, status, waitingFor, createdBy } = message;
  const session = useSession();
  const mayCancel = can(session, createdBy?.id === holderOf(session) ? 'answer' : 'send');
  if (!mayCancel || !(status === 'scheduled' || isHeld(waitingFor))) return null;
  return (
    <Action
      id={`cancel message ${id}`}
      small
      look="quiet"
      ask={{ title: 'Cancel this text?', body: <Bubble text={text} />, yes: 'Cancel it', danger: true }}
      run={() => api.messages.cancel(id)}
      done="Text canceled"
      changes={['conversations', 'messages']}
    >
      Cancel
    </Action>
  );
}

function NoteEntry({ note }: { note: Note }): ReactNode {
  const caption = (
    <>
      <bdi>{useAuthorName()(note)}</bdi> · <Time at={note.createdAt} /> · Note, only for the team
    </>
  );
  return <Bubble text={note.text} mine look="note" note={caption} />;
}
