import type { SqlRunner } from './sql.js';
import { statement } from './statement.js';

export const EVENT_TYPES = [
  'message.updated',
  'message.received',
  'batch.updated',
  'opt_out.created',
  'opt_out.deleted',
  'otp.verified',
  'provider.updated',
  'usage.alert',
  'conversation.updated',
  'provider.alert',
  'message.answered',
  'link.clicked',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

/** Every app gets these events, as all apps share the opt-out list. Of other types, an app gets only its own events. */
export const SHARED_EVENT_TYPES: readonly EventType[] = ['opt_out.created', 'opt_out.deleted'];

const RECORD = statement<{ type: EventType; items: string; appId: string | null }>(
  `INSERT INTO event_outbox (type, items, app_id) VALUES ($type, $items::jsonb, $appId::uuid)`,
);

/** Call it in the transaction that makes the change. Each item becomes one event's `data`. */
export async function recordEvents(
  sql: SqlRunner,
  type: EventType,
  items: object[],
  appId: string | null,
): Promise<void> {
  if (items.length > 0) await sql.run(RECORD, { type, items: JSON.stringify(items), appId });
}

/** The same as part of a larger statement: one event per row of `rows`, with `item` as its `data`. `app` is a column. */
export function eventsSql(type: EventType, item: string, rows: string, app?: string): string {
  return `
    INSERT INTO event_outbox (type, items, app_id)
    SELECT '${type}', jsonb_agg(${item}), ${app ?? 'NULL::uuid'} FROM ${rows} ${app ? `GROUP BY ${app}` : 'HAVING count(*) > 0'}`;
}

/** A timestamp as our JSON spells it. */
export function isoTimeSql(timestamp: string): string {
  return `to_char(${timestamp} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}
