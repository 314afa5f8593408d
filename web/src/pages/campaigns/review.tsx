import { useEffect, useRef, useState, type ReactNode } from 'react';
import { isFileChange } from '../../api/chosen-file.js';
import { once } from '../../api/idempotency.js';
import { count, fullTime, moneys, plural } from '../../lib/format.js';
import { useLeave } from '../../lib/leave.js';
import { useCan } from '../../session/session.js';
import { Button } from '../../ui/button.js';
import { useFeedback, type Question } from '../../ui/feedback.js';
import { useForm, type Form } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Figure, Page } from '../../ui/page.js';
import { MAX_REJECTIONS, RejectionsCard } from '../../ui/rejections.js';
import { Notice } from '../../ui/states.js';
import { CostNote } from '../messages/send-options.js';
import { categoryOf, dryRun, launch, leadTimeOf, type Draft, type DryRun } from './campaign-draft.js';
import { isStale, launchNotice } from './campaign.js';
import {
  isAllHeld,
  quietHoursNote,
  recipientsOf,
  summaryOf,
  whenTheyLeave,
  type Timing,
} from './departure.js';
import { SendTest } from './send-test.js';
import { leadTimeName } from './timing-fields.js';
import { Warnings } from './warnings.js';

const SAMPLES_SHOWN = 4;

const isLater = ({ sendAt, sendAtColumn }: Draft): boolean => Boolean(sendAt || sendAtColumn);

function timingOf({ sendAt, sendAtColumn, timeZone, rate }: Draft): Timing {
  return { rate: Number(rate), ...(sendAtColumn ? { rowZone: timeZone } : { sendAt }) };
}

interface ReviewProps {
  draft: Draft;
  report: DryRun;
  mediaUrls: string[] | undefined;
  rechecking: boolean;
  onChoose: (changes: Partial<Draft>) => void;
  onBack: () => void;
  onLaunched: () => void;
  /** The recipients are no longer those of the dry run. */
  onStale: () => void;
  onFileChanged: () => void;
}

export function Review({
  draft,
  report,
  mediaUrls,
  rechecking,
  onChoose,
  onBack,
  ...outcomes
}: ReviewProps): ReactNode {
  const { rejected, duplicates, optedOut, segments, sample, rejections } = report;
  const recipients = recipientsOf(report);
  const warnings = report.warnings.filter(({ code }) => code !== 'unused_send_time' || !draft.allAtOnce);
  const mustChoose = warnings.some(({ code }) => code === 'hidden_rows' || code === 'unused_send_time');
  const [testing, setTesting] = useState(false);
  const timeOf = (at?: string | null): string => (at ? fullTime(at, draft.timeZone) : 'now');
  const cost = report.estimatedCost && `about ${moneys(report.estimatedCost)}`;
  const countries = Object.entries(report.countries).map(([code, size]) => `${code} ${count(size)}`);
  const form = useLaunch(draft, report, outcomes);
  const back = useRef<HTMLButtonElement>(null);
  useEffect(() => back.current?.focus(), []);

  const actions = (
    <>
      <Button ref={back} icon="back" disabled={form.busy} onClick={onBack}>
        Edit
      </Button>
      <Button disabled={!sample[0]} onClick={() => setTesting(true)}>
        Send a test
      </Button>
      <Button
        look="primary"
        disabled={recipients === 0 || mustChoose || rechecking}
        busy={form.busy}
        onClick={form.onSubmit}
      >
        {isLater(draft) ? 'Schedule' : 'Send'} to {plural(recipients, 'recipient')}…
      </Button>
    </>
  );
  return (
    <Page
      title="Dry run"
      description={`What ${draft.name ? `“${draft.name}”` : 'this campaign'} would send ${whenTheyLeave(report, timingOf(draft))}${report.sheet ? `, from the sheet “${report.sheet}”` : ''}.`}
      actions={actions}
    >
      {testing && sample[0] && (
        <SendTest
          text={sample[0].text}
          mediaUrls={mediaUrls}
          from={draft.from}
          onClose={() => setTesting(false)}
        />
      )}
      {form.busy && <Notice tone="info">Uploading the list. Keep this page open until it is done.</Notice>}
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      {recipients === 0 && (
        <Notice tone="warn">
          Nobody would be texted.
          {draft.source === 'file' && ' Check the phone column and the default country.'}
        </Notice>
      )}
      <Warnings
        draft={draft}
        report={{ ...report, warnings }}
        busy={rechecking || form.busy}
        onChoose={onChoose}
        onEdit={onBack}
      />
      {categoryOf(draft) === 'marketing' && (
        <Notice tone="info">
          {quietHoursNote(report) ??
            'This is marketing, so it waits out quiet hours where each recipient is.'}
        </Notice>
      )}
      <div className="figures">
        <Figure
          label="Recipients"
          value={count(recipients)}
          note={[plural(segments, 'segment'), cost].filter(Boolean).join(', ')}
        />
        <Figure label="Rejected" value={count(rejected)} note="Cannot be texted" />
        <Figure label="Duplicates" value={count(duplicates)} note="Texted only once" />
        {report.skipped > 0 && <Figure label="Left out" value={count(report.skipped)} note="As you chose" />}
        <Figure label="Opted out" value={count(optedOut)} note="Will be skipped" />
      </div>
      {sample.length > 0 && (
        <Card
          title="The first messages"
          aside={<span className="hint">By country: {countries.join(', ')}</span>}
        >
          <div className="halves">
            {sample.slice(0, SAMPLES_SHOWN).map(({ to, text, sendAt }, index) => (
              <Bubble
                key={index}
                text={text}
                note={draft.sendAtColumn || sendAt ? `${to} · ${timeOf(sendAt)}` : to}
              />
            ))}
          </div>
        </Card>
      )}
      <RejectionsCard
        rows={rejections}
        total={rejected}
        source={draft.name}
        load={async () => (await dryRun(draft, MAX_REJECTIONS)).rejections}
      />
    </Page>
  );
}

function questionOf(draft: Draft, report: DryRun): Question {
  const leadTime = draft.sendAtColumn && leadTimeOf(draft);
  return {
    title: isLater(draft) ? 'Schedule this campaign?' : 'Send this campaign?',
    yes: isLater(draft) ? 'Schedule' : isAllHeld(report) ? 'Send after quiet hours' : 'Send now',
    body: (
      <>
        <p>{summaryOf(report, timingOf(draft))}</p>
        {draft.sendAtColumn && (
          <p>Each text leaves {leadTime ? leadTimeName(leadTime) : 'at'} the time in its row.</p>
        )}
        <CostNote />
      </>
    ),
  };
}

function useLaunch(
  draft: Draft,
  report: DryRun,
  { onLaunched, onStale, onFileChanged }: Pick<ReviewProps, 'onLaunched' | 'onStale' | 'onFileChanged'>,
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
          throw new Error(
            `Nothing was sent: the recipients or their texts have changed since the dry run for ${size}. Check the new dry run, and confirm again.`,
          );
        },
      );
      onLaunched();
      notify(launchNotice(batch));
      await leave(canRead ? `/campaigns/${batch.id}` : '/campaigns');
    },
  });
}
