import { useState, type ReactNode } from 'react';
import { onlyAsShown } from '../../api/as-shown.js';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { Checkbox, TextArea, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { SegmentCount } from '../../ui/message-text.js';
import { useRecordForm } from '../../ui/record-form.js';
import { Notice } from '../../ui/states.js';
import type { List } from '../contacts/contact.js';
import { signUpOf, valuesOf } from './sign-up-values.js';

export function SignUpForm({ list: given, onClose }: { list: List; onClose: () => void }): ReactNode {
  // The list as it was when the form opened, so that a colleague's save cannot turn a new sign-up into an edit.
  const [list] = useState(given);
  const { id } = list;
  const form = useRecordForm({
    noun: 'sign-up',
    record: list.signUp ? list : undefined,
    draftId: id,
    valuesOf: (record) => valuesOf(record ?? list),
    bodyOf: (values) => ({ signUp: signUpOf(values) }),
    read: async (_, options) => {
      const current = await api.lists.retrieve(id, options);
      if (current.signUp) return current;
      await refresh('contacts');
      throw new Error(
        'Someone has turned sign-up off. Close this form and set it up again, if it should be on.',
      );
    },
    update: (_, changes, options) => api.lists.update(id, changes, options),
    create: async (body) => {
      const unchanged = await onlyAsShown(list, ['signUp'], (options) =>
        api.lists.retrieve(id, options),
      ).finally(() => void refresh('contacts'));
      return api.lists.update(id, body, unchanged);
    },
    changes: ['contacts'],
    done: 'Sign-up saved',
    onSaved: onClose,
  });
  const { values, bind } = form;
  const { prompt, welcome } = values;
  return (
    <FormDialog title="Sign-up" form={form} submitLabel="Save" onClose={onClose}>
      <div className="pair">
        <TextField
          label="Keywords"
          placeholder="Such as JOIN, OFFERS"
          hint="Whoever texts one is asked to confirm."
          {...bind('keywords')}
        />
        <TextField
          label="Sender"
          placeholder="Any of your numbers"
          hint="Set it to use only one number for sign-up."
          {...bind('sender')}
        />
      </div>
      <TextArea
        label="Text that asks to confirm"
        required
        hint={
          <>
            Say who you are and what you will send. The record keeps these words.
            <br />
            <SegmentCount text={prompt} />
          </>
        }
        {...bind('prompt')}
      />
      {prompt && !/\byes\b/i.test(prompt) && (
        <Notice tone="warn">People join by replying YES, and this text does not say so.</Notice>
      )}
      <TextArea label="Welcome text" required hint={<SegmentCount text={welcome} />} {...bind('welcome')} />
      <Checkbox
        label="Offer a public sign-up form"
        hint="Anyone with its link can have the first text sent to a number, at your cost. Limits guard against abuse."
        {...bind('hasForm')}
      />
      {values.hasForm && (
        <>
          <TextField label="Title of the form" placeholder={list.name} {...bind('title')} />
          <TextArea
            label="Consent wording"
            rows={3}
            placeholder="Leave it empty for the standard sentence"
            hint="What people agree to on the form. The record keeps these words."
            {...bind('wording')}
          />
        </>
      )}
    </FormDialog>
  );
}
