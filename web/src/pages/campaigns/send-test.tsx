import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { HELD_STILL } from '../../api/as-shown.js';
import { api } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { useIsOpen } from '../../lib/open.js';
import { useStored } from '../../lib/stored.js';
import { useCan } from '../../session/session.js';
import { Dialog } from '../../ui/dialog.js';
import { useFeedback } from '../../ui/feedback.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble } from '../../ui/message-text.js';
import { Loaded, Notice } from '../../ui/states.js';
import { noticeOfSend } from '../messages/send-notice.js';
import { CostNote } from '../messages/send-options.js';
import { useFinalText } from '../messages/short-links.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';
import { dryRun, type Draft, type DryRun } from './campaign-draft.js';

const TITLE = 'Send a test';

interface TestProps {
  text: string;
  from: string | null;
  mediaUrls?: string[];
  shortenLinks?: boolean;
  /** The text has the short links of a real recipient. */
  borrowsLinks?: boolean;
  onClose: () => void;
}

/** One recipient's text, sent now to a number of one's own. */
export function SendTest({
  text,
  from,
  mediaUrls,
  shortenLinks = false,
  borrowsLinks,
  onClose,
}: TestProps): ReactNode {
  const [last, remember] = useStored('test-number', '');
  const { notify } = useFeedback();
  const canRead = useCan('read');
  const isOpen = useIsOpen();
  const form = useForm({
    initial: { to: last },
    failed: 'The test was not sent.',
    submit: async ({ to }) => {
      const body = { to, text, mediaUrls, shortenLinks, from: from || undefined, smartEncoding: false };
      const sent = await once(['test', body], (keyed) => api.messages.create(body, keyed));
      remember(to);
      void noticeOfSend(sent, canRead).then(notify);
      if (isOpen()) onClose();
    },
  });
  const finalText = useFinalText(shortenLinks)(text);
  return (
    <FormDialog title={TITLE} form={form} submitLabel="Send the test" onClose={onClose}>
      <Bubble
        text={finalText}
        mediaUrls={mediaUrls}
        note="It goes now, and has one recipient’s details, so send it only to yourself."
      />
      {borrowsLinks && (
        <Notice tone="warn">
          Its short links are that recipient’s, so your click would count as theirs.
        </Notice>
      )}
      <TextField label="Your number" type="tel" required {...form.bind('to')} />
      <OptOutWarning phone={form.values.to} from={from} category="transactional" />
      <CostNote />
    </FormDialog>
  );
}

interface TestOfDraftProps {
  draft: Draft;
  report: DryRun;
  onClose: () => void;
}

/** The short links of a dry run lead nowhere, so the test starts from the text with its long links. */
export function TestOfDraft({ draft, report, onClose }: TestOfDraftProps): ReactNode {
  const { from, mediaUrls, shortenLinks } = draft;
  const unshortened = useQuery({
    queryKey: ['batches', 'test', report.digest],
    queryFn: () => dryRun({ ...draft, shortenLinks: false }),
    enabled: shortenLinks,
    ...HELD_STILL,
  });
  const [first] = (shortenLinks ? unshortened.data : report)?.sample ?? [];
  if (first) return <SendTest text={first.text} {...{ from, mediaUrls, shortenLinks, onClose }} />;
  return (
    <Dialog title={TITLE} onClose={onClose}>
      <div className="dialog-body">
        <Loaded query={unshortened}>{() => <p>No text is left to send.</p>}</Loaded>
      </div>
    </Dialog>
  );
}
