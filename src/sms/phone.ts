import {
  getCountryCallingCode,
  isSupportedCountry,
  parsePhoneNumberFromString,
  type CountryCode,
  type PhoneNumberType,
} from 'libphonenumber-js/max';
import { toAsciiDigits, withoutInvisible } from './digits.js';
import { extractDigits, listedNumbers, MAX_E164_DIGITS } from './phone-digits.js';
import { isWrittenAsNational } from './phone-grouping.js';
import {
  e164Of,
  mayBeMobile,
  possibleLengths,
  readInternational,
  readNational,
  type Reading,
} from './phone-reading.js';
import { accept, refuse, type Parsed } from './result.js';
import { isSenderName } from './sender-names.js';

export interface Phone {
  e164: string;
  /** ISO 3166 code; undefined only for non-geographic calling codes such as +800. */
  country: string | undefined;
}

/**
 * Why a number that was accepted may not be the one that was meant.
 * - `missing_plus`: it has no `+`, and was read as another country's.
 * - `stray_plus`: it has a `+`, but is valid only without it.
 * - `two_readings`: it is a mobile in the default country, and with a `+` it would be another.
 * - `other_country`: its row in a file names a country that is not the default one.
 */
export type PhoneDoubt = 'missing_plus' | 'stray_plus' | 'two_readings' | 'other_country';

export interface InspectedPhone extends Phone {
  /** Undefined when the number lies in no assigned range. */
  type: PhoneNumberType | undefined;
  doubt?: PhoneDoubt;
}

const MIN_DIGITS = 7;
const MIN_DIGITS_WITHOUT_PLUS = 11;
const MAX_SHORT_CODE_DIGITS = 8;
const MAX_SENDER_NAME_LENGTH = 11;

const TOO_SHORT = 'is too short to be a phone number';
const TOO_LONG = 'is too long to be a phone number; if it holds two, give one';
const ADD_CALLING_CODE = 'start it with + and the country code, as in +12025550145';

export function parsePhone(input: string, defaultCountry?: CountryCode): Parsed<Phone> {
  const phone = inspectPhone(input, defaultCountry);
  return phone.ok ? accept({ e164: phone.value.e164, country: phone.value.country }) : phone;
}

/** With `+` or `00`, a possible length is enough, since number plans change. Without, it must be valid. */
export function inspectPhone(input: string, defaultCountry?: CountryCode): Parsed<InspectedPhone> {
  const extracted = extractDigits(input);
  if (!extracted.ok) return repeatedNumber(input, defaultCountry) ?? extracted;
  if (!extracted.value.startsWith('+')) return parseWithoutPlus(input, extracted.value, defaultCountry);

  const digits = extracted.value.replace(/^\+(?:00)?/, '');
  const phone = parseInternational(digits);
  if (!phone.ok || phone.value.type || !defaultCountry) return phone;
  return readNational(digits, defaultCountry)?.type ? accept({ ...phone.value, doubt: 'stray_plus' }) : phone;
}

export function twoReadings(one: string, other: string): Parsed<never> {
  return refuse(`could be ${one} or ${other}; write the right one with its + and country code`);
}

/** A provider's From or To: international digits become canonical E.164, and anything else is kept. */
export function normalizeAddress(raw: string): string {
  // Trimmed, because a + that a form body left unescaped arrives as a space.
  const [, prefix, digits] = /^(\+|00)?(\d{7,17})$/.exec(raw.trim()) ?? [];
  if (digits === undefined) return raw;
  const phone = parseInternational(digits);
  if (!phone.ok) return raw;
  const mayBeShortCode = prefix === undefined && digits.length <= MAX_SHORT_CODE_DIGITS;
  return mayBeShortCode && !lineType(phone.value.e164)?.endsWith('MOBILE') ? raw : phone.value.e164;
}

/** A + that a URL's query left unescaped arrives as a space. */
export function restorePlus(text: string): string {
  return text.replace(/^ (?=\d{7})/, '+');
}

/** An address to search for: a number in any spelling, or a short code or a name as it is. */
export function parseAddress(text: string, defaultCountry?: CountryCode): Parsed<string> {
  const phone = parsePhone(restorePlus(text), defaultCountry);
  if (phone.ok) return accept(phone.value.e164);
  if (isSenderName(text)) return accept(text);
  const shortCode = toAsciiDigits(withoutInvisible(text));
  return /^\d{1,8}$/.test(shortCode) ? accept(shortCode) : phone;
}

/** Tells a normalised phone number from a name or a short code. */
export function isPhoneNumber(address: string): boolean {
  return /^\+\d+$/.test(address) && parseInternational(address.slice(1)).ok;
}

/** A client's `from`: a phone number (as E.164), a short code or a name. */
export function parseSender(input: string, defaultCountry?: CountryCode): Parsed<string> {
  const sender = toAsciiDigits(withoutInvisible(input)).trim();
  if (sender === '') return refuse('is empty; give a phone number, a short code or a name');
  if (/^\d{3,6}$/.test(sender)) return accept(sender);

  const phone = parsePhone(sender, defaultCountry);
  if (phone.ok) return accept(phone.value.e164);
  if (/^[1-9]\d{6,7}$/.test(sender)) return accept(sender);
  if (sender.startsWith('+') || !isSenderName(sender)) return phone;

  if (sender.length > MAX_SENDER_NAME_LENGTH) {
    return refuse(`is too long for a sender name; use at most ${MAX_SENDER_NAME_LENGTH} characters`);
  }
  return /^[\w &.+'!-]+$/.test(sender)
    ? accept(sender)
    : refuse(
        "has a character that a sender name cannot carry; use unaccented letters, digits, spaces and & . + ' ! _ -",
      );
}

export function parseCountry(text: string): Parsed<CountryCode> {
  const code = text.trim().toUpperCase();
  return isSupportedCountry(code)
    ? accept(code)
    : refuse('must be a two-letter country code, such as US or GB');
}

/** Undefined when the number lies in no assigned range. */
export function lineType(e164: string): PhoneNumberType | undefined {
  return parsePhoneNumberFromString(e164)?.getType();
}

/** Address books list one number twice, in two spellings. */
function repeatedNumber(input: string, country: CountryCode | undefined): Parsed<InspectedPhone> | undefined {
  const [first, ...others] = listedNumbers(input).map((number) => inspectPhone(number, country));
  if (!first?.ok) return undefined;
  return others.every((other) => other.ok && other.value.e164 === first.value.e164) ? first : undefined;
}

/** The digits are as dialled in the default country, or else a spreadsheet has dropped their `+`. */
function parseWithoutPlus(input: string, digits: string, home?: CountryCode): Parsed<InspectedPhone> {
  const dialled = home && readNational(digits, home);
  const national = dialled?.type ? dialled : undefined;
  const isLong = digits.length >= MIN_DIGITS_WITHOUT_PLUS;
  if (national && mayBeMobile(national.type) && !isLong) return toPhone(national);
  // This comes after the national reading, because some exit codes start with 00: Australia's is 0011.
  if (digits.startsWith('00')) return national ? toPhone(national) : parseInternational(digits.slice(2));

  const international = readInternational(digits);
  const isOwn = home !== undefined && international?.callingCode === getCountryCallingCode(home);
  const isRival = international?.type && (isOwn || !isWrittenAsNational(input, international, home));
  if (national) return isRival ? choose(national, international, isOwn) : toPhone(national);
  if (isRival && isLong) return toPhone(international, home && !isOwn ? 'missing_plus' : undefined);

  if (digits.length > MAX_E164_DIGITS) return refuse(TOO_LONG);
  if (digits.length < MIN_DIGITS) return refuse(TOO_SHORT);
  if (!home) return refuse(`has no recognisable country code; ${ADD_CALLING_CODE}`);
  const written = international?.type && isLong ? 'is written as a national number, but ' : '';
  return refuse(`${written}is not a valid number in ${home}; check it, or ${ADD_CALLING_CODE}`);
}

/** Both are valid. A mobile at home is what a default country asks for; abroad, it may be a stranger's. */
function choose(national: Reading, international: Reading, isOwn: boolean): Parsed<InspectedPhone> {
  if (e164Of(national) === e164Of(international)) return toPhone(national);
  const rivalIsMobile = mayBeMobile(international.type);
  if (mayBeMobile(national.type)) return toPhone(national, rivalIsMobile ? 'two_readings' : undefined);
  if (isOwn && rivalIsMobile) return toPhone(international);
  return isOwn || rivalIsMobile ? twoReadings(e164Of(national), e164Of(international)) : toPhone(national);
}

function parseInternational(digits: string): Parsed<InspectedPhone> {
  if (digits.length < MIN_DIGITS) return refuse(TOO_SHORT);
  const reading = readInternational(digits);
  if (reading?.possible) return toPhone(reading);
  if (digits.length > MAX_E164_DIGITS) return refuse(TOO_LONG);
  if (!reading) return refuse('does not start with a known country code');

  const lengths = reading.country ? possibleLengths(reading.country) : [];
  const { length } = reading.national;
  if (lengths.length > 0 && length < Math.min(...lengths)) return refuse(TOO_SHORT);
  if (lengths.length > 0 && length > Math.max(...lengths)) return refuse(TOO_LONG);
  return refuse(`has the wrong number of digits for a +${reading.callingCode} number`);
}

function toPhone(reading: Reading, doubt?: PhoneDoubt): Parsed<InspectedPhone> {
  const e164 = e164Of(reading);
  if (e164.length - 1 < MIN_DIGITS) return refuse(TOO_SHORT);
  if (e164.length - 1 > MAX_E164_DIGITS) return refuse(TOO_LONG);
  return accept({ e164, country: reading.country, type: reading.type, doubt });
}
