import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { count, moneys, percent, plural } from '../../lib/format.js';
import { Status, toneOf } from '../../ui/badge.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Facts, Figure, Page } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { WarningNotice } from '../../ui/warning.js';
import { ListLink } from '../contacts/contact.js';
import { QuestionOptions } from '../questions/answer.js';
import { AnswersCard } from './answers/answers-card.js';
import { AudienceLink } from './audience-field.js';
import { CampaignActions } from './campaign-actions.js';
import { CampaignRows } from './campaign-rows.js';
import { addedNothing, campaignName, Progress, REASONS, SETTLED, STATUSES, type Batch } from './campaign.js';
import { changesInWords, changesNothing } from './changes.js';
import { ClicksCard } from './clicks-card.js';
import { zonedTime } from './departure.js';
import { leadTimeName } from './timing-fields.js';
import { WhyTheyWait } from './why-they-wait.js';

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
              <WarningNotice
                key={warning.message}
                warning={warning}
                isOfList={Boolean(loaded.listId ?? loaded.audienceId)}
              />
            ))}
            <WhatChanged batch={loaded} />
            {loaded.question && loaded.status !== 'importing' && (
              <AnswersCard key={`answers/${id}`} batch={loaded} />
            )}
            {!addedNothing(loaded) && <ProgressCard batch={loaded} />}
            {!addedNothing(loaded) && <Results batch={loaded} />}
            {loaded.shortenLinks && loaded.startedAt && <ClicksCard key={`clicks/${id}`} batch={loaded} />}
            <About batch={loaded} />
            <CampaignRows key={id} batch={loaded} />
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

function WhatChanged({ batch: { changes, status } }: { batch: Batch }): ReactNode {
  if (!changes || status === 'failed' || status === 'importing') return null;
  return changesNothing(changes) ? (
    <Notice tone="good" title="Everything was planned already.">
      This upload left {plural(changes.unchanged, 'row')} unchanged, and had nothing new to send.
    </Notice>
  ) : (
    <Notice tone="info" title="What this upload changed:">
      {changesInWords(changes)}.
    </Notice>
  );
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
        <QuestionOptions question={batch.question} />
      </Card>
      <Card title="Details">
        <Facts
          facts={{
            Size: `${plural(segments, 'segment')}, ${category}`,
            From: from,
            Audience: batch.audienceId && <AudienceLink id={batch.audienceId} />,
            List: listId && <ListLink id={listId} />,
            Links: batch.shortenLinks && 'Shortened for each recipient',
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
