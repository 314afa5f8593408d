/**
 * What a header says about its column:
 * - `certain`: it holds phone numbers, unless its cells are plainly something else;
 * - `possible`: it counts only if its cells are numbers ("Contact", "Phone verified", "Emergency phone");
 * - `never`: its numbers are not recipients ("From", "Fax", "Order ID").
 */
export type NameStrength = 'certain' | 'possible' | 'unknown' | 'never';

const MAX_NAME_LENGTH = 60;

function wordPattern(words: string): RegExp {
  return new RegExp(`(?:^| )(?:${words.trim().split(/\s+/).join('|')})(?: |$)`, 'u');
}

const PHONE_WORD = wordPattern(`
  (?:tele|cell|mobile|home|work)?phones?(?:number|num|no|nr)? (?:mobile?|cell|tel)(?:number|num|no|nr)?
  mobiles mob cellular msisdn sms gsm e164 whatsapp portable cellulaire natel handy(?:nummer|nr)?
  (?:mobil)?telefon(?:nummer|nr|o|os|e|u)? (?:mobil|mobilfunk|ruf)nummer telefoon(?:nummer)? mobiel
  movil celular cellulare telemovel tlf tfno puhelin телефон[а]? 电话 手机号?码? 電話(?:番号)?
`);
const ABOUT_A_PHONE = wordPattern(`
  type typ tipo kind label verified confirmed valid status carrier operator network provider country code
  prefix ext extension consent opt optin optout opted subscribed marketing permission allowed model brand
  emergency id date at time count text message body list liste lista export report is has no(?=\\x20)
`);
const NOT_A_RECIPIENT = wordPattern('from sender fax telefax absender expediteur remitente');
const OTHER_NUMBER = wordPattern(`
  id order invoice account acct iban zip postcode postal ssn sku ean barcode tracking reference ref amount
  total balance timestamp date kundennummer
`);
const CERTAIN_NAME = /^(?:to|(?:to|contact|recipient|destination) ?(?:number|no))$/;
const POSSIBLE_NAME =
  /^(?:numbers?|numero|nummer|contact|contacto|kontakt|recipients?|destination|dst|destinataire|destinatario|empfanger|home|work|landline)$/;

export function phoneNameStrength(name: string): NameStrength {
  if (name.length > MAX_NAME_LENGTH) return 'unknown';
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Za-z]{2})(?=\d)/g, ' ')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
  if (NOT_A_RECIPIENT.test(words)) return 'never';
  if (CERTAIN_NAME.test(words)) return 'certain';
  if (PHONE_WORD.test(words)) return ABOUT_A_PHONE.test(words) ? 'possible' : 'certain';
  if (POSSIBLE_NAME.test(words)) return 'possible';
  return OTHER_NUMBER.test(words) ? 'never' : 'unknown';
}
