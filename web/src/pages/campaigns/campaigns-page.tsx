import type { ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { count } from '../../lib/format.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Tabs, Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { addedNothing, campaignName, Progress, type Batch } from './campaign.js';

const VIEWS = { all: 'All', running: 'Running', scheduled: 'Scheduled', paused: 'Paused' };

const COLUMNS: Column<Batch>[] = [
  {
    title: 'Campaign',
    kind: 'wide',
    cell: (batch) => (
      <>
        <Link className="row-link line" to={`/campaigns/${batch.id}`}>
          <bdi>{campaignName(batch)}</bdi>
          {batch.retryOf && <span className="muted"> (retry)</span>}
        </Link>
        <p className="hint">
          <bdi>{batch.text}</bdi>
        </p>
      </>
    ),
  },
  { title: 'Status', cell: ({ status }) => <Status status={status} /> },
  {
    title: 'Progress',
    cell: (batch) =>
      addedNothing(batch) ? <span className="hint">No new texts</span> : <Progress batch={batch} />,
  },
  { title: 'Recipients', kind: 'number', cell: ({ total }) => count(total) },
  {
    title: 'Start',
    cell: ({ startedAt, sendAt, createdAt }) => <Time at={startedAt ?? sendAt ?? createdAt} />,
  },
];

interface CampaignTableProps {
  filters: { status?: Batch['status']; scheduleId?: string };
  empty: ReactNode;
}

export function CampaignTable({ filters, empty }: CampaignTableProps): ReactNode {
  const pages = usePages(['batches', filters], (page) => api.batches.list({ ...filters, ...page }));
  return <PagedTable label="Campaigns" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />;
}

export function CampaignsPage(): ReactNode {
  const [chosen, choose] = useFilters('status');
  const status = (['running', 'scheduled', 'paused'] as const).find((name) => name === chosen.status);
  const navigate = useNavigate();
  const empty = (
    <Empty icon="campaign" title={status ? `No ${status} campaigns` : 'No campaigns yet'}>
      Upload a list, write one text with each person’s details, and check it before anything is sent.
    </Empty>
  );
  return (
    <Page
      title="Campaigns"
      description="One text to a whole list."
      actions={
        <>
          <Tabs
            label="Campaigns to show"
            choices={VIEWS}
            value={status ?? 'all'}
            onChange={(view) => choose({ status: view === 'all' ? '' : view })}
          />
          <Button look="primary" icon="plus" needs="send" onClick={() => void navigate('/campaigns/new')}>
            New campaign
          </Button>
        </>
      }
    >
      <Card flush>
        <CampaignTable filters={{ status }} empty={empty} />
      </Card>
    </Page>
  );
}
