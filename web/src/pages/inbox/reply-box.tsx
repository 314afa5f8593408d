import { useEffect, useRef, useState, type KeyboardEvent, type ReactNode } from 'react';
import { measureText } from '../../../../src/sms/segments.js';
import { api, TextgateError } from '../../api/client.js';
import { once } from '../../api/idempotency.js';
import { refresh } from '../../api/queries.js';
import { useDraft } from '../../lib/drafts.js';
import { plural } from '../../lib/format.js';
import { useCan, useRefusal } from '../../session/session.js';
import { Button } from '../../ui/button.js';
import { Tabs } from '../../ui/controls.js';
import { useForm } from '../../ui/form.js';
import { Bubble, SegmentCount } from '../../ui/message-text.js';
import { Notice } from '../../ui/states.js';
import { CostNote } from '../messages/send-options.js';
import { useSingleText } from '../templates/single-text.js';
import { TemplatePicker } from '../templates/template.js';
import { TextEntry } from './thread-entries.js';
import type { Conversation, Message } from './thread.js';

const MODES = { reply: 'Reply', note: 'Note' };

interface Draft {
  mode: keyof typeof MODES;
  /** Kept apart, so that a slip of the hand cannot send a note. */
  reply: string;
  note: string;
  /** The newest message when the reply was begun. */
  afterMessageId?: string;
}

const EMPTY: Draft = { mode: 'reply', reply: '', note: '' };

export const useThreadDraft = (id: string): ReturnType<typeof useDraft<Draft>> =>
  useDraft(`thread ${id}`, EMPTY);

interface ReplyBoxProps {
  conversation: Conversation;
  messages: Message[] | undefined;
  pickedAt: number | undefined;
}

export function ReplyBox({ conversation, messages, pickedAt }: ReplyBoxProps): ReactNode {
  const { id, appId, contact, contactName, optedOut } = conversation;
  const [draft, setDraft] = useThreadDraft(id);
  const [missed, setMissed] = useState<Message[]>();
  const single = useSingleText(contact, appId, `thread ${id}`);
  const [canAnswer, refusal] = [useCan('answer'), useRefusal('answer')];
  const isNote = draft.mode === 'note';
  const text = draft[draft.mode];
  const newestId = messages?.at(-1)?.id ?? conversation.lastMessage?.id;

  const sendReply = async (): Promise<void> => {
    single.assertFilled(text);
    const body = { text, afterMessageId: draft.afterMessageId };
    try {
      await once(['reply', id, text], (keyed) => api.conversations.reply(id, body, keyed));
    } catch (error) {
      if (!(error instanceof TextgateError) || error.code !== 'conversation_changed') throw error;
      const newer = error.problem.messages ?? [];
      setDraft((old) => ({ ...old, afterMessageId: newer[0]?.id ?? newestId }));
      return setMissed(newer.toReversed());
    }
    setMissed(undefined);
    setDraft((old) => ({ ...old, reply: '' }));
  };
  const addNote = async (): Promise<void> => {
    await api.conversations.createNote(id, { text });
    setDraft((old) => ({ ...old, note: '' }));
  };
  const question = {
    title: `Reply to ${contactName ?? contact}?`,
    yes: `Send ${plural(measureText(text).segments, 'segment')}`,
    body: (
      <>
        <Bubble text={text} />
        <CostNote />
      </>
    ),
  };
  const form = useForm({
    initial: {},
    ask: () => (isNote ? undefined : question),
    submit: () => (isNote ? addNote() : sendReply()).then(() => refresh('conversations')),
  });
  const write = (next: string): void => {
    form.set({});
    if (!next) setMissed(undefined);
    setDraft((old) => ({
      ...old,
      [old.mode]: next,
      afterMessageId: old.reply ? old.afterMessageId : newestId,
    }));
  };

  // The box is the next stop after choosing a thread. On a touch screen, its keyboard would cover the thread.
  const area = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    if (pickedAt !== undefined && !matchMedia('(pointer: coarse)').matches) area.current?.focus();
  }, [pickedAt]);

  if (!canAnswer) return <Notice tone="neutral">You can read here, but not reply. {refusal}.</Notice>;
  const onKeyDown = (event: KeyboardEvent<HTMLTextAreaElement>): void => {
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'Escape') document.querySelector<HTMLElement>('.inbox-item.active')?.focus();
    if (event.key !== 'Enter' || event.shiftKey) return;
    event.preventDefault();
    // The Enter that chose the thread may still be held.
    if (!event.repeat) event.currentTarget.form?.requestSubmit();
  };
  const isBarred = optedOut && !isNote;
  return (
    <form className={isNote ? 'reply-box noting' : 'reply-box'} onSubmit={form.onSubmit}>
      {missed && !isNote && <Missed messages={missed} />}
      {isBarred ? (
        <Notice tone="neutral">This number has opted out. They can text START to hear from you again.</Notice>
      ) : (
        <textarea
          ref={area}
          aria-label={MODES[draft.mode]}
          placeholder={isNote ? 'A note for the team. It is never sent.' : 'Write a reply'}
          rows={2}
          dir="auto"
          required
          readOnly={form.busy}
          value={text}
          onChange={({ target }) => write(target.value)}
          onKeyDown={onKeyDown}
        />
      )}
      {form.error && <Notice tone="bad">{form.error}</Notice>}
      <div className="spread wrap">
        <span className="row">
          <Tabs
            label="What to write"
            choices={MODES}
            value={draft.mode}
            onChange={(mode) => setDraft({ ...draft, mode })}
          />
          <span className="hint">{!isNote && text && <SegmentCount text={text} />}</span>
        </span>
        {!isBarred && (
          <span className="row">
            {!isNote && (
              <TemplatePicker
                onPick={(template) =>
                  void single.textOf(template).then((filled) => write(`${text} ${filled}`.trim()))
                }
              />
            )}
            <Button type="submit" look="primary" small busy={form.busy}>
              {isNote ? 'Add note' : missed ? 'Send anyway…' : 'Send…'}
            </Button>
          </span>
        )}
      </div>
    </form>
  );
}

function Missed({ messages }: { messages: Message[] }): ReactNode {
  return (
    <div role="alert">
      <Notice tone="warn" title="Your reply was not sent.">
        This came in while you were writing:
        <div className="thread missed" role="group" aria-label="What came in meanwhile" tabIndex={0}>
          {messages.map((message) => (
            <TextEntry key={message.id} message={message} />
          ))}
        </div>
      </Notice>
    </div>
  );
}
