import { useIsMutating } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { useCan } from '../../session/session.js';
import { useAct } from '../../ui/action.js';
import { Button, isSecondClick } from '../../ui/button.js';
import { answerLabel } from './answer.js';

type Message = Schemas['MessageDto'];

const actionId = ({ id }: Message): string => `answer/${id}`;

/** Sets the answer, unless the person or a colleague has given another since it was `shown`. */
async function setIfAsShown(shown: Message, name: string | null): Promise<Message> {
  const current = await api.messages.retrieve(shown.id);
  const now = current.answer?.name ?? null;
  if (now === name) return current;
  if (now !== (shown.answer?.name ?? null))
    throw new Error(`It has just been ${now ? `changed to “${answerLabel(now)}”` : 'cleared'}.`);
  if (current.answer?.messageId !== shown.answer?.messageId) throw new Error('They have just written again.');
  return api.messages.setAnswer(shown.id, { name });
}

interface SettleAnswerProps {
  message: Message;
  /** Whose answer it is, for the notices. */
  who: string;
}

/** A button for each option. A click records that answer, and texts nobody. */
export function SettleAnswer({ message, who }: SettleAnswerProps): ReactNode {
  const act = useAct();
  const isBusy = useIsMutating({ mutationKey: ['action', actionId(message)] }) > 0;
  const [clicked, setClicked] = useState<string | null>();
  if (!useCan('answer') || !message.question) return null;

  const record = (shown: Message, name: string | null, mayUndo: boolean): Promise<void> =>
    act({
      id: actionId(shown),
      run: () => setIfAsShown(shown, name),
      // A filtered list drops the row at once, so the notice is the only way back from a slip.
      done: (saved) => ({
        text: `${who}: ${name ? answerLabel(name) : 'answer cleared'}`,
        action: mayUndo
          ? { label: 'Undo', run: () => void record(saved, shown.answer?.name ?? null, false) }
          : undefined,
      }),
      failed: `The answer of ${who} was not changed.`,
      changes: ['batches', 'messages', 'conversations'],
    });
  const choice = (name: string | null): ReactNode => (
    <Button
      key={name}
      small
      look={name ? 'plain' : 'quiet'}
      aria-pressed={name ? name === message.answer?.name : undefined}
      busy={isBusy && clicked === name}
      disabled={!name && !message.answer}
      onClick={(event) => {
        if (isSecondClick(event) || isBusy || name === message.answer?.name) return;
        setClicked(name);
        void record(message, name, true);
      }}
    >
      {name ? answerLabel(name) : 'Clear'}
    </Button>
  );
  return (
    <div className="row settle" role="group" aria-label={`Set the answer of ${who}`}>
      {message.question.options.map(({ name }) => choice(name))}
      {choice(null)}
    </div>
  );
}
