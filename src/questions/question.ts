import { readIntent } from '../consent/keywords/keywords.js';
import type { Parsed } from '../errors/parsed.js';
import { invalidField } from '../errors/problem.js';
import { filler, isBlank, parseTemplate, type Template } from '../sms/template.js';
import { parseTime } from '../time/times.js';
import { SILENT, UNCLEAR, type AnswerCounts, type QuestionDto } from './question.dto.js';
import { keyOf } from './reading.js';

/** How long a question stays open, unless it has a `closesAt` or an appointment. */
export const OPEN_DAYS = 7;

/** What a keyword already does. These are read before any question, so they cannot be options. */
const TAKEN: Record<string, string | undefined> = {
  opt_out: 'opts a person out of all your texts',
  opt_in: 'lifts an opt-out',
  help: 'asks for help',
};

/** The question as it is stored, with `closesAt` in UTC. Throws a 400 that names the fault. */
export function checkQuestion(
  { options, closesAt }: QuestionDto,
  extraKeywords: readonly string[],
  timeZone?: string,
): QuestionDto {
  const names = new Set([UNCLEAR, SILENT]);
  const owners = new Map<string, string>();
  for (const { name, keywords, reply } of options) {
    if (names.has(name.toLowerCase())) throw fault(`has the name "${name}", which is taken`);
    names.add(name.toLowerCase());
    if (reply !== undefined && isBlank(reply)) throw fault(`has a blank reply for "${name}"`);
    for (const keyword of keywords) {
      const key = keyOf(keyword);
      if (key === '') throw fault(`has a blank keyword for "${name}"`);
      const use = TAKEN[readIntent(keyword, { extraKeywords }).kind];
      if (use) throw fault(`has the keyword "${keyword}", which ${use}; choose another`);
      if ((owners.get(key) ?? name) !== name)
        throw fault(`has the keyword "${keyword}" for both "${owners.get(key)}" and "${name}"`);
      owners.set(key, name);
    }
  }
  if (closesAt === undefined) return { options };
  const time = parseTime(closesAt, timeZone);
  if (!time.ok) throw fault(`has a closesAt that ${time.reason}`);
  if (+time.value <= Date.now()) throw fault('has a closesAt that is in the past');
  return { options, closesAt: time.value.toISOString() };
}

/** The replies, by the name of their option. Throws a 400 for one that is no template. */
export function replyTemplates(question: QuestionDto | null | undefined): Map<string, Template> {
  const templates = new Map<string, Template>();
  for (const { name, reply } of question?.options ?? []) {
    if (reply !== undefined) templates.set(name, replyOrFault(name, parseTemplate(reply)));
  }
  return templates;
}

/** Fills the replies with `fill`, and drops each for which it gives nothing. */
export function withReplies(
  question: QuestionDto,
  fill: (template: Template, name: string) => string | undefined,
): QuestionDto {
  const templates = replyTemplates(question);
  const options = question.options.map(({ name, keywords }) => {
    const template = templates.get(name);
    return { name, keywords, reply: template && fill(template, name) };
  });
  return { ...question, options };
}

/** A message's own question, or its batch's together with the row that fills the replies. */
export interface StoredQuestion {
  question: QuestionDto;
  /** Null if the replies are filled already. */
  columns: string[] | null;
  cells: (string | undefined)[] | null;
}

/** The question with its replies filled. A reply for which the row lacks a value is dropped. */
export function filledQuestion({ question, columns, cells }: StoredQuestion): QuestionDto {
  if (!columns) return question;
  return withReplies(question, (template) => {
    const reply = filler(template, columns)(cells ?? []);
    return reply.ok ? reply.value : undefined;
  });
}

export function replyOrFault<T>(name: string, reply: Parsed<T>): T {
  if (!reply.ok) throw fault(`has a reply for "${name}" that ${reply.reason}`);
  return reply.value;
}

/** A column of JSON that holds a checked question. */
export function storedQuestion(json: unknown): QuestionDto | null {
  return (json ?? null) as QuestionDto | null;
}

/** Counts with a zero for each answer that nobody gave. */
export function answerCounts({ options }: QuestionDto, given: AnswerCounts): AnswerCounts {
  const names = [...options.map(({ name }) => name), UNCLEAR, SILENT];
  return { ...Object.fromEntries(names.map((name) => [name, 0])), ...given };
}

/** Throws a 400 unless `name` is one of the question's options or of `others`. */
export function assertAnswer(field: string, name: string, { options }: QuestionDto, others: string[]): void {
  const names = [...options.map((option) => option.name), ...others];
  if (!names.includes(name)) throw invalidField(field, `must be one of ${names.join(', ')}`);
}

function fault(reason: string): Error {
  return invalidField('question', reason);
}
