import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { HELD_STILL, onlyAsShown } from '../../api/as-shown.js';
import { api } from '../../api/client.js';
import { plural } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Bubble } from '../../ui/message-text.js';
import { CostNote } from '../messages/send-options.js';
import { addedNothing, campaignName, type Batch } from './campaign.js';
import { zonedTime } from './departure.js';
import { EditCampaign } from './edit-campaign.js';
import { RetryCampaign } from './retry-campaign.js';
import { SendTest } from './send-test.js';

export function CampaignActions({ batch }: { batch: Batch }): ReactNode {
  const [dialog, setDialog] = useState<'retry' | 'edit' | 'test'>();
  const close = (): void => setDialog(undefined);
  const navigate = useNavigate();
  const { id, status, counts } = batch;
  const waiting = plural(counts.queued + counts.scheduled, 'message');
  const underWay = status === 'running' || status === 'scheduled';
  const name = `“${campaignName(batch)}”`;
  const resume = async (): Promise<Batch> =>
    api.batches.resume(
      id,
      await onlyAsShown(batch, ['text', 'sendAt', 'expiresAt', 'rate'], (options) =>
        api.batches.retrieve(id, options),
      ),
    );
  return (
    <>
      {(underWay || status === 'paused') && (
        <>
          <Button needs="send" onClick={() => setDialog('edit')}>
            Edit
          </Button>
          <Button needs="send" onClick={() => setDialog('test')}>
            Send a test
          </Button>
        </>
      )}
      {underWay && (
        <Action
          icon="pause"
          needs="send"
          id={`pause/${id}`}
          run={() => api.batches.pause(id)}
          failed={`${name} was not paused.`}
          changes={['batches']}
        >
          Pause
        </Action>
      )}
      {status === 'paused' && (
        <Action
          look="primary"
          icon="play"
          needs="send"
          ask={{
            title: 'Resume this campaign?',
            body: <ResumeNote batch={batch} waiting={waiting} />,
            yes: 'Resume',
          }}
          id={`resume/${id}`}
          run={resume}
          failed={`${name} was not resumed.`}
          changes={['batches']}
        >
          Resume
        </Action>
      )}
      {(underWay || status === 'paused') && (
        <Action
          needs="send"
          ask={{
            title: 'Cancel this campaign?',
            body: `The ${waiting} still waiting will never be sent. This cannot be undone.`,
            yes: 'Cancel the campaign',
            danger: true,
          }}
          id={`cancel/${id}`}
          run={() => api.batches.cancel(id)}
          failed={`${name} was not canceled.`}
          changes={['batches', 'messages']}
        >
          Cancel campaign
        </Action>
      )}
      {counts.failed + counts.undelivered + counts.unknown + counts.expired > 0 && (
        <Button icon="repeat" needs="send" onClick={() => setDialog('retry')}>
          Retry failures
        </Button>
      )}
      {status !== 'importing' && !addedNothing(batch) && (
        <>
          <Button icon="copy" needs="send" onClick={() => void navigate(`/campaigns/new?copyOf=${id}`)}>
            Duplicate
          </Button>
          <DownloadLink path={`/batches/${id}/export`} query={{ includeInput: true }} />
        </>
      )}
      {dialog === 'retry' && <RetryCampaign batch={batch} onClose={close} />}
      {dialog === 'edit' && <EditCampaign batch={batch} onClose={close} />}
      {dialog === 'test' && <TestOfWaiting batch={batch} onClose={close} />}
    </>
  );
}

function TestOfWaiting({
  batch: { id, counts, from },
  onClose,
}: {
  batch: Batch;
  onClose: () => void;
}): ReactNode {
  const query = {
    batchId: id,
    status: counts.scheduled > 0 ? ('scheduled' as const) : ('queued' as const),
    limit: 1,
  };
  const { data } = useQuery({
    queryKey: ['messages', query],
    queryFn: () => api.messages.list(query),
    ...HELD_STILL,
  });
  const [message] = data?.data ?? [];
  return (
    message && (
      <SendTest
        text={message.text}
        mediaUrls={message.mediaUrls}
        borrowsLinks={typeof message.clicks === 'number'}
        from={from}
        onClose={onClose}
      />
    )
  );
}

/** Shows the text and the times, for the person to confirm before resuming. */
function ResumeNote({ batch, waiting }: { batch: Batch; waiting: string }): ReactNode {
  const { text, mediaUrls, sendAt, lastSendAt, timeZone, category, counts } = batch;
  const isToCome = (at: string | null): at is string => at !== null && new Date(at) > new Date();
  const when = isToCome(lastSendAt)
    ? `each at its own time, the last on ${zonedTime(lastSendAt, timeZone ?? undefined)}. Any whose time has come will leave now`
    : isToCome(sendAt)
      ? `on ${zonedTime(sendAt)}`
      : category === 'marketing'
        ? 'now, or when quiet hours end where each recipient is'
        : counts.scheduled > 0
          ? 'now, but for those with a later time of their own'
          : 'now';
  return (
    <>
      <p>
        It has {waiting} left to send, {when}.
      </p>
      <Bubble text={text} mediaUrls={mediaUrls} />
      <CostNote />
    </>
  );
}
