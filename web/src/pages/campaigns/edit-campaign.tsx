import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { isoTime, localInputTime, plural } from '../../lib/format.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { RateField, SendAtField } from '../messages/send-options.js';
import { TemplateText } from '../templates/template.js';
import type { Batch } from './campaign.js';

const coming = (time: string | null): string =>
  time && new Date(time) > new Date() ? localInputTime(time) : '';

function valuesOf(batch: Batch): Record<'name' | 'text' | 'rate' | 'sendAt' | 'expiresAt', string> {
  return {
    name: batch.name ?? '',
    text: batch.text,
    rate: String(batch.rate ?? ''),
    sendAt: coming(batch.sendAt),
    expiresAt: coming(batch.expiresAt),
  };
}

export function EditCampaign({ batch, onClose }: { batch: Batch; onClose: () => void }): ReactNode {
  const { id, status, counts, columns, lastSendAt, sendBefore, mediaUrls } = batch;
  const isSending = status === 'running' && counts.scheduled === 0;
  const initial = valuesOf(batch);
  const { toast } = useFeedback();
  const form = useForm({
    initial,
    draft: {
      // While it is sending the text is not shown, so a draft of it must not be saved.
      key: `campaign/${id}/${isSending ? 'sending' : 'waiting'}`,
      saved: () => api.batches.retrieve(id).then(valuesOf),
    },
    ask: ({ sendAt }) =>
      initial.sendAt && !sendAt
        ? { title: 'Send it now?', body: 'Without a time, it no longer waits.', yes: 'Send now' }
        : undefined,
    submit: async (values, before) => {
      const { name, text, rate, sendAt, expiresAt } = values;
      const all = {
        name: name || null,
        text,
        rate: Number(rate) || null,
        sendAt: isoTime(sendAt) ?? null,
        expiresAt: isoTime(expiresAt) ?? null,
      };
      const changed = (Object.keys(all) as (keyof typeof all)[]).filter(
        (field) => values[field] !== before[field],
      );
      if (changed.length > 0) {
        const body = Object.fromEntries(changed.map((field) => [field, all[field]]));
        await api.batches.update(id, body);
        toast('Campaign changed');
        await refresh('batches', 'messages');
      }
      onClose();
    },
  });
  const { bind } = form;
  return (
    <FormDialog title="Edit the campaign" form={form} submitLabel="Save" onClose={onClose}>
      <p className="muted">
        {isSending
          ? 'Pause it to change its text or times.'
          : `This changes the ${plural(counts.scheduled + counts.queued, 'message')} still to go.`}
      </p>
      <div className="pair">
        <TextField label="Name" {...bind('name')} />
        <RateField {...bind('rate')} />
      </div>
      {!isSending && (
        <>
          <TemplateText
            variables={new Map(columns.map((name) => [name, '']))}
            required={mediaUrls.length === 0}
            {...bind('text')}
          />
          <div className="pair">
            {!lastSendAt && <SendAtField {...bind('sendAt')} />}
            {!sendBefore && (
              <TextField label="Send nothing after" type="datetime-local" {...bind('expiresAt')} />
            )}
          </div>
        </>
      )}
    </FormDialog>
  );
}
