import { useState, type ReactNode } from 'react';
import { useLeave } from '../../lib/leave.js';
import { Button } from '../../ui/button.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { contactPath } from '../contacts/contact.js';
import { loadHistory } from './history.js';

/** Opens the page of any number, also of one that is neither a contact nor opted out. */
export function LookUp(): ReactNode {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <Button icon="search" onClick={() => setAsking(true)}>
        Look up a number
      </Button>
      {asking && <LookUpForm onClose={() => setAsking(false)} />}
    </>
  );
}

function LookUpForm({ onClose }: { onClose: () => void }): ReactNode {
  const leave = useLeave();
  const form = useForm({
    initial: { phone: '' },
    failed: 'The number was not looked up.',
    submit: async ({ phone }) => {
      // The server refuses a mistyped number, whose empty history would look like an answer.
      const { consents, changes } = await loadHistory(phone.trim());
      const stored = (consents[0] ?? changes[0])?.phone;
      await leave(contactPath(stored ?? phone.trim(), consents[0]?.appId ?? null));
    },
  });
  return (
    <FormDialog title="Look up a number" form={form} submitLabel="Show the history" onClose={onClose}>
      <TextField
        label="Number"
        type="tel"
        placeholder="+1 202 555 0145"
        hint="Shows its consent, opt-outs and texts, whether or not it is a contact."
        required
        {...form.bind('phone')}
      />
    </FormDialog>
  );
}
