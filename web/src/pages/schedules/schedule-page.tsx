import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useParams } from 'react-router';
import { onlyAsShown } from '../../api/as-shown.js';
import { api, type Schemas } from '../../api/client.js';
import { aboutRows } from '../../api/row-wording.js';
import { humanize, plural, shortTime } from '../../lib/format.js';
import { useLeave } from '../../lib/leave.js';
import { useCan } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Facts, Page } from '../../ui/page.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { AudienceLink, AudienceSize } from '../campaigns/audience-field.js';
import { campaignName } from '../campaigns/campaign.js';
import { CampaignTable } from '../campaigns/campaigns-page.js';
import { zonedTime } from '../campaigns/departure.js';
import { ListLink } from '../contacts/contact.js';
import { CostNote } from '../messages/send-options.js';
import { QuestionOptions } from '../questions/answer.js';
import { describeCron } from './recurrence.js';
import { RunCheck } from './run-check.js';
import { ScheduleForm } from './schedule-form.js';
import { ScheduleStatus } from './schedules-page.js';

type Schedule = Schemas['ScheduleDetailDto'];

/** A longer list takes too long to read on every visit. The questions before saving and resuming read any. */
const MAX_CHECKED_ON_PAGE = 10_000;

function recipientsInWords({ to, listId, audienceId, filter, recipientCount }: Schedule): ReactNode {
  if (audienceId)
    return (
      <>
        Whoever is in the audience then. <AudienceSize id={audienceId} />
      </>
    );
  if (filter?.length) return 'Whoever in the list fits its filter then';
  if (listId) return `Whoever is in the list then, now ${plural(recipientCount, 'contact')}`;
  return to ?? plural(recipientCount, 'recipient');
}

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
  const { id, recipientCount, nextRuns, timeZone, lastSkippedAt, lastSkipReason, lastRunAt, endAt } =
    schedule;
  const { listId, audienceId } = schedule;
  const canCheck = useCan('send') && recipientCount <= MAX_CHECKED_ON_PAGE;
  const runTime = (at: string): string =>
    new Date(at).toLocaleString(undefined, { dateStyle: 'full', timeStyle: 'short', timeZone });
  return (
    <>
      {lastSkippedAt && lastSkippedAt > (lastRunAt ?? '') && (
        <Notice tone="warn" title={`Runs were skipped from ${shortTime(lastSkippedAt)}.`}>
          {aboutRows(lastSkipReason?.replace(/^text /, 'The text ') ?? '')}
        </Notice>
      )}
      {canCheck && (listId ?? audienceId) && nextRuns.length > 0 && (
        <RunCheck key={recipientCount} {...schedule} />
      )}
      <div className="halves">
        <Card title="Message">
          <Bubble text={schedule.text} mediaUrls={schedule.mediaUrls} />
          <QuestionOptions question={schedule.question} />
          <Facts
            facts={{
              To: recipientsInWords(schedule),
              Audience: audienceId && <AudienceLink id={audienceId} />,
              List: schedule.listId && <ListLink id={schedule.listId} />,
              From: schedule.from,
              Links: schedule.shortenLinks && 'Shortened for each recipient',
              Category: humanize(schedule.category),
              'No run after': endAt && zonedTime(endAt),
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

function ResumeNote({ schedule }: { schedule: Schedule }): ReactNode {
  const { cron, timeZone, text, mediaUrls, listId, audienceId } = schedule;
  return (
    <>
      <Facts facts={{ When: `${describeCron(cron)} (${timeZone})`, To: recipientsInWords(schedule) }} />
      <Bubble text={text} mediaUrls={mediaUrls} />
      {(listId ?? audienceId) && <RunCheck {...schedule} />}
      <CostNote />
    </>
  );
}

function Actions({ schedule }: { schedule: Schedule }): ReactNode {
  const [editing, setEditing] = useState(false);
  const leave = useLeave();
  const { id, paused } = schedule;
  const name = `“${campaignName(schedule)}”`;
  const resume = async (): Promise<Schedule> =>
    api.schedules.update(
      id,
      { paused: false },
      await onlyAsShown(schedule, ['text', 'listId', 'audienceId', 'to', 'cron', 'timeZone'], (options) =>
        api.schedules.retrieve(id, options),
      ),
    );
  return (
    <>
      <Button needs="send" onClick={() => setEditing(true)}>
        Edit
      </Button>
      {paused ? (
        <Action
          needs="send"
          icon="play"
          id={`resume/${id}`}
          ask={{ title: 'Resume this schedule?', body: <ResumeNote schedule={schedule} />, yes: 'Resume' }}
          run={resume}
          failed={`${name} was not resumed.`}
          changes={['schedules']}
        >
          Resume
        </Action>
      ) : (
        <Action
          needs="send"
          icon="pause"
          id={`pause/${id}`}
          run={() => api.schedules.update(id, { paused: true })}
          failed={`${name} was not paused.`}
          changes={['schedules']}
        >
          Pause
        </Action>
      )}
      <Action
        needs="send"
        ask={{
          title: 'Delete this schedule?',
          body: 'Its past runs stay. This cannot be undone.',
          yes: 'Delete it',
          danger: true,
        }}
        id={`delete/${id}`}
        run={() => api.schedules.del(id).then(() => leave('/schedules'))}
        failed={`${name} was not deleted.`}
        done="Schedule deleted"
        changes={[]}
      >
        Delete
      </Action>
      {editing && <ScheduleForm schedule={schedule} onClose={() => setEditing(false)} />}
    </>
  );
}
