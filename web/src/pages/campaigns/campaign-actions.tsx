import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { isoTime, plural } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Checkbox, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { DownloadLink } from '../../ui/download-link.js';
import { CostNote } from '../messages/send-options.js';
import type { Batch } from './campaign.js';
import { EditCampaign } from './edit-campaign.js';
import { SendTest } from './send-test.js';

export function CampaignActions({ batch }: { batch: Batch }): ReactNode {
  const [dialog, setDialog] = useState<'retry' | 'edit' | 'test'>();
  const close = (): void => setDialog(undefined);
  const navigate = useNavigate();
  const { id, status, counts } = batch;
  const waiting = plural(counts.queued + counts.scheduled, 'message');
  const underWay = status === 'running' || status === 'scheduled';
  const resumeNote = (
    <>
      <p>It has {waiting} left to send.</p>
      <CostNote />
    </>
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
        <Action icon="pause" needs="send" run={() => api.batches.pause(id)} changes={['batches']}>
          Pause
        </Action>
      )}
      {status === 'paused' && (
        <Action
          look="primary"
          icon="play"
          needs="send"
          ask={{ title: 'Resume this campaign?', body: resumeNote, yes: 'Resume' }}
          run={() => api.batches.resume(id)}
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
          run={() => api.batches.cancel(id)}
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
      {status !== 'importing' && (
        <>
          <Button icon="copy" needs="send" onClick={() => void navigate(`/campaigns/new?copyOf=${id}`)}>
            Duplicate
          </Button>
          <DownloadLink path={`/batches/${id}/export`} query={{ includeInput: true }} />
        </>
      )}
      {dialog === 'retry' && <Retry batch={batch} onClose={close} />}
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
    gcTime: 0,
  });
  const [message] = data?.data ?? [];
  return (
    message && <SendTest text={message.text} mediaUrls={message.mediaUrls} from={from} onClose={onClose} />
  );
}

function Retry({
  batch: { id, counts, expiresAt },
  onClose,
}: {
  batch: Batch;
  onClose: () => void;
}): ReactNode {
  const navigate = useNavigate();
  const form = useForm({
    initial: { includeUnknown: false, expiresAt: '' },
    submit: async (values) => {
      const body = { ...values, expiresAt: isoTime(values.expiresAt) };
      const retry = await once(['retry', id, body], (keyed) => api.batches.retry(id, body, keyed));
      await navigate(`/campaigns/${retry.id}`);
    },
  });
  return (
    <FormDialog title="Retry the failures?" form={form} submitLabel="Send them again" onClose={onClose}>
      <p>
        Of {plural(counts.failed + counts.undelivered, 'failure')}, those that may work now go out as a new
        campaign. Invalid numbers, blocked texts and what was retried before are left out.
      </p>
      {counts.unknown > 0 && (
        <Checkbox
          label={`Include the ${plural(counts.unknown, 'message')} in doubt`}
          hint="They may have arrived, so these people may be texted twice."
          {...form.bind('includeUnknown')}
        />
      )}
      {expiresAt && (
        <TextField
          label="New expiry"
          type="datetime-local"
          hint="With one, the expired messages are sent too."
          {...form.bind('expiresAt')}
        />
      )}
      <CostNote />
    </FormDialog>
  );
}
