import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { useIsOpen } from '../../lib/open.js';
import { useFeedback } from '../../ui/feedback.js';
import { SelectField, TextArea, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble, SegmentCount } from '../../ui/message-text.js';
import type { Toast } from '../../ui/toasts.js';
import type { List } from '../contacts/contact.js';
import { CostNote } from '../messages/send-options.js';

function noticeOf({ phone, state, optedOut }: Schemas['SubscriptionDto'], wasAsked: boolean): Toast {
  if (optedOut)
    return { tone: 'warn', text: `${phone} has opted out, and gets no texts until they text START.` };
  if (state === 'pending') return { text: `${phone} is being asked, and joins the list on replying YES` };
  return { text: wasAsked ? `${phone} has consented already` : `The consent of ${phone} is on record` };
}

export function AddWithConsent({ list, onClose }: { list: List; onClose: () => void }): ReactNode {
  const { id, signUp } = list;
  const { notify } = useFeedback();
  const isOpen = useIsOpen();
  const form = useForm({
    initial: { phone: '', name: '', way: signUp ? 'ask' : 'record', evidence: '', wording: '' },
    draft: { key: `subscribe/${id}` },
    failed: `Nobody was added to “${list.name}”.`,
    submit: async ({ phone, name, way, evidence, wording }) => {
      const given = way === 'record' && { confirmed: true, evidence, wording: wording || undefined };
      const body = { phone, name: name || undefined, ...given };
      const result = await once(['subscribe', id, body], (keyed) => api.lists.subscribe(id, body, keyed));
      notify(noticeOf(result, !given));
      if (isOpen()) onClose();
      void refresh('contacts', 'consents');
    },
  });
  const { values, bind } = form;
  const asks = values.way === 'ask';
  return (
    <FormDialog
      title="Add with consent"
      form={form}
      submitLabel={asks ? 'Send the text' : 'Record consent'}
      onClose={onClose}
    >
      <div className="pair">
        <TextField label="Number" type="tel" placeholder="+1 202 555 0145" required {...bind('phone')} />
        <TextField label="Name" placeholder="Optional" {...bind('name')} />
      </div>
      <SelectField label="Consent" hint={!signUp && 'To ask by text, set up sign-up first.'} {...bind('way')}>
        <option value="ask" disabled={!signUp}>
          Ask them by text
        </option>
        <option value="record">They gave it elsewhere</option>
      </SelectField>
      {asks && signUp && (
        <>
          <Bubble mine text={signUp.prompt} note={<SegmentCount text={signUp.prompt} />} />
          <CostNote />
        </>
      )}
      {!asks && (
        <>
          <TextArea
            label="Evidence"
            rows={2}
            required
            placeholder="Such as: paper form signed on 3 March, filed at the front desk"
            hint="When and how they agreed, and where the proof is. It cannot be edited later. No text is sent."
            {...bind('evidence')}
          />
          <TextArea
            label="Wording"
            rows={2}
            placeholder="Optional"
            hint="The exact words that they agreed to."
            {...bind('wording')}
          />
        </>
      )}
    </FormDialog>
  );
}
