import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { useIsOpen } from '../../lib/open.js';
import { useStored } from '../../lib/stored.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
import type { Toast } from '../../ui/toasts.js';
import { CostNote } from '../messages/send-options.js';
import { isHeld, waitSentences } from '../messages/waiting.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';

interface TestProps {
  text: string;
  from: string | null;
  mediaUrls?: string[];
  onClose: () => void;
}

function noticeOf({ status, to, waitingFor }: Schemas['MessageDto']): Toast {
  if (status === 'suppressed') return { tone: 'bad', text: `The test was not sent: ${to} has opted out.` };
  if (isHeld(waitingFor))
    return { tone: 'warn', text: `The test has not left. ${waitSentences(waitingFor)}` };
  return { text: 'Test sent' };
}

/** One recipient's text, sent now to a number of one's own. */
export function SendTest({ text, from, mediaUrls, onClose }: TestProps): ReactNode {
  const [last, remember] = useStored('test-number', '');
  const { notify } = useFeedback();
  const isOpen = useIsOpen();
  const form = useForm({
    initial: { to: last },
    failed: 'The test was not sent.',
    submit: async ({ to }) => {
      const body = { to, text, mediaUrls, from: from || undefined, smartEncoding: false };
      const sent = await once(['test', body], (keyed) => api.messages.create(body, keyed));
      remember(to);
      notify(noticeOf(sent));
      if (isOpen()) onClose();
    },
  });
  return (
    <FormDialog title="Send a test" form={form} submitLabel="Send the test" onClose={onClose}>
      <Bubble
        text={text}
        mediaUrls={mediaUrls}
        note="It goes now, and has one recipient’s details, so send it only to yourself."
      />
      <TextField label="Your number" type="tel" required {...form.bind('to')} />
      <OptOutWarning phone={form.values.to} />
      <CostNote />
    </FormDialog>
  );
}
