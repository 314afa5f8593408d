import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { useIsOpen } from '../../lib/open.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextArea } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';

interface WithdrawalProps {
  phone: string;
  listId: string;
  listName: string;
  onClose: () => void;
}

export function WithdrawalForm({ phone, listId, listName, onClose }: WithdrawalProps): ReactNode {
  const { toast } = useFeedback();
  const isOpen = useIsOpen();
  const form = useForm({
    initial: { evidence: '' },
    draft: { key: `withdrawal/${listId}/${phone}` },
    failed: `The withdrawal of ${phone} was not recorded.`,
    submit: async ({ evidence }) => {
      await api.lists.unsubscribe(listId, { phone, evidence: evidence || undefined });
      await refresh('consents', 'contacts');
      toast('The withdrawal is on record');
      if (isOpen()) onClose();
    },
  });
  return (
    <FormDialog title="Record a withdrawal" form={form} submitLabel="Record it" onClose={onClose}>
      <p>
        {phone} withdraws consent to “<bdi>{listName}</bdi>”, and leaves that list. Other lists and single
        texts are not affected. If they want no texts at all, add the number to the opt-outs.
      </p>
      <TextArea
        label="Evidence"
        rows={2}
        placeholder="Such as: asked by phone on 3 March"
        hint="When and how they asked. It cannot be edited later."
        {...form.bind('evidence')}
      />
    </FormDialog>
  );
}
