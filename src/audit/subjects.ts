/** A record that an audit entry is about, with its name and the values that the trail may store. */
import { isDeepStrictEqual } from 'node:util';
import { asApp } from '../database/request-scope.js';
import type { PrismaClient } from '../generated/prisma/client.js';

export interface Subject {
  id: string;
  name?: string | null;
  [field: string]: unknown;
}

export type Changes = Record<string, { from: unknown; to: unknown }>;

type Reader = (db: PrismaClient, where: { id: { in: string[] } }) => Promise<Subject[]>;

const columns = <Name extends string>(...names: Name[]): Record<Name | 'id', true> =>
  Object.fromEntries(['id', ...names].map((name) => [name, true])) as Record<Name | 'id', true>;

/** Keyed by the first part of an entry's type. Never select a text, a phone number or a secret here. */
const READERS: Record<string, Reader> = {
  api_key: (db, where) => db.apiKey.findMany({ where, select: columns('name') }),
  app: (db, where) => db.app.findMany({ where, select: columns('name') }),
  operator: (db, where) => db.operator.findMany({ where, select: columns('name') }),
  list: (db, where) => db.list.findMany({ where, select: columns('name', 'requireConsent') }),
  audience: (db, where) => db.audience.findMany({ where, select: columns('name', 'listId') }),
  template: (db, where) => db.template.findMany({ where, select: columns('name', 'category') }),
  message: (db, where) => db.message.findMany({ where, select: columns('sendAt', 'expiresAt') }),
  conversation: (db, where) =>
    db.conversation.findMany({ where, select: columns('status', 'assigneeId', 'possibleOptOut') }),
  batch: (db, where) =>
    db.batch.findMany({ where, select: columns('name', 'rate', 'sendAt', 'expiresAt', 'timeZone') }),
  schedule: (db, where) =>
    db.schedule.findMany({
      where,
      select: {
        ...columns('name', 'listId', 'category', 'provider', 'allowDuplicates', 'smartEncoding', 'paused'),
        ...columns('audienceId', 'cron', 'timeZone', 'recipientTimeZone', 'startAt', 'endAt', 'graceSeconds'),
      },
    }),
  auto_reply: async (db, where) => {
    const select = columns('appId', 'keywords', 'match', 'fallback', 'enabled');
    const rules = await db.autoReply.findMany({ where, select });
    return rules.map((rule) => ({ ...rule, name: rule.keywords.join(', ') || 'Fallback' }));
  },
  webhook: async (db, where) => {
    const select = columns('url', 'description', 'events', 'disabledReason');
    const endpoints = await db.webhookEndpoint.findMany({ where: { ...where, integrationId: null }, select });
    return endpoints.map(({ id, url, description, events, disabledReason }) => {
      // The rest of a URL may hold a token.
      const { origin, hostname } = new URL(url);
      return {
        id,
        name: description || hostname,
        url: origin,
        description,
        events,
        enabled: !disabledReason,
      };
    });
  },
};

/** Records of these kinds have no name. */
const NAMELESS = ['message', 'conversation'];
/** People type these fields freely, so they may put a phone number there. */
const FREE_TEXT = ['name', 'description', 'keywords'];
const LONG_NUMBER = /\+?\p{Nd}(?:[ ()./\p{Pd}]{0,2}\p{Nd}){6,}/gu;
const DATE_OR_ADDRESS = /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d{1,3}(\.\d{1,3}){3})$/;

/** Reads the current state of the record that an entry is about. */
export async function readSubject(db: PrismaClient, type: string, id: string): Promise<Subject | undefined> {
  const [subject] = await read(db, type.split('.')[0] ?? '', [id]);
  return subject;
}

/** The names of the records that still exist with these ids, whatever their kind. */
export async function readNames(db: PrismaClient, ids: string[]): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  for (const kind of Object.keys(READERS).filter((each) => !NAMELESS.includes(each))) {
    for (const { id, name } of await read(db, kind, ids)) if (name) names.set(id, name);
  }
  return names;
}

/** The old and the new value of each of these fields that changed. Undefined if none did. */
export function changesBetween(
  before: object,
  after: object,
  fields: readonly string[],
): Changes | undefined {
  const changes: Changes = {};
  for (const field of fields) {
    const [from, to] = [before, after].map((record) => (record as Record<string, unknown>)[field]);
    if (isDeepStrictEqual(from, to)) continue;
    changes[field] = FREE_TEXT.includes(field)
      ? { from: withoutNumbers(from), to: withoutNumbers(to) }
      : { from, to };
  }
  return Object.keys(changes).length > 0 ? changes : undefined;
}

/** Removes anything like a phone number, because the audit trail outlives erasure and retention. */
export function withoutNumbers(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNumbers);
  if (typeof value !== 'string') return value;
  return value.replace(LONG_NUMBER, (number) => (DATE_OR_ADDRESS.test(number) ? number : '…'));
}

/** Reads outside any app's scope, because the audit trail belongs to the whole installation. */
function read(db: PrismaClient, kind: string, ids: string[]): Promise<Subject[]> {
  return asApp(undefined, async () => (await READERS[kind]?.(db, { id: { in: ids } })) ?? []);
}
