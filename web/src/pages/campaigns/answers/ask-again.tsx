import type { ReactNode } from 'react';
import { api } from '../../../api/client.js';
import { once } from '../../../api/idempotency.js';
import { refresh } from '../../../api/queries.js';
import { aboutRows } from '../../../api/row-wording.js';
import { plural, shortTime } from '../../../lib/format.js';
import { useIsOpen } from '../../../lib/open.js';
import { useFeedback, type Question } from '../../../ui/feedback.js';
import { FormDialog, useForm } from '../../../ui/form.js';
import { Bubble } from '../../../ui/message-text.js';
import { Notice } from '../../../ui/states.js';
import { WarningNotice } from '../../../ui/warning.js';
import { CostNote } from '../../messages/send-options.js';
import { TemplateText } from '../../templates/template.js';
import type { DryRun } from '../campaign-draft.js';
import { campaignName, isStale, launchNotice, type Batch } from '../campaign.js';
import { recipientsOf, summaryOf } from '../departure.js';
import { daysInWords, type Selection } from './selection.js';

const SAMPLES_SHOWN = 3;
const MAX_NAME_LENGTH = 80;
const RECENT_CAMPAIGNS = 25;
const DAY_MS = 86_400_000;

interface AskAgainProps {
  batch: Batch;
  selection: Selection;
  onClose: () => void;
}

/** Texts the silent ones of the chosen days, and only if they are still those of the dry run. */
export function AskAgain({ batch, selection, onClose }: AskAgainProps): ReactNode {
  const { confirm, notify } = useFeedback();
  const isOpen = useIsOpen();
  const name = `${campaignName(batch).slice(0, MAX_NAME_LENGTH)} (asked again)`;
  const form = useForm({
    initial: { text: batch.text },
    draft: { key: `ask again/${batch.id}` },
    failed: 'The silent ones were not texted again.',
    submit: async ({ text }) => {
      const body = { copyOf: batch.id, answer: 'silent', ...selection.rows, name, text };
      const [report, earlier] = await Promise.all([api.batches.dryRun(body), lastFollowUp(name)]);
      if (recipientsOf(report) === 0) throw new Error(whyNobody(report));
      if (!isOpen() || !(await confirm(reviewOf(report, batch, earlier)))) return false;
      if ((await lastFollowUp(name))?.id !== earlier?.id)
        throw new Error('Nothing was sent, because someone has just texted the silent ones again.');
      const copy = await once(['ask again', body], (keyed) =>
        api.batches.create({ ...body, digest: report.digest }, keyed),
      ).catch((error: unknown) => {
        if (!isStale(error)) throw error;
        throw new Error('Nothing was sent, because the silent ones have changed. See the dry run again.');
      });
      const people = plural(recipientsOf(report), 'person', 'people');
      notify(copy.reason ? launchNotice(copy) : { text: `Asking ${people} again` });
      void refresh('batches', 'messages');
      if (isOpen()) onClose();
      return true;
    },
  });
  return (
    <FormDialog
      title="Text the silent ones again"
      form={form}
      submitLabel="See the dry run"
      onClose={onClose}
    >
      <p>
        This goes to those who were texted and have not answered
        {daysInWords(selection) && `, with an appointment ${daysInWords(selection)}`}. It asks the same
        question, and their answers appear in this list.
      </p>
      <TemplateText variables={new Map(batch.columns.map((column) => [column, '']))} {...form.bind('text')} />
    </FormDialog>
  );
}

/** People who were asked twice are still silent, so a dry run cannot show that a colleague has just asked them. */
async function lastFollowUp(name: string): Promise<Batch | undefined> {
  const { data } = await api.batches.list({ limit: RECENT_CAMPAIGNS });
  return data.find(
    (each) => each.name === name && each.total > 0 && Date.now() - Date.parse(each.createdAt) < DAY_MS,
  );
}

function whyNobody({ optedOut, rejections: [rejection] }: DryRun): string {
  const why = rejection?.reason ?? (optedOut > 0 ? 'The silent ones have opted out.' : 'Nobody is silent.');
  return `Nobody would be texted. ${why}`;
}

function reviewOf(report: DryRun, { rate }: Batch, earlier: Batch | undefined): Question {
  const { sample, rejected, rejections, warnings } = report;
  return {
    title: `Text ${plural(recipientsOf(report), 'person', 'people')} again?`,
    yes: 'Send',
    body: (
      <>
        <p>{summaryOf(report, { rate })}</p>
        {earlier && (
          <Notice
            tone="warn"
            title={`${plural(earlier.total, 'person was', 'people were')} asked again already`}
          >
            ({shortTime(earlier.createdAt)}). Any of them who are in this list would get a third text, unless
            that was within the last hour.
          </Notice>
        )}
        {rejected > 0 && (
          <Notice tone="warn" title={`${plural(rejected, 'row is', 'rows are')} left out.`}>
            {rejections[0] && aboutRows(rejections[0].reason)}
          </Notice>
        )}
        {warnings.map((warning) => (
          <WarningNotice key={warning.message} warning={warning} />
        ))}
        {sample.slice(0, SAMPLES_SHOWN).map(({ to, text }, index) => (
          <Bubble key={index} text={text} note={to} />
        ))}
        <CostNote />
      </>
    ),
  };
}
