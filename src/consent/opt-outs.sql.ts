import { eventsSql } from '../database/event-outbox.sql.js';
import type { SqlRunner } from '../database/sql.js';
import { statement } from '../database/statement.js';
import { OPT_OUT_EVENT, optOutCtes } from './opt-out-ctes.sql.js';
import type { OptOutSource } from './opt-out.dto.js';

/** How a change came about, for the history. */
export interface Cause {
  source: OptOutSource;
  detail?: string;
  messageId?: string;
  /** The person asked to stop everything, however far a STOP to this sender reaches. */
  stopsAll?: boolean;
}

/** A text in which a person opts out or back in. */
interface ConsentRequest {
  phone: string;
  /** The number of ours that got the text. */
  number: string;
  /** By the provider's clock. */
  textedAt: Date | null;
}

interface CauseValues {
  source: OptOutSource;
  detail: string | null;
  messageId: string | null;
}

const ADD = statement<CauseValues & { phones: string[]; stopsAll: boolean }, { count: number }>(`
  WITH ${optOutCtes(`
    SELECT unnest($phones::text[]) AS phone, $source::text AS source, $detail::text AS detail, $messageId::uuid AS message_id,
      $stopsAll::boolean AS stops_all`)}
  SELECT count(*)::int AS count FROM opted_out`);

const SAID = `(SELECT text FROM messages WHERE id = $messageId::uuid)`;

const TAKE_OVER = statement<CauseValues & { phone: string }>(`
  WITH taken AS (UPDATE opt_outs SET source = $source WHERE phone = $phone AND source IN ('api', 'import') RETURNING phone)
  INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text)
  SELECT uuid_v7(), phone, true, $source, $detail, $messageId::uuid, ${SAID} FROM taken`);

/** A note that the entry has already is not added again, so that the request is safe to repeat. */
const ADD_NOTE = statement<{ phone: string; note: string }>(`
  INSERT INTO opt_out_changes (id, phone, opted_out, source, detail)
  SELECT uuid_v7(), phone, true, 'api', $note::text FROM opt_outs o
  WHERE phone = $phone AND NOT EXISTS (
    SELECT FROM opt_out_changes c WHERE c.phone = $phone AND c.detail = $note::text AND c.created_at >= o.created_at)`);

/** The margin for comparing our clock with a provider's, so that a fast clock cannot refuse an immediate START. */
const CLOCK_MARGIN = `interval '1 minute'`;

/**
 * Our numbers that the person has told to stop. An entry from a provider's refusal or from the app has none stored, so
 * the number is taken from the message that caused the entry, if there is one.
 */
const STOPPED_NUMBERS = `coalesce(stopped_numbers, ARRAY[coalesce((
  SELECT CASE m.direction WHEN 'inbound' THEN m.to_number ELSE m.from_number END
  FROM opt_out_changes c, LATERAL (SELECT * FROM messages WHERE id = c.message_id OFFSET 0) m
  WHERE c.phone = $phone AND c.opted_out AND c.created_at >= opt_outs.created_at ORDER BY c.id LIMIT 1), '')])`;

// A time in the future is capped, as it would refuse every START until then.
const NOTE_STOP = statement<ConsentRequest, object>(`
  UPDATE opt_outs
  SET texted_at = greatest(texted_at, least(coalesce($textedAt::timestamptz, now() - ${CLOCK_MARGIN}), now())),
    stopped_numbers = array_remove(${STOPPED_NUMBERS}, $number::text) || $number::text
  WHERE phone = $phone RETURNING 1`);

const IS_AFTER_STOP = `($textedAt::timestamptz IS NULL OR $textedAt >= coalesce(texted_at, created_at - ${CLOCK_MARGIN}))`;

/**
 * Whether the app or an import listed the number. The history still shows that after a STOP has taken the entry over.
 */
const LISTED_BY_APP = `(source IN ('api', 'import') OR EXISTS (
  SELECT FROM opt_out_changes c
  WHERE c.phone = $phone AND c.opted_out AND c.source IN ('api', 'import') AND c.created_at >= opt_outs.created_at))`;

const NOTE_YES = statement<ConsentRequest, { remaining: number }>(`
  UPDATE opt_outs SET stopped_numbers = array_remove(${STOPPED_NUMBERS}, nullif($number::text, ''))
  WHERE phone = $phone AND ${IS_AFTER_STOP} AND NOT ${LISTED_BY_APP}
  RETURNING cardinality(stopped_numbers) AS remaining`);

const REMOVE = statement<CauseValues & { phone: string; textedAt: Date | null }, object>(`
  WITH removed AS (DELETE FROM opt_outs WHERE phone = $phone AND ${IS_AFTER_STOP} RETURNING phone),
  history AS (
    INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text)
    SELECT uuid_v7(), phone, false, $source, $detail, $messageId::uuid, ${SAID} FROM removed
    RETURNING phone, source, created_at, NULL::jsonb AS scopes),
  announced AS (${eventsSql('opt_out.deleted', OPT_OUT_EVENT, 'history')})
  SELECT FROM removed`);

/**
 * Returns a row if the entry is narrowed, with how many scopes it had and has. It removes the scopes of this number and,
 * for a START, of this app. The last scope is left to `REMOVE`.
 */
const REMOVE_SCOPES = statement<
  ConsentRequest & CauseValues & { appId: string | null; isStart: boolean },
  { lifted: number; left: number }
>(`
  WITH entry AS (SELECT scopes, ${IS_AFTER_STOP} AS is_later FROM opt_outs WHERE phone = $phone AND scopes IS NOT NULL FOR UPDATE),
  judged AS (
    SELECT scope, is_later AND (scope ->> 'number' = lower($number)
      OR ($isStart AND (scope ->> 'appId')::uuid IS NOT DISTINCT FROM $appId::uuid)) AS is_lifted
    FROM entry, jsonb_array_elements(scopes) scope),
  narrowed AS (
    UPDATE opt_outs SET scopes = (SELECT jsonb_agg(scope) FROM judged WHERE NOT is_lifted),
      stopped_numbers = array_remove(stopped_numbers, $number::text)
    WHERE phone = $phone AND (SELECT count(DISTINCT is_lifted) FROM judged) = 2 RETURNING 1),
  history AS (
    INSERT INTO opt_out_changes (id, phone, opted_out, source, detail, message_id, text, scope)
    SELECT uuid_v7(), $phone, false, $source, $detail, $messageId::uuid, ${SAID}, scope FROM judged, narrowed WHERE is_lifted)
  SELECT count(*) FILTER (WHERE is_lifted)::int AS lifted, count(*) FILTER (WHERE NOT is_lifted)::int AS left
  FROM judged HAVING count(*) > 0`);

/** Resolves with how many of the numbers were not on the list yet. Only those get history and events. */
export async function addOptOuts(sql: SqlRunner, phones: string[], cause: Cause): Promise<number> {
  const [row] = await sql.run(ADD, { phones, stopsAll: cause.stopsAll ?? false, ...valuesOf(cause) });
  return row?.count ?? 0;
}

/** Adds a note to the history of a number that is on the list. */
export async function addNote(sql: SqlRunner, phone: string, note: string): Promise<void> {
  await sql.run(ADD_NOTE, { phone, note });
}

/**
 * Records the person's own request, and says whether the number is new to the list. If the app had listed it,
 * the entry becomes the person's, so that undoing an import does not undo their STOP.
 */
export async function addTextedOptOut(
  sql: SqlRunner,
  request: ConsentRequest,
  cause: Cause,
): Promise<boolean> {
  const { phone } = request;
  // Repeats if a YES to another of our numbers removed the entry between the statements.
  for (;;) {
    const isNew = (await addOptOuts(sql, [phone], cause)) > 0;
    if (!isNew) await sql.run(TAKE_OVER, { phone, ...valuesOf(cause) });
    if ((await sql.run(NOTE_STOP, request)).length > 0) return isNew;
  }
}

/** Returns whether the number was removed. It stays listed if the text that asks is older than the opt-out. */
export async function removeOptOut(
  sql: SqlRunner,
  phone: string,
  cause: Cause,
  textedAt: Date | null = null,
): Promise<boolean> {
  return (await sql.run(REMOVE, { phone, ...valuesOf(cause), textedAt })).length > 0;
}

/**
 * Acts on a person's START or YES, and says whether anything was lifted. A START lifts any entry that blocks everything.
 * A YES does not while another of our numbers has their STOP, or if the app or an import listed them. `sql` must be a
 * transaction.
 */
export async function takeBackStop(
  sql: SqlRunner,
  request: ConsentRequest & { appId: string | null; isStart: boolean },
  cause: Cause,
): Promise<boolean> {
  const { phone, isStart, textedAt } = request;
  const [scopes] = await sql.run(REMOVE_SCOPES, { ...request, ...valuesOf(cause) });
  if (scopes?.left) return scopes.lifted > 0;
  if (scopes || isStart) return removeOptOut(sql, phone, cause, textedAt);
  const [entry] = await sql.run(NOTE_YES, request);
  return entry?.remaining === 0 && removeOptOut(sql, phone, cause);
}

function valuesOf({ source, detail, messageId }: Cause): CauseValues {
  return { source, detail: detail ?? null, messageId: messageId ?? null };
}
