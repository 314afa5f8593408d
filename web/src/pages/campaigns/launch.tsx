import { isFileChange } from '../../api/chosen-file.js';
import { once } from '../../api/idempotency.js';
import { plural } from '../../lib/format.js';
import { useLeave } from '../../lib/leave.js';
import { useCan } from '../../session/session.js';
import { useFeedback, type Question } from '../../ui/feedback.js';
import { useForm, type Form } from '../../ui/form.js';
import { CostNote } from '../messages/send-options.js';
import { launch, leadTimeOf, type Draft, type DryRun } from './campaign-draft.js';
import { isStale, launchNotice } from './campaign.js';
import { changesInWords } from './changes.js';
import { isAllHeld, recipientsOf, summaryOf, type Timing } from './departure.js';
import { leadTimeName } from './timing-fields.js';

export const isLater = ({ sendAt, sendAtColumn }: Draft): boolean => Boolean(sendAt || sendAtColumn);

export function timingOf({ sendAt, sendAtColumn, timeZone, rate }: Draft): Timing {
  return { rate: Number(rate), ...(sendAtColumn ? { rowZone: timeZone } : { sendAt }) };
}

export interface LaunchOutcomes {
  onLaunched: () => void;
  /** The recipients are no longer those of the dry run. */
  onStale: () => void;
  onFileChanged: () => void;
}

function questionOf(draft: Draft, report: DryRun): Question {
  const { changes } = report;
  const leadTime = draft.sendAtColumn && leadTimeOf(draft);
  const sending = (
    <>
      <p>{summaryOf(report, timingOf(draft))}</p>
      {draft.sendAtColumn && (
        <p>Each text leaves {leadTime ? leadTimeName(leadTime) : 'at'} the time in its row.</p>
      )}
      <CostNote />
    </>
  );
  if (!changes) {
    return {
      title: isLater(draft) ? 'Schedule this campaign?' : 'Send this campaign?',
      yes: isLater(draft) ? 'Schedule' : isAllHeld(report) ? 'Send after quiet hours' : 'Send now',
      body: sending,
    };
  }
  return {
    title: 'Replace what waits?',
    yes: 'Replace',
    danger: draft.allowMassCancel,
    body: (
      <>
        <p>{changesInWords(changes)}.</p>
        {recipientsOf(report) > 0 ? sending : <p>No new text is sent.</p>}
      </>
    ),
  };
}

export function useLaunch(
  draft: Draft,
  report: DryRun,
  { onLaunched, onStale, onFileChanged }: LaunchOutcomes,
): Form<object> {
  const leave = useLeave();
  const canRead = useCan('read');
  const { notify } = useFeedback();
  return useForm<object>({
    initial: {},
    ask: () => questionOf(draft, report),
    failed: `${draft.name ? `“${draft.name}”` : 'The campaign'} did not start.`,
    submit: async () => {
      const file = [draft.file?.name, draft.file?.size, draft.file?.lastModified];
      const batch = await once(['campaign', draft, file], (keyed) => launch(draft, report, keyed)).catch(
        (error: unknown) => {
          if (isFileChange(error)) onFileChanged();
          if (!isStale(error)) throw error;
          onStale();
          const size = plural(recipientsOf(report), 'recipient');
          const what = report.changes
            ? 'Nothing was replaced: what waits has changed since the dry run'
            : `Nothing was sent: the recipients or their texts have changed since the dry run for ${size}`;
          throw new Error(`${what}. Check the new dry run, and confirm again.`);
        },
      );
      onLaunched();
      notify(launchNotice(batch));
      await leave(canRead ? `/campaigns/${batch.id}` : '/campaigns');
    },
  });
}
