import { useState, type ReactNode } from 'react';
import { whileUnchanged } from '../../api/chosen-file.js';
import { api, type Schemas } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { count, plural } from '../../lib/format.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { BLANK_IMPORT, ImportFields, ImportResult } from '../../ui/file-import.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { CheckNotices, useImportCheck } from '../../ui/import-check.js';
import { ListOptions } from './contact.js';

interface ImportProps {
  /** Without it, the person chooses a list or makes one. */
  listId?: string;
  /** Gets the list, once a file has gone into it. */
  onClose: (listId?: string) => void;
}

export function ImportContacts({ listId: given, onClose }: ImportProps): ReactNode {
  const [done, setDone] = useState<{ listId: string; result: Schemas['ListImportResultDto'] }>();
  const check = useImportCheck();
  const form = useForm({
    initial: { ...BLANK_IMPORT, nameColumn: '', listId: given ?? '', name: '' },
    submit: async (values) => {
      const { file, listId: chosen, name, ...fields } = values;
      const body = { name: name || (file?.name.replace(/\.\w+$/, '') ?? '') };
      const listId = chosen || (await api.lists.create(body)).id;
      const upload = (dryRun: boolean): Promise<Schemas['ListImportResultDto']> =>
        whileUnchanged(file, () => api.lists.import(listId, { ...fields, dryRun, file: file as File }));
      let result: Schemas['ListImportResultDto'] | undefined;
      try {
        if (await check.passes(values, () => upload(true))) result = await upload(false);
        if (result) setDone({ listId, result });
      } finally {
        // Or each try would leave an empty list behind.
        if (!chosen && !result) await api.lists.del(listId).catch(() => {});
        await refresh('contacts', 'conversations');
      }
    },
  });

  if (done) {
    const { added, updated, rejected, skipped, optedOut, nameColumns } = done.result;
    return (
      <ImportResult
        title={`${plural(added, 'contact')} added.`}
        result={done.result}
        onClose={() => onClose(done.listId)}
      >
        {count(updated)} updated, {count(rejected)} rejected{skipped > 0 && `, ${count(skipped)} left out`}.{' '}
        {optedOut > 0 && `${plural(optedOut, 'has', 'have')} opted out, and will not be texted. `}
        {nameColumns.length > 0
          ? `Names are from ${nameColumns.join(' and ')}.`
          : 'No column of names was found.'}
      </ImportResult>
    );
  }
  const warnings = check.warningsFor(form.values);
  return (
    <FormDialog
      title="Import contacts"
      form={form}
      submitLabel={warnings.length > 0 ? 'Import anyway' : 'Import'}
      onClose={() => onClose()}
    >
      {!given && (
        <div className="pair">
          <SelectField label="Into" {...form.bind('listId')}>
            <option value="">A new list</option>
            <ListOptions />
          </SelectField>
          {!form.values.listId && (
            <TextField label="Name of the list" placeholder="The file’s name" {...form.bind('name')} />
          )}
        </div>
      )}
      <ImportFields
        label="File of contacts"
        includeLabel="Import them too"
        form={form}
        nameColumn={form.bind('nameColumn')}
      />
      <CheckNotices warnings={warnings} form={form} />
    </FormDialog>
  );
}
