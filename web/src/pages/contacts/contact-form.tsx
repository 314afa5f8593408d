import type { ReactNode } from 'react';
import { api } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { useSession } from '../../session/session.js';
import { Checkbox, TextArea, TextField, ZoneField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { storedContact, useLists, type Contact } from './contact.js';

interface ContactFormProps {
  /** With an `id`, the contact to edit. Without, what a new one starts with. */
  contact?: Partial<Contact>;
  onClose: () => void;
}

const asLines = (attributes: Contact['attributes']): string =>
  Object.entries(attributes)
    .map(([name, value]) => `${name}: ${String(value).replace(/\s*\n\s*/g, ' ')}`)
    .join('\n');

/** A line that was left alone keeps its stored name and value, which may hold a colon, a line break or a number. */
function fromLines(text: string, stored: Contact['attributes']): Contact['attributes'] {
  const known = new Map(Object.entries(stored).map((entry) => [asLines(Object.fromEntries([entry])), entry]));
  const entryOf = (line: string): [string, string] => {
    const [, name, value = ''] = /^([^:]+):(.*)$/.exec(line) ?? [];
    if (!name) throw new Error(`Write the attribute “${line}” as a name, a colon and a value.`);
    return [name.trim(), value.trim()];
  };
  return Object.fromEntries(
    text
      .split('\n')
      .filter((line) => line.trim())
      .map((line) => known.get(line) ?? entryOf(line)),
  );
}

export function ContactForm({ contact = {}, onClose }: ContactFormProps): ReactNode {
  const own = useSession().appId;
  const { id, appId = own ?? null, attributes = {} } = contact;
  const lists = useLists().filter((list) => list.appId === appId);
  const form = useForm({
    initial: {
      phone: contact.phone ?? '',
      name: contact.name ?? '',
      timeZone: contact.timeZone ?? '',
      attributes: asLines(attributes),
      listIds: contact.listIds ?? [],
    },
    submit: async ({ phone, name, timeZone, listIds, ...values }) => {
      const given = {
        name: name || null,
        timeZone: timeZone || null,
        listIds,
        attributes: fromLines(values.attributes, attributes),
      };
      const twin = id ? undefined : await storedContact(phone, appId);
      // A number that is a contact already is added to, so that nothing of it is lost.
      const body = twin
        ? {
            name: name || undefined,
            timeZone: timeZone || undefined,
            listIds: [...twin.listIds, ...listIds],
            attributes: { ...twin.attributes, ...given.attributes },
          }
        : given;
      await api.contacts.save(phone, body, { query: { appId } });
      await refresh('contacts', 'conversations', 'messages');
      onClose();
    },
  });
  const { values, bind, set } = form;
  return (
    <FormDialog
      title={id ? 'Edit the contact' : 'New contact'}
      form={form}
      submitLabel="Save"
      onClose={onClose}
    >
      <div className="pair">
        <TextField
          label="Number"
          type="tel"
          placeholder="+1 202 555 0145"
          required
          readOnly={Boolean(id)}
          {...bind('phone')}
        />
        <TextField label="Name" {...bind('name')} />
      </div>
      <ZoneField placeholder="Optional" hint="For quiet hours and reminders." {...bind('timeZone')} />
      <TextArea
        label="Attributes"
        placeholder="Branch: Harbour Street"
        hint="One on each line. Texts can use them."
        {...bind('attributes')}
      />
      {lists.length > 0 && (
        <fieldset className="field">
          <legend>Lists</legend>
          {lists.map((list) => (
            <Checkbox
              key={list.id}
              label={list.name}
              value={values.listIds.includes(list.id)}
              onChange={(isIn) =>
                set({
                  listIds: isIn
                    ? [...values.listIds, list.id]
                    : values.listIds.filter((other) => other !== list.id),
                })
              }
            />
          ))}
        </fieldset>
      )}
    </FormDialog>
  );
}
