// How lists say whether a person may be texted. All words are as `wordsOf` gives them: lower case, no accents.
import { wordsOf } from './columns.js';

/** What a cell says about texting its row's person. */
export type Permission = 'refused' | 'given';
export type PermissionReader = (cell: string) => Permission | undefined;

const MAX_NAME_LENGTH = 150;
const MAX_CELL_LENGTH = 300;
const MAX_ANSWER_WORDS = 4;

/** In these lists, `_` stands for an optional space. */
const choice = (words: string): string => `(?:${words.trim().split(/\s+/).join('|').replaceAll('_', ' ?')})`;
const anyOf = (words: string, flags = ''): RegExp =>
  new RegExp(`(?<!\\S)${choice(words)}(?!\\S)`, `u${flags}`);

const TEXTS = 'sms txt texts? texting texted textos? text_messages? mms';
const DO_NOT_CONTACT = `
  (?:do_not|don_t|never)_(?:send_)?(?:text|txt|sms|contact|message|call|disturb|solicit|market|remind|send)
  no_(?:sms|texts?|texting|contact|marketing|reminders?|consent) dnc dnt dnd
  ne_pas_(?:contacter|envoyer) no_(?:contactar|enviar|molestar|llamar) nicht_kontaktieren keine_(?:sms|werbung)
  non_contattare nao_(?:contatar|contactar|enviar) niet_(?:benaderen|contacteren) nie_kontaktowac
`;
const UNREACHABLE = `
  opt(?:ed|s)?_outs? unsub(?:scribed?)? (?:not|non|never)_(?:subscribed|opted_in|consented) suppress(?:ed)? blocked
  (?:black|block)_list(?:ed)? wrong_number stop(?:ped)?$
  desabonnee? desinscrite? abgemeldet ausgetragen widerspruch gesperrt werbesperre (?:dad[oa]_de_)?baja$
  disiscritt[oa] descadastrad[oa] afgemeld uitgeschreven wypisan[ya]
  deceased dead$ died passed_away date_of_death decedee? verstorben fallecid[oa] decedut[oa] falecid[oa] overleden
`;
const CANCELLED = `
  cancell?(?:ed|ation)? cancld cxl cxld canx rescheduled postponed void(?:ed)? deleted
  annulee? annulation storniert storno abgesagt (?:cancel|anul|desmarc)ad[oa] (?:annullat|cancellat|disdett)[oa]
  geannuleerd afgezegd odwolan[aey] anulowan[aeoy] avbokad aflyst avlyst iptal отменен[ао]? 已?取消 キャンセル
`;
const AGREES = `
  consent(?:s|ed)? opt(?:ed)?_in subscribed? subscription accepts? permissions? allow(?:s|ed)? agreed? agrees
  (?:ok|okay)_to (?:can|may)_(?:we_)?(?:text|contact|sms|message|send) textable contactable
  consentement accepte (?:werbe)?einwilligung zustimmung einverstanden erlaubt consentimiento acepta autoriza(?:cion|cao)?
  consenso consentimento aceita toestemming zgoda samtycke samtykke согласие
`;
/** Words that may surround the words above without changing the meaning. */
const FILLER = `
  is has was been to for of by the a i we you your my me us do does would like from on at in and or via date time
  receive receiving get send wants? given enabled active ok okay status state flag list updates? all any global
  marketing promotions? promotional offers? messages? messaging reminders? notifications? alerts? communications?
  contact(?:ed)? mobile cell phone calls? gdpr tcpa customer client patient member user guest staff clinic provider
  appointment appt booking visit late early same day no not charge fee reason request(?:ed)? please
  de du au aux par le la el por para al zur zum fur vom per voor na recibir recevoir receber werbung publicidad
`;

const ABOUT_TEXTS = anyOf(TEXTS);
const OTHER_CHANNEL = anyOf(
  'e_mails? mail(?:ing)? newsletters? post(?:al)? fax push whatsapp courriel correo',
);
/** Columns such as "Cancel by", "Rescheduled from" and "Invoice status" say nothing of the person or the visit. */
const OTHER_SUBJECT = anyOf('fee charge invoice payment billing ^cancel_by rescheduled blocked_time');
const FORBIDS = anyOf(`${DO_NOT_CONTACT} ${UNREACHABLE} ${CANCELLED}`);
const FORBIDS_CONTACT = anyOf(DO_NOT_CONTACT);
const ALLOWS = anyOf(AGREES);
const CHANNEL_ALONE = anyOf(`${TEXTS} marketing reminders?`);
const STATUS_NAME = anyOf(
  '\\S*status state statut etat estado estatus stato situacao outcome disposition stage tags? labels? статус 状态',
);
const NOTES_NAME = anyOf(
  'notes? comments? remarks? alerts? preferences? bemerkung(?:en)? notiz(?:en)? notas?',
);
const NEGATED = new RegExp(`\\b(?:not|non|never|nicht|no) ${choice(`${UNREACHABLE} ${CANCELLED}`)}`, 'u');
const YES =
  /^(?:y|yes|t|true|1|x|on|checked|ja|j|wahr|oui|o|vrai|si|s|sim|verdadero|verdadeiro|vero|waar|tak|да|是)$/;
const TICK = /^[✓✔☑✅]/u;
const NO =
  /^(?:n|no|f|false|0|off|unchecked|nein|falsch|non|faux|nao|falso|nee|onwaar|nie|nej|nei|нет|否|declined|refused|denied|revoked|withdrawn|not given|no thanks)$/;
const CROSS = /^[✗✘❌☐]/u;
const DATE = /^(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4})(?:[ T][\d:.+\-Z APM]*)?$/;
const KNOWN_WORDS = anyOf(`${DO_NOT_CONTACT} ${UNREACHABLE} ${CANCELLED} ${AGREES} ${TEXTS} ${FILLER}`, 'g');

/** How to read a column's cells, if its name says that they may forbid a text. */
export function permissionReader(column: string): PermissionReader | undefined {
  if (column.length > MAX_NAME_LENGTH) return undefined;
  const name = wordsOf(column);
  if (isForAnotherChannel(name) || OTHER_SUBJECT.test(name)) return undefined;
  // On a delivery round, stops are numbered.
  if (name === 'stop') return (cell) => (/^\d/.test(cell) ? undefined : readAnswer(cell, 'refused'));
  // A name with further words has another subject, such as "Photo consent" or "Cancellation policy".
  const isPlain = hasOnlyKnownWords(name);
  if (isPlain || ABOUT_TEXTS.test(name)) {
    if (FORBIDS.test(name)) return (cell) => readAnswer(cell, 'refused');
    if (ALLOWS.test(name)) return (cell) => readAnswer(cell, 'given');
  }
  if (isPlain && CHANNEL_ALONE.test(name)) {
    // Under "Text", a sentence is the message itself. Under "Texts", a 0 is a count.
    const noAnswer = /(?:texts|reminders|messages)$/.test(name) ? /^\d|\s\S+\s/ : /^\d\d|\s\S+\s/;
    return (cell) => (noAnswer.test(cell) ? undefined : readAnswer(cell, 'given'));
  }
  if (STATUS_NAME.test(name)) return (cell) => readStatus(wordsOfCell(cell));
  return NOTES_NAME.test(name) ? readNote : undefined;
}

/** Whether a sheet's name, such as "Opted out", says not to text its rows. */
export function forbidsTexts(name: string): boolean {
  return FORBIDS.test(wordsOfCell(name));
}

/**
 * Whether a cell is safe to quote in a stored warning. Unknown words, as in "Cancelled by Ana", may be a
 * name.
 */
export function isImpersonal(cell: string): boolean {
  return DATE.test(cell) || isYesOrNo(cell) || hasOnlyKnownWords(wordsOf(cell));
}

export function isYesOrNo(cell: string): boolean {
  const words = wordsOfCell(cell);
  return YES.test(words) || NO.test(words);
}

/** `yes` is what a yes means in this column. */
function readAnswer(cell: string, yes: Permission): Permission | undefined {
  // A remark may follow the answer, as in "No (by phone)".
  const words = wordsOfCell(cell.split(/ [-–] |[(,:;]/)[0] ?? '');
  if (YES.test(words) || TICK.test(cell) || DATE.test(cell)) return yes;
  if (NO.test(words) || CROSS.test(cell)) return yes === 'given' ? 'refused' : 'given';
  return words.split(' ').length > MAX_ANSWER_WORDS ? undefined : readStatus(words);
}

function readStatus(words: string): Permission | undefined {
  if (isForAnotherChannel(words) || NEGATED.test(words)) return undefined;
  if (FORBIDS.test(words) || words === 'declined') return 'refused';
  return /^(?:subscribed|opt(?:ed)? ?in|active)$/.test(words) ? 'given' : undefined;
}

/** A note may mention these words in passing, so it counts only if it is an instruction or a bare status. */
function readNote(cell: string): Permission | undefined {
  const words = wordsOfCell(cell);
  const isStatus = hasOnlyKnownWords(words) && readStatus(words) === 'refused';
  const isInstruction =
    FORBIDS_CONTACT.test(words) && (ABOUT_TEXTS.test(words) || /not contact$/.test(words));
  return (isStatus || isInstruction) && !isForAnotherChannel(words) ? 'refused' : undefined;
}

function wordsOfCell(cell: string): string {
  return wordsOf(cell.slice(0, MAX_CELL_LENGTH));
}

function isForAnotherChannel(words: string): boolean {
  return OTHER_CHANNEL.test(words) && !ABOUT_TEXTS.test(words);
}

function hasOnlyKnownWords(words: string): boolean {
  return words.replace(KNOWN_WORDS, '').trim() === '';
}

/** Whether a cell of a column of consent says yes. */
export function saysYes(cell: string): boolean {
  return TICK.test(cell) || YES.test(wordsOfCell(cell));
}
