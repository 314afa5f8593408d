import { useEffect, useRef, useState, type ReactNode } from 'react';
import { count, fullTime, moneys, plural } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Figure, Page } from '../../ui/page.js';
import { MAX_REJECTIONS, RejectionsCard } from '../../ui/rejections.js';
import { Notice } from '../../ui/states.js';
import { QuestionOptions } from '../questions/answer.js';
import { questionFrom } from '../questions/question-draft.js';
import { categoryOf, dryRun, type Draft, type DryRun } from './campaign-draft.js';
import { quietHoursNote, recipientsOf, whenTheyLeave } from './departure.js';
import { isLater, timingOf, useLaunch, type LaunchOutcomes } from './launch.js';
import { cancelsMost, OverlapChoice, overlapOf, Replacement } from './replacement.js';
import { TestOfDraft } from './send-test.js';
import { Warnings } from './warnings.js';

const SAMPLES_SHOWN = 4;

interface ReviewProps extends LaunchOutcomes {
  draft: Draft;
  report: DryRun;
  rechecking: boolean;
  onChoose: (changes: Partial<Draft>) => void;
  onBack: () => void;
}

export function Review({ draft, report, rechecking, onChoose, onBack, ...outcomes }: ReviewProps): ReactNode {
  const { rejected, duplicates, optedOut, withoutConsent, segments, sample, rejections, changes } = report;
  const recipients = recipientsOf(report);
  const overlap = overlapOf(report, draft);
  const warnings = report.warnings
    .filter(({ code }) => code !== 'unused_send_time' || !draft.allAtOnce)
    .filter((warning) => warning !== overlap && warning.code !== 'cancels_most');
  // The agreement holds for one dry run, since the next may cancel other texts.
  const [agreedTo, setAgreedTo] = useState<DryRun>();
  const allowMassCancel = agreedTo === report;
  const mustChoose =
    overlap !== undefined ||
    (cancelsMost(report) && !allowMassCancel) ||
    warnings.some(({ code }) => code === 'hidden_rows' || code === 'unused_send_time');
  const isEmpty = recipients === 0 && !changes;
  const [testing, setTesting] = useState(false);
  const timeOf = (at?: string | null): string => (at ? fullTime(at, draft.timeZone) : 'now');
  const cost = report.estimatedCost && `about ${moneys(report.estimatedCost)}`;
  const countries = Object.entries(report.countries).map(([code, size]) => `${code} ${count(size)}`);
  const form = useLaunch({ ...draft, allowMassCancel }, report, outcomes);
  const choice = { busy: rechecking || form.busy, onChoose };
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
        disabled={isEmpty || mustChoose || rechecking}
        busy={form.busy}
        onClick={form.onSubmit}
      >
        {changes
          ? 'Apply the changes…'
          : `${isLater(draft) ? 'Schedule' : 'Send'} to ${plural(recipients, 'recipient')}…`}
      </Button>
    </>
  );
  return (
    <Page
      title="Dry run"
      description={`What ${draft.name ? `“${draft.name}”` : 'this campaign'} would ${changes ? 'change' : `send ${whenTheyLeave(report, timingOf(draft))}`}${report.sheet ? `, from the sheet “${report.sheet}”` : ''}.`}
      actions={actions}
    >
      {testing && <TestOfDraft draft={draft} report={report} onClose={() => setTesting(false)} />}
      {form.busy && <Notice tone="info">Uploading the list. Keep this page open until it is done.</Notice>}
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      {isEmpty && (
        <Notice tone="warn">
          Nobody would be texted.
          {draft.source === 'file' && ' Check the phone column and the default country.'}
          {withoutConsent > 0 &&
            ' The list requires consent, and nobody who could be texted has it on record.'}
        </Notice>
      )}
      {overlap && <OverlapChoice overlap={overlap} {...choice} />}
      <Warnings draft={draft} report={{ ...report, warnings }} onEdit={onBack} {...choice} />
      {changes && (
        <Replacement
          {...{ draft, report, changes }}
          {...choice}
          agreed={allowMassCancel}
          onAgree={(agreed) => setAgreedTo(agreed ? report : undefined)}
        />
      )}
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
        {withoutConsent > 0 && (
          <Figure
            label="Without consent"
            value={count(withoutConsent)}
            note="Withdrawn, or required and not on record"
          />
        )}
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
                mediaUrls={draft.mediaUrls}
                note={draft.sendAtColumn || sendAt ? `${to} · ${timeOf(sendAt)}` : to}
              />
            ))}
          </div>
          {draft.shortenLinks && (
            <p className="hint">These short links are only examples. To try one, send a test.</p>
          )}
          <QuestionOptions question={questionFrom(draft.question)} />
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
