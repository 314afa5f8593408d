import { draftPart, useDraft } from '../../lib/drafts.js';
import { findContact, variablesOf } from '../contacts/contact.js';
import type { TextQuestion } from '../questions/question-draft.js';
import { filledIn, type Template } from './template.js';

export interface SingleText {
  /** The template's text and replies for this person, as far as their contact fills them. */
  fill: (template: Template) => Promise<Template>;
  /** Throws while a template's variable is still in the text or in a reply, as it would be sent so. */
  assertFilled: (text: string, question?: TextQuestion) => void;
}

/** `draftKey` is that of the text, which may come back with a template's variables still in it. */
export function useSingleText(phone: string, appId: string | null, draftKey?: string): SingleText {
  const [used, setUsed] = useDraft(draftKey && draftPart(draftKey, 'from-template'), false);
  return {
    fill: async ({ text, question, ...template }) => {
      setUsed(true);
      const contact = await findContact(phone, appId).catch(() => null);
      const filled = (words: string): string => filledIn(words, contact ? variablesOf(contact) : []);
      const options = (question?.options ?? []).map((each) => ({
        ...each,
        reply: each.reply && filled(each.reply),
      }));
      return { ...template, text: filled(text), question: question && { ...question, options } };
    },
    assertFilled: (text, question) => {
      const texts = [text, ...(question?.options.map(({ reply }) => reply) ?? [])];
      const [gap] = (used && /{{.*?}}/.exec(texts.join('\n'))) || [];
      if (gap) throw new Error(`Nothing was sent. Replace ${gap} with its value first.`);
    },
  };
}
