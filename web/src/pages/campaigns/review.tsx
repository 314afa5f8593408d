import { useEffect, useRef, useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { isFileChange } from '../../api/chosen-file.js';
import { once } from '../../api/idempotency.js';
import { count, fullTime, moneys, plural } from '../../lib/format.js';
import { useCan } from '../../session/session.js';
import { Button } from '../../ui/button.js';
import { useFeedback } from '../../ui/feedback.js';
import { useForm, type Form } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
import { Card, Figure, Page } from '../../ui/page.js';
import { Rejections } from '../../ui/rejections.js';
import { Notice } from '../../ui/states.js';
import { CostNote } from '../messages/send-options.js';
import { launch, type Draft, type DryRun } from './campaign-draft.js';
import { SendTest } from './send-test.js';
import { Warnings } from './warnings.js';

const SAMPLES_SHOWN = 4;

const isLater = ({ sendAt, sendAtColumn }: Draft): boolean => Boolean(sendAt || sendAtColumn);

interface ReviewProps {
  draft: Draft;
  report: DryRun;
  rechecking: boolean;
  onChoose: (changes: Partial<Draft>) => void;
  onBack: () => void;
  onLaunched: () => void;
  onFileChanged: () => void;
}

export function Review({ draft, report, rechecking, onChoose, onBack, ...outcomes }: ReviewProps): ReactNode {
  const { total, rejected, duplicates, optedOut, segments, sample, rejections } = report;
  const recipients = total - optedOut;
  const warnings = report.warnings.filter(({ code }) => code !== 'unused_send_time' || !draft.allAtOnce);
  const mustChoose = warnings.some(({ code }) => code === 'hidden_rows' || code === 'unused_send_time');
  const [testing, setTesting] = useState(false);
  const timeOf = (at?: string | null): string => (at ? fullTime(at, draft.timeZone) : 'now');
  const cost = report.estimatedCost && `about ${moneys(report.estimatedCost)}`;
  const countries = Object.entries(report.countries).map(([code, size]) => `${code} ${count(size)}`);
  const span = `from ${timeOf(report.firstSendAt)} to ${timeOf(report.lastSendAt)} (${draft.timeZone})`;
  const when = draft.sendAtColumn ? span : draft.sendAt ? `on ${fullTime(draft.sendAt)}` : 'now';
  const form = useLaunch(
    draft,
    `${plural(segments, 'segment')} to ${plural(recipients, 'recipient')}, ${when}${cost ? `, for ${cost}` : ''}.`,
    outcomes,
  );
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
      description={`What ${draft.name ? `“${draft.name}”` : 'this campaign'} would send ${when}${report.sheet ? `, from the sheet “${report.sheet}”` : ''}.`}
      actions={actions}
    >
      {testing && sample[0] && (
        <SendTest text={sample[0].text} from={draft.from} onClose={() => setTesting(false)} />
      )}
      {form.busy && <Notice tone="info">Uploading the list. Keep this page open until it is done.</Notice>}
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      {recipients === 0 && (
        <Notice tone="warn">Nobody would be texted. Check the phone column and the default country.</Notice>
      )}
      <Warnings
        draft={draft}
        report={{ ...report, warnings }}
        busy={rechecking || form.busy}
        onChoose={onChoose}
        onEdit={onBack}
      />
      {draft.category === 'marketing' && (
        <Notice tone="info">This is marketing, so it waits out quiet hours where each recipient is.</Notice>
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
              <Bubble key={index} text={text} note={draft.sendAtColumn ? `${to} · ${timeOf(sendAt)}` : to} />
            ))}
          </div>
        </Card>
      )}
      {rejected > 0 && (
        <Card
          title="Rejected rows"
          aside={rejected > rejections.length && <span className="hint">The first {rejections.length}</span>}
          flush
        >
          <Rejections rows={rejections} />
        </Card>
      )}
    </Page>
  );
}

function useLaunch(
  draft: Draft,
  summary: string,
  { onLaunched, onFileChanged }: Pick<ReviewProps, 'onLaunched' | 'onFileChanged'>,
): Form<object> {
  const navigate = useNavigate();
  const canRead = useCan('read');
  const { toast } = useFeedback();
  return useForm<object>({
    initial: {},
    ask: () => ({
      title: isLater(draft) ? 'Schedule this campaign?' : 'Send this campaign?',
      yes: isLater(draft) ? 'Schedule' : 'Send now',
      body: (
        <>
          <p>{summary}</p>
          <CostNote />
        </>
      ),
    }),
    submit: async () => {
      const file = [draft.file?.name, draft.file?.size, draft.file?.lastModified];
      const { id } = await once(['campaign', draft, file], (keyed) => launch(draft, keyed)).catch(
        (error: unknown) => {
          if (isFileChange(error)) onFileChanged();
          throw error;
        },
      );
      onLaunched();
      toast(isLater(draft) ? 'Campaign scheduled' : 'Campaign started');
      await navigate(canRead ? `/campaigns/${id}` : '/campaigns');
    },
  });
}
