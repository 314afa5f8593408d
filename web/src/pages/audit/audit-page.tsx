import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { humanize, NONE } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';

type AuditEvent = Schemas['AuditEventDto'];

/** By the first part of an event's type. */
const PAGES: Record<string, string> = {
  message: 'messages',
  conversation: 'inbox',
  batch: 'campaigns',
  schedule: 'schedules',
  list: 'lists',
  webhook: 'endpoints',
};

function Details({ event: { type, detail, email, userId } }: { event: AuditEvent }): ReactNode {
  const { id, createdId, ...rest } = detail;
  const [page, target] = [PAGES[type.split('.')[0] ?? ''], id ?? createdId];
  const facts = Object.entries({ account: email ?? (userId ? 'deleted' : undefined), ...rest }).flatMap(
    ([name, value]) =>
      value === undefined ? [] : `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  return (
    <span className="row">
      {facts.length > 0 && <span>{facts.join(', ')}</span>}
      {page && typeof target === 'string' && !type.endsWith('.deleted') && (
        <Link to={`/${page}/${target}`}>Open</Link>
      )}
    </span>
  );
}

export function AuditPage(): ReactNode {
  const [chosen, choose] = useFilters('type', 'userId', 'operatorId');
  const filters = { ...chosen, type: chosen.type as AuditEvent['type'] | undefined };
  const pages = usePages(['audit', filters], (page) => api.auditEvents.list({ ...filters, ...page }));
  const { data: keys } = useQuery({
    queryKey: ['api-keys', 'all'],
    queryFn: () => api.apiKeys.list({ limit: 1000 }),
  });
  const actorOf = ({ operatorId, operatorName, apiKeyId }: AuditEvent): ReactNode =>
    operatorId ? (
      <button
        type="button"
        className="text-button"
        title="Show only theirs"
        onClick={() => choose({ operatorId })}
      >
        <bdi>{operatorName}</bdi>
      </button>
    ) : (
      (keys?.data.find(({ id }) => id === apiKeyId)?.name ?? apiKeyId ?? NONE)
    );
  const columns: Column<AuditEvent>[] = [
    {
      title: 'Event',
      cell: ({ type }) => (
        <button
          type="button"
          className="text-button"
          title="Show only these"
          onClick={() => choose({ type })}
        >
          {humanize(type.replace('.', ' '))}
        </button>
      ),
    },
    { title: 'By', kind: 'labelled', cell: actorOf },
    { title: 'Details', kind: 'prose', cell: (event) => <Details event={event} /> },
    { title: 'Address', kind: 'minor', cell: ({ ip }) => ip },
    { title: 'When', cell: ({ createdAt }) => <Time at={createdAt} /> },
  ];
  const showAll = (chosen.type ?? chosen.userId ?? chosen.operatorId) && (
    <Button onClick={() => choose({ type: '', userId: '', operatorId: '' })}>Show all events</Button>
  );
  return (
    <Page
      title="Audit trail"
      description="Who signed in, sent, spent or changed consent, newest first."
      actions={showAll}
    >
      <Card flush>
        <PagedTable
          label="Audit trail"
          pages={pages}
          columns={columns}
          keyOf={idOf}
          empty={<Empty icon="clock" title="No events" />}
        />
      </Card>
    </Page>
  );
}
