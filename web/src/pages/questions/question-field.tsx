import type { ReactNode } from 'react';
import { Button } from '../../ui/button.js';
import { SelectField, TextField, type Binding } from '../../ui/fields.js';
import { Notice } from '../../ui/states.js';
import {
  invitationOf,
  namesKeyword,
  NO_QUESTION,
  READY_MADE,
  type OptionDraft,
  type QuestionDraft,
} from './question-draft.js';

const MAX_OPTIONS = 10;
const BLANK_OPTION: OptionDraft = { name: '', keywords: '', reply: '' };

const HINTS = {
  none: undefined,
  ready: 'YES, Y, 1 or CONFIRM confirms. NO, N or 2 declines. Any other reply is left for a person to read.',
  own: 'Case, accents and punctuation do not matter. Any other reply is left for a person to read.',
};

interface QuestionFieldProps extends Binding<QuestionDraft> {
  /** The text that asks, which should say what to reply. */
  text: Binding<string>;
  /** The label for choosing no options. */
  none?: string;
}

export function QuestionField(props: QuestionFieldProps): ReactNode {
  const { name, value, onChange, error, text, none = 'No question' } = props;
  const { options, isOwn } = value;
  const kind = options.length === 0 ? 'none' : isOwn ? 'own' : 'ready';
  const choose = (next: string): void =>
    onChange(next === 'none' ? NO_QUESTION : { ...value, options: READY_MADE, isOwn: next === 'own' });
  return (
    <>
      <SelectField
        label="Ask for an answer"
        name={name}
        value={kind}
        onChange={choose}
        hint={HINTS[kind]}
        error={error?.replace(/^question option/, 'Option').replace(/^question/, 'The question')}
      >
        <option value="none">{none}</option>
        <option value="ready">Confirm or decline</option>
        <option value="own">My own options</option>
      </SelectField>
      {kind === 'own' && (
        <OwnOptions options={options} onChange={(next) => onChange({ ...value, options: next })} />
      )}
      {kind !== 'none' && text.value.trim() && !namesKeyword(text.value, value) && (
        <Uninvited question={value} text={text} />
      )}
    </>
  );
}

interface OwnOptionsProps {
  options: OptionDraft[];
  onChange: (options: OptionDraft[]) => void;
}

function OwnOptions({ options, onChange }: OwnOptionsProps): ReactNode {
  return (
    <>
      {options.map((option, index) => {
        const bind = (part: keyof OptionDraft): Binding<string> => ({
          name: `question.${index}.${part}`,
          value: option[part],
          onChange: (typed) => onChange(options.with(index, { ...option, [part]: typed })),
        });
        return (
          <div key={index} className="question-option" role="group" aria-label={`Option ${index + 1}`}>
            <div className="spread">
              <strong>Option {index + 1}</strong>
              <Button
                small
                look="quiet"
                icon="close"
                aria-label={`Remove option ${index + 1}`}
                disabled={options.length === 1}
                onClick={() => onChange(options.toSpliced(index, 1))}
              />
            </div>
            <div className="pair">
              <TextField label="Answer" required maxLength={40} dir="auto" {...bind('name')} />
              <TextField
                label="Keywords"
                required
                dir="auto"
                placeholder="With commas between them"
                {...bind('keywords')}
              />
            </div>
            <TextField label="Text them back" dir="auto" placeholder="Nothing" {...bind('reply')} />
          </div>
        );
      })}
      {options.length < MAX_OPTIONS && (
        <div>
          <Button small icon="plus" onClick={() => onChange([...options, BLANK_OPTION])}>
            Add an option
          </Button>
        </div>
      )}
    </>
  );
}

function Uninvited({ question, text }: { question: QuestionDraft; text: Binding<string> }): ReactNode {
  const invitation = invitationOf(question);
  return (
    <Notice tone="warn">
      The text does not tell people what to reply.
      {invitation && (
        <p>
          <button
            type="button"
            className="text-button invitation"
            onClick={() => text.onChange(`${text.value.trimEnd()} ${invitation}`)}
          >
            Add “{invitation}”
          </button>
        </p>
      )}
    </Notice>
  );
}
