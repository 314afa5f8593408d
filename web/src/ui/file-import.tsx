import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { Button } from './button.js';
import { Dialog } from './dialog.js';
import { MoreOptions, SelectField, TextField, type Binding } from './fields.js';
import { FileField } from './file-field.js';
import type { Form } from './form.js';
import { withoutSkipAdvice } from './import-check.js';
import { Card } from './page.js';
import { Rejections, type Rejection } from './rejections.js';
import { Notice } from './states.js';
import { WarningNotice } from './warning.js';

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

interface ImportResultProps {
  title: string;
  result: { rejections: Rejection[]; warnings: Schemas['Warning'][] };
  onClose: () => void;
  children: ReactNode;
}

export function ImportResult({
  title,
  result: { rejections, warnings },
  onClose,
  children,
}: ImportResultProps): ReactNode {
  return (
    <Dialog title="Import finished" onClose={onClose}>
      <div className="dialog-body">
        <Notice tone={rejections.length > 0 ? 'warn' : 'good'} title={title}>
          {children}
        </Notice>
        {warnings.map((warning) => (
          <WarningNotice key={warning.message} warning={withoutSkipAdvice(warning)} />
        ))}
        {rejections.length > 0 && (
          <Card flush>
            <Rejections rows={rejections} />
          </Card>
        )}
      </div>
      <footer className="dialog-footer">
        <Button data-focus look="primary" onClick={onClose}>
          Done
        </Button>
      </footer>
    </Dialog>
  );
}
