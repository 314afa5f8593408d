import { draftPart, useDraft } from '../../lib/drafts.js';
import { findContact, variablesOf } from '../contacts/contact.js';
import { filledIn, type Template } from './template.js';

export interface SingleText {
  /** The template's text for this person, as far as their contact fills it. */
  textOf: (template: Template) => Promise<string>;
  /** Throws while a template's variable is still in the text, as it would be sent so. */
  assertFilled: (text: string) => void;
}

/** `draftKey` is that of the text, which may come back with a template's variables still in it. */
export function useSingleText(phone: string, appId: string | null, draftKey?: string): SingleText {
  const [used, setUsed] = useDraft(draftKey && draftPart(draftKey, 'from-template'), false);
  return {
    textOf: async ({ text }) => {
      setUsed(true);
      const contact = await findContact(phone, appId).catch(() => null);
      return filledIn(text, contact ? variablesOf(contact) : []);
    },
    assertFilled: (text) => {
      const [gap] = (used && /{{.*?}}/.exec(text)) || [];
      if (gap) throw new Error(`Nothing was sent. Replace ${gap} with its value first.`);
    },
  };
}
