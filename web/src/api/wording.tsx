/**
 * The API's errors name fields and ids. This file rewords them to name the page's controls and the things themselves.
 */
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { labelOf } from '../lib/controls.js';
import { duration, fullTime, inWords } from '../lib/format.js';
import { TextgateError, type Schemas } from './client.js';

type Related = Schemas['RelatedDto'];
type Wording = string | ((error: TextgateError) => ReactNode);

/** What a field of the API is called where the page has no control for it. */
const FIELD_NAMES: Record<string, string> = {
  to: 'the number',
  phone: 'the number',
  from: 'the sender',
  body: 'the form',
  q: 'the search',
  url: 'the address',
  sendAt: 'the time to send',
  sendAtColumn: 'the column with the times',
  sendBefore: 'the lead time',
  expiresAt: 'the expiry time',
  startAt: 'the start',
  endAt: 'the end',
  timeZone: 'the time zone',
  timeZoneColumn: 'the column with the time zones',
  recipientTimeZone: 'the recipients’ time zone',
  dateOrder: 'the order of dates',
  defaultCountry: 'the country of the numbers',
  phoneColumn: 'the column with the numbers',
  countryColumn: 'the column with the countries',
  nameColumn: 'the column with the names',
  keyColumn: 'the column with the ids',
  fromColumn: 'the column with the senders',
  hiddenRows: 'the choice about hidden rows',
  skipRows: 'the rows to leave out',
  allowDuplicates: 'the choice to text a number more than once',
  smartEncoding: 'the choice to replace look-alike characters',
  maxFailureRate: 'the share of failures that pauses it',
  mediaUrls: 'the media',
  allowedCountries: 'countries',
  dailyLimit: 'the daily limit',
  monthlyLimit: 'the monthly limit',
  graceSeconds: 'the grace time',
  includeUnknown: 'the choice to include unknown ones',
  publicUrl: 'the public URL',
  listId: 'the list',
  audienceId: 'the audience',
  signUp: 'the sign-up',
  requireConsent: 'the list’s consent rule',
  appId: 'the app',
  templateId: 'the template',
  assigneeId: 'the person',
  currentPassword: 'the current password',
  newPassword: 'the new password',
  totp: 'the code',
};

/** Replacements for the word "batch" and for the names of settings, which most readers of an error cannot see. */
const OTHER_NAMES: Record<string, string> = {
  batch: 'campaign',
  batches: 'campaigns',
  ALLOWED_COUNTRIES: 'the installation’s list of allowed countries',
  OTP_ALLOWED_COUNTRIES: 'the installation’s list of countries for codes',
  PUBLIC_URL: 'the server’s public address',
  APP_SECRET: 'the server’s secret',
  REFUSED_LINES: 'this installation',
  DEFAULT_COUNTRY: 'a default country for the installation',
  OPT_OUT_KEYWORDS: 'the installation’s opt-out keywords',
  RETENTION_DAYS: 'the retention period',
};

const RELATED: Record<Related['kind'], { noun: string; path: (id: string) => string }> = {
  schedule: { noun: 'schedule', path: (id) => `/schedules/${id}` },
  auto_reply: { noun: 'auto-reply', path: () => '/auto-replies' },
  audience: { noun: 'audience', path: (id) => `/audiences/${id}` },
  message: { noun: 'message', path: (id) => `/messages/${id}` },
};

/** For any other code, the server's own sentence has facts that matter, and `inPeoplesWords` rewords it. */
const WORDINGS: Partial<Record<TextgateError['code'], Wording>> = {
  connection_failed: 'Textgate cannot be reached. Check your connection and try again.',
  internal_error: 'Something went wrong in Textgate. Try again, and tell an admin if it goes on.',
  rate_limited: ({ retryAfterSeconds = 1 }) =>
    `That was too many requests. Try again in ${duration(retryAfterSeconds)}.`,
  installation_only: 'This is shared by all apps, and you are signed in for one app.',
  changed_meanwhile: 'Someone has just changed this, so nothing was done. Look at it again.',
  idempotency_key_reused: 'An earlier try did arrive. Look at what it made before you try again.',
  secret_lost: 'An earlier try made it, but its secret can no longer be shown. Replace it with a new one.',
  erased: 'An earlier try did arrive, and the person’s data has since been erased.',
  app_paused: 'The app is paused, and sends nothing until an admin resumes it.',
  key_from_setting: 'This key is set on the server, and can only be changed there.',
  email_taken: 'Someone on the staff has this e-mail address already. You can give them a new link.',
  keyword_taken: ({ problem, message }) =>
    !problem.related ? (
      message
    ) : (
      <>
        Another auto-reply answers one of these keywords: {linkTo(problem.related)}. Change or delete that one
        first.
      </>
    ),
  fallback_exists: 'Another auto-reply is the fallback already. Change or delete that one first.',
  list_in_use: ({ problem: { related } }) =>
    related ? (
      <>
        {related.kind === 'audience' ? 'An audience picks from' : 'A schedule sends to'} this list:{' '}
        {linkTo(related)}. Change or delete that first.
      </>
    ) : (
      'A campaign is being made of this list. Try again in a moment.'
    ),
  audience_in_use: ({ problem: { related } }) => (
    <>A schedule sends to this audience: {linkTo(related)}. Change or delete that first.</>
  ),
  no_sign_up: 'Sign-up is off for this list, so nobody can be asked by text.',
  schedule_running: 'A schedule that includes this person is starting its run. Try again in a moment.',
  already_retried: ({ problem }) => (
    <>
      This was sent again already. If that failed too, {linkTo(problem.related, 'open the new message')} and
      send that one again.
    </>
  ),
  message_expired: 'This message’s expiry time has passed. Write a new one.',
  batch_expired: 'This campaign’s expiry time has passed, so its retry needs a new one.',
  batch_deleted: 'This campaign is being deleted for its age.',
  nothing_to_retry:
    'No failure is left that could work on another try. If an earlier retry failed or was canceled, retry that one.',
  changed_since_dry_run: 'The recipients or their texts have changed since the dry run, so nothing was sent.',
  conversation_changed: 'The thread has a newer message that you have not seen.',
  provider_gone: 'This thread went through a provider that is no longer set up. Start a new message instead.',
  provider_read_only: 'This provider is set up on the server, so here it can only be paused and resumed.',
  sender_not_allowed: 'That sender belongs to another app. Choose another, or leave it empty.',
  endpoint_disabled: 'This endpoint is disabled. Enable it first.',
};

/** A quoted text or a variable, which is the user's own and stays as it is; a time; or a name of the API. */
const API_WORD =
  /"[^"]*"|“[^”]*”|\{\{.*?\}\}|(\d{4}-\d\d-\d\dT[\d:.]+Z)|\b(config\.\w+|[a-z]+(?:[A-Z][a-z]+)+|[A-Z]+(?:_[A-Z]+)+|batch(?:es)?)\b/g;

export function explain(error: unknown): ReactNode {
  if (!(error instanceof TextgateError)) return (error as Error).message;
  const wording = WORDINGS[error.code];
  if (wording) return typeof wording === 'string' ? wording : wording(error);
  const { errors, detail } = error.problem;
  // A fault in a file has a sentence of its own, and its field only says where to look.
  const isAboutFields = errors?.every(({ message }) => detail?.includes(message.replace(/\.$/, '')));
  return errors && isAboutFields ? errors.map(explainField).join(' ') : inPeoplesWords(error.message);
}

/** A sentence of the server's, with the page's names for its fields and with local times. */
export function inPeoplesWords(text: string): string {
  return text.replace(API_WORD, (word, time?: string, name?: string) => {
    if (time) return fullTime(time);
    if (!name) return word;
    return OTHER_NAMES[name] ?? nameOf(name) ?? word;
  });
}

function explainField({ field, message }: Schemas['FieldError']): string {
  if (!message.startsWith(`${field} `)) return inPeoplesWords(message);
  const name = field.startsWith('config.') ? field : field.replace(/[[.].*/, '');
  const subject = nameOf(name) ?? `the ${name}`;
  const reason = inPeoplesWords(message.slice(field.length)).replace(/\.?$/, '.');
  return subject.charAt(0).toUpperCase() + subject.slice(1) + reason;
}

function nameOf(field: string): string | undefined {
  const label = labelOf(field);
  if (label) return `“${label}”`;
  return field.startsWith('config.') ? `the ${inWords(field.slice('config.'.length))}` : FIELD_NAMES[field];
}

function linkTo(related: Related | undefined, text?: string): ReactNode {
  if (!related) return text;
  const { noun, path } = RELATED[related.kind];
  return (
    <Link to={path(related.id)}>
      <bdi>{text ?? related.name ?? `an untitled ${noun}`}</bdi>
    </Link>
  );
}
