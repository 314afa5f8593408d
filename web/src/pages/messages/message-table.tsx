import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { humanize, plural } from '../../lib/format.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Icon } from '../../ui/icon.js';
import { Loaded } from '../../ui/states.js';
import { idOf, Pager, Table, type Column } from '../../ui/table.js';
import { AnswerBadge } from '../questions/answer.js';
import { isHeld, Waiting } from './waiting.js';

type Message = Schemas['MessageDto'];
export type MessageFilters = NonNullable<Parameters<typeof api.messages.list>[0]>;

/** If one refresh brings more new rows than this, the list stops updating by itself. */
const CALM_ARRIVALS = 8;

const COLUMNS: Column<Message>[] = [
  {
    title: 'Contact',
    cell: ({ id, direction, to, from, contactName }) => (
      <Link className={`row-link contact ${direction}`} to={`/messages/${id}`}>
        <Icon name="send" />
        <span className="unseen">{direction === 'inbound' ? 'From ' : 'To '}</span>
        <bdi>{contactName ?? (direction === 'inbound' ? from : to)}</bdi>
      </Link>
    ),
  },
  {
    title: 'Text',
    kind: 'wide',
    cell: ({ text, mediaUrls, error, status, sendAt, expiresAt, waitingFor }) => (
      <>
        <div className="line">
          {status === 'scheduled' && !isHeld(waitingFor) && (
            <span className="cause">
              Due <Time at={sendAt} /> ·
            </span>
          )}
          {error && <span className="cause">{humanize(error.cause ?? error.waitedFor ?? error.code)} ·</span>}
          <bdi>{text || (mediaUrls.length > 0 ? plural(mediaUrls.length, 'attachment') : 'No text')}</bdi>
        </div>
        {isHeld(waitingFor) && (
          <p className="hint">
            <Waiting message={{ waitingFor, expiresAt }} />
          </p>
        )}
      </>
    ),
  },
  {
    title: 'Status',
    cell: ({ status, answer }) => (
      <>
        <Status status={status} />
        {answer && (
          <p>
            <AnswerBadge name={answer.name} />
          </p>
        )}
      </>
    ),
  },
  { title: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
];

export function MessageTable({ filters, empty }: { filters: MessageFilters; empty: ReactNode }): ReactNode {
  const pages = usePages(['messages', filters], (page) => api.messages.list({ ...filters, ...page }));
  // Until its own answer has come, a new filter or page still shows the rows of the one before.
  const settled = !pages.query.isPlaceholderData && pages.query.isFetchedAfterMount;
  return (
    <>
      <Loaded query={pages.query}>
        {({ data }) =>
          data.length > 0 ? <SteadyRows key={`${pages.identity}${settled}`} latest={data} /> : empty
        }
      </Loaded>
      <Pager pages={pages} />
    </>
  );
}

/** Shows new messages as they come, unless so many come that rows would move from under the pointer. */
function SteadyRows({ latest }: { latest: Message[] }): ReactNode {
  const [shown, setShown] = useState(latest);
  const known = new Set(shown.map(idOf));
  const flooded = latest.filter(({ id }) => !known.has(id)).length > CALM_ARRIVALS;
  if (!flooded && shown !== latest) setShown(latest);
  return (
    <>
      {flooded && (
        <div className="held">
          The list is holding still while many messages change.
          <Button small onClick={() => setShown(latest)}>
            Show the latest
          </Button>
        </div>
      )}
      <Table label="Messages" columns={COLUMNS} rows={shown} keyOf={idOf} />
    </>
  );
}
