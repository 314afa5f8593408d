import type { Settings } from '../../config/settings.js';
import type { ProviderTerms } from '../../providers/provider-plan.js';
import { COUNTRIES_WITHOUT_NAMES, isSenderName } from '../../sms/sender-names.js';
import { checksOf, type Check } from './check.js';

/** Warns of each country that takes no name and would get one from this provider. */
export function checkSenderNames(
  { name, countries, countrySenders }: ProviderTerms,
  defaultSender: string | null,
  { allowedCountries, sandbox }: Settings,
): Check[] {
  const setting = `${sandbox ? 'SANDBOX' : name.toUpperCase()}_SENDER_BY_COUNTRY`;
  return [...COUNTRIES_WITHOUT_NAMES].flatMap((country) => {
    const sender = countrySenders?.of(country) ?? defaultSender;
    const isTexted = countries?.has(country) !== false && allowedCountries?.has(country) !== false;
    if (!isTexted || !sender || !isSenderName(sender)) return [];
    return checksOf(name)(
      'warning',
      `Texts to ${country} would leave from the name ${sender}, and carriers there deliver no name.`,
      `Give ${country} a number in ${setting}, or leave it out of ALLOWED_COUNTRIES.`,
    );
  });
}
