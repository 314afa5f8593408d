import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { HELD_STILL } from '../../api/as-shown.js';
import { api } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { explain } from '../../api/wording.js';
import { isoTime, plural } from '../../lib/format.js';
import { useLeave } from '../../lib/leave.js';
import { Dialog } from '../../ui/dialog.js';
import { useFeedback } from '../../ui/feedback.js';
import { Checkbox, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Notice, Skeleton } from '../../ui/states.js';
import { WarningNotice } from '../../ui/warning.js';
import { CostNote } from '../messages/send-options.js';
import { isStale, launchNotice, type Batch } from './campaign.js';
import { recipientsOf, summaryOf } from './departure.js';

const TITLE = 'Retry the failures?';

/** Shows the retry's dry run, and sends only if the failures are still those. */
export function RetryCampaign({ batch, onClose }: { batch: Batch; onClose: () => void }): ReactNode {
  const { id, counts, expiresAt, rate } = batch;
  const leave = useLeave();
  const { notify } = useFeedback();
  const form = useForm({
    initial: { includeUnknown: false, expiresAt: '' },
    failed: 'The failures were not sent again.',
    submit: async (): Promise<void> => {
      if (!report) throw dryRun.error ?? new Error('Give the retry a new expiry.');
      const retry = await once(['retry', id, body], (keyed) =>
        api.batches.retry(id, { ...body, digest: report.digest }, keyed),
      ).catch((error: unknown) => {
        if (isStale(error)) void dryRun.refetch();
        throw error;
      });
      notify(launchNotice(retry));
      await leave(`/campaigns/${retry.id}`);
    },
  });
  const body = { ...form.values, expiresAt: isoTime(form.values.expiresAt) };
  const needsExpiry = expiresAt !== null && new Date(expiresAt) <= new Date();
  const dryRun = useQuery({
    queryKey: ['batches', id, 'retry', body],
    queryFn: () => api.batches.dryRunRetry(id, body),
    enabled: !needsExpiry || body.expiresAt !== undefined,
    placeholderData: keepPreviousData,
    ...HELD_STILL,
  });
  const report = dryRun.error || !dryRun.isEnabled ? undefined : dryRun.data;
  if (dryRun.isLoading && !body.includeUnknown && !body.expiresAt) {
    return (
      <Dialog title={TITLE} onClose={onClose}>
        <div className="dialog-body">
          <Skeleton />
        </div>
      </Dialog>
    );
  }
  return (
    <FormDialog
      title={TITLE}
      form={{ ...form, busy: form.busy || dryRun.isFetching }}
      submitLabel="Send them again"
      onClose={onClose}
    >
      <p>
        Of {plural(counts.failed + counts.undelivered, 'failure')}, those that may work now go out as a new
        campaign. Invalid numbers, blocked texts and what was retried before are left out.
      </p>
      {counts.unknown > 0 && (
        <Checkbox
          label={`Include the ${plural(counts.unknown, 'message')} in doubt`}
          hint="They may have arrived, so these people may be texted twice."
          {...form.bind('includeUnknown')}
        />
      )}
      {expiresAt && (
        <TextField
          label="New expiry"
          type="datetime-local"
          required={needsExpiry}
          hint="With one, the expired messages are sent too."
          {...form.bind('expiresAt')}
        />
      )}
      {dryRun.error && !form.error && <Notice tone="warn">{explain(dryRun.error)}</Notice>}
      {report && (
        <Notice tone={recipientsOf(report) > 0 ? 'info' : 'warn'}>
          {recipientsOf(report) > 0 ? summaryOf(report, { rate }) : 'Nobody would be texted.'}
        </Notice>
      )}
      {report?.warnings.map((warning) => (
        <WarningNotice key={warning.message} warning={warning} />
      ))}
      <CostNote />
    </FormDialog>
  );
}
