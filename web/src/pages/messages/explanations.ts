import type { Schemas } from '../../api/client.js';
import { inPeoplesWords } from '../../api/wording.js';

type Status = Schemas['MessageDto']['status'];
type MessageError = Schemas['MessageErrorDto'];
type ErrorCode = MessageError['code'];

export const STATUS_MEANINGS: Record<Status, string> = {
  scheduled: 'Waiting for its time.',
  queued: 'Waiting for its turn to be sent.',
  sending: 'Being handed to the provider.',
  unknown:
    'The provider may or may not have it. It is never sent again by itself; a receipt can still settle it.',
  submitted: 'The provider has accepted it.',
  sent: 'The carrier has it. Some carriers report nothing further.',
  delivered: 'It reached the phone.',
  undelivered: 'The carrier could not deliver it.',
  failed: 'It could not be sent.',
  suppressed: 'Not sent, because the recipient has opted out.',
  canceled: 'Canceled before it was sent.',
  expired: 'Not sent, because its expiry time had passed.',
  received: 'It came in from the phone.',
};

export function meaningOf({ status, error }: { status: Status; error?: { code: ErrorCode } | null }): string {
  return error?.code === 'no_consent'
    ? 'Not sent, because no consent is on record.'
    : STATUS_MEANINGS[status];
}

export const STATUSES = Object.keys(STATUS_MEANINGS) as Status[];

export const CATEGORY_NAMES: Record<Schemas['MessageDto']['category'], string> = {
  transactional: 'Transactional',
  marketing: 'Marketing',
  otp: 'One-time code',
};

const IN_DOUBT =
  'Wait for a receipt, or look in the provider’s console. Sending again may text the person twice.';
const TRY_LATER = 'This usually passes. Sending it again later may work.';

/** What to do about each error. The API's own message says what happened. */
export const ADVICE: Record<ErrorCode, string> = {
  invalid_number: 'Check the number and its country code.',
  number_inactive: 'Ask for another number, and take this one off your lists.',
  opted_out: 'They can text START to receive messages again.',
  no_consent: 'They can sign up for the list. If they agreed in another way, record that in the list.',
  invalid_message: 'Check the text and the sender against the provider’s rules.',
  message_too_long: 'Shorten it. Emoji and some accents lower the limit.',
  invalid_media: 'Check that each link is public, and the file small and of a common type.',
  filtered: 'Name your business, avoid link shorteners, and check that the sender is registered.',
  carrier_rejected: 'Ask the provider for the carrier’s reason, quoting its message id.',
  invalid_sender: 'Use a sender that the provider has approved for this country.',
  country_not_enabled: 'Enable the country in the provider’s console.',
  recipient_not_verified: 'Verify the number in the provider’s console, or upgrade the account.',
  no_provider: 'Check which countries and senders your providers are set up for.',
  country_not_allowed:
    'If it should go, allow the country for the app and the installation, and send it again.',
  line_refused: 'If it should go, allow this kind of line in the settings, and send it again.',
  longer_than_limit: 'Send a shorter text, or raise the limit and send it again.',
  bad_credentials: 'Correct the provider’s credentials. If they are right, check the account’s allow-list.',
  insufficient_credit: 'Top up the provider account. Waiting messages then go out by themselves.',
  account_suspended: 'Contact the provider.',
  trial_account: 'Upgrade the account in the provider’s console.',
  account_not_found: 'Check the provider’s account id and base URL.',
  access_denied:
    'Add this server’s address to the allow-list in the provider’s console, or ask the provider.',
  invalid_callback_url: 'Give the provider a public URL that its vendor can reach.',
  rate_limited: 'If it happens often, lower the provider’s rate.',
  provider_unreachable: 'Check the server’s network and the provider’s status page.',
  provider_unavailable: TRY_LATER,
  provider_error: IN_DOUBT,
  provider_timeout: IN_DOUBT,
  interrupted: IN_DOUBT,
  handset_unreachable: TRY_LATER,
  carrier_error: TRY_LATER,
  expired: 'Send it again if it still matters.',
  unknown_error: 'Ask the provider, quoting its message id.',
};

/** Replaces the server's sentence where that names a setting. */
const OWN_WORDS: Partial<Record<ErrorCode, string>> = {
  line_refused: 'The installation stopped texting this kind of line while the message waited.',
};

/** After an outage, the server's own sentence names the provider's fault. */
const EXPIRED_BEHIND: Partial<Record<NonNullable<MessageError['waitedFor']>, string>> = {
  app_limit: 'Its app’s limit held it back.',
  installation_limit: 'The installation’s limit held it back.',
  app_paused: 'Its app was paused.',
  batch_paused: 'Its campaign was paused.',
  no_route: 'No provider was set up to send it.',
};

export function whatHappened({
  code,
  message,
  waitedFor,
}: Pick<MessageError, 'code' | 'message' | 'waitedFor'>): string {
  const holdUp = waitedFor && EXPIRED_BEHIND[waitedFor];
  return (OWN_WORDS[code] ?? inPeoplesWords(message)) + (holdUp ? ` ${holdUp}` : '');
}

export function whatToDo({ code }: MessageError, isCode: boolean): string {
  return isCode && code === 'expired' ? 'They need to ask for a new code.' : ADVICE[code];
}

export const REASONS: Record<string, string> = {
  quiet_hours: 'Held until quiet hours end where the recipient is.',
  left_list: 'Not sent, because the person was taken off the campaign’s list.',
  superseded: 'Not sent, because a later upload changed or removed its row.',
  answered: 'Not sent, because the person had answered by then.',
  already_sent: 'Not sent, because another try had reached the person.',
  edited: 'Its text or time was changed.',
};
