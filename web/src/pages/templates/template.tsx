import { useQuery } from '@tanstack/react-query';
import { useLayoutEffect, useRef, type ReactNode } from 'react';
import { foreignPlaceholders } from '../../../../src/sms/foreign-placeholders.js';
import { parseTemplate, variableKey } from '../../../../src/sms/template.js';
import { api, type Schemas } from '../../api/client.js';
import { useCan } from '../../session/session.js';
import { useFeedback, type Question } from '../../ui/feedback.js';
import { TextArea, type Binding } from '../../ui/fields.js';
import { Bubble, SegmentCount } from '../../ui/message-text.js';
import { Notice } from '../../ui/states.js';
import { ShortenField, useFinalText } from '../messages/short-links.js';

export type Template = Schemas['TemplateDto'];

/** Filled in by the same code as on the server. A variable without a value stays as it was written. */
export function filledIn(text: string, values: Iterable<[string, string]>): string {
  const template = parseTemplate(text);
  const byKey = new Map([...values].map(([name, value]) => [variableKey(name), value]));
  return template.ok
    ? template.value.preview(
        (key) => byKey.get(key),
        (name) => `{{${name}}}`,
      )
    : text;
}

interface TemplatePickerProps {
  /** The text in the box at this moment. */
  text: string;
  /** Puts the template after that text. Without this, the writer is asked before their text is replaced. */
  appends?: boolean;
  /** Fills the template in for one person. */
  fill?: (template: Template) => Promise<Template>;
  /** Called with the template, whose `text` is the whole new content of the box. */
  onPick: (template: Template) => void;
}

/** Shown only once there is a template to choose. */
export function TemplatePicker(props: TemplatePickerProps): ReactNode {
  const { confirm } = useFeedback();
  const { data } = useQuery({
    queryKey: ['templates', 'all'],
    queryFn: () => api.templates.list({ limit: 1000 }),
    enabled: useCan('read'),
  });
  // The writer may type on, or leave, while a template is being filled in.
  const latest = useRef<TemplatePickerProps>(undefined);
  useLayoutEffect(() => {
    latest.current = props;
    return () => void (latest.current = undefined);
  });
  const lastPicked = useRef('');
  if (!data?.data.length) return null;

  const templates = data.data.toSorted((a, b) => a.name.localeCompare(b.name));
  const pick = async (template: Template): Promise<void> => {
    const { text, appends, fill } = props;
    const isTyped =
      text.trim() && text !== lastPicked.current && !templates.some((each) => each.text === text);
    if (isTyped && !appends && !(await confirm(replaceQuestion(template)))) return;
    const { text: filled, ...rest } = fill ? await fill(template) : template;
    if (!latest.current) return;
    const now = latest.current.text;
    const isKept = appends || (now !== text && now !== lastPicked.current);
    lastPicked.current = filled;
    const separator = /\S$/.test(now) ? ' ' : '';
    latest.current.onPick({ ...rest, text: isKept ? now + separator + filled : filled });
  };
  return (
    <select
      aria-label="Use a template"
      value=""
      onChange={({ target }) => {
        const template = templates.find(({ id }) => id === target.value);
        if (template) void pick(template);
      }}
    >
      <option value="">Use a template…</option>
      {templates.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </select>
  );
}

function replaceQuestion({ name, text }: Template): Question {
  return {
    title: 'Replace your text?',
    body: (
      <>
        <p>
          What you have written will be replaced by the template <bdi>{name}</bdi>:
        </p>
        <Bubble text={text} />
      </>
    ),
    yes: 'Replace',
  };
}

interface TemplateTextProps extends Binding<string> {
  required?: boolean;
  /** What can be inserted, each with an example if one is known. */
  variables: Map<string, string>;
  mediaUrls?: string[];
  shortenLinks?: boolean;
  /** Offers the choice to shorten links. */
  onShorten?: (on: boolean) => void;
}

/** A text with variables, and how it will look. */
export function TemplateText(props: TemplateTextProps): ReactNode {
  const {
    variables,
    mediaUrls = [],
    required = mediaUrls.length === 0,
    shortenLinks = false,
    onShorten,
    ...field
  } = props;
  const area = useRef<HTMLTextAreaElement>(null);
  const insert = (name: string): void => {
    const input = area.current;
    if (!input) return;
    input.setRangeText(`{{${name}}}`, input.selectionStart, input.selectionEnd, 'end');
    field.onChange(input.value);
    input.focus();
  };
  const filled = filledIn(field.value, variables);
  const preview = useFinalText(shortenLinks)(filled);
  const doubts = foreignPlaceholders(field.value, [...variables.keys()]);
  return (
    <>
      <TextArea
        ref={area}
        label="Text"
        rows={5}
        required={required}
        placeholder="Hi {{name|there}}, …"
        hint={<SegmentCount text={preview} isMms={mediaUrls.length > 0} />}
        {...field}
      />
      <div className="tags" role="group" aria-label="Insert a column">
        {[...variables.keys()].map((name) => (
          <button key={name} type="button" className="chip" onClick={() => insert(name)}>
            + {name}
          </button>
        ))}
      </div>
      {onShorten && (
        <ShortenField text={`${field.value} ${filled}`} value={shortenLinks} onChange={onShorten} />
      )}
      {doubts.length > 0 && <Notice tone="warn">{doubts.join(' ')}</Notice>}
      {preview === field.value ? (
        <p className="hint">
          <code>{'{{name}}'}</code> is filled in for each person. <code>{'{{name|word}}'}</code> uses the word
          where that is empty.
        </p>
      ) : (
        <Bubble text={preview} note="Preview" />
      )}
    </>
  );
}
