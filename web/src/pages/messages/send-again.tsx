import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { plural } from '../../lib/format.js';
import { Action } from '../../ui/action.js';

type Message = Schemas['MessageDetailDto'];

function mayWorkNow({ status, error, category, retryOf, retriedAs, batchId, expiresAt }: Message): boolean {
  if (retriedAs || category === 'otp' || (expiresAt && new Date(expiresAt) <= new Date())) return false;
  if (status === 'failed' || status === 'undelivered') return !error?.permanent;
  return status === 'unknown' || (status === 'canceled' && retryOf !== null && !batchId);
}

export function SendAgain({ message }: { message: Message }): ReactNode {
  const navigate = useNavigate();
  if (!mayWorkNow(message)) return null;
  const { id, to, status, segments } = message;
  const includeUnknown = status === 'unknown';
  const ask = {
    title: `Send it again to ${to}?`,
    body: includeUnknown
      ? 'The first may have arrived, so they may get it twice.'
      : `It goes as a new message of ${plural(segments, 'segment')}.`,
    yes: 'Send it again',
    danger: includeUnknown,
  };
  const run = async (): Promise<void> => {
    const retry = await once(['retry', id], (keyed) => api.messages.retry(id, { includeUnknown }, keyed));
    await navigate(`/messages/${retry.id}`);
  };
  return (
    <Action needs="send" icon="repeat" ask={ask} run={run} done="Sent again" changes={['messages']}>
      Send again
    </Action>
  );
}
