import { useState, type ReactNode } from 'react';
import { whileUnchanged } from '../../api/chosen-file.js';
import { api, type Schemas } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { count, plural } from '../../lib/format.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { BLANK_IMPORT, ImportFields, ImportResult } from '../../ui/file-import.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { ListOptions } from './contact.js';

interface ImportProps {
  /** Without it, the person chooses a list or makes one. */
  listId?: string;
  /** Gets the list, once a file has gone into it. */
  onClose: (listId?: string) => void;
}

export function ImportContacts({ listId: given, onClose }: ImportProps): ReactNode {
  const [done, setDone] = useState<{ listId: string; result: Schemas['ListImportResultDto'] }>();
  const form = useForm({
    initial: { ...BLANK_IMPORT, nameColumn: '', listId: given ?? '', name: '' },
    submit: async ({ file, listId: chosen, name, ...fields }) => {
      const body = { name: name || (file?.name.replace(/\.\w+$/, '') ?? '') };
      const listId = chosen || (await api.lists.create(body)).id;
      try {
        const upload = { ...fields, file: file as File };
        const result = await whileUnchanged(file, () => api.lists.import(listId, upload));
        setDone({ listId, result });
      } catch (error) {
        // Or each try would leave an empty list behind.
        if (!chosen) await api.lists.del(listId).catch(() => {});
        throw error;
      } finally {
        await refresh('contacts', 'conversations');
      }
    },
  });

  if (done) {
    const { added, updated, rejected, optedOut, nameColumns } = done.result;
    return (
      <ImportResult
        title={`${plural(added, 'contact')} added.`}
        result={done.result}
        onClose={() => onClose(done.listId)}
      >
        {count(updated)} updated, {count(rejected)} rejected.{' '}
        {optedOut > 0 && `${plural(optedOut, 'has', 'have')} opted out, and will not be texted. `}
        {nameColumns.length > 0
          ? `Names are from ${nameColumns.join(' and ')}.`
          : 'No column of names was found.'}
      </ImportResult>
    );
  }
  return (
    <FormDialog title="Import contacts" form={form} submitLabel="Import" onClose={() => onClose()}>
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
    </FormDialog>
  );
}
