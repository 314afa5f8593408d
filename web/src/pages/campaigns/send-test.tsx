import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { useIsOpen } from '../../lib/open.js';
import { useStored } from '../../lib/stored.js';
import { useCan } from '../../session/session.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
import { noticeOfSend } from '../messages/send-notice.js';
import { CostNote } from '../messages/send-options.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';

interface TestProps {
  text: string;
  from: string | null;
  mediaUrls?: string[];
  onClose: () => void;
}

/** One recipient's text, sent now to a number of one's own. */
export function SendTest({ text, from, mediaUrls, onClose }: TestProps): ReactNode {
  const [last, remember] = useStored('test-number', '');
  const { notify } = useFeedback();
  const canRead = useCan('read');
  const isOpen = useIsOpen();
  const form = useForm({
    initial: { to: last },
    failed: 'The test was not sent.',
    submit: async ({ to }) => {
      const body = { to, text, mediaUrls, from: from || undefined, smartEncoding: false };
      const sent = await once(['test', body], (keyed) => api.messages.create(body, keyed));
      remember(to);
      void noticeOfSend(sent, canRead).then(notify);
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
