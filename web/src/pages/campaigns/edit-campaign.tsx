import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { isoTime, localInputTime, plural } from '../../lib/format.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { useRecordForm } from '../../ui/record-form.js';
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

function withoutTime({ status, category }: Batch): string {
  if (status === 'paused') return 'it leaves as soon as it is resumed.';
  return category === 'marketing'
    ? 'it waits only for quiet hours to end where each recipient is.'
    : 'it no longer waits.';
}

export function EditCampaign({ batch, onClose }: { batch: Batch; onClose: () => void }): ReactNode {
  const { id, status, counts, columns, lastSendAt, sendBefore, mediaUrls } = batch;
  const isSending = status === 'running' && counts.scheduled === 0;
  const initial = valuesOf(batch);
  const form = useRecordForm({
    noun: 'campaign',
    record: batch,
    // While it is sending the text is not shown, so a draft of it must not be saved.
    draftId: `${id}/${isSending ? 'sending' : 'waiting'}`,
    valuesOf: (record = batch) => valuesOf(record),
    bodyOf: ({ name, text, rate, sendAt, expiresAt }) => ({
      name: name || null,
      text,
      rate: Number(rate) || null,
      sendAt: isoTime(sendAt) ?? null,
      expiresAt: isoTime(expiresAt) ?? null,
    }),
    read: (_, options) => api.batches.retrieve(id, options),
    update: (_, changes, options) => api.batches.update(id, changes, options),
    ask: ({ sendAt }) =>
      initial.sendAt && !sendAt
        ? { title: 'Send it now?', body: `Without a time, ${withoutTime(batch)}`, yes: 'Send now' }
        : undefined,
    changes: ['batches', 'messages'],
    done: 'Campaign changed',
    onSaved: onClose,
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
            mediaUrls={mediaUrls}
            shortenLinks={batch.shortenLinks}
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
