import { normalizeKeyword } from '../../sms/words.js';

export type Language = 'en' | 'fr' | 'es' | 'pt' | 'de' | 'it' | 'nl';

export interface Keyword {
  kind: 'opt_out' | 'opt_in' | 'yes' | 'help' | 'possible_opt_out';
  language: Language;
}

type Row = Keyword & { words: string[]; pattern: RegExp };

export interface KeywordOptions {
  /** The installation's own opt-out keywords. */
  extraKeywords?: readonly string[];
  /** The sender. Its country settles the language of a word that several share. */
  phone?: string;
}

const OPT_OUTS: Record<Language, string> = {
  en: 'STOP STOPALL END ENDALL QUIT QUITALL CANCEL CANCELALL REVOKE UNSUBSCRIBE UNSUB OPTOUT REMOVE',
  fr: 'ARRET ARRETE ARRETEZ ARRETER DESABONNER DESABONNEMENT DESINSCRIRE DESINSCRIPTION',
  es: 'BAJA DARDEBAJA DARMEDEBAJA ALTO PARAR PARE DETENER BASTA CANCELAR SALIR DESUSCRIBIR DESUSCRIBIRME',
  pt: 'SAIR PARAR PARE CANCELAR REMOVER DESCADASTRAR DESINSCREVER',
  de: 'STOPP ENDE ABMELDEN ABMELDUNG ABBESTELLEN AUSTRAGEN',
  it: 'BASTA CANCELLAMI DISISCRIVI DISISCRIVIMI DISISCRIVITI DISISCRIZIONE DISATTIVA',
  nl: 'AFMELDEN UITSCHRIJVEN STOPPEN',
};

/** As likely to be about an appointment, or an everyday answer. Italian FINE is too common in English even to flag. */
const DOUBTFUL: Partial<Record<Language, string>> = {
  fr: 'ANNULER RESILIER',
  es: 'PARA PAREN FIN CANCELA ANULAR ELIMINAR BORRAR TERMINAR NOMAS YANO',
  pt: 'CHEGA PAREM CANCELE EXCLUIR ENCERRAR',
  de: 'HALT SCHLUSS BEENDEN AUFHOREN KUNDIGEN LOSCHEN STORNIEREN WIDERRUF',
  it: 'ANNULLA CANCELLA ARRESTA FERMA ESCI RIMUOVI DISDETTA',
  nl: 'UIT EINDE OPZEGGEN ANNULEREN OPHOUDEN',
};

const ENGLISH_AND_FRENCH =
  'PLEASE PLS PLZ KINDLY THANKS THANKYOU THX VERYMUCH SOMUCH NOW OK OKAY JUST MERCI BEAUCOUP SVP STP SILVOUSPLAIT SILTEPLAIT';

/** Kept apart by language, since "thanks pare" is how a Filipino thanks a friend. */
const COURTESIES: Record<Language, string> = {
  en: ENGLISH_AND_FRENCH,
  fr: ENGLISH_AND_FRENCH,
  es: 'PLEASE PORFAVOR PORFA FAVORDE GRACIAS MUCHAS YA AHORA',
  pt: 'PLEASE PORFAVOR PFV OBRIGADO OBRIGADA JA AGORA',
  de: 'PLEASE BITTE DANKE SOFORT JETZT',
  it: 'PLEASE PERFAVORE PERPIACERE GRAZIE SUBITO',
  nl: 'PLEASE AUB ALSTUBLIEFT ALSJEBLIEFT GRAAG BEDANKT NU',
};

/** Calling codes that choose the language of a shared word, where the first language in the list would be wrong. */
const HOME_PREFIXES: Partial<Record<Language, RegExp>> = {
  pt: /^\+(?:55|351|244|258)/,
  de: /^\+(?:49|43|41|423)/,
  it: /^\+(?:39|378)/,
};

const ROWS = [
  ...byLanguage(OPT_OUTS).map(([language, words]) => row('opt_out', language, words, 'STOP')),
  row('opt_in', 'en', 'START UNSTOP'),
  row('yes', 'en', 'YES'),
  row('yes', 'fr', 'OUI'),
  row('help', 'en', 'HELP INFO'),
  row('help', 'fr', 'AIDE'),
  ...byLanguage(DOUBTFUL).map(([language, words]) => row('possible_opt_out', language, words)),
];

const OPT_OUT_WORDS = new Set(Object.values(OPT_OUTS).join(' ').split(' '));
export const ALL_COURTESIES = Object.values(COURTESIES).join(' ');
const ONLY_COURTESIES = new RegExp(`^(?:${anyOf(ALL_COURTESIES)})*$`);

/** Matches a text that consists only of keywords, perhaps repeated, and courtesies. */
export function readKeyword(text: string, options: KeywordOptions = {}): Keyword | undefined {
  const { extraKeywords = [], phone = '' } = options;
  const letters = normalizeKeyword(text);
  const rows = ROWS.filter(({ pattern }) => pattern.test(letters));
  const atHome = rows.find(
    ({ language, words }) =>
      HOME_PREFIXES[language]?.test(phone) && words.some((word) => letters.includes(word)),
  );
  const match = atHome ?? rows[0];
  const isExtra = (keyword: string): boolean =>
    letters.includes(keyword) && ONLY_COURTESIES.test(letters.replaceAll(keyword, ''));
  if (extraKeywords.map(normalizeKeyword).some(isExtra))
    return { kind: 'opt_out', language: match?.language ?? 'en' };
  return match && { kind: match.kind, language: match.language };
}

/** Whether these normalised letters are one opt-out keyword and nothing else. */
export function isOptOutWord(letters: string, extraKeywords: readonly string[] = []): boolean {
  return OPT_OUT_WORDS.has(letters) || extraKeywords.some((keyword) => normalizeKeyword(keyword) === letters);
}

function byLanguage(lists: Partial<Record<Language, string>>): [Language, string][] {
  return Object.entries(lists) as [Language, string][];
}

function row(kind: Keyword['kind'], language: Language, words: string, borrowed = ''): Row {
  const [keyword, courtesy] = [anyOf(`${words} ${borrowed}`), anyOf(COURTESIES[language])];
  const pattern = new RegExp(`^(?:${courtesy})*(?:${keyword})(?:${keyword}|${courtesy})*$`);
  return { kind, language, words: words.split(' '), pattern };
}

/** Duplicates are dropped, as a repeated alternative would double the backtracking at every word of a text. */
function anyOf(words: string): string {
  return [...new Set(words.trim().split(' ').map(stretchable))].join('|');
}

/**
 * A pattern for STOP that also matches STOOOPPP. The last letter matches either once or for its whole run, so
 * STOPPPLEASE splits into words in only one way, and matching takes linear time.
 */
function stretchable(word: string): string {
  const letters = word.replace(/(.)\1+/g, '$1');
  const last = letters.slice(-1);
  return `${letters.slice(0, -1).replace(/./g, '$&+')}${last}(?:${last}+(?!${last}))?`;
}
