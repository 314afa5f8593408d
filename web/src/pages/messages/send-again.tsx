import { useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { isoTime, LOCAL_ZONE, localInputTime, plural } from '../../lib/format.js';
import { useIsOpen } from '../../lib/open.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';
import { noticeOfSend } from './send-notice.js';

type Message = Schemas['MessageDetailDto'];

const DAY_MS = 86_400_000;

function mayWorkNow({ status, error, category, retryOf, retriedAs, batchId }: Message): boolean {
  if (retriedAs || category === 'otp') return false;
  if (status === 'failed' || status === 'undelivered') return !error?.permanent;
  return (
    status === 'unknown' || status === 'expired' || (status === 'canceled' && retryOf !== null && !batchId)
  );
}

/** A retry keeps its message's expiry time, and needs a new one once that has passed. */
function newExpiryOf({ expiresAt }: Message): string | undefined {
  const hasPassed = expiresAt !== null && new Date(expiresAt) <= new Date();
  return hasPassed ? localInputTime(new Date(Date.now() + DAY_MS).toISOString()) : undefined;
}

export function SendAgain({ message }: { message: Message }): ReactNode {
  const [asking, setAsking] = useState(false);
  if (!mayWorkNow(message)) return null;
  return (
    <>
      <Button needs="send" icon="repeat" onClick={() => setAsking(true)}>
        Send again
      </Button>
      {asking && <RetryForm message={message} onClose={() => setAsking(false)} />}
    </>
  );
}

function RetryForm({ message, onClose }: { message: Message; onClose: () => void }): ReactNode {
  const [navigate, isOpen, { notify }] = [useNavigate(), useIsOpen(), useFeedback()];
  const { id, to, status, segments } = message;
  const includeUnknown = status === 'unknown';
  const [newExpiry] = useState(() => newExpiryOf(message));
  const form = useForm({
    initial: { expiresAt: newExpiry ?? '' },
    draft: { key: `retry/${id}` },
    failed: `The message to ${to} was not sent again.`,
    submit: async ({ expiresAt }) => {
      const body = { includeUnknown, expiresAt: isoTime(expiresAt) };
      const retry = await once(['retry', id, body], (keyed) => api.messages.retry(id, body, keyed));
      void noticeOfSend(retry, true).then(notify);
      if (isOpen()) {
        onClose();
        await navigate(`/messages/${retry.id}`);
      }
      void refresh('messages');
    },
  });
  return (
    <FormDialog title={`Send it again to ${to}?`} form={form} submitLabel="Send it again" onClose={onClose}>
      <p>
        {includeUnknown
          ? 'The first may have arrived, so they may get it twice.'
          : `It goes as a new message of ${plural(segments, 'segment')}.`}
      </p>
      <OptOutWarning phone={to} from={message.from} appId={message.appId} category={message.category} />
      {newExpiry && (
        <TextField
          label="Expires at"
          type="datetime-local"
          required
          hint={`Its old expiry time has passed. Your time (${LOCAL_ZONE}).`}
          {...form.bind('expiresAt')}
        />
      )}
    </FormDialog>
  );
}
