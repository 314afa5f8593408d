import { accept, refuse, type Parsed } from '../errors/parsed.js';
import { withoutInvisible } from './digits.js';
import { MAX_TEXT_LENGTH } from './segments.js';

export interface TemplateVariable {
  /** As first written in the template. */
  name: string;
  key: string;
  /** True only when every use of the variable has a fallback. */
  hasFallback: boolean;
}

export interface Template {
  /** Each variable once, in order of appearance. */
  variables: TemplateVariable[];
  /** Inserts values exactly as given. A blank value counts as missing. */
  render(valueOf: (key: string) => string | undefined): Parsed<string>;
  /** The same, with `gap` for a variable that has neither a value nor a fallback. */
  preview(valueOf: (key: string) => string | undefined, gap: (name: string) => string): string;
}

interface Placeholder {
  name: string;
  key: string;
  fallback: string | undefined;
}

type Part = string | Placeholder;

const DEFAULT_FILTER = /\|(?:\s*default\s*[:(]|\|)\s*(?:["'“‘]([^|]*)["'”’]|([^|)]*))/;
const OTHER_FILTER =
  /\|\s*(?:(?:upcase|downcase|capitali[sz]e|title(?:case|ize)|(?:upper|lower)case|[lr]?strip|escape|url_?encode|money\w*)\s*(?:\||$)|(?:date|truncate\w*|append|prepend|replace|remove|split|slice|round|plus|minus|times|divided_by)\s*[:(])|\s\|\s+(?:title|upper|lower|trim|first)\s*(?:\||$)/;
const EXCERPT_LENGTH = 30;
/** A text that is only somewhat too long is still made, so that its refusal can give its length. */
const MAX_RENDERED_LENGTH = 10 * MAX_TEXT_LENGTH;

/** `First Name`, `first_name` and `firstName` share one key. */
export function variableKey(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_\p{Pd}\p{Cf}]/gu, '');
}

/** Fills a template from a row's cells, which stand in the order of `columns`. */
export function filler(
  template: Template,
  columns: readonly string[],
): (cells: readonly (string | undefined)[]) => Parsed<string> {
  const places = new Map(columns.map((name, index) => [variableKey(name), index]));
  return (cells) => template.render((key) => cells[places.get(key) ?? -1]);
}

/** Reads `{{name}}` and `{{name|fallback}}`. Everything else is literal text. */
export function parseTemplate(text: string): Parsed<Template> {
  const [lead = '', ...openings] = text.split('{{');
  const parts: Part[] = [lead];
  for (const opening of openings) {
    const close = opening.indexOf('}}');
    if (close < 0) return refuse(`has an unclosed {{ at "{{${excerpt(opening)}"; close it with }}`);
    const placeholder = parsePlaceholder(opening.slice(0, close));
    if (!placeholder.ok) return placeholder;
    parts.push(placeholder.value, opening.slice(close + 2));
  }
  return accept({
    variables: listVariables(parts),
    render: (valueOf) => render(parts, valueOf),
    preview: (valueOf, gap) =>
      parts
        .map((part) =>
          typeof part === 'string' ? part : valueOf(part.key) || (part.fallback ?? gap(part.name)),
        )
        .join(''),
  });
}

function parsePlaceholder(inside: string): Parsed<Placeholder> {
  const bar = inside.indexOf('|');
  const name = (bar < 0 ? inside : inside.slice(0, bar)).trim();
  const key = variableKey(name);
  if (key === '') return refuse('has a variable without a name; write {{name}} or {{name|fallback}}');
  if (/[{}]/.test(name)) return refuse(`has a stray brace in "{{${excerpt(inside)}}}"; use two on each side`);
  return accept({ name, key, fallback: bar < 0 ? undefined : fallbackOf(inside.slice(bar + 1)) });
}

/** People paste texts from Liquid and Jinja. Their `default` is a fallback, and their other filters are not. */
function fallbackOf(afterBar: string): string | undefined {
  const given = DEFAULT_FILTER.exec(`|${afterBar}`);
  if (given) return given[1] ?? given[2]?.trim();
  return OTHER_FILTER.test(`|${afterBar}`) ? undefined : afterBar.trim();
}

/** Whether the inside of a placeholder asks for a filter such as Liquid's `capitalize`. */
export function hasFilter(inside: string): boolean {
  return OTHER_FILTER.test(inside);
}

function listVariables(parts: Part[]): TemplateVariable[] {
  const placeholders = parts.filter((part) => typeof part !== 'string');
  return mergeVariables(
    placeholders.map(({ name, key, fallback }) => ({ name, key, hasFallback: fallback !== undefined })),
  );
}

/** Each variable once, in order of first use. */
export function mergeVariables(uses: TemplateVariable[]): TemplateVariable[] {
  const variables = new Map<string, TemplateVariable>();
  for (const use of uses) {
    const first = variables.get(use.key) ?? use;
    variables.set(use.key, { ...first, hasFallback: first.hasFallback && use.hasFallback });
  }
  return [...variables.values()];
}

function render(parts: Part[], valueOf: (key: string) => string | undefined): Parsed<string> {
  let text = '';
  for (const part of parts) {
    if (typeof part === 'string') {
      text += part;
      continue;
    }
    const value = valueOf(part.key);
    // A plain object answers {{constructor}} with a function.
    const filling = typeof value === 'string' && !isBlank(value) ? value : part.fallback;
    if (filling === undefined) {
      return refuse(`has no value for {{${part.name}}}; give one, or a fallback as in {{${part.name}|text}}`);
    }
    if (text.length + filling.length > MAX_RENDERED_LENGTH) {
      return refuse(
        `is far longer than the limit of ${MAX_TEXT_LENGTH} characters; shorten {{${part.name}}}`,
      );
    }
    text += filling;
  }
  return accept(text);
}

/** Whether the text has nothing that a reader could see. */
export function isBlank(text: string): boolean {
  return !/[!-~]/.test(text) && withoutInvisible(text).trim() === '';
}

function excerpt(text: string): string {
  return text.slice(0, EXCERPT_LENGTH).toWellFormed();
}
