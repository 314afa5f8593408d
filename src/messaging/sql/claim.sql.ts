import { HAS_LIMIT } from '../../apps/apps.sql.js';
import { blocksSql } from '../../consent/opt-out-ctes.sql.js';
import { lacksConsentSql } from '../../consent/records/consents.sql.js';
import { statement, type Statement } from '../../database/statement.js';
import type { Category, MessageStatus } from '../../generated/prisma/enums.js';
import { UNCLEAR } from '../../questions/question.dto.js';
import type { WaitReason } from '../message.dto.js';
import { isOffList, OVER_FAILURE_RATE } from './batch-guards.sql.js';
import { BEFORE, changeCtes, timelineEntry, WAITING } from './effects.js';
import { fellDue, isBehindAnother, nextLookAt } from './order.sql.js';
import { earlierTryWasSent } from './retries.sql.js';
import { errorJson, expiredError } from './waiting.sql.js';

export interface ClaimedRow {
  id: string;
  /** Null when the row was left as it was, because the quiet hours of its `zones` were not given. */
  status: MessageStatus | null;
  zones: string | null;
  /** When it was due, in milliseconds since 1970. */
  dueMs: number;
  attempts: number;
  failures: number;
  to: string;
  from: string | null;
  /** The client chose `from`. */
  fromPinned: boolean;
  text: string;
  sealedText: string | null;
  /** Null instead of an empty list, which spares parsing one per row. */
  mediaUrls: string[] | null;
  segments: number;
  expiresAt: Date | null;
  category: Category;
  /** The message's `metadata.dlt`. */
  dlt: unknown;
  /** The message's `metadata.providerTrace` is true. */
  traced: boolean | null;
}

export interface ClaimValues {
  queue: string;
  batchId: string | null;
  appId: string | null;
  /** The segments that the tightest spending limit leaves. Null when the caller has not locked any limit. */
  room: number | null;
  /** Which spending limit that is. */
  limitReason: WaitReason | null;
  /** The smaller of `room` and what the provider's daily limit leaves. Null when neither applies. */
  mustFit: number | null;
  passesLimits: boolean;
  /** The smaller of the installation's daily and monthly spending limits. */
  smallestLimit: number | null;
  maxSends: number;
  maxSegments: number;
  /** JSON: for each value of `zones`, true when it may be texted now, or else when it may be. */
  quietHours: string | null;
  provider: string;
  workerId: string;
  leaseSeconds: number;
}

/** Takes the next messages of the queue, all from one sender. */
interface NextValues extends ClaimValues {
  fromDueAt: string;
  fromId: string;
  rowsToScan: number;
  sender: string | null;
  /** JSON: the senders that replace `sender`, by country. Only a queue key without a country needs it. */
  countrySenders: string | null;
}

/** Takes these messages of the queue, each from the sender of a pool that was chosen for it. */
interface PooledValues extends ClaimValues {
  ids: string[];
  senders: string[];
}

const SENDS = `t.verdict = 'sending'`;

// Each `row` is the alias of a row with the columns of the step `picked`.
const hasLeftList = (row: string): string => isOffList(`${row}.to_number`, '(SELECT list_id FROM batch)');
/** Whether the message has more segments than a whole spending limit, so that it could never be sent. */
const isTooLong = (row: string): string =>
  `(NOT $passesLimits AND ${row}.segments > least((SELECT smallest_limit FROM app), $smallestLimit::int))`;

/**
 * Why a row is no longer worth sending, or null. A repeat also depends on the first message, and on the other repeats,
 * since two colleagues may each ask the silent ones again.
 */
const whyOutdated = (
  row: string,
): string => `CASE WHEN ${row}.superseded THEN 'superseded' WHEN ${row}.repeats IS NOT NULL THEN (
    SELECT CASE WHEN superseded THEN 'superseded'
      WHEN answer <> '${UNCLEAR}' AND answered_at > ${row}.created_at THEN 'answered'
      WHEN EXISTS (
        SELECT FROM (SELECT repeats, status, attempted_at FROM messages WHERE to_number = ${row}.to_number OFFSET 0) other
        WHERE repeats = ${row}.repeats AND status IN ('sending', 'submitted', 'sent', 'delivered')
          AND attempted_at > now() - interval '1 hour') THEN 'already_sent' END
    FROM messages WHERE id = ${row}.repeats) END`;

const WHY_CANCELED = `CASE WHEN (SELECT status FROM batch) = 'canceled' THEN NULL
  WHEN ${hasLeftList('t')} THEN 'left_list' ELSE coalesce(${whyOutdated('t')}, 'already_sent') END`;
const WHY_FAILED = `CASE WHEN ${isTooLong('t')} THEN ${errorJson('longer_than_limit')}
  ELSE ${errorJson('country_not_allowed')} END`;
/** What an expired message was waiting for: room under a spending limit, or the held provider that this claim probes. */
const WAITED_FOR = `CASE WHEN t.segments > $room::int THEN jsonb_build_object('waitedFor', $limitReason::text) ELSE (
  SELECT jsonb_build_object('waitedFor', 'provider_down', 'cause', last_error ->> 'code')
  FROM provider_states WHERE name = $provider::text AND held_since IS NOT NULL) END`;

/**
 * The claim is the only way into `sending`, so it is where every rule on sending is checked. It is one statement, so
 * that nothing can change between a check and the claim. `sql/messaging/claim.sql` has its whole text. Its steps are:
 *
 * 1. `batch` and `app` lock those rows, and are empty if either is paused. A pause waits for these locks, so nothing
 *    is claimed once a pause has been answered.
 * 2. `picked` locks the queue's next due messages, and skips those that another worker holds.
 * 3. `judged` gives each message its next status. The status is null if the caller has not yet worked out the quiet
 *    hours of the message's time zones; such a row is returned unchanged, and judged by the next claim.
 * 4. `target` keeps only as many sends as fit the free slots, the provider's rate and daily limit, and the spending limit.
 * 5. `changeCtes` writes the new statuses, with their counts and events.
 *
 * `inOrder` adds the rule of `order.sql.ts`, which only single messages need.
 */
function claim<Values extends ClaimValues>({
  inOrder,
  pooled,
}: {
  inOrder: boolean;
  pooled: boolean;
}): Statement<Values, ClaimedRow> {
  const ordered = (sql: string): string => (inOrder ? sql : '');
  const columns = `${BEFORE}, due_at, expires_at, to_number, country, consent_exempt, zones,
      superseded, repeats, created_at, app_id, category, from_pinned ${ordered(', first_due_at')}`;
  const isDue = `queue = $queue AND status IN ${WAITING} AND due_at <= now()
      AND ($batchId::uuid IS NULL OR EXISTS (SELECT FROM batch)) AND ($appId::uuid IS NULL OR EXISTS (SELECT FROM app))`;
  const picked = pooled
    ? `SELECT found.*, chosen.sender FROM unnest($ids::uuid[], $senders::text[]) AS chosen(id, sender),
      LATERAL (SELECT ${columns}, queue FROM messages WHERE id = chosen.id OFFSET 0 FOR UPDATE SKIP LOCKED) found
    WHERE ${isDue}`
    : `SELECT ${columns}
    FROM messages
    WHERE (due_at, id) >= ($fromDueAt::timestamptz, $fromId::uuid) AND ${isDue}
    ORDER BY queue, due_at, id LIMIT $rowsToScan
    FOR UPDATE SKIP LOCKED`;
  const sender = (row: string): string => `CASE WHEN ${row}.from_pinned THEN ${row}.old_from_number
      ELSE ${pooled ? `${row}.sender` : `coalesce($countrySenders::jsonb ->> ${row}.country::text, $sender)`} END`;
  const isOptedOut = (row: string): string => `NOT ${row}.consent_exempt AND (
      SELECT ${blocksSql(`(${sender(row)})`, `${row}.app_id`, `${row}.category`)} FROM opt_outs WHERE phone = ${row}.to_number)`;
  // A single message needs a list's consent only if it retries a row of that list's batch.
  const consentList = inOrder
    ? '(SELECT (SELECT consent_list_id FROM batches WHERE id = batch_id) FROM messages WHERE id = picked.repeats)'
    : '(SELECT consent_list_id FROM batch)';
  return statement(`
  WITH batch AS (
    SELECT status, retry_of, consent_list_id, (SELECT id FROM lists WHERE id = b.list_id) AS list_id FROM batches b
    WHERE id = $batchId::uuid AND status IN ('scheduled', 'running', 'completed', 'canceled') AND NOT ${OVER_FAILURE_RATE}
    FOR SHARE SKIP LOCKED),
  app AS (
    SELECT nullif(allowed_countries, '{}') AS countries, least(nullif(daily_limit, 0), nullif(monthly_limit, 0)) AS smallest_limit
    FROM apps WHERE id = $appId::uuid AND NOT paused AND ($passesLimits OR $room::int IS NOT NULL OR NOT ${HAS_LIMIT})
    FOR SHARE SKIP LOCKED),
  picked AS (
    ${picked}),
  judged AS MATERIALIZED (
    SELECT *, CASE
        WHEN (SELECT status FROM batch) = 'canceled' THEN 'canceled'
        WHEN ${inOrder ? '' : '(SELECT retry_of FROM batch) IS NOT NULL AND'} ${earlierTryWasSent('picked.id')} THEN 'canceled'
        WHEN ${hasLeftList('picked')} OR ${whyOutdated('picked')} IS NOT NULL THEN 'canceled'
        WHEN expires_at <= now() THEN 'expired'
        WHEN ${isOptedOut('picked')} THEN 'suppressed'
        WHEN ${ordered('repeats IS NOT NULL AND')} ${lacksConsentSql('picked.to_number', consentList)} THEN 'suppressed'
        WHEN coalesce(country, '') <> ALL ((SELECT countries FROM app)::text[]) OR ${isTooLong('picked')} THEN 'failed'
        WHEN zones IS NULL OR $quietHours::jsonb IS NULL OR $quietHours::jsonb -> zones = 'true'
          THEN ${inOrder ? `CASE WHEN ${isBehindAnother('picked', '$queue')} THEN 'queued' ELSE 'sending' END` : `'sending'`}
        WHEN $quietHours::jsonb ? zones THEN 'scheduled'
      END::message_status AS verdict
    FROM picked),
  target AS (
    SELECT * FROM (
      SELECT *, count(*) FILTER (WHERE verdict = 'sending') OVER so_far AS sends,
        sum(segments) FILTER (WHERE verdict = 'sending') OVER so_far - segments AS segments_before
      FROM judged WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)) counted
    WHERE verdict <> 'sending' OR (verdict = 'sending' AND sends <= $maxSends AND segments_before < $maxSegments::float8
      AND ($mustFit::int IS NULL OR segments_before + segments <= $mustFit::int))),
  ${changeCtes(
    `status = t.verdict,
    provider = CASE WHEN ${SENDS} THEN $provider ELSE m.provider END,
    from_number = CASE WHEN ${SENDS} THEN ${sender('t')} ELSE m.from_number END,
    attempts = m.attempts + (${SENDS})::int,
    attempted_at = CASE WHEN ${SENDS} THEN now() ELSE m.attempted_at END,
    worker_id = CASE WHEN ${SENDS} THEN $workerId::uuid END,
    ${ordered(`first_due_at = CASE WHEN t.verdict <> 'scheduled' THEN ${fellDue('t')} END,`)}
    due_at = CASE t.verdict
      ${ordered(`WHEN 'queued' THEN ${nextLookAt('t')}`)}
      WHEN 'sending' THEN now() + make_interval(secs => $leaseSeconds)
      WHEN 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz END,
    send_at = CASE WHEN t.verdict = 'scheduled' THEN ($quietHours::jsonb ->> t.zones)::timestamptz ELSE m.send_at END,
    error = CASE t.verdict
      ${ordered(`WHEN 'queued' THEN m.error`)}
      WHEN 'suppressed' THEN CASE WHEN ${isOptedOut('t')} THEN ${errorJson('opted_out')} ELSE ${errorJson('no_consent')} END
      WHEN 'failed' THEN ${WHY_FAILED}
      WHEN 'expired' THEN ${expiredError(WAITED_FOR)} END,
    sealed_text = CASE WHEN t.verdict IN ('sending', 'scheduled', 'queued') THEN m.sealed_text END,
    timeline = m.timeline || CASE t.verdict
      ${ordered(`WHEN 'queued' THEN CASE t.status WHEN 'queued' THEN '[]' ELSE ${timelineEntry('t.verdict')} END`)}
      WHEN 'sending' THEN (SELECT ${timelineEntry(`'sending'`, `'provider', $provider::text`)})
      WHEN 'scheduled' THEN (SELECT ${timelineEntry(`'scheduled'`, `'reason', 'quiet_hours'`)})
      WHEN 'canceled' THEN (SELECT ${timelineEntry(`'canceled'`, `'reason', ${WHY_CANCELED}`)})
      WHEN 'failed' THEN ${timelineEntry(`'failed'`, `'error', ${WHY_FAILED}`)}
      ELSE ${timelineEntry('t.verdict')} END`,
    `t.due_at AS was_due_at, m.attempts, m.failures, m.from_pinned, m.text, m.sealed_text, m.media_urls,
      m.expires_at, m.metadata -> 'dlt' AS dlt, m.metadata -> 'providerTrace' = 'true' AS traced`,
  )}
  SELECT id, status, NULL AS zones, round(date_part('epoch', was_due_at) * 1000) AS "dueMs", attempts, failures,
    to_number AS "to", from_number AS "from", from_pinned AS "fromPinned", text, sealed_text AS "sealedText",
    nullif(media_urls, '{}') AS "mediaUrls", segments, expires_at AS "expiresAt", category, dlt, traced
  FROM changed
  UNION ALL
  SELECT id, NULL, zones, 0, 0, 0::smallint, '', NULL, false, '', NULL, NULL, segments, NULL, NULL, NULL, NULL
  FROM judged WHERE verdict IS NULL`);
}

export const CLAIM = claim<NextValues>({ inOrder: false, pooled: false });

/**
 * For single messages. A message that is behind another to the same person is returned as `queued`, and is due later.
 */
export const CLAIM_IN_ORDER = claim<NextValues>({ inOrder: true, pooled: false });

export const CLAIM_POOLED = claim<PooledValues>({ inOrder: false, pooled: true });

export const CLAIM_POOLED_IN_ORDER = claim<PooledValues>({ inOrder: true, pooled: true });
