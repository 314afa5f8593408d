import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { aboutRows } from '../../api/row-wording.js';
import { plural, shortTime } from '../../lib/format.js';
import { useIsOpen } from '../../lib/open.js';
import { useFeedback, type Question } from '../../ui/feedback.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
import { Notice } from '../../ui/states.js';
import { WarningNotice } from '../../ui/warning.js';
import { PictureField } from '../messages/pictures/picture-field.js';
import { useUploads } from '../messages/pictures/uploads.js';
import { CostNote } from '../messages/send-options.js';
import { TemplateText } from '../templates/template.js';
import type { DryRun } from './campaign-draft.js';
import { campaignName, isStale, launchNotice, type Batch } from './campaign.js';
import { recipientsOf, summaryOf } from './departure.js';

const SAMPLES_SHOWN = 3;
const MAX_NAME_LENGTH = 80;
const RECENT_CAMPAIGNS = 25;
const DAY_MS = 86_400_000;

/** Some of a campaign's recipients, and the words for texting them again. */
export interface Group {
  filter: Partial<Schemas['BatchCreateDto']>;
  title: string;
  /** The middle of a sentence, such as "the silent ones". */
  who: string;
  /** Follows the campaign's name, in the name of the new campaign. */
  suffix: string;
  /** As in "2 people were asked again already". */
  texted: string;
  /** Ends the warning that a colleague has texted them. */
  ifRepeated: string;
  whenEmpty: string;
  done: (people: string) => string;
}

interface FollowUpProps {
  batch: Batch;
  group: Group;
  onClose: () => void;
  children: ReactNode;
}

/** Texts a group of a campaign's recipients, and only if they are still those of the dry run. */
export function FollowUp({ batch, group, onClose, children }: FollowUpProps): ReactNode {
  const { confirm, notify } = useFeedback();
  const isOpen = useIsOpen();
  const { urlsOf } = useUploads();
  const name = `${campaignName(batch).slice(0, MAX_NAME_LENGTH)} (${group.suffix})`;
  const form = useForm({
    initial: { text: batch.text, mediaUrls: batch.mediaUrls, shortenLinks: batch.shortenLinks },
    draft: { key: `${group.suffix}/${batch.id}` },
    failed: `Nothing was sent to ${group.who}.`,
    submit: async (values) => {
      const mediaUrls = urlsOf(values.mediaUrls);
      const body = { copyOf: batch.id, ...group.filter, name, ...values, mediaUrls };
      const [report, earlier] = await Promise.all([api.batches.dryRun(body), lastFollowUp(name)]);
      if (recipientsOf(report) === 0) throw new Error(`Nobody would be texted. ${whyNobody(report, group)}`);
      if (!isOpen() || !(await confirm(reviewOf(report, { ...batch, mediaUrls }, group, earlier))))
        return false;
      if ((await lastFollowUp(name))?.id !== earlier?.id)
        throw new Error(`Nothing was sent, because someone has just texted ${group.who} again.`);
      const copy = await once(['follow-up', body], (keyed) =>
        api.batches.create({ ...body, digest: report.digest }, keyed),
      ).catch((error: unknown) => {
        if (!isStale(error)) throw error;
        throw new Error(`Nothing was sent, because ${group.who} have changed. See the dry run again.`);
      });
      const people = plural(recipientsOf(report), 'person', 'people');
      notify(copy.reason ? launchNotice(copy) : { text: group.done(people) });
      void refresh('batches', 'messages');
      if (isOpen()) onClose();
      return true;
    },
  });
  const { values, bind } = form;
  return (
    <FormDialog title={group.title} form={form} submitLabel="See the dry run" onClose={onClose}>
      <p>{children}</p>
      <TemplateText
        variables={new Map(batch.columns.map((column) => [column, '']))}
        mediaUrls={urlsOf(values.mediaUrls)}
        shortenLinks={values.shortenLinks}
        onShorten={bind('shortenLinks').onChange}
        {...bind('text')}
      />
      <PictureField {...bind('mediaUrls')} />
    </FormDialog>
  );
}

/** People stay in their group when they are texted again, so a dry run cannot show that a colleague has just done so. */
async function lastFollowUp(name: string): Promise<Batch | undefined> {
  const { data } = await api.batches.list({ limit: RECENT_CAMPAIGNS });
  return data.find(
    (each) => each.name === name && each.total > 0 && Date.now() - Date.parse(each.createdAt) < DAY_MS,
  );
}

function whyNobody({ optedOut, withoutConsent, rejections: [rejection] }: DryRun, group: Group): string {
  if (rejection) return rejection.reason;
  if (withoutConsent > 0) return 'They have opted out, or have no consent on record.';
  return optedOut > 0 ? 'They have opted out.' : group.whenEmpty;
}

function reviewOf(report: DryRun, { rate, mediaUrls }: Batch, group: Group, earlier?: Batch): Question {
  const { sample, rejected, rejections, warnings, optedOut, withoutConsent } = report;
  return {
    title: `Text ${plural(recipientsOf(report), 'person', 'people')} again?`,
    yes: 'Send',
    body: (
      <>
        <p>
          {summaryOf(report, { rate })}
          {optedOut > 0 && ` ${plural(optedOut, 'more has', 'more have')} opted out.`}
          {withoutConsent > 0 && ` ${plural(withoutConsent, 'more has', 'more have')} no consent on record.`}
        </p>
        {earlier && (
          <Notice
            tone="warn"
            title={`${plural(earlier.total, 'person was', 'people were')} ${group.texted} already`}
          >
            ({shortTime(earlier.createdAt)}). {group.ifRepeated}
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
          <Bubble key={index} text={text} mediaUrls={mediaUrls} note={to} />
        ))}
        <CostNote />
      </>
    ),
  };
}
