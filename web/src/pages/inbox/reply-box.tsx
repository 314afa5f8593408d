import { useEffect, useRef, type KeyboardEvent, type ReactNode, type SyntheticEvent } from 'react';
import { explain } from '../../api/wording.js';
import { holderOf, useCan, useRefusal, useSession } from '../../session/session.js';
import { Button } from '../../ui/button.js';
import { Tabs } from '../../ui/controls.js';
import { useFeedback } from '../../ui/feedback.js';
import { Bubble, SegmentCount, sizeOf } from '../../ui/message-text.js';
import { Notice } from '../../ui/states.js';
import { PictureButton, PictureList } from '../messages/pictures/picture-field.js';
import { CostNote } from '../messages/send-options.js';
import { ShortenField, useFinalText } from '../messages/short-links.js';
import { QuestionOptions } from '../questions/answer.js';
import { TemplatePicker, type Template } from '../templates/template.js';
import { Missed } from './missed.js';
import { isInDoubt, useReply, type Mode, type ReplyBody } from './reply.js';
import { nameOf, type Conversation, type Message } from './thread.js';

const MODES: Record<Mode, string> = { reply: 'Reply', note: 'Note' };

interface ReplyBoxProps {
  conversation: Conversation;
  messages: Message[];
  seenId: string | undefined;
  pickedAt: number | undefined;
  onSent: () => void;
  onEscape: () => void;
}

export function ReplyBox(props: ReplyBoxProps): ReactNode {
  const { conversation, messages, seenId, pickedAt, onSent, onEscape } = props;
  const { id, optedOut } = conversation;
  const { draft, setback, single, isSending, mediaUrls, lost, setMode, write, ask, set, clear, send } =
    useReply(conversation, messages, seenId);
  const [canAnswer, refusal] = [useCan('answer'), useRefusal('answer')];
  const me = holderOf(useSession());
  const { confirm } = useFeedback();
  const isNote = draft.mode === 'note';
  const text = draft[draft.mode];
  const finalText = useFinalText(draft.shortenLinks)(draft.reply);

  // The box is the next stop after choosing a thread. On a touch screen, its keyboard would cover the thread.
  const area = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    if (pickedAt !== undefined && !matchMedia('(pointer: coarse)').matches) area.current?.focus();
  }, [pickedAt]);
  // On a small screen, a notice may push the button out of view.
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    if (setback?.missed ?? setback?.error) form.current?.scrollIntoView({ block: 'end' });
  }, [setback?.missed, setback?.error]);

  if (!canAnswer) return <Notice tone="neutral">You can read here, but not reply. {refusal}.</Notice>;
  const question = {
    title: `Reply to ${nameOf(conversation)}?`,
    yes: `Send ${sizeOf(finalText, mediaUrls)}`,
    body: (
      <>
        <Bubble text={finalText} mediaUrls={mediaUrls} />
        <QuestionOptions question={draft.question} />
        <CostNote />
      </>
    ),
  };
  const submit = async (event: SyntheticEvent): Promise<void> => {
    event.preventDefault();
    if (isSending || !(isNote || (await confirm(question)))) return;
    if (await send()) onSent();
  };
  const onKeyDown = (event: KeyboardEvent<HTMLTextAreaElement>): void => {
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'Escape') onEscape();
    if (event.key !== 'Enter' || event.shiftKey) return;
    event.preventDefault();
    // The Enter that chose the thread may still be held.
    if (!event.repeat) event.currentTarget.form?.requestSubmit();
  };
  const pick = (template: Template): void => {
    write(template.text);
    if (template.question) ask(template.question);
  };
  const isBarred = optedOut && !isNote;
  const missed = isNote ? undefined : setback?.missed;
  const hasArrived = lost && messages.some((each) => each.createdBy?.id === me && cameOf(each, lost));
  const isTexting = !isNote && !isBarred;
  const pictures = {
    value: draft.pictures,
    onChange: (pictures: string[]) => set({ pictures }),
    disabled: isSending,
  };
  return (
    <form
      ref={form}
      className={isNote ? 'reply-box noting' : 'reply-box'}
      onSubmit={(event) => void submit(event)}
    >
      {missed && <Missed threadId={id} missed={missed} messages={messages} />}
      {isBarred ? (
        <Notice
          tone="neutral"
          action={
            setback && (
              <Button small onClick={clear}>
                Discard the reply
              </Button>
            )
          }
        >
          This number has opted out. They can text START to hear from you again.
        </Notice>
      ) : (
        <textarea
          ref={area}
          aria-label={MODES[draft.mode]}
          placeholder={isNote ? 'A note for the team. It is never sent.' : 'Write a reply'}
          rows={2}
          dir="auto"
          required={isNote || draft.pictures.length === 0}
          readOnly={isSending}
          value={text}
          onChange={({ target }) => write(target.value)}
          onKeyDown={onKeyDown}
        />
      )}
      {isTexting && <PictureList {...pictures} />}
      {isTexting && (
        <ShortenField
          brief
          text={text}
          value={draft.shortenLinks}
          onChange={(shortenLinks) => set({ shortenLinks })}
        />
      )}
      {draft.question && isTexting && (
        <div className="spread wrap">
          <QuestionOptions question={draft.question} />
          <Button small look="quiet" disabled={isSending} onClick={() => ask(undefined)}>
            Do not ask
          </Button>
        </div>
      )}
      {hasArrived && !isNote ? (
        <Notice
          tone="info"
          action={
            <Button small onClick={clear}>
              Clear the box
            </Button>
          }
        >
          This reply was sent after all, and will not go twice.
        </Notice>
      ) : (
        setback?.error && (
          <Notice tone="bad">
            {explain(setback.error)}
            {isInDoubt(setback.error) &&
              ' It may have arrived. Trying again with the same words cannot double it.'}
          </Notice>
        )
      )}
      <div className="spread wrap">
        <span className="row">
          <Tabs label="What to write" choices={MODES} value={draft.mode} onChange={setMode} />
          <span className="hint">
            {!isNote && text && <SegmentCount text={finalText} isMms={mediaUrls.length > 0} />}
          </span>
        </span>
        {!isBarred && (
          <span className="row">
            {!isNote && <PictureButton iconOnly {...pictures} />}
            {!isNote && !isSending && <TemplatePicker appends text={text} fill={single.fill} onPick={pick} />}
            <Button type="submit" look="primary" small busy={isSending}>
              {isNote ? 'Add note' : missed ? 'Send anyway…' : 'Send…'}
            </Button>
          </span>
        )}
      </div>
    </form>
  );
}

/** The links are left out of the comparison, as they may have been shortened. */
function cameOf(message: Message, body: ReplyBody): boolean {
  const wordsOf = (text: string): string => text.replace(/https?:\/\/\S+/gi, '');
  return message.id > (body.afterMessageId ?? '') && wordsOf(message.text) === wordsOf(body.text);
}
