import type { CountryCode } from 'libphonenumber-js/max';
import { valueOf } from '../errors/problem.js';
import { restorePlus } from '../sms/phone/addresses.js';
import { parsePhone, type Phone } from '../sms/phone/phone.js';

/** A request's `phone`. Throws a 400 that names it. */
export function phoneOf(typed: string, defaultCountry: CountryCode | undefined): Phone {
  return valueOf('phone', parsePhone(typed, defaultCountry));
}

/** The same from a path or a query, where a + may have become a space. */
export function phoneInUrl(typed: string, defaultCountry: CountryCode | undefined): Phone {
  return phoneOf(restorePlus(typed), defaultCountry);
}
