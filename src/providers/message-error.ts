/** Our error codes, which are the same for all providers, with their messages. */
const ERRORS = {
  invalid_number: 'The number is not a valid mobile number.',
  number_inactive: 'The number is out of service or cannot receive texts.',
  opted_out: 'The recipient has opted out.',
  no_consent:
    'The recipient has withdrawn their consent to the list, or has not given the consent that it requires.',
  invalid_message: 'The provider refused the message as invalid.',
  message_too_long: 'The text is too long for the provider.',
  invalid_media: 'The media could not be fetched, or is too large or unsupported.',
  filtered: 'A spam or fraud filter blocked the message.',
  carrier_rejected: 'The carrier refused the message.',
  invalid_sender: 'The sender is not valid or not registered for this destination.',
  country_not_enabled: 'The provider account may not send to this country.',
  recipient_not_verified:
    'The provider account, a trial perhaps, may text only numbers that were verified with it.',
  no_provider: 'No configured provider can send this message.',
  country_not_allowed: 'The country was taken out of the allowed countries while the message waited.',
  line_refused: 'This kind of line was added to REFUSED_LINES while the message waited.',
  longer_than_limit: 'The text has more segments than the whole daily or monthly limit.',
  bad_credentials: 'The provider refused our credentials.',
  insufficient_credit: 'The provider account is out of credit, or at its limit.',
  account_suspended: 'The provider account is suspended or blocked.',
  trial_account: 'The provider account is a trial, and must be upgraded before it can send your own texts.',
  account_not_found: 'The provider has no such account at this base URL.',
  access_denied: "The provider denies access. This server's address may be outside the account's allow-list.",
  invalid_callback_url: 'The provider refused the URL for receipts, which is made from PUBLIC_URL.',
  rate_limited: 'The provider is limiting our traffic.',
  provider_unreachable: 'The provider could not be reached.',
  provider_unavailable: 'The provider is temporarily unavailable.',
  provider_error: 'The provider failed, and may or may not have the message.',
  provider_timeout: 'The provider did not answer in time, and may have the message.',
  interrupted: 'The send was interrupted, and the provider may have the message.',
  handset_unreachable: 'The phone was off, full or out of coverage.',
  carrier_error: 'The carrier network failed or had no route.',
  expired: 'The message expired before it could be delivered.',
  unknown_error: 'The provider gave no known reason.',
};

export type ErrorCode = keyof typeof ERRORS;
export const ERROR_CODES = Object.keys(ERRORS) as ErrorCode[];

export type MessageError = {
  code: ErrorCode;
  providerCode: string | null;
  message: string;
  permanent: boolean;
};

/**
 * This number or this text can never work, unless the provider's own code says otherwise (`Fault.mayPass`).
 * `invalid_media` is not here, because the file behind a link can be replaced.
 */
const PERMANENT: ReadonlySet<ErrorCode> = new Set([
  'invalid_number',
  'number_inactive',
  'opted_out',
  'invalid_message',
  'message_too_long',
  'filtered',
  'carrier_rejected',
]);

const SETUP_FAULTS: ReadonlySet<ErrorCode> = new Set([
  'bad_credentials',
  'insufficient_credit',
  'account_suspended',
  'trial_account',
  'account_not_found',
  'access_denied',
  'invalid_callback_url',
]);

/** `detail` is the provider's own explanation. It must not quote the text, which may hold a code. */
export function messageError(
  code: ErrorCode,
  providerCode: string | null = null,
  detail?: string,
): MessageError {
  const message = detail ? `${ERRORS[code]} Provider: ${detail}` : ERRORS[code];
  return { code, providerCode, message, permanent: PERMANENT.has(code) };
}

/**
 * Whether the error would hit every message sent through the account. A refused sender does not count, because the
 * error does not say whether the sender is the default or the client's choice.
 */
export function isSetupFault(error: MessageError): boolean {
  return SETUP_FAULTS.has(error.code);
}
