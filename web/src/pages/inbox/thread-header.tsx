import { useMutation, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useLocation, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { useCan, useSession } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Filter } from '../../ui/controls.js';
import { useFeedback } from '../../ui/feedback.js';
import { Icon } from '../../ui/icon.js';
import { contactPath } from '../contacts/contact.js';
import type { Conversation } from './thread.js';

interface ThreadHeaderProps {
  conversation: Conversation;
  /** The newest message on the screen. */
  newestId: string | undefined;
}

export function ThreadHeader({ conversation, newestId }: ThreadHeaderProps): ReactNode {
  const { id, appId, contact, contactName, number, status, unread } = conversation;
  const list = `/inbox${useLocation().search}`;
  const navigate = useNavigate();
  const open = status === 'open';
  const mark = async (): Promise<void> => {
    await api.conversations.update(id, unread > 0 ? { readThrough: newestId } : { unread: 1 });
    // Or the next click in it would mark it read again.
    if (unread === 0) await navigate(list);
  };
  return (
    <header className="inbox-header">
      <Link className="button quiet square inbox-back" to={list} aria-label="All threads">
        <Icon name="back" />
      </Link>
      <div className="inbox-person">
        <h2>
          {contact.startsWith('+') ? (
            <Link to={contactPath(contact, appId)}>
              <bdi>{contactName ?? contact}</bdi>
            </Link>
          ) : (
            contact
          )}
        </h2>
        <p className="hint">
          {contactName && `${contact} `}via {number}
        </p>
      </div>
      <div className="inbox-actions">
        {useCan('answer') ? (
          <>
            <Assignee conversation={conversation} />
            <Action small disabled={!newestId} run={mark} changes={['conversations']}>
              {unread > 0 ? 'Mark read' : 'Mark unread'}
            </Action>
            <Action
              small
              icon={open ? 'check' : undefined}
              run={() => api.conversations.update(id, { status: open ? 'closed' : 'open' })}
              done={open ? 'Thread closed' : 'Thread reopened'}
              changes={['conversations']}
            >
              {open ? 'Close thread' : 'Reopen'}
            </Action>
          </>
        ) : (
          conversation.assigneeName && <span className="hint">Assigned to {conversation.assigneeName}</span>
        )}
        {!open && <span className="badge neutral">Closed</span>}
      </div>
    </header>
  );
}

function Assignee({
  conversation: { id, assigneeId, assigneeName },
}: {
  conversation: Conversation;
}): ReactNode {
  const { operator, appId } = useSession();
  const { toast } = useFeedback();
  const { data } = useQuery({
    queryKey: ['operators', 'assignees'],
    queryFn: () => api.conversations.listAssignees(),
    enabled: !appId,
  });
  const { mutate, isPending, variables } = useMutation({
    mutationFn: (chosen: string) => api.conversations.update(id, { assigneeId: chosen || null }),
    onError: (error) => toast(error.message, 'bad'),
    onSettled: () => refresh('conversations'),
  });
  const names = new Map(data?.data.map(({ id, name }) => [id, id === operator?.id ? `${name} (you)` : name]));
  if (assigneeId && !names.has(assigneeId)) names.set(assigneeId, assigneeName ?? '');
  if (names.size === 0 || appId) return null;
  return (
    <Filter
      label="Assigned to"
      any="Unassigned"
      value={isPending ? variables : (assigneeId ?? '')}
      choices={[...names]}
      onChange={mutate}
    />
  );
}
