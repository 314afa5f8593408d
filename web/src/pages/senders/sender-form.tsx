import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { countriesIn } from '../../lib/format.js';
import { Options, SelectField, TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { useRecordForm } from '../../ui/record-form.js';
import { AppField } from '../apps/app.js';
import { useProviders } from '../providers/provider.js';
import { StopReachField } from './stop-reach.js';

export type Sender = Schemas['SenderDto'];

/** The provider or the app whose page it is. */
export interface Owner {
  provider?: string;
  appId?: string;
}

interface SenderFormProps {
  /** Without one, a sender is added for `owner`. */
  sender?: Sender;
  owner: Owner;
  onClose: () => void;
}

export function SenderForm({ sender, owner, onClose }: SenderFormProps): ReactNode {
  const names = useProviders().data?.data.map(({ name }) => name) ?? [];
  const form = useRecordForm({
    noun: 'sender',
    record: sender,
    draftId: sender?.id ?? `new/${owner.provider}/${owner.appId}`,
    valuesOf: (record) => ({
      address: record?.address ?? '',
      provider: (record ?? owner).provider ?? '',
      appId: (record ?? owner).appId ?? '',
      countries: record?.countries?.join(', ') ?? '',
      rate: String(record?.rate || ''),
      stopReaches: record?.stopReaches ?? 'everything',
    }),
    bodyOf: ({ appId, countries, rate, ...fields }) => ({
      ...fields,
      appId: appId || null,
      countries: countriesIn(countries),
      rate: Number(rate),
    }),
    read: ({ id }, options) => api.senders.retrieve(id, options),
    update: ({ id }, changes, options) => api.senders.update(id, changes, options),
    create: api.senders.create,
    changes: ['senders'],
    onSaved: onClose,
  });
  const { provider } = form.values;
  return (
    <FormDialog
      title={sender ? `Edit ${sender.address}` : 'New sender'}
      form={form}
      submitLabel={sender ? 'Save' : 'Add sender'}
      onClose={onClose}
    >
      {!sender && (
        <TextField
          label="Number or name"
          placeholder="+1 202 555 0101"
          hint="A number with its country code, a short code or a name that your account there may send from."
          required
          {...form.bind('address')}
        />
      )}
      <SelectField label="Provider" required {...form.bind('provider')}>
        {!names.includes(provider) && <option value={provider}>{provider || 'Choose one'}</option>}
        <Options names={names} />
      </SelectField>
      <AppField
        hint="That app then sends from it and gets all that reaches it. No other app may use it."
        {...form.bind('appId')}
      />
      <div className="pair">
        <TextField
          label="Countries"
          placeholder="All"
          hint="Where it is a default, such as US, CA."
          {...form.bind('countries')}
        />
        <TextField
          label="Segments a second"
          type="number"
          min={0}
          step="any"
          placeholder="Its provider’s pace"
          {...form.bind('rate')}
        />
      </div>
      <StopReachField {...form.bind('stopReaches')} />
    </FormDialog>
  );
}
