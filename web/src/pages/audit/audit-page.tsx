import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { NONE } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { EventDetails, eventTitle, type AuditEvent } from './event-details.js';

export function AuditPage(): ReactNode {
  const [chosen, choose] = useFilters('type', 'userId', 'operatorId');
  const filters = { ...chosen, type: chosen.type as AuditEvent['type'] | undefined };
  const pages = usePages(['audit', filters], (page) => api.auditEvents.list({ ...filters, ...page }));
  const actorOf = ({ operatorId, operatorName, apiKeyName }: AuditEvent): ReactNode =>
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
      <bdi>{apiKeyName ?? NONE}</bdi>
    );
  const columns: Column<AuditEvent>[] = [
    {
      title: 'Event',
      cell: (event) => (
        <button
          type="button"
          className="text-button"
          title="Show only these"
          onClick={() => choose({ type: event.type })}
        >
          {eventTitle(event)}
        </button>
      ),
    },
    { title: 'By', kind: 'labelled', cell: actorOf },
    { title: 'Details', kind: 'prose', cell: (event) => <EventDetails event={event} /> },
    { title: 'Address', kind: 'minor', cell: ({ ip }) => ip },
    { title: 'When', cell: ({ createdAt }) => <Time at={createdAt} /> },
  ];
  const showAll = (chosen.type ?? chosen.userId ?? chosen.operatorId) && (
    <Button onClick={() => choose({ type: '', userId: '', operatorId: '' })}>Show all events</Button>
  );
  return (
    <Page
      title="Audit trail"
      description="Who signed in, sent, changed or exported something, newest first."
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
