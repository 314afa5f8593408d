import { plain, toWords } from '../../../../src/sms/words.js';
import type { Schemas } from '../../api/client.js';
import { lines } from '../../lib/format.js';
import { isSame } from '../../ui/form-draft.js';

/** What a text asks of its reader. A `Question` is what the dashboard asks of its own user. */
export type TextQuestion = NonNullable<Schemas['MessageDto']['question']>;

export interface OptionDraft {
  name: string;
  /** As typed, with commas between them. */
  keywords: string;
  reply: string;
}

/** A question as a form holds it. Without options, nothing is asked. */
export interface QuestionDraft {
  options: OptionDraft[];
  /** Whether the options are open for editing, even while they still equal the ready-made ones. */
  isOwn: boolean;
  /** Only the API sets it, and an edit keeps it. */
  closesAt?: string;
}

export const NO_QUESTION: QuestionDraft = { options: [], isOwn: false };

export const READY_MADE: OptionDraft[] = [
  { name: 'confirmed', keywords: 'YES, Y, 1, CONFIRM', reply: '' },
  { name: 'declined', keywords: 'NO, N, 2', reply: '' },
];

export function questionDraftOf(question: TextQuestion | null | undefined): QuestionDraft {
  if (!question) return NO_QUESTION;
  const options = question.options.map(({ name, keywords, reply }) => ({
    name,
    keywords: keywords.join(', '),
    reply: reply ?? '',
  }));
  return { options, isOwn: !isSame(options, READY_MADE), closesAt: question.closesAt ?? undefined };
}

export function questionFrom({ options, closesAt }: QuestionDraft): TextQuestion | undefined {
  if (options.length === 0) return undefined;
  return {
    options: options.map(({ name, keywords, reply }) => ({
      name: name.trim(),
      keywords: lines(keywords),
      reply: reply.trim() || undefined,
    })),
    closesAt,
  };
}

const wordsIn = (text: string): string => ` ${toWords(plain(text))} `;

/** Whether the text has a keyword of any option. */
export function namesKeyword(text: string, { options }: QuestionDraft): boolean {
  // A variable's name is not sent, and the digits of a time or a date are no invitation.
  const words = wordsIn(text.replace(/{{.*?}}|\d+(?:[:/.-]\d+)+/g, ' '));
  return options
    .flatMap(({ keywords }) => lines(keywords))
    .some((keyword) => (wordsIn(keyword).trim() ? words.includes(wordsIn(keyword)) : text.includes(keyword)));
}

/** A sentence that tells people what to reply, or nothing while an option has no keyword. */
export function invitationOf({ options, isOwn }: QuestionDraft): string | undefined {
  if (!isOwn) return 'Reply YES to confirm or NO to decline.';
  const keywords = options.flatMap((option) => lines(option.keywords).slice(0, 1));
  if (keywords.length < options.length) return undefined;
  return `Reply ${new Intl.ListFormat('en', { type: 'disjunction' }).format(keywords)}.`;
}
