import { PHRASEBOOKS, type Language, type Phrasebook } from './opt-out-phrases.js';

export type IntentKind = 'opt_out' | 'opt_in' | 'yes' | 'help' | 'possible_opt_out' | 'none';

export interface Intent {
  kind: IntentKind;
  language: Language;
}

/** Far more than any phone sends; it bounds the work for a text of any size. */
const MAX_READ_LENGTH = 4000;
const CONTEXT_LENGTH = 80;

const COURTESIES =
  'PLEASE PLS PLZ KINDLY THANKS THANKYOU THX VERYMUCH SOMUCH NOW OK OKAY JUST MERCI BEAUCOUP SVP STP SILVOUSPLAIT SILTEPLAIT';

/** Each pattern takes a whole text made of one row's keywords, repeated or not, and courtesies. */
const KEYWORDS = (
  [
    [
      'opt_out',
      'en',
      'STOP STOPALL END ENDALL QUIT QUITALL CANCEL CANCELALL REVOKE UNSUBSCRIBE UNSUB OPTOUT REMOVE REPLYSTOP TEXTSTOP STOPTOOPTOUT STOPTOEND STOP2END',
    ],
    [
      'opt_out',
      'fr',
      'ARRET ARRETE ARRETEZ ARRETER DESABONNER DESABONNEMENT DESINSCRIRE DESINSCRIPTION STOP',
    ],
    ['opt_in', 'en', 'START UNSTOP'],
    ['yes', 'en', 'YES'],
    ['yes', 'fr', 'OUI'],
    ['help', 'en', 'HELP INFO'],
    ['help', 'fr', 'AIDE'],
  ] as const
).map(([kind, language, words]) => {
  const [keyword, courtesy] = [words, COURTESIES].map((list) => list.split(' ').map(stretchable).join('|'));
  const pattern = new RegExp(`^(?:${courtesy})*(?:${keyword})(?:${keyword}|${courtesy})*$`);
  return { kind, language, pattern };
});

/** A phone that cannot send a reaction as such spells it out, quoting our whole text. */
const REACTION =
  /^[\s\p{Cf}]*(?:liked|loved|disliked|laughed at|emphasi[sz]ed|questioned|reacted .{1,20} to|removed an? .{1,20} from|a (?:aimé|adoré|ri de|réagi .{1,25} à)|n['’]a pas aimé|j['’]aime|j['’]adore|[^\p{L}\p{N}]{1,20} (?:to|à))[\s:\p{Cf}]{1,4}["“«](?:.*["”»]|.*)/isu;
/** Our own footer, echoed by a forward or another robot. "I text STOP to unsubscribe" is the person speaking. */
const FOOTER =
  /\b(?<!\bi (?:\w{1,10} )?)(?:reply|text|txt|send|repondez|repondre|textez|envoyez)(?: with)? \W?(?:stop|arret|help|aide)\W? (?:to|for|pour) (?:opt.?out|unsubscribe|cancel|end|quit|stop(?: receiving)?|help|(?:vous |se )?des\w+|ne plus recevoir)/gi;
const CLAUSE_BREAK = /[.,;:!?\n]|\s[-–—]\s|\b(?:but|mais)\b/i;
/** The longest run of keywords and courtesies that is looked for at the start of a clause. */
const MAX_OPENING_WORDS = 5;
const SHOUTED_ENDING = /\p{Ll}\W+(?:STOP|ARRET)\W*$/u;
const STOP_SIGNS = /[🛑⛔🚫🖕]/u;

/** Upper case without accents, spacing, punctuation or emoji. A text of symbols alone keeps them. */
export function normalizeKeyword(text: string): string {
  const letters = plain(text)
    .toUpperCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');
  return letters || text.replace(/[\s\p{Default_Ignorable_Code_Point}]/gu, '');
}

/** What an inbound text says about consent, and the language to answer it in. */
export function readIntent(text: string): Intent {
  const start = text.slice(0, MAX_READ_LENGTH);
  const keyword = readKeyword(start);
  if (keyword) return keyword;

  const own = plain(start.replace(REACTION, '')).replace(FOOTER, '.');
  const clauses = own.split(CLAUSE_BREAK).flatMap(splitAfterKeyword);
  const sentences = clauses.map(toWords);
  const intents = PHRASEBOOKS.flatMap((book) =>
    sentences.map((words) => ({ kind: readClause(words, book), language: book.language })),
  );
  const request = intents.find(({ kind }) => kind === 'opt_out');
  if (request) return request;

  const keywordClause = clauses.find((clause) => readKeyword(clause)?.kind === 'opt_out');
  if (keywordClause !== undefined) return readKeywordAmongWords(keywordClause, own);

  const hint = intents.find(({ kind }) => kind === 'possible_opt_out');
  if (hint) return hint;

  const commanding = PHRASEBOOKS.find(({ command }) => sentences.some((words) => command.test(words)));
  const isStopSign = own.trim() === '' && !REACTION.test(start) && STOP_SIGNS.test(start);
  const isDoubtful = commanding !== undefined || isStopSign || SHOUTED_ENDING.test(own);
  return { kind: isDoubtful ? 'possible_opt_out' : 'none', language: commanding?.language ?? 'en' };
}

/** Reads "STOP who is this" like "STOP. Who is this?", but leaves "Please stop my order" whole. */
function splitAfterKeyword(clause: string): string[] {
  const words = clause.trim().split(/(?<=\S)(?=[\s(/–—-])/);
  for (let count = Math.min(MAX_OPENING_WORDS, words.length - 1); count > 0; count--) {
    const opening = words.slice(0, count).join('');
    if (readKeyword(opening)?.kind !== 'opt_out') continue;
    const rest = words.slice(count).join('');
    const standsApart =
      /^\s*\(/.test(rest) || PHRASEBOOKS.some(({ newSentence }) => newSentence.test(toWords(rest)));
    if (standsApart) return [opening, rest];
  }
  return [clause];
}

function readKeyword(text: string): Intent | undefined {
  const letters = normalizeKeyword(text);
  const match = KEYWORDS.find(({ pattern }) => pattern.test(letters));
  return match && { kind: match.kind, language: match.language };
}

/** "STOP. I never asked for this" is a request, but "Cancel, I'm ill" and "Stop, that's funny" may not be. */
function readKeywordAmongWords(clause: string, text: string): Intent {
  const hasOwnLine = text.split('\n').some((line) => readKeyword(line)?.kind === 'opt_out');
  const isStop = /stop|arret/i.test(clause);
  const words = toWords(text.replace(clause, ' '));
  const hasComplaint = PHRASEBOOKS.some((book) => readClause(words, book) !== 'none');
  const isCertain =
    hasOwnLine ||
    hasComplaint ||
    (isStop && (/STOP|ARRET/.test(clause) || /please|pls|plz|kindly|svp|stp/i.test(clause)));
  return {
    kind: isCertain ? 'opt_out' : 'possible_opt_out',
    language: readKeyword(clause)?.language ?? 'en',
  };
}

function readClause(words: string, book: Phrasebook): IntentKind {
  const before = ({ index }: RegExpExecArray): string =>
    words.slice(Math.max(0, index - CONTEXT_LENGTH), index);
  const meant = (pattern: RegExp): RegExpExecArray[] =>
    [...words.matchAll(pattern)].filter((match) => !book.negation.test(before(match)));

  const requests = meant(book.request);
  const isPlain = (match: RegExpExecArray): boolean =>
    !book.hedge.test(before(match)) && !book.limit.test(words.slice(match.index + match[0].length));
  if (requests.some(isPlain)) return 'opt_out';
  return requests.length > 0 || meant(book.hint).length > 0 ? 'possible_opt_out' : 'none';
}

/** Drops emoji first, since decomposing would turn some into letters. */
function plain(text: string): string {
  return text
    .replace(/\p{Extended_Pictographic}/gu, ' ')
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]|\u20e3|\p{Default_Ignorable_Code_Point}/gu, '');
}

function toWords(text: string): string {
  return text
    .toLowerCase()
    .replace(/['’‘`]/g, '')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/**
 * A pattern for STOP that also takes STOOOPPP. The last letter takes one of its run or all of it, so
 * STOPPPLEASE splits into words in only one way, and matching stays linear.
 */
function stretchable(word: string): string {
  const letters = word.replace(/(.)\1+/g, '$1');
  const last = letters.slice(-1);
  return `${letters.slice(0, -1).replace(/./g, '$&+')}${last}(?:${last}+(?!${last}))?`;
}
