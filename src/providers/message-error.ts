/**
 * Our error codes, the same for all providers. `permanent` means that this number or this text can never work.
 * A provider's own code can take that back, with `Fault.mayPass`.
 */
const ERRORS = {
  invalid_number: { permanent: true, message: 'The number is not a valid mobile number.' },
  number_inactive: { permanent: true, message: 'The number is out of service or cannot receive texts.' },
  opted_out: { permanent: true, message: 'The recipient has opted out.' },
  invalid_message: { permanent: true, message: 'The provider refused the message as invalid.' },
  message_too_long: { permanent: true, message: 'The text is too long for the provider.' },
  invalid_media: {
    // The file behind the link can be mended.
    permanent: false,
    message: 'The media could not be fetched, or is too large or unsupported.',
  },
  filtered: { permanent: true, message: 'A spam or fraud filter blocked the message.' },
  carrier_rejected: { permanent: true, message: 'The carrier refused the message.' },
  invalid_sender: {
    permanent: false,
    message: 'The sender is not valid or not registered for this destination.',
  },
  country_not_enabled: { permanent: false, message: 'The provider account may not send to this country.' },
  recipient_not_verified: {
    permanent: false,
    message: 'The provider account, a trial perhaps, may text only numbers that were verified with it.',
  },
  no_provider: { permanent: false, message: 'No configured provider can send this message.' },
  country_not_allowed: {
    permanent: false,
    message: 'The country was taken out of the allowed countries while the message waited.',
  },
  line_refused: {
    permanent: false,
    message: 'This kind of line was added to REFUSED_LINES while the message waited.',
  },
  longer_than_limit: {
    permanent: false,
    message: 'The text has more segments than the whole daily or monthly limit.',
  },
  bad_credentials: { permanent: false, message: 'The provider refused our credentials.' },
  insufficient_credit: {
    permanent: false,
    message: 'The provider account is out of credit, or at its limit.',
  },
  account_suspended: { permanent: false, message: 'The provider account is suspended or blocked.' },
  trial_account: {
    permanent: false,
    message: 'The provider account is a trial, and must be upgraded before it can send your own texts.',
  },
  account_not_found: { permanent: false, message: 'The provider has no such account at this base URL.' },
  access_denied: {
    permanent: false,
    message: "The provider denies access. This server's address may be outside the account's allow-list.",
  },
  invalid_callback_url: {
    permanent: false,
    message: 'The provider refused the URL for receipts, which is made from PUBLIC_URL.',
  },
  rate_limited: { permanent: false, message: 'The provider is limiting our traffic.' },
  provider_unreachable: { permanent: false, message: 'The provider could not be reached.' },
  provider_unavailable: { permanent: false, message: 'The provider is temporarily unavailable.' },
  provider_error: { permanent: false, message: 'The provider failed, and may or may not have the message.' },
  provider_timeout: {
    permanent: false,
    message: 'The provider did not answer in time, and may have the message.',
  },
  interrupted: {
    permanent: false,
    message: 'The send was interrupted, and the provider may have the message.',
  },
  handset_unreachable: { permanent: false, message: 'The phone was off, full or out of coverage.' },
  carrier_error: { permanent: false, message: 'The carrier network failed or had no route.' },
  expired: { permanent: false, message: 'The message expired before it could be delivered.' },
  unknown_error: { permanent: false, message: 'The provider gave no known reason.' },
} as const;

export type ErrorCode = keyof typeof ERRORS;
export const ERROR_CODES = Object.keys(ERRORS) as ErrorCode[];

export type MessageError = {
  code: ErrorCode;
  providerCode: string | null;
  message: string;
  permanent: boolean;
};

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
  const { permanent, message } = ERRORS[code];
  return { code, providerCode, message: detail ? `${message} Provider: ${detail}` : message, permanent };
}

/**
 * Whether the error would hit every message sent through the account. A refused sender is not among these, as
 * the error does not say who chose it.
 */
export function isSetupFault(error: MessageError): boolean {
  return SETUP_FAULTS.has(error.code);
}
