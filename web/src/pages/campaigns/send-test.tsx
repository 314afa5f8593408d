import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { useStored } from '../../lib/stored.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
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
  const { toast } = useFeedback();
  const form = useForm({
    initial: { to: last },
    submit: async ({ to }) => {
      const body = { to, text, mediaUrls, from: from || undefined, smartEncoding: false };
      await once(['test', body], (keyed) => api.messages.create(body, keyed));
      remember(to);
      toast('Test sent');
      onClose();
    },
  });
  return (
    <FormDialog title="Send a test" form={form} submitLabel="Send the test" onClose={onClose}>
      <Bubble
        text={text}
        mediaUrls={mediaUrls}
        note="It has one recipient’s details, so send it only to yourself."
      />
      <TextField label="Your number" type="tel" required {...form.bind('to')} />
      <OptOutWarning phone={form.values.to} />
      <CostNote />
    </FormDialog>
  );
}
