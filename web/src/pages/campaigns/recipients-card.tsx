import type { ReactNode } from 'react';
import { plural } from '../../lib/format.js';
import { useCan } from '../../session/session.js';
import { Tabs } from '../../ui/controls.js';
import { Checkbox, Options, SelectField, TextField } from '../../ui/fields.js';
import { FileField } from '../../ui/file-field.js';
import type { Form } from '../../ui/form.js';
import { Card } from '../../ui/page.js';
import { ListOptions } from '../contacts/contact.js';
import { AudienceField } from './audience-field.js';
import { hasRest, type Draft } from './campaign-draft.js';
import { campaignName, type Batch } from './campaign.js';
import type { ListFile } from './list-file.js';

const USUAL_ENCODINGS = [
  'windows-1252',
  'windows-1250',
  'windows-1254',
  'windows-1257',
  'windows-1258',
  'windows-1251',
  'windows-1253',
  'windows-1255',
  'windows-1256',
  'windows-874',
  'shift_jis',
  'euc-kr',
  'gbk',
  'big5',
  'macintosh',
  'cp850',
  'utf-8',
];

interface RecipientsCardProps {
  form: Form<Draft>;
  list: ListFile;
}

export function RecipientsCard({
  original,
  ...props
}: RecipientsCardProps & { original?: Batch }): ReactNode {
  const { values, bind, set } = props.form;
  const sources = {
    file: 'A file',
    list: 'A list',
    audience: 'An audience',
    ...(original && { copy: 'The same' }),
  } as Record<Draft['source'], string>;
  const tabs = useCan('read') && (
    <Tabs
      label="Recipients from"
      choices={sources}
      value={values.source}
      onChange={(source) => source === values.source || set({ source, sendAtColumn: '', allAtOnce: false })}
    />
  );
  return (
    <Card title="1. Recipients" aside={tabs}>
      {values.source === 'file' && <FileFields {...props} />}
      {values.source === 'list' && (
        <SelectField label="List" required {...bind('listId')}>
          <option value="">Choose a list</option>
          <ListOptions chosen={values.listId} />
        </SelectField>
      )}
      {values.source === 'audience' && <AudienceField {...bind('audienceId')} />}
      {values.source === 'copy' && original && (
        <>
          <p>
            {values.onlyUnsent ? 'Those who were still waiting, of the' : 'The'}{' '}
            {plural(original.total, 'recipient')} of “{campaignName(original)}”, with their rows as they were
            then.
          </p>
          {hasRest(original) && (
            <Checkbox
              label="Text only the rest"
              hint="It was canceled part of the way. Without this, those who got it are texted again."
              {...bind('onlyUnsent')}
            />
          )}
        </>
      )}
    </Card>
  );
}

function FileFields({ form, list }: RecipientsCardProps): ReactNode {
  const { bind, values } = form;
  const { columns = [], sheets = [], sheet, encoding, countryColumn, doubt } = list.inspection ?? {};
  const isLegacy = Boolean(values.encoding || (encoding && !encoding.startsWith('utf')));
  const chooseFile = (file: File | undefined): void => {
    if (file && file.name === values.file?.name) return list.reopen(file);
    const name = values.name || file?.name.replace(/\.\w+$/, '');
    list.reread({ file, sheet: '', encoding: '', hiddenRows: '', name });
  };

  return (
    <>
      <FileField
        label="List of recipients"
        {...bind('file')}
        onChange={chooseFile}
        error={bind('file').error ?? list.error}
      />
      {sheets.length > 1 && (
        <SelectField
          label="Sheet"
          {...bind('sheet')}
          value={values.sheet || (sheet ?? '')}
          onChange={(name) => list.reread({ sheet: name })}
        >
          {!sheet && <option value="">Choose a sheet</option>}
          <Options names={sheets} />
        </SelectField>
      )}
      {isLegacy && (
        <SelectField
          label="Encoding"
          {...bind('encoding')}
          onChange={(name) => list.reread({ encoding: name })}
        >
          <option value="">Worked out from the file</option>
          <Options names={USUAL_ENCODINGS} />
        </SelectField>
      )}
      <SelectField
        label="Phone column"
        required
        disabled={columns.length === 0}
        hint={doubt}
        {...bind('phoneColumn')}
      >
        <option value="">{list.busy ? 'Reading the file…' : 'Choose a column'}</option>
        <Options names={columns} />
      </SelectField>
      <div className="pair">
        <TextField
          label="Default country"
          placeholder="Such as US or GB"
          hint="For numbers without a country code."
          {...bind('defaultCountry')}
        />
        <SelectField
          label="Country column"
          hint="If each row has its own."
          disabled={columns.length === 0}
          {...bind('countryColumn')}
        >
          <option value="">{countryColumn ? `${countryColumn} (found)` : 'None'}</option>
          <Options names={columns} />
        </SelectField>
      </div>
      <div className="pair">
        <SelectField
          label="Id column"
          hint="The appointment’s id, by which a later upload knows a row that has moved."
          disabled={columns.length === 0}
          {...bind('keyColumn')}
        >
          <option value="">None</option>
          <Options names={columns} />
        </SelectField>
        <SelectField
          label="Sender column"
          hint="If each row has its own number to send from."
          disabled={columns.length === 0}
          {...bind('fromColumn')}
        >
          <option value="">None</option>
          <Options names={columns} />
        </SelectField>
      </div>
    </>
  );
}
