import { useQuery } from '@tanstack/react-query';
import { useId, useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { humanize } from '../../lib/format.js';
import { useStored } from '../../lib/stored.js';
import { toneOf } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { Options, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Loaded, Notice } from '../../ui/states.js';
import { ADVICE, STATUS_MEANINGS, whatHappened } from '../messages/explanations.js';
import { CostNote } from '../messages/send-options.js';
import { isHeld, waitSentences } from '../messages/waiting.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';
import type { Provider } from './provider.js';
import { SendTrace } from './send-trace.js';

type Message = Schemas['MessageDto'];

const SENDERS_OFFERED = 100;

export function TestText({ provider, onClose }: { provider: Provider; onClose: () => void }): ReactNode {
  const { name } = provider;
  const [last, remember] = useStored('test-number', '');
  const [sent, setSent] = useState<Message>();
  const listId = useId();
  const { data } = useQuery({
    queryKey: ['senders', 'offered', name],
    queryFn: () => api.senders.list({ provider: name, limit: SENDERS_OFFERED }),
  });
  const senders = data?.data ?? [];
  // An app's sender is no default for an admin's text, so it has to be named.
  const hasDefault = provider.sender !== null || senders.some(({ appId }) => !appId);
  const fallback = hasDefault ? undefined : senders[0]?.address;
  const form = useForm({
    initial: { to: last, from: '' },
    failed: 'The test text was not sent.',
    submit: async ({ to, from }) => {
      const body = {
        to,
        from: from || fallback,
        provider: name,
        text: `A test from Textgate, through ${name}.`,
        metadata: { providerTrace: true },
      };
      setSent(await once(['test', body], (keyed) => api.messages.create(body, keyed)));
      remember(to);
    },
  });
  if (sent) return <Progress sent={sent} onClose={onClose} />;
  return (
    <FormDialog title={`Test ${name}`} form={form} submitLabel="Send the test" onClose={onClose}>
      <TextField label="Your number" type="tel" placeholder="+1 202 555 0145" required {...form.bind('to')} />
      <OptOutWarning
        phone={form.values.to}
        from={form.values.from || fallback || provider.sender}
        category="transactional"
      />
      <TextField label="From" list={listId} placeholder={fallback ?? 'Its default'} {...form.bind('from')} />
      <datalist id={listId}>
        <Options names={senders.map(({ address }) => address)} />
      </datalist>
      <CostNote />
    </FormDialog>
  );
}

function Progress({ sent, onClose }: { sent: Message; onClose: () => void }): ReactNode {
  const query = useQuery({
    queryKey: ['messages', sent.id],
    queryFn: () => api.messages.retrieve(sent.id),
    initialData: sent,
    refetchInterval: 3000,
  });
  return (
    <Dialog title={`The test text to ${sent.to}`} onClose={onClose}>
      <div className="dialog-body">
        <div className="stack" role="status">
          <Loaded query={query}>{(message) => <Outcome message={message} />}</Loaded>
        </div>
        <SendTrace message={query.data} />
      </div>
      <footer className="dialog-footer">
        <Link className="button plain" to={`/messages/${sent.id}`}>
          Open the message
        </Link>
        <Button look="primary" data-focus onClick={onClose}>
          Done
        </Button>
      </footer>
    </Dialog>
  );
}

function Outcome({ message: { status, from, error, waitingFor } }: { message: Message }): ReactNode {
  const awaitsReceipt = status === 'submitted' || status === 'sent';
  return (
    <>
      <Notice tone={toneOf(status)} title={`${humanize(status)}.`}>
        {isHeld(waitingFor) ? waitSentences(waitingFor) : STATUS_MEANINGS[status]}
        {error && ` ${whatHappened(error)} ${ADVICE[error.code]}`}
      </Notice>
      {from && <p>It is from {from}.</p>}
      {awaitsReceipt && (
        <p className="muted">
          If your phone has it and this does not change, the vendor’s receipts may not reach Textgate. Check
          the provider’s public URL.
        </p>
      )}
    </>
  );
}
