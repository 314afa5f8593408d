import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { Button } from '../../ui/button.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { AppForm } from './app-form.js';
import { AppStatus, Usage, type App } from './app.js';
import { LimitsCard } from './limits.js';

const COLUMNS: Column<App>[] = [
  {
    title: 'Name',
    kind: 'wide',
    cell: ({ id, name }) => (
      <Link className="row-link" to={`/apps/${id}`}>
        <bdi>{name}</bdi>
      </Link>
    ),
  },
  {
    title: 'Segments today',
    kind: 'labelled',
    cell: (app) => <Usage used={app.usage.today} limit={app.limits.find(({ period }) => period === 'day')} />,
  },
  {
    title: 'This month',
    kind: 'labelled',
    cell: (app) => (
      <Usage used={app.usage.month} limit={app.limits.find(({ period }) => period === 'month')} />
    ),
  },
  { title: 'Status', cell: (app) => <AppStatus app={app} /> },
];

export function AppsPage(): ReactNode {
  const [creating, setCreating] = useState(false);
  const pages = usePages(['apps'], (query) => api.apps.list(query));
  const empty = (
    <Empty icon="apps" title="No apps yet">
      Until there is one, every key sees everything.
    </Empty>
  );
  return (
    <Page
      title="Apps"
      description="An app’s keys see only what it sent and received, and spend no more than its limits."
      actions={
        <Button look="primary" icon="plus" onClick={() => setCreating(true)}>
          New app
        </Button>
      }
    >
      <Card flush>
        <PagedTable label="Apps" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
      <LimitsCard installationOnly />
      {creating && <AppForm onClose={() => setCreating(false)} />}
    </Page>
  );
}
