import type { KeyboardEvent, ReactNode } from 'react';
import { NavLink, useLocation } from 'react-router';
import { humanize } from '../../lib/format.js';
import { useSession } from '../../session/session.js';
import { Time } from '../../ui/controls.js';
import { isHeld, WAITS } from '../messages/waiting.js';
import { useSetbacks, useThreadDraft } from './reply.js';
import { isUnsent, useAuthorName, type Conversation, type Message } from './thread.js';

interface ThreadListProps {
  threads: Conversation[];
  openId: string | undefined;
  onPick: (id: string) => void;
}

/** The list is one stop for Tab, so that the open conversation is the next. The arrow keys move within the list. */
export function ThreadList({ threads, openId, onPick }: ThreadListProps): ReactNode {
  const stop = threads.find(({ id }) => id === openId) ?? threads[0];
  return (
    <div
      className="inbox-items"
      role="toolbar"
      aria-orientation="vertical"
      aria-label="Choose a thread"
      onKeyDown={moveFocus}
    >
      {threads.map((thread) => (
        <Item key={thread.id} thread={thread} isStop={thread === stop} onPick={() => onPick(thread.id)} />
      ))}
    </div>
  );
}

function moveFocus(event: KeyboardEvent): void {
  const item = event.target as Element;
  const { firstElementChild: Home, lastElementChild: End } = event.currentTarget;
  const moves = { ArrowDown: item.nextElementSibling, ArrowUp: item.previousElementSibling, Home, End };
  if (!(event.key in moves)) return;
  event.preventDefault();
  (moves[event.key as keyof typeof moves] as HTMLElement | null)?.focus();
}

function Item({
  thread,
  isStop,
  onPick,
}: {
  thread: Conversation;
  isStop: boolean;
  onPick: () => void;
}): ReactNode {
  const {
    id,
    contact,
    contactName,
    unread,
    lastMessage,
    lastMessageAt,
    optedOut,
    possibleOptOut,
    assigneeId,
    assigneeName,
  } = thread;
  const { search } = useLocation();
  const authorOf = useAuthorName();
  const [draft] = useThreadDraft(id);
  const isMine = assigneeId === useSession().operator?.id;
  const [setbacks] = useSetbacks();
  return (
    <NavLink
      to={`/inbox/${id}${search}`}
      className={unread > 0 ? 'inbox-item unread' : 'inbox-item'}
      tabIndex={isStop ? 0 : -1}
      onClick={onPick}
    >
      <span className="spread">
        <strong dir="auto">{contactName ?? contact}</strong>
        <Time at={lastMessageAt} />
      </span>
      {unread > 0 && <span className="unseen">{unread} unread</span>}
      {lastMessage && (
        <span className="inbox-preview hint">
          {lastMessage.direction === 'outbound' && (
            <span>
              <bdi>{whyNotSent(lastMessage) ?? authorOf(lastMessage) ?? 'Sent'}</bdi>:
            </span>
          )}
          <span dir="auto">
            {lastMessage.text || (lastMessage.mediaUrls.length > 0 ? 'Attachment' : 'No text')}
          </span>
        </span>
      )}
      <span className="inbox-marks">
        {assigneeName && (
          <bdi className={isMine ? 'badge info' : 'badge neutral'}>{isMine ? 'Yours' : assigneeName}</bdi>
        )}
        {setbacks[id] ? (
          <span className="badge bad">Not sent</span>
        ) : (
          (draft.reply || draft.note || draft.pictures.length > 0) && (
            <span className="badge neutral">Draft</span>
          )
        )}
        {optedOut ? (
          <span className="badge neutral">Opted out</span>
        ) : (
          possibleOptOut && <span className="badge warn">Flagged</span>
        )}
      </span>
    </NavLink>
  );
}

function whyNotSent(message: Message): string | undefined {
  const { status, waitingFor } = message;
  if (isHeld(waitingFor)) return WAITS[waitingFor.reason].label;
  return status === 'scheduled' || status === 'unknown' || isUnsent(message) ? humanize(status) : undefined;
}
