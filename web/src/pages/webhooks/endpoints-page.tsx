import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { plural } from '../../lib/format.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { AppLink } from '../apps/app.js';
import { EndpointForm, endpointStatus, type Endpoint } from './endpoint-form.js';

const COLUMNS: Column<Endpoint>[] = [
  {
    title: 'Endpoint',
    kind: 'wide',
    cell: ({ id, url, description }) => (
      <>
        <Link className="row-link" to={`/endpoints/${id}`}>
          {url}
        </Link>
        <p className="hint">
          <bdi>{description}</bdi>
        </p>
      </>
    ),
  },
  {
    title: 'App',
    kind: 'labelled',
    cell: ({ appId }) =>
      appId ? (
        <span className="clipped">
          <AppLink id={appId} />
        </span>
      ) : (
        'All apps'
      ),
  },
  {
    title: 'Events',
    kind: 'minor',
    cell: ({ events }) => (events ? plural(events.length, 'type') : 'All'),
  },
  { title: 'Last success', kind: 'labelled', cell: ({ lastSuccessAt }) => <Time at={lastSuccessAt} /> },
  { title: 'Status', cell: (endpoint) => <Status status={endpointStatus(endpoint)} /> },
];

export function EndpointsPage(): ReactNode {
  const [adding, setAdding] = useState(false);
  const pages = usePages(['webhooks'], (query) => api.webhookEndpoints.list(query));
  const empty = (
    <Empty icon="webhook" title="No endpoints yet">
      Add one, and your app hears of every delivery, reply and opt-out as it happens.
    </Empty>
  );
  return (
    <Page
      title="Webhooks"
      description="Signed events, posted to your app and retried until it answers."
      actions={
        <Button look="primary" icon="plus" onClick={() => setAdding(true)}>
          New endpoint
        </Button>
      }
    >
      <Card flush>
        <PagedTable label="Endpoints" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
      {adding && <EndpointForm onClose={() => setAdding(false)} />}
    </Page>
  );
}
