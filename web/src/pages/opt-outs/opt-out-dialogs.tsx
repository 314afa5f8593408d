import type { ReactNode } from 'react';
import { whileUnchanged } from '../../api/chosen-file.js';
import { api, type Schemas } from '../../api/client.js';
import { refresh } from '../../api/queries.js';
import { count, plural } from '../../lib/format.js';
import { useIsOpen } from '../../lib/open.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { BLANK_IMPORT, ImportFields } from '../../ui/file-import.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { CheckNotices, useImportCheck } from '../../ui/import-check.js';
import { useImportResult } from '../../ui/import-result.js';
import { MAX_REJECTIONS } from '../../ui/rejections.js';

export function AddOptOut({ onClose }: { onClose: () => void }): ReactNode {
  const { toast } = useFeedback();
  const isOpen = useIsOpen();
  const form = useForm({
    initial: { phone: '', note: '' },
    failed: 'The number was not opted out.',
    submit: async ({ phone, note }) => {
      let isNew = false;
      const added = await api.optOuts.create(
        { phone, note: note || undefined },
        { onResponse: ({ status }) => (isNew = status === 201) },
      );
      const kept = note && '. Your note is in its history';
      toast(
        isNew
          ? `${added.phone} has opted out`
          : `${added.phone} was listed already, and now gets no texts at all${kept}`,
      );
      if (isOpen()) onClose();
      await refresh('opt-outs', 'consents', 'contacts');
    },
  });
  return (
    <FormDialog title="Opt a number out" form={form} submitLabel="Opt out" onClose={onClose}>
      <TextField label="Number" type="tel" placeholder="+1 202 555 0145" required {...form.bind('phone')} />
      <TextField
        label="Note"
        placeholder="Optional"
        hint="Kept in the history: who asked, and how."
        {...form.bind('note')}
      />
    </FormDialog>
  );
}

export function ImportOptOuts({ onClose }: { onClose: () => void }): ReactNode {
  const [resultDialog, showResult] = useImportResult();
  const check = useImportCheck();
  const form = useForm({
    initial: BLANK_IMPORT,
    ask: ({ file }) => ({
      title: 'Opt all these numbers out?',
      body: `Those who are imported from ${file?.name} will not be texted again. It can only be undone one number at a time.`,
      yes: 'Opt them out',
      danger: true,
    }),
    failed: 'The opt-outs were not imported.',
    submit: async (values) => {
      const file = values.file as File;
      const upload = (more: object): Promise<Schemas['OptOutImportResultDto']> =>
        whileUnchanged(file, () => api.optOuts.import({ ...values, ...more, file }));
      if (!(await check.passes(values, () => upload({ dryRun: true })))) return;
      const result = await upload({ maxRejections: MAX_REJECTIONS });
      const { added, alreadyListed, rejected, skipped } = result;
      const details = `${count(alreadyListed)} listed already, ${count(rejected)} rejected${skipped > 0 ? `, ${count(skipped)} left out` : ''}.`;
      showResult({ file, title: `${plural(added, 'number')} added.`, details, result, onClose });
      await refresh('opt-outs', 'contacts');
    },
  });
  if (resultDialog) return resultDialog;
  const warnings = check.warningsFor(form.values);
  return (
    <FormDialog
      title="Import opt-outs"
      form={form}
      submitLabel={warnings.length > 0 ? 'Import anyway…' : 'Import…'}
      onClose={onClose}
    >
      <ImportFields label="File of numbers" form={form} includeLabel="Opt them out too" />
      <CheckNotices warnings={warnings} form={form} />
    </FormDialog>
  );
}
