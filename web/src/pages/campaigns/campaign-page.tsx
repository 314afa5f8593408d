import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { count, humanize, moneys, percent, plural } from '../../lib/format.js';
import { Status, toneOf } from '../../ui/badge.js';
import { Tabs } from '../../ui/controls.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Facts, Figure, Page } from '../../ui/page.js';
import { DownloadRejections, MAX_REJECTIONS, rejectionColumns, type Rejection } from '../../ui/rejections.js';
import { Empty, Loaded, Notice } from '../../ui/states.js';
import { WarningNotice } from '../../ui/warning.js';
import { PagedTable } from '../../ui/table.js';
import { ListLink } from '../contacts/contact.js';
import { MessageTable } from '../messages/message-table.js';
import { CampaignActions } from './campaign-actions.js';
import { campaignName, Progress, REASONS, SETTLED, type Batch } from './campaign.js';
import { zonedTime } from './departure.js';
import { leadTimeName } from './timing-fields.js';
import { WhyTheyWait } from './why-they-wait.js';

const WAITING = ['sending', 'queued', 'scheduled'] as const;
const STATUSES = [...SETTLED, ...WAITING];

export function CampaignPage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['batches', id],
    queryFn: () => api.batches.retrieve(id),
  });
  const batch = query.data;
  return (
    <Page
      title={batch ? campaignName(batch) : 'Campaign'}
      badge={batch && <Status status={batch.status} />}
      back={{ to: '/campaigns', label: 'Campaigns', others: { '/schedules/:id': 'Schedule' } }}
      actions={batch && <CampaignActions key={id} batch={batch} />}
    >
      <Loaded query={query}>
        {(loaded) => (
          <>
            {loaded.reason && loaded.reason !== 'requested' && (
              <Notice tone={loaded.status === 'failed' ? 'bad' : 'warn'}>{REASONS[loaded.reason]}</Notice>
            )}
            {loaded.status === 'running' && <WhyTheyWait batch={loaded} />}
            {loaded.warnings.map((warning) => (
              <WarningNotice key={warning.message} warning={warning} isOfList={loaded.listId !== null} />
            ))}
            <ProgressCard batch={loaded} />
            <Results batch={loaded} />
            <About batch={loaded} />
            <Rows key={id} batch={loaded} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** A reminder's times are shown in the zone that its dry run showed, and all others in the reader's own. */
function timeIn({ lastSendAt, timeZone }: Batch, at: string): string {
  return zonedTime(at, (lastSendAt && timeZone) ?? undefined);
}

function ProgressCard({ batch }: { batch: Batch }): ReactNode {
  const { counts, total, progress, eta, nextSendAt } = batch;
  const done = SETTLED.reduce((sum, status) => sum + counts[status], 0);
  const summary = `${count(done)} of ${count(total)} · ${percent(progress)}${nextSendAt ? ` · next at ${timeIn(batch, nextSendAt)}` : ''}${eta ? ` · done by about ${timeIn(batch, eta)}` : ''}`;
  return (
    <Card title="Progress" aside={<span className="muted">{summary}</span>}>
      <Progress batch={batch} />
      <div className="legend large">
        {STATUSES.filter((status) => counts[status] > 0).map((status) => (
          <span key={status} className={`key numeric ${toneOf(status)}`}>
            <strong>{count(counts[status])}</strong> {status}
          </span>
        ))}
      </div>
    </Card>
  );
}

function Results({ batch: { startedAt, spend, replied, optedOut, counts } }: { batch: Batch }): ReactNode {
  if (!startedAt) return null;
  return (
    <div className="figures">
      <Figure label="Delivered" value={count(counts.delivered)} />
      <Figure label="Spend" value={moneys(spend)} note="As reported so far" />
      <Figure label="Replied" value={count(replied)} note="Within a week" />
      <Figure label="Opted out" value={count(optedOut)} note="Within a week" />
    </div>
  );
}

function About({ batch }: { batch: Batch }): ReactNode {
  const {
    text,
    mediaUrls,
    category,
    segments,
    from,
    sendAt,
    startedAt,
    finishedAt,
    expiresAt,
    retryOf,
    scheduleId,
    listId,
    rate,
    lastSendAt,
    sendBefore,
  } = batch;
  return (
    <div className="halves">
      <Card title="Text">
        <Bubble text={text} mediaUrls={mediaUrls} />
      </Card>
      <Card title="Details">
        <Facts
          facts={{
            Size: `${plural(segments, 'segment')}, ${category}`,
            From: from,
            List: listId && <ListLink id={listId} />,
            Timing:
              lastSendAt &&
              (sendBefore ? `${leadTimeName(sendBefore)} each row’s time` : 'At each row’s own time'),
            [lastSendAt ? 'First' : 'Send at']: !startedAt && sendAt && timeIn(batch, sendAt),
            Last: lastSendAt && timeIn(batch, lastSendAt),
            Pace: rate && `${plural(rate, 'message')} a minute`,
            Started: startedAt && timeIn(batch, startedAt),
            Finished: finishedAt && timeIn(batch, finishedAt),
            Expires: expiresAt && timeIn(batch, expiresAt),
            'Retry of': retryOf && <Link to={`/campaigns/${retryOf}`}>An earlier campaign</Link>,
            'Run of': scheduleId && <Link to={`/schedules/${scheduleId}`}>A schedule</Link>,
          }}
        />
      </Card>
    </div>
  );
}

function Rows({ batch }: { batch: Batch }): ReactNode {
  const views = {
    messages: 'Messages',
    rejected: `Rejected (${count(batch.rejected)})`,
    duplicates: `Duplicates (${count(batch.duplicates)})`,
    skipped: `Left out (${count(batch.skipped ?? 0)})`,
  };
  const [view, setView] = useState<keyof typeof views>('messages');
  const [status, setStatus] = useState<(typeof STATUSES)[number]>();
  return (
    <>
      <div className="spread wrap">
        <Tabs label="Rows to show" choices={views} value={view} onChange={setView} />
        {view !== 'messages' && Boolean(batch[view]) && (
          <DownloadRejections
            key={view}
            total={batch[view] ?? 0}
            source={batch.name ?? ''}
            kind={view}
            load={() => allLeftOut(batch.id, view)}
          />
        )}
        {view === 'messages' && (
          <div>
            <select
              aria-label="Status"
              value={status ?? ''}
              onChange={({ target }) => setStatus(STATUSES.find((name) => name === target.value))}
            >
              <option value="">Any status</option>
              {STATUSES.map((name) => (
                <option key={name} value={name}>
                  {humanize(name)}
                </option>
              ))}
            </select>
          </div>
        )}
      </div>
      <Card flush>
        {view === 'messages' ? (
          <MessageTable
            filters={{ batchId: batch.id, status }}
            empty={<Empty icon="message" title="No such messages" />}
          />
        ) : (
          <LeftOut key={view} id={batch.id} kind={view} />
        )}
      </Card>
    </>
  );
}

const NONE_LEFT_OUT = {
  rejected: 'No row was rejected',
  duplicates: 'No number was listed twice',
  skipped: 'No row was left out',
};

type LeftOutKind = keyof typeof NONE_LEFT_OUT;

const queryFor = (kind: LeftOutKind): object => ({
  duplicates: kind === 'duplicates',
  skipped: kind === 'skipped',
});

async function allLeftOut(id: string, kind: LeftOutKind): Promise<Rejection[]> {
  const rows: Rejection[] = [];
  for await (const row of api.batches.listRejections(id, { ...queryFor(kind), limit: 1000 })) {
    if (rows.push(row) === MAX_REJECTIONS) break;
  }
  return rows;
}

function LeftOut({ id, kind }: { id: string; kind: LeftOutKind }): ReactNode {
  const pages = usePages(['batches', id, 'rejections', kind], (page) =>
    api.batches.listRejections(id, { ...queryFor(kind), ...page }),
  );
  const empty = <Empty icon="check" title={NONE_LEFT_OUT[kind]} />;
  return (
    <PagedTable
      label="Rows left out"
      pages={pages}
      columns={rejectionColumns(pages.query.data?.data)}
      keyOf={({ row }) => row}
      empty={empty}
    />
  );
}
