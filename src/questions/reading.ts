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

const GREETINGS =
  'HI HELLO HEY GOODMORNING GOODAFTERNOON GOODEVENING CHEERS THANKU THANX TY TA MANY ALOT GREAT X ' +
  'BONJOUR BONSOIR HOLA BUENOSDIAS OLA HALLO DANKESCHON VIELENDANK CIAO BUONGIORNO MILLE DANKU DANKJE WEL';
const COURTESIES = new Set(`${ALL_COURTESIES} ${GREETINGS}`.split(' ').map(keyOf));
/** The most words in a row that are tried as one keyword or courtesy. */
const MAX_PHRASE_WORDS = 20;

/** A keyword in the form that replies are compared in. "Yesss" is YES, but 11 is not 1. */
export function keyOf(keyword: string): string {
  return normalizeKeyword(toAsciiDigits(keyword).replace(/\p{Emoji_Modifier}/gu, '')).replace(
    /(\D)\1+/gu,
    '$1',
  );
}

/** Which option a reply chooses. "No problem" and "Yes but later" choose none. */
export function readReply(reply: string, { options }: QuestionDto): ReplyReading {
  const text = reply.slice(0, MAX_TEXT_LENGTH);
  // A reaction quotes our own text, with all of its keywords.
  if (isReaction(text)) return { hasKeyword: false };
  const byKey = new Map(options.flatMap((option) => option.keywords.map((word) => [keyOf(word), option])));
  // A text without letters or digits, such as an emoji, is one word.
  const words = (toWords(plain(text)) || text).split(' ').map(keyOf);
  const named = new Set<OptionDto>();
  let hasOtherWords = false;
  for (let start = 0; start < words.length;) {
    const phrase = longestPhrase(words, start, (key) => byKey.has(key) || COURTESIES.has(key));
    const option = phrase && byKey.get(phrase.key);
    if (option) named.add(option);
    hasOtherWords ||= !phrase;
    start += phrase?.length ?? 1;
  }
  const [option] = named;
  return { option: named.size === 1 && !hasOtherWords ? option : undefined, hasKeyword: named.size > 0 };
}

function longestPhrase(
  words: string[],
  start: number,
  isKnown: (key: string) => boolean,
): { key: string; length: number } | undefined {
  let [key, longest] = ['', undefined as ReturnType<typeof longestPhrase>];
  for (const [index, word] of words.slice(start, start + MAX_PHRASE_WORDS).entries()) {
    key = (key + word).replace(/(\D)\1+/gu, '$1');
    if (isKnown(key)) longest = { key, length: index + 1 };
  }
  return longest;
}
