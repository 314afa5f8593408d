import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { MoreOptions, SelectField, TextField, type Binding } from './fields.js';
import { FileField } from './file-field.js';
import type { Form } from './form.js';

export const BLANK_IMPORT = {
  file: undefined as File | undefined,
  phoneColumn: '',
  defaultCountry: '',
  countryColumn: '',
  sheet: '',
  encoding: '',
  hiddenRows: 'refuse' as 'refuse' | 'skip' | 'include',
  skipRows: [] as Schemas['SkipRuleDto'][],
};

const FOUND = 'Worked out from the file';

interface ImportFieldsProps {
  label: string;
  includeLabel: string;
  form: Pick<Form<typeof BLANK_IMPORT>, 'bind'>;
  /** One more column that the file may need named. */
  nameColumn?: Binding<string>;
}

/** A file, and how to read it. */
export function ImportFields({
  label,
  includeLabel,
  form: { bind },
  nameColumn,
}: ImportFieldsProps): ReactNode {
  const hiddenRows = bind('hiddenRows') as Binding<string>;
  return (
    <>
      <FileField label={label} {...bind('file')} />
      <TextField
        label="Default country"
        placeholder="Such as US or GB"
        hint="For numbers without a country code."
        {...bind('defaultCountry')}
      />
      <MoreOptions
        fields={[
          bind('phoneColumn'),
          bind('countryColumn'),
          bind('sheet'),
          bind('encoding'),
          hiddenRows,
          nameColumn ?? {},
        ]}
      >
        <div className="pair">
          <TextField label="Phone column" placeholder={FOUND} {...bind('phoneColumn')} />
          {nameColumn && <TextField label="Name column" placeholder={FOUND} {...nameColumn} />}
          <TextField label="Country column" placeholder={FOUND} {...bind('countryColumn')} />
          <TextField label="Sheet" placeholder="The first with a list" {...bind('sheet')} />
          <TextField label="Encoding" placeholder={FOUND} {...bind('encoding')} />
          <SelectField label="Hidden rows" {...hiddenRows}>
            <option value="refuse">Ask, if there are any</option>
            <option value="include">{includeLabel}</option>
            <option value="skip">Leave them out</option>
          </SelectField>
        </div>
      </MoreOptions>
    </>
  );
}
