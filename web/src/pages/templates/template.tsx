import { useQuery } from '@tanstack/react-query';
import { useRef, type ReactNode } from 'react';
import { foreignPlaceholders } from '../../../../src/sms/foreign-placeholders.js';
import { parseTemplate, variableKey } from '../../../../src/sms/template.js';
import { api, type Schemas } from '../../api/client.js';
import { useCan } from '../../session/session.js';
import { TextArea, type Binding } from '../../ui/fields.js';
import { Bubble, SegmentCount } from '../../ui/message-text.js';
import { Notice } from '../../ui/states.js';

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

/** Shown only once there is a template to choose. */
export function TemplatePicker({ onPick }: { onPick: (template: Template) => void }): ReactNode {
  const { data } = useQuery({
    queryKey: ['templates', 'all'],
    queryFn: () => api.templates.list({ limit: 1000 }),
    enabled: useCan('read'),
  });
  if (!data?.data.length) return null;
  const templates = data.data.toSorted((a, b) => a.name.localeCompare(b.name));
  return (
    <select
      aria-label="Use a template"
      value=""
      onChange={({ target }) => templates.filter(({ id }) => id === target.value).forEach(onPick)}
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

interface TemplateTextProps extends Binding<string> {
  required?: boolean;
  /** What can be inserted, each with an example if one is known. */
  variables: Map<string, string>;
}

/** A text with variables, and how it will look. */
export function TemplateText({ variables, required = true, ...field }: TemplateTextProps): ReactNode {
  const area = useRef<HTMLTextAreaElement>(null);
  const insert = (name: string): void => {
    const input = area.current;
    if (!input) return;
    input.setRangeText(`{{${name}}}`, input.selectionStart, input.selectionEnd, 'end');
    field.onChange(input.value);
    input.focus();
  };
  const preview = filledIn(field.value, variables);
  const doubts = foreignPlaceholders(field.value, [...variables.keys()]);
  return (
    <>
      <TextArea
        ref={area}
        label="Text"
        rows={5}
        required={required}
        placeholder="Hi {{name|there}}, …"
        hint={<SegmentCount text={preview} />}
        {...field}
      />
      <div className="tags" role="group" aria-label="Insert a column">
        {[...variables.keys()].map((name) => (
          <button key={name} type="button" className="chip" onClick={() => insert(name)}>
            + {name}
          </button>
        ))}
      </div>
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
