import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { fullTime, humanize, plural, shortTime } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { campaignName } from '../campaigns/campaign.js';
import { CampaignTable } from '../campaigns/campaigns-page.js';
import { ListLink } from '../contacts/contact.js';
import { CostNote } from '../messages/send-options.js';
import { describeCron } from './recurrence.js';
import { ScheduleForm } from './schedule-form.js';
import { ScheduleStatus } from './schedules-page.js';

type Schedule = Schemas['ScheduleDetailDto'];

export function SchedulePage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['schedules', id],
    queryFn: () => api.schedules.retrieve(id),
  });
  const schedule = query.data;
  return (
    <Page
      title={schedule ? campaignName(schedule) : 'Schedule'}
      badge={schedule && <ScheduleStatus schedule={schedule} />}
      description={schedule && `${describeCron(schedule.cron)} · ${schedule.timeZone}`}
      back={{ to: '/schedules', label: 'Schedules' }}
      actions={schedule && <Actions schedule={schedule} />}
    >
      <Loaded query={query}>{(loaded) => <Details schedule={loaded} />}</Loaded>
    </Page>
  );
}

function Details({ schedule }: { schedule: Schedule }): ReactNode {
  const { id, to, recipientCount, nextRuns, timeZone, lastSkippedAt, lastSkipReason, lastRunAt, endAt } =
    schedule;
  const runTime = (at: string): string =>
    new Date(at).toLocaleString(undefined, { dateStyle: 'full', timeStyle: 'short', timeZone });
  return (
    <>
      {lastSkippedAt && lastSkippedAt > (lastRunAt ?? '') && (
        <Notice tone="warn" title={`Runs were skipped from ${shortTime(lastSkippedAt)}.`}>
          {lastSkipReason}
        </Notice>
      )}
      <div className="halves">
        <Card title="Message">
          <Bubble text={schedule.text} mediaUrls={schedule.mediaUrls} />
          <Facts
            facts={{
              To: to ?? plural(recipientCount, 'recipient'),
              List: schedule.listId && <ListLink id={schedule.listId} />,
              From: schedule.from,
              Category: humanize(schedule.category),
              'No run after': endAt && fullTime(endAt),
            }}
          />
        </Card>
        <Card title="Next runs" aside={<span className="hint">{timeZone}</span>}>
          {nextRuns.length === 0 ? (
            <p className="muted">{schedule.paused ? 'None while it is paused.' : 'None: it has ended.'}</p>
          ) : (
            <ol className="facts">
              {nextRuns.map((at) => (
                <li key={at}>{runTime(at)}</li>
              ))}
            </ol>
          )}
        </Card>
      </div>
      <Card title="Past runs" flush>
        <CampaignTable
          filters={{ scheduleId: id }}
          empty={<Empty icon="clock" title="It has not run yet" />}
        />
      </Card>
    </>
  );
}

function Actions({ schedule }: { schedule: Schedule }): ReactNode {
  const [editing, setEditing] = useState(false);
  const navigate = useNavigate();
  const { id, paused } = schedule;
  return (
    <>
      <Button needs="send" onClick={() => setEditing(true)}>
        Edit
      </Button>
      <Action
        needs="send"
        icon={paused ? 'play' : 'pause'}
        ask={paused ? { title: 'Resume this schedule?', body: <CostNote />, yes: 'Resume' } : undefined}
        run={() => api.schedules.update(id, { paused: !paused })}
        changes={['schedules']}
      >
        {paused ? 'Resume' : 'Pause'}
      </Action>
      <Action
        needs="send"
        ask={{
          title: 'Delete this schedule?',
          body: 'Its past runs stay. This cannot be undone.',
          yes: 'Delete it',
          danger: true,
        }}
        run={() => api.schedules.del(id).then(() => navigate('/schedules'))}
        done="Schedule deleted"
        changes={[]}
      >
        Delete
      </Action>
      {editing && <ScheduleForm schedule={schedule} onClose={() => setEditing(false)} />}
    </>
  );
}
