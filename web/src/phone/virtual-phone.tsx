import { useQuery } from '@tanstack/react-query';
import { useRef, useState, type ReactNode } from 'react';
import { api } from '../api/client.js';
import { refresh } from '../api/queries.js';
import { useCan, useRefusal } from '../session/session.js';
import { Button } from '../ui/button.js';
import { Time } from '../ui/controls.js';
import { useForm } from '../ui/form.js';
import { Bubble } from '../ui/message-text.js';
import { Empty, Loaded } from '../ui/states.js';
import { Thread } from '../ui/thread.js';

interface VirtualPhoneProps {
  number: string;
  onNumber: (number: string) => void;
  onClose: () => void;
}

interface PhoneText {
  id: string;
  text: string;
  mediaUrls: string[];
  at: string;
  /** Our number, on a text that the phone received. */
  sender?: string;
  channel?: 'sms' | 'voice';
}

const SHOWN = 40;
const KEYWORDS = ['STOP', 'START', 'HELP'];

/** What the phone received comes from the sandbox, the only place that shows a one-time code. */
async function loadTexts(number: string): Promise<PhoneText[]> {
  const [received, sent] = await Promise.all([
    api.sandbox.listMessages({ to: number, limit: SHOWN }),
    api.messages.list({ from: number, direction: 'inbound', limit: SHOWN }),
  ]);
  return [
    ...received.data.map((text) => ({ ...text, at: text.receivedAt, sender: text.from })),
    ...sent.data.map((text) => ({ ...text, at: text.createdAt })),
  ]
    .sort((a, b) => a.at.localeCompare(b.at))
    .slice(-SHOWN);
}

export function VirtualPhone({ number, onNumber, onClose }: VirtualPhoneProps): ReactNode {
  const texts = useQuery({
    queryKey: ['phone', number],
    queryFn: () => loadTexts(number),
    refetchInterval: 5000,
  });
  const sender = texts.data?.findLast((text) => text.sender)?.sender;
  return (
    <aside
      className="phone-pane"
      aria-label="Virtual phone"
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <header className="spread">
        <div>
          <h2>Virtual phone</h2>
          <p className="hint">Give it any number to see its texts</p>
        </div>
        <Button look="quiet" small icon="close" aria-label="Hide the phone" onClick={onClose} />
      </header>
      <div className="phone">
        <NumberPicker key={number} number={number} onNumber={onNumber} />
        <Thread key={`texts ${number}`} label="Texts on the phone">
          <Loaded query={texts}>
            {(list) =>
              list.length === 0 ? (
                <Empty icon="message" title="No texts yet">
                  Send one to this number, or write first.
                </Empty>
              ) : (
                list.map(({ id, at, sender: from, ...content }) => (
                  <Bubble
                    key={id}
                    text={content.text}
                    mediaUrls={content.mediaUrls}
                    mine={!from}
                    linked={content.channel !== 'voice'}
                    note={
                      <>
                        {content.channel === 'voice' && 'Phone call · '}
                        <Time at={at} />
                      </>
                    }
                  />
                ))
              )
            }
          </Loaded>
        </Thread>
        <TextBack from={number} to={sender} />
      </div>
    </aside>
  );
}

/** Any number can be this phone; those that were texted last are offered. */
function NumberPicker({ number, onNumber }: Omit<VirtualPhoneProps, 'onClose'>): ReactNode {
  const [draft, setDraft] = useState(number);
  const { data } = useQuery({
    queryKey: ['phone'],
    queryFn: () => api.sandbox.listMessages({ limit: 20 }),
  });
  const recent = [...new Set(data?.data.map(({ to }) => to))];
  const latest = recent[0];
  const choose = (): void => (draft.trim() ? onNumber(draft.trim()) : setDraft(number));
  return (
    <form
      className="phone-top"
      onSubmit={(event) => {
        event.preventDefault();
        choose();
      }}
    >
      <input
        type="tel"
        aria-label="This phone’s number"
        list="recent-phones"
        value={draft}
        onChange={({ target }) => setDraft(target.value)}
        onBlur={choose}
      />
      <datalist id="recent-phones">
        {recent.map((phone) => (
          <option key={phone} value={phone} />
        ))}
      </datalist>
      {latest && latest.replace(/\D/g, '') !== number.replace(/\D/g, '') && (
        <button type="button" className="text-button" onClick={() => onNumber(latest)}>
          Last text went to {latest}
        </button>
      )}
    </form>
  );
}

function TextBack({ from, to }: { from: string; to: string | undefined }): ReactNode {
  const [canSend, refusal] = [useCan('send'), useRefusal('send')];
  const form = useForm({
    initial: { reply: '' },
    submit: async ({ reply }) => {
      await api.sandbox.receive({ from, to, text: reply });
      form.set({ reply: '' });
      await refresh('phone', 'conversations', 'messages');
    },
  });
  const input = useRef<HTMLInputElement>(null);
  const type = (reply: string): void => {
    form.set({ reply });
    input.current?.focus();
  };
  return (
    <form className="phone-bottom" onSubmit={form.onSubmit}>
      {form.error && (
        <p className="field-error" role="alert">
          {form.error}
        </p>
      )}
      <div className="tags">
        {KEYWORDS.map((reply) => (
          <button key={reply} type="button" className="chip" disabled={!canSend} onClick={() => type(reply)}>
            {reply}
          </button>
        ))}
      </div>
      <div className="phone-input">
        <input
          ref={input}
          aria-label="Text from the phone"
          placeholder={canSend ? 'Text message' : refusal}
          required
          disabled={!canSend}
          value={form.values.reply}
          onChange={({ target }) => form.set({ reply: target.value })}
        />
        <Button
          type="submit"
          look="primary"
          icon="send"
          needs="send"
          aria-label="Text back"
          busy={form.busy}
        />
      </div>
    </form>
  );
}
