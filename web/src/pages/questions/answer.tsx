import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.js';
import type { Tone } from '../../ui/badge.js';
import type { TextQuestion } from './question-draft.js';

type Message = Schemas['MessageDto'];

const TONES = new Map<string, Tone>([
  ['confirmed', 'good'],
  ['declined', 'bad'],
  ['unclear', 'warn'],
  ['silent', 'neutral'],
]);

/** The answers that most questions have. */
export const USUAL_ANSWERS = [...TONES.keys()];

/** A text with one of these statuses may have reached the phone. */
const HAS_LEFT: Message['status'][] = ['unknown', 'submitted', 'sent', 'delivered'];

/** An option's name is the user's own, so only its first letter changes. */
export const answerLabel = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** Undefined if the text asks nothing, or if nobody could have answered it. */
export function answerOf({ question, answer, status, superseded }: Message): string | undefined {
  return answer?.name ?? (question && HAS_LEFT.includes(status) && !superseded ? 'silent' : undefined);
}

export function AnswerBadge({ name }: { name: string }): ReactNode {
  return (
    <span className={`badge answer ${TONES.get(name) ?? 'info'}`} dir="auto">
      {answerLabel(name)}
    </span>
  );
}

/** What each option is recorded as, and what it texts back. */
export function QuestionOptions({ question }: { question: TextQuestion | null | undefined }): ReactNode {
  if (!question) return null;
  return (
    <ul className="question-options" aria-label="Possible answers">
      {question.options.map(({ name, keywords, reply }, index) => (
        <li key={index}>
          <AnswerBadge name={name} /> <bdi>{keywords.join(', ')}</bdi>
          {reply && (
            <p className="hint">
              Texts back: <bdi>{reply}</bdi>
            </p>
          )}
        </li>
      ))}
    </ul>
  );
}
