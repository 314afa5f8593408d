import { useEffect, useRef, type KeyboardEvent, type ReactNode, type SyntheticEvent } from 'react';
import { measureText } from '../../../../src/sms/segments.js';
import { explain } from '../../api/wording.js';
import { plural } from '../../lib/format.js';
import { holderOf, useCan, useRefusal, useSession } from '../../session/session.js';
import { Button } from '../../ui/button.js';
import { Tabs } from '../../ui/controls.js';
import { useFeedback } from '../../ui/feedback.js';
import { Bubble, SegmentCount } from '../../ui/message-text.js';
import { Notice } from '../../ui/states.js';
import { CostNote } from '../messages/send-options.js';
import { QuestionOptions } from '../questions/answer.js';
import { TemplatePicker, type Template } from '../templates/template.js';
import { Missed } from './missed.js';
import { isInDoubt, useReply, type Mode } from './reply.js';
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
  const { draft, setback, single, isSending, setMode, write, ask, send } = useReply(
    conversation,
    messages,
    seenId,
  );
  const [canAnswer, refusal] = [useCan('answer'), useRefusal('answer')];
  const me = holderOf(useSession());
  const { confirm } = useFeedback();
  const isNote = draft.mode === 'note';
  const text = draft[draft.mode];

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
    yes: `Send ${plural(measureText(text).segments, 'segment')}`,
    body: (
      <>
        <Bubble text={text} />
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
  const lost = draft.unanswered.find((each) => each.text === draft.reply);
  const hasArrived =
    lost &&
    messages.some(
      (each) => each.id > (lost.afterMessageId ?? '') && each.createdBy?.id === me && each.text === lost.text,
    );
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
              <Button small onClick={() => write('')}>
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
          required
          readOnly={isSending}
          value={text}
          onChange={({ target }) => write(target.value)}
          onKeyDown={onKeyDown}
        />
      )}
      {draft.question && !isNote && !isBarred && (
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
            <Button small onClick={() => write('')}>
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
          <span className="hint">{!isNote && text && <SegmentCount text={text} />}</span>
        </span>
        {!isBarred && (
          <span className="row">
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
