import { ALL_COURTESIES } from '../consent/keywords/keyword-lists.js';
import { isReaction } from '../consent/keywords/keywords.js';
import { toAsciiDigits } from '../sms/digits.js';
import { MAX_TEXT_LENGTH } from '../sms/segments.js';
import { normalizeKeyword, plain, toWords } from '../sms/words.js';
import type { OptionDto, QuestionDto } from './question.dto.js';

export interface ReplyReading {
  /** Set if the text is nothing but this option's keywords and courtesies. */
  option?: OptionDto;
  /** Whether any keyword is among its words. */
  hasKeyword: boolean;
}

const GREETINGS = `HI HELLO HEY GOODMORNING GOODAFTERNOON GOODEVENING CHEERS THANKU THANX TY TA MANY ALOT GREAT X
  BONJOUR BONSOIR BIEN VOLONTIERS HOLA BUENOSDIAS BUENASTARDES BUENASNOCHES OLA BOMDIA BOATARDE BOANOITE MUITO
  HALLO GUTENTAG GUTENMORGEN GERN GERNE DANKESCHON VIELENDANK CIAO BUONGIORNO BUONASERA MILLE
  HOI GOEDEMORGEN GOEDEMIDDAG DANKU DANKUWEL DANKJE DANKJEWEL СПАСИБО ПОЖАЛУЙСТА ЗДРАВСТВУЙТЕ شكرا 谢谢`;
const COURTESIES = new Set(`${ALL_COURTESIES} ${GREETINGS}`.split(/\s+/).map(keyOf));
/** The most words in a row that are tried as one keyword or courtesy. */
const MAX_PHRASE_WORDS = 8;
/** A sign that may take a keyword back, or two numbers such as a time. */
const DOUBT = /[👎❌❎🚫⛔🤔]|\d\D+\d/u;
/** "Yess" and "yeees" are YES, but "noon" is not NON. */
const STRETCHED = /(\p{L})\1{2,}|(\p{L})\2$/gu;

/** A keyword in the form that replies are compared in. */
export function keyOf(keyword: string): string {
  return normalizeKeyword(toAsciiDigits(keyword).replace(/\p{Emoji_Modifier}/gu, ''));
}

/** Which option a reply chooses. "No problem" and "Yes but later" choose none. */
export function readReply(reply: string, { options }: QuestionDto): ReplyReading {
  const text = reply.slice(0, MAX_TEXT_LENGTH);
  // A reaction quotes our own text, with all of its keywords.
  if (isReaction(text)) return { hasKeyword: false };
  const byKey = new Map(options.flatMap((option) => option.keywords.map((word) => [keyOf(word), option])));
  const known = (phrase: string[]): string | undefined =>
    [phrase, phrase.map((word) => word.replace(STRETCHED, '$1$2'))]
      .map((spelling) => spelling.join(''))
      .find((key) => byKey.has(key) || COURTESIES.has(key));
  // A text without letters or digits, such as an emoji, is one word.
  const words = (toWords(plain(text)) || text).split(' ').map(keyOf);
  const named = new Set<OptionDto>();
  let hasOtherWords = false;
  for (let start = 0; start < words.length;) {
    const next = words.slice(start, start + MAX_PHRASE_WORDS);
    // The most words that together are one keyword or courtesy.
    const length = next.findLastIndex((_, last) => known(next.slice(0, last + 1))) + 1;
    const option = byKey.get(known(next.slice(0, length)) ?? '');
    if (option) named.add(option);
    hasOtherWords ||= length === 0;
    start += length || 1;
  }
  const [option] = named;
  const isDoubtful = DOUBT.test(text) && !option?.keywords.some((keyword) => DOUBT.test(keyword));
  const isClear = named.size === 1 && !hasOtherWords && !isDoubtful;
  return { option: isClear ? option : undefined, hasKeyword: named.size > 0 };
}
