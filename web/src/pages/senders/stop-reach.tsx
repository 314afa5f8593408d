import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.js';
import { SelectField, type Binding } from '../../ui/fields.js';
import { Notice } from '../../ui/states.js';

export type StopReach = Schemas['SenderDto']['stopReaches'];

export const STOP_REACHES: Record<StopReach, { name: string; meaning: string }> = {
  everything: {
    name: 'Everything',
    meaning: 'The person gets no more texts, from any app or sender.',
  },
  app: {
    name: 'Its app’s texts',
    meaning: 'The person gets no more texts from this sender or its app. Other apps can still text them.',
  },
  marketing: {
    name: 'Marketing',
    meaning:
      'The person gets no more marketing, and nothing from this sender. Reminders and other transactional texts still reach them from other senders.',
  },
};

export function StopReachField({ onChange, ...field }: Binding<StopReach>): ReactNode {
  return (
    <>
      <SelectField
        label="A STOP to it blocks"
        hint={STOP_REACHES[field.value].meaning}
        {...field}
        onChange={(chosen) => onChange(chosen as StopReach)}
      >
        {Object.entries(STOP_REACHES).map(([reach, { name }]) => (
          <option key={reach} value={reach}>
            {name}
          </option>
        ))}
      </SelectField>
      {field.value !== 'everything' && (
        <Notice tone="warn" title="The law may not allow this.">
          Where you send, a STOP may have to end all of your texts, so get advice first. STOP ALL always
          blocks everything, and earlier opt-outs stay as they are.
        </Notice>
      )}
    </>
  );
}
