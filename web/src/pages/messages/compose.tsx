import type { ReactNode } from 'react';
import { useLocation, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { fullTime, isoTime } from '../../lib/format.js';
import { useIsOpen } from '../../lib/open.js';
import { useCan, useSession } from '../../session/session.js';
import { useFeedback, type Question } from '../../ui/feedback.js';
import { MoreOptions, TextArea, TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Bubble, SegmentCount, sizeOf } from '../../ui/message-text.js';
import { OptOutWarning } from '../opt-outs/opt-out-warning.js';
import { QuestionOptions } from '../questions/answer.js';
import { NO_QUESTION, questionDraftOf, questionFrom } from '../questions/question-draft.js';
import { QuestionField } from '../questions/question-field.js';
import { useSingleText } from '../templates/single-text.js';
import { TemplatePicker, type Template } from '../templates/template.js';
import { PictureField } from './pictures/picture-field.js';
import { useUploads } from './pictures/uploads.js';
import { noticeOfSend } from './send-notice.js';
import { CategoryField, CostNote, SendAtField, SenderField, type Category } from './send-options.js';
import { ShortenField, useFinalText } from './short-links.js';

const BLANK = {
  text: '',
  sendAt: '',
  category: 'transactional' as Category,
  from: '',
  pictures: [] as string[],
  mediaUrls: '',
  shortenLinks: false,
  question: NO_QUESTION,
};

const DRAFT_KEY = 'compose';

const urlsIn = (text: string): string[] => text.split(/\s+/).filter(Boolean);

export function Compose({ to: suggested, onClose }: { to: string; onClose: () => void }): ReactNode {
  const navigate = useNavigate();
  const { pathname } = useLocation();
  const canRead = useCan('read');
  const { notify } = useFeedback();
  const isOpen = useIsOpen();
  const { urlsOf } = useUploads();
  const mediaOf = (pictures: string[], typed: string): string[] => [...urlsOf(pictures), ...urlsIn(typed)];
  const form = useForm({
    initial: { ...BLANK, to: suggested },
    draft: { key: DRAFT_KEY },
    failed: 'Your new message was not sent.',
    ask: ({ to, from, category, sendAt, question }): Question => ({
      title: sendAt ? 'Schedule this message?' : 'Send this message?',
      yes: sendAt ? 'Schedule' : 'Send now',
      body: (
        <>
          <Bubble text={finalText} mediaUrls={media} />
          <QuestionOptions question={questionFrom(question)} />
          <p>
            {sizeOf(finalText, media)} to <strong>{to}</strong>
            {sendAt && ` on ${fullTime(sendAt)}`}.
          </p>
          <OptOutWarning phone={to} from={from} category={category} />
          <CostNote />
        </>
      ),
    }),
    submit: async ({ sendAt, from, pictures, mediaUrls, question, ...fields }): Promise<void> => {
      single.assertFilled(fields.text, questionFrom(question));
      const body = {
        ...fields,
        sendAt: isoTime(sendAt),
        from: from || undefined,
        mediaUrls: mediaOf(pictures, mediaUrls),
        question: questionFrom(question),
      };
      const message = await once(['message', body], (keyed) => api.messages.create(body, keyed));
      void noticeOfSend(message, canRead).then(notify);
      if (isOpen()) {
        onClose();
        // Opens the new message only from these pages. On any other, the person is in the middle of other work.
        if (canRead && /^\/($|messages)/.test(pathname)) await navigate(`/messages/${message.id}`);
      }
      void refresh('messages');
    },
  });
  const { values, bind } = form;
  const finalText = useFinalText(values.shortenLinks)(values.text);
  const media = mediaOf(values.pictures, values.mediaUrls);
  const single = useSingleText(values.to, useSession().appId ?? null, DRAFT_KEY);
  const pick = ({ text, category, question }: Template): void =>
    form.set({ text, category: category ?? values.category, question: questionDraftOf(question) });
  return (
    <FormDialog
      title="New message"
      form={form}
      submitLabel={values.sendAt ? 'Schedule…' : 'Send…'}
      onClose={onClose}
    >
      <TextField label="To" type="tel" placeholder="+1 202 555 0145" required {...bind('to')} />
      <OptOutWarning phone={values.to} from={values.from} category={values.category} />
      <TemplatePicker text={values.text} fill={single.fill} onPick={pick} />
      <TextArea
        label="Text"
        required={!values.mediaUrls && values.pictures.length === 0}
        hint={<SegmentCount text={finalText} isMms={media.length > 0} />}
        {...bind('text')}
      />
      <ShortenField text={values.text} {...bind('shortenLinks')} />
      {finalText !== values.text && <Bubble text={finalText} note="Preview" />}
      <PictureField {...bind('pictures')} />
      <QuestionField {...bind('question')} text={bind('text')} />
      <div className="pair">
        <SendAtField {...bind('sendAt')} />
        <CategoryField {...bind('category')} />
      </div>
      <MoreOptions fields={[bind('from'), bind('mediaUrls')]}>
        <SenderField {...bind('from')} />
        <TextArea
          label="Media links"
          rows={2}
          hint="For files that are on the web already, one on each line."
          {...bind('mediaUrls')}
        />
      </MoreOptions>
    </FormDialog>
  );
}
