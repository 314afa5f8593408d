import { CONFIRM_OR_DECLINE, type Question, type QuestionOption } from '#client';
import { badInput } from './exit.js';

export interface QuestionOptions {
  askToConfirm?: boolean;
  option?: string[];
  reply?: string[];
  closesAt?: string;
}

/** Builds the API's question from the command's options. The server checks the names, keywords and replies. */
export function questionOf(given: QuestionOptions): Question | undefined {
  const { askToConfirm, option = [], reply = [], closesAt } = given;
  const options = [...(askToConfirm ? CONFIRM_OR_DECLINE.options : []), ...option.map(optionOf)];
  if (options.length > 0) return { options: reply.reduce(withReply, options), closesAt };
  if (reply.length === 0 && closesAt === undefined) return undefined;
  throw badInput(`${reply.length > 0 ? '--reply' : '--closes-at'} needs --ask-to-confirm or --option.`);
}

function optionOf(text: string): QuestionOption {
  const [name, keywords] = split(text, '--option must be a name and its keywords, such as later=3,LATER.');
  return { name, keywords: keywords.split(',').map((keyword) => keyword.trim()) };
}

function withReply(options: QuestionOption[], text: string): QuestionOption[] {
  const [name, reply] = split(text, '--reply must be an answer and its text, such as "confirmed=Thank you".');
  const answered = options.find((option) => option.name.toLowerCase() === name.toLowerCase());
  if (!answered) {
    const names = options.map((option) => option.name).join(', ');
    throw badInput(`--reply names "${name}", which is not an answer. The answers are ${names}.`);
  }
  if (answered.reply !== undefined) throw badInput(`--reply is given twice for "${name}".`);
  return options.map((option) => (option === answered ? { ...option, reply } : option));
}

/** Splits at the first `=`, since a reply may hold more of them. */
function split(text: string, advice: string): [name: string, value: string] {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name || !value) throw badInput(advice);
  return [name.trim(), value];
}
