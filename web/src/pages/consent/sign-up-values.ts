import { lines } from '../../lib/format.js';
import type { List } from '../contacts/contact.js';

type SignUp = NonNullable<List['signUp']>;

export interface SignUpValues {
  keywords: string;
  sender: string;
  prompt: string;
  welcome: string;
  hasForm: boolean;
  title: string;
  wording: string;
}

/** Each fits one GSM-7 segment if the list's name has up to 40 plain characters. */
const promptFor = (name: string): string =>
  `${name}: reply YES to get our texts. Msg frequency varies. Msg & data rates may apply. Reply HELP for help, STOP to stop.`;
const welcomeFor = (name: string): string =>
  `${name}: you are signed up. Msg frequency varies. Msg & data rates may apply. Reply HELP for help, STOP to stop.`;

export function valuesOf({ name, signUp }: List): SignUpValues {
  const form = typeof signUp?.form === 'object' ? signUp.form : undefined;
  return {
    keywords: signUp?.keywords.join(', ') ?? '',
    sender: signUp?.sender ?? '',
    prompt: signUp?.prompt ?? promptFor(name),
    welcome: signUp?.welcome ?? welcomeFor(name),
    hasForm: Boolean(signUp?.form),
    title: form?.title ?? '',
    wording: form?.wording ?? '',
  };
}

export function signUpOf(values: SignUpValues): SignUp {
  return {
    keywords: lines(values.keywords),
    sender: values.sender.trim() || undefined,
    prompt: values.prompt,
    welcome: values.welcome,
    form: values.hasForm && {
      title: values.title.trim() || undefined,
      wording: values.wording.trim() || undefined,
    },
  };
}
