import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { isoTime, localInputTime } from '../../lib/format.js';
import { TextArea, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { SegmentCount } from '../../ui/message-text.js';
import { useRecordForm } from '../../ui/record-form.js';
import { useFinalText } from './short-links.js';

type Message = Schemas['MessageDetailDto'];

function valuesOf(message: Message | undefined): { text: string; sendAt: string } {
  return { text: message?.text ?? '', sendAt: message?.sendAt ? localInputTime(message.sendAt) : '' };
}

export function EditMessage({ message, onClose }: { message: Message; onClose: () => void }): ReactNode {
  const form = useRecordForm({
    noun: 'message',
    record: message,
    valuesOf,
    bodyOf: ({ text, sendAt }) => ({ text, sendAt: isoTime(sendAt) }),
    read: ({ id }, options) => api.messages.retrieve(id, options),
    update: ({ id }, changes, options) => api.messages.update(id, changes, options),
    changes: ['messages'],
    onSaved: onClose,
  });
  const finalText = useFinalText(typeof message.clicks === 'number')(form.values.text);
  return (
    <FormDialog title="Edit the message" form={form} submitLabel="Save" onClose={onClose}>
      <TextArea
        label="Text"
        hint={<SegmentCount text={finalText} isMms={message.mediaUrls.length > 0} />}
        {...form.bind('text')}
      />
      <TextField label="Send at" type="datetime-local" required {...form.bind('sendAt')} />
    </FormDialog>
  );
}
