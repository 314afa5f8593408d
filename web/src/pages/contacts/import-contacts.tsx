import type { ReactNode } from 'react';
import { whileUnchanged } from '../../api/chosen-file.js';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { count, plural } from '../../lib/format.js';
import { SelectField, TextField } from '../../ui/fields.js';
import { BLANK_IMPORT, ImportFields } from '../../ui/file-import.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { CheckNotices, useImportCheck } from '../../ui/import-check.js';
import { stemOf, useImportResult } from '../../ui/import-result.js';
import { MAX_REJECTIONS } from '../../ui/rejections.js';
import { Notice } from '../../ui/states.js';
import { ImportConsentFields, NO_CONSENT } from '../consent/import-consent.js';
import { ListOptions, useLists } from './contact.js';

interface ImportProps {
  /** Without it, the person chooses a list or makes one. */
  listId?: string;
  /** Gets the list, once a file has gone into it. */
  onClose: (listId?: string) => void;
}

type Result = Schemas['ListImportResultDto'];

function detailsOf(result: Result, hasConsent: boolean): string {
  const { updated, rejected, skipped, optedOut, consented, nameColumns } = result;
  return [
    `${count(updated)} updated, ${count(rejected)} rejected${skipped > 0 ? `, ${count(skipped)} left out` : ''}.`,
    hasConsent ? `Consent was recorded for ${plural(consented, 'person', 'people')}.` : [],
    optedOut > 0 ? `${plural(optedOut, 'has', 'have')} opted out, and will not be texted.` : [],
    nameColumns.length > 0 ? `Names are from ${nameColumns.join(' and ')}.` : 'No column of names was found.',
  ]
    .flat()
    .join(' ');
}

export function ImportContacts({ listId: given, onClose }: ImportProps): ReactNode {
  const [resultDialog, showResult] = useImportResult();
  const check = useImportCheck();
  const form = useForm({
    initial: { ...BLANK_IMPORT, ...NO_CONSENT, nameColumn: '', listId: given ?? '', name: '' },
    failed: 'The contacts were not imported.',
    submit: async (values) => {
      const {
        listId: chosen,
        name,
        hasConsent,
        consentSource,
        consentWording,
        consentColumn,
        ...fields
      } = values;
      const consent = hasConsent && { consentSource, consentWording, consentColumn };
      const file = values.file as File;
      const body = { name: name || stemOf(file) };
      const listId = chosen || (await once(['list', body], (keyed) => api.lists.create(body, keyed))).id;
      const upload = (more: object): Promise<Result> =>
        whileUnchanged(file, () => api.lists.import(listId, { ...fields, ...consent, ...more, file }));
      let result: Result | undefined;
      try {
        if (!(await check.passes(values, () => upload({ dryRun: true })))) return;
        result = await upload({ maxRejections: MAX_REJECTIONS });
        const title = `${plural(result.added, 'contact')} added.`;
        showResult({
          file,
          title,
          details: detailsOf(result, hasConsent),
          result,
          onClose: () => onClose(listId),
        });
      } finally {
        // Deletes the list that was made for this import, or each failed try would leave an empty list behind.
        if (!chosen && !result) await api.lists.del(listId).catch(() => {});
        await refresh('contacts', 'consents', 'conversations');
      }
    },
  });

  const into = useLists().find(({ id }) => id === form.values.listId);

  if (resultDialog) return resultDialog;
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
            <ListOptions chosen={form.values.listId} />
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
      <ImportConsentFields form={form} />
      {into?.requireConsent && !form.values.hasConsent && (
        <Notice tone="info">
          This list requires consent, so people without a record of it will not be texted.
        </Notice>
      )}
      <CheckNotices warnings={warnings} form={form} />
    </FormDialog>
  );
}
