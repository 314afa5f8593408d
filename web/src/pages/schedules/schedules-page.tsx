import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { count } from '../../lib/format.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { campaignName } from '../campaigns/campaign.js';
import { describeCron } from './recurrence.js';
import { ScheduleForm } from './schedule-form.js';

type Schedule = Schemas['ScheduleDto'];

export function ScheduleStatus({ schedule: { paused, nextRuns } }: { schedule: Schedule }): ReactNode {
  return <Status status={paused ? 'paused' : nextRuns.length > 0 ? 'active' : 'ended'} />;
}

const COLUMNS: Column<Schedule>[] = [
  {
    title: 'Schedule',
    kind: 'wide',
    cell: (schedule) => (
      <>
        <Link className="row-link" to={`/schedules/${schedule.id}`}>
          <bdi>{campaignName(schedule)}</bdi>
        </Link>
        <p className="hint">
          {describeCron(schedule.cron)} · {schedule.timeZone}
        </p>
      </>
    ),
  },
  { title: 'Recipients', kind: 'number', cell: ({ recipientCount }) => count(recipientCount) },
  { title: 'Next run', kind: 'labelled', cell: ({ nextRuns }) => <Time at={nextRuns[0]} /> },
  { title: 'Status', cell: (schedule) => <ScheduleStatus schedule={schedule} /> },
];

export function SchedulesPage(): ReactNode {
  const [adding, setAdding] = useState(false);
  const pages = usePages(['schedules'], (query) => api.schedules.list(query));
  const empty = (
    <Empty icon="repeat" title="No schedules yet">
      Send the same reminder every day, week or month, in any time zone.
    </Empty>
  );
  return (
    <Page
      title="Schedules"
      description="Texts that repeat. Each run becomes a campaign."
      actions={
        <Button look="primary" icon="plus" needs="send" onClick={() => setAdding(true)}>
          New schedule
        </Button>
      }
    >
      <Card flush>
        <PagedTable label="Schedules" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
      {adding && <ScheduleForm onClose={() => setAdding(false)} />}
    </Page>
  );
}
