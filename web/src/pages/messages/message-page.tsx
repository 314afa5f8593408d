import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { count, fullTime, humanize, money } from '../../lib/format.js';
import { holderOf, useSession } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Json } from '../../ui/controls.js';
import { Bubble, encodingName } from '../../ui/message-text.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { AppLink } from '../apps/app.js';
import { contactPath } from '../contacts/contact.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';
import { EditMessage } from './edit-message.js';
import { CATEGORY_NAMES, meaningOf, whatHappened, whatToDo } from './explanations.js';
import { mediaLinks } from './media-links.js';
import { QuestionCard } from './question-card.js';
import { SendAgain } from './send-again.js';
import { Timeline } from './timeline.js';
import { isHeld, WAITS, whenItLeaves } from './waiting.js';

type Message = Schemas['MessageDetailDto'];

const BACK = {
  to: '/messages',
  label: 'Messages',
  others: {
    '/campaigns/:id': 'Campaign',
    '/contacts/:phone': 'Contact',
    '/codes': 'Codes',
    '/inbox/:id': 'Thread',
  },
};

export function MessagePage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['messages', id],
    queryFn: () => api.messages.retrieve(id),
    // No event tells that the reason for a wait has changed.
    refetchInterval: ({ state: { data } }) => (data?.waitingFor ? 5000 : 30_000),
  });
  const message = query.data;
  return (
    <Page
      title={
        message ? (message.direction === 'inbound' ? `From ${message.from}` : `To ${message.to}`) : 'Message'
      }
      badge={message && <Status status={message.status} />}
      description={message && (isHeld(message.waitingFor) ? 'It has not left yet.' : meaningOf(message))}
      back={BACK}
      actions={message && <Actions message={message} />}
    >
      <Loaded query={query}>{(loaded) => <Details message={loaded} />}</Loaded>
    </Page>
  );
}

function isWaiting({ status }: Message): boolean {
  return status === 'scheduled' || status === 'queued';
}

function Details({ message }: { message: Message }): ReactNode {
  const { error, status, category, waitingFor, expiresAt } = message;
  const isCode = category === 'otp';
  return (
    <>
      {isWaiting(message) && !isCode && !message.metadata?.autoReply && (
        <OptOutWarning
          phone={message.to}
          from={message.from}
          appId={message.appId}
          category={message.category}
        />
      )}
      {isHeld(waitingFor) && (
        <Notice tone="warn" title={WAITS[waitingFor.reason].why}>
          {whenItLeaves(waitingFor, expiresAt)}
        </Notice>
      )}
      {error && (
        <Notice
          tone={status === 'failed' || status === 'undelivered' ? 'bad' : 'warn'}
          title={whatHappened(error)}
        >
          {whatToDo(error, isCode)}
        </Notice>
      )}
      <div className="columns">
        <div className="stack">
          <Card title="Text">
            <Bubble text={message.text} mediaUrls={mediaLinks(message)} />
          </Card>
          <QuestionCard message={message} />
          <Card title="Timeline">
            <Timeline entries={message.timeline} />
          </Card>
        </div>
        <Card title="Details">
          <Facts
            facts={{
              Contact: message.contactName && (
                <Link
                  to={contactPath(
                    (message.direction === 'inbound' && message.from) || message.to,
                    message.appId,
                  )}
                >
                  <bdi>{message.contactName}</bdi>
                </Link>
              ),
              To: message.to,
              From: message.from,
              App: message.appId && <AppLink id={message.appId} />,
              'Sent by': message.createdBy?.name,
              Category: CATEGORY_NAMES[message.category],
              Segments: `${message.segments} (${encodingName(message.encoding)})`,
              Clicks:
                typeof message.clicks === 'number' &&
                (message.clicks > 0 ? count(message.clicks) : 'None yet'),
              Price: message.price && money(message.price),
              Provider: message.provider && humanize(message.provider),
              'Send at': message.sendAt && fullTime(message.sendAt),
              Expires: message.expiresAt && fullTime(message.expiresAt),
              Campaign: message.batchId && (
                <Link to={`/campaigns/${message.batchId}`}>Open the campaign</Link>
              ),
              Thread: message.conversationId && (
                <Link to={`/inbox/${message.conversationId}`}>Open in the inbox</Link>
              ),
              'In reply to': message.inReplyTo && (
                <Link to={`/messages/${message.inReplyTo}`}>Open the question</Link>
              ),
              Reference: message.reference && (
                <Link to={`/messages?reference=${encodeURIComponent(message.reference)}`}>
                  <bdi>{message.reference}</bdi>
                </Link>
              ),
              'Retry of': message.retryOf && (
                <Link to={`/messages/${message.retryOf}`}>Open the earlier message</Link>
              ),
              'Sent again': message.retriedAs && (
                <Link to={`/messages/${message.retriedAs}`}>Open the new message</Link>
              ),
              Id: <code>{message.id}</code>,
              'Provider’s id': message.providerMessageId && <code>{message.providerMessageId}</code>,
            }}
          />
          {message.metadata && <Json summary="Metadata" value={message.metadata} />}
        </Card>
      </div>
    </>
  );
}

function Actions({ message }: { message: Message }): ReactNode {
  const [editing, setEditing] = useState(false);
  const isOwn = holderOf(useSession()) === message.createdBy?.id;
  const { id, status, to, batchId } = message;
  if (!isWaiting(message)) return <SendAgain message={message} />;
  return (
    <>
      {status === 'scheduled' && !batchId && (
        <Button needs="send" onClick={() => setEditing(true)}>
          Edit
        </Button>
      )}
      <Action
        id={`cancel-message/${id}`}
        needs={isOwn ? 'answer' : 'send'}
        ask={{
          title: 'Cancel this message?',
          body: `It will never be sent to ${to}.`,
          yes: 'Cancel the message',
          danger: true,
        }}
        run={() => api.messages.cancel(id)}
        done="Message canceled"
        failed={`The message to ${to} was not canceled.`}
        changes={['messages']}
      >
        Cancel message
      </Action>
      {editing && <EditMessage message={message} onClose={() => setEditing(false)} />}
    </>
  );
}
