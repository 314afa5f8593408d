import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { Schemas } from '../../api/client.js';
import { count, duration, fullTime, humanize, inWords } from '../../lib/format.js';

export type AuditEvent = Schemas['AuditEventDto'];
type Changes = Record<string, { from: unknown; to: unknown }>;

/** For an event type, or its first part: the noun that people use for it, and the page that shows it. */
const KINDS: Record<string, { noun?: string; one?: string; all?: string }> = {
  message: { one: 'messages' },
  conversation: { noun: 'thread', one: 'inbox' },
  batch: { noun: 'campaign', one: 'campaigns' },
  schedule: { one: 'schedules' },
  list: { one: 'lists' },
  audience: { one: 'audiences' },
  webhook: { one: 'endpoints' },
  app: { one: 'apps' },
  api_key: { noun: 'API key', all: 'keys' },
  operator: { noun: 'staff member', all: 'staff' },
  template: { all: 'templates' },
  auto_reply: { noun: 'auto-reply', all: 'auto-replies' },
  provider: { one: 'providers' },
  sender: { all: 'providers' },
  integration: { one: 'integrations' },
  opt_out: { noun: 'opt-out' },
  media: { noun: 'picture' },
  'export.batch': { one: 'campaigns' },
  'export.list': { one: 'lists' },
};

/** The types whose two parts do not read as a noun and what happened to it. */
const TITLES: Partial<Record<AuditEvent['type'], string>> = {
  'list.subscribed': 'Consent asked for or recorded',
  'list.unsubscribed': 'Consent withdrawn',
  'export.messages': 'Messages exported',
  'export.batch': 'Campaign exported',
  'export.list': 'List exported',
  'export.opt_outs': 'Opt-outs exported',
  'export.consents': 'Consent records exported',
  'export.person': 'Person’s data exported',
};

/** Labels for the fields whose API name is not clear enough when it is split into words. */
const LABELS: Record<string, string> = {
  appId: 'App',
  listId: 'List',
  audienceId: 'Audience',
  batchId: 'Campaign',
  filter: 'Conditions',
  signUp: 'Sign-up',
  requireConsent: 'Consent required',
  stopReaches: 'A STOP blocks',
  assigneeId: 'Assigned to',
  phoneEnding: 'Number ending in',
  allowedCountries: 'Countries',
  possibleOptOut: 'Flagged',
  sendAt: 'Time to send',
  expiresAt: 'Expiry',
  startAt: 'Start',
  endAt: 'End',
  graceSeconds: 'Grace time',
  seconds: 'For',
  cron: 'Repeats',
  url: 'Address',
  mediaUrls: 'Media',
  email: 'E-mail',
  batches: 'Campaigns',
  method: 'With',
  publicUrl: 'Public URL',
  mmsRate: 'MMS rate',
  keepOldSecrets: 'Whether old secrets still work',
  'config.baseUrl': 'Base URL',
  'config.senderId': 'Default sender',
};

const WORDS: Record<string, string> = { api_key: 'API key', link: 'sign-in link', totp: 'authenticator app' };

/** Fields such as `paused`, whose change is a better name for the event than "updated". */
const SWITCHES: Record<string, Record<string, string>> = {
  enabled: { true: 'enabled', false: 'disabled' },
  paused: { true: 'paused', false: 'resumed' },
  status: { open: 'reopened', closed: 'closed' },
};

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export function eventTitle({ type, detail }: AuditEvent): string {
  const [kind = '', act = ''] = type.split('.');
  const [only, other] = Object.entries((detail.changes ?? {}) as Changes);
  const switched = only && !other ? SWITCHES[only[0]]?.[String(only[1].to)] : undefined;
  return TITLES[type] ?? humanize(`${KINDS[kind]?.noun ?? kind} ${switched ?? act}`);
}

/** The thing that an event is about, and then its facts. */
export function EventDetails({ event }: { event: AuditEvent }): ReactNode {
  const { type, detail, names, email, userId } = event;
  const kind = type.split('.')[0] ?? '';
  const { id, createdId, keyId, senderId, name, changes = {}, fields = [], unconfirmed, ...rest } = detail;
  const subjectId = (id ?? createdId ?? keyId ?? senderId ?? { app: rest.appId, provider: name }[kind]) as
    string | undefined;
  const subjectName = names[subjectId ?? ''] ?? (name as string | undefined);
  const { one, all } = KINDS[type] ?? KINDS[kind] ?? {};
  const isGone = /\.deleted$|^operator\.removed$/.test(type);
  const path = subjectId && !isGone && (one ? `/${one}/${subjectId}` : all && `/${all}`);

  const changed = changes as Changes;
  const isToldElsewhere = (field: string): boolean =>
    field in changed || rest[field] === subjectId || (field === 'formerRole' && 'role' in changed);
  const withoutValues = (fields as string[]).filter((field) => !(field in changed));
  const shown = (field: string, value: unknown): string => wordsFor(field, value, names);
  const facts = [
    userId && `Account: ${email ?? 'deleted'}`,
    ...Object.entries(changed).map(
      ([field, { from, to }]) => `${labelOf(field)}: ${shown(field, from)} → ${shown(field, to)}`,
    ),
    withoutValues.length > 0 && `Saved: ${withoutValues.map(labelOf).join(', ')}`,
    ...Object.keys(rest)
      .filter((field) => !isToldElsewhere(field) && field !== 'sessionId' && field !== 'messageId')
      .map((field) => `${labelOf(field)}: ${shown(field, rest[field])}`),
    unconfirmed === true && 'It is not known whether this took effect',
  ].filter(Boolean);
  const subject = path ? (
    <Link to={path}>
      <bdi>{subjectName ?? 'Open'}</bdi>
    </Link>
  ) : (
    subjectName && <bdi>{subjectName}</bdi>
  );
  return (
    <>
      {subject}
      {subject && facts.length > 0 && ' · '}
      {facts.join(' · ')}
    </>
  );
}

function labelOf(field: string): string {
  return LABELS[field] ?? humanize(inWords(field.replace(/^config\./, '')));
}

function wordsFor(field: string, value: unknown, names: AuditEvent['names']): string {
  if (Array.isArray(value)) return value.map((each) => wordsFor(field, each, names)).join(', ') || 'none';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'number') return /seconds$/i.test(field) ? duration(value) : count(value);
  if (value === null || value === undefined)
    return /^(events|allowedCountries|countries|categories)$/.test(field) ? 'all' : 'none';
  if (typeof value !== 'string') return JSON.stringify(value);
  if (UUID.test(value)) return names[value] ?? 'deleted';
  if (TIME.test(value)) return fullTime(value);
  return /^(method|match|limit|purpose)$/.test(field) ? (WORDS[value] ?? value.replaceAll('_', ' ')) : value;
}
