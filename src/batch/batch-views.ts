import { viewOfOwner } from '../apps/origin.js';
import { storedFilter } from '../audiences/filter/condition.js';
import type { Batch, BatchWatch, Prisma, Schedule } from '../generated/prisma/client.js';
import { FAILED, MIN_FAILURE_SAMPLE, TRIED } from '../messaging/sql/batch-guards.sql.js';
import { ERASED } from '../messaging/sql/retired.sql.js';
import type { AnswerCounts } from '../questions/question.dto.js';
import { storedQuestion } from '../questions/question.js';
import type { Warning } from '../spreadsheets/warning.js';
import { textWarnings, withoutTextWarnings } from '../templates/text-warnings.js';
import { countAnswers } from './answers/answer-counts.js';
import {
  OUTBOUND_STATUSES,
  type BatchDto,
  type BatchReason,
  type CampaignDto,
  type Counts,
} from './batch.dto.js';
import type { ChangesDto } from './series/changes.dto.js';

type Results = Pick<BatchDto, 'id' | 'spend' | 'replied' | 'optedOut' | 'clicked'>;

/** A batch as it was read, with its counts. */
export interface BatchState extends Batch, Results {
  watch: BatchWatch | null;
  counts: Counts;
  total: number;
  /** Messages that are scheduled, queued or being sent. */
  pending: number;
  segments: number;
  answers: AnswerCounts | null;
}

type Tally = Pick<BatchState, 'counts' | 'total' | 'pending' | 'segments'>;

interface Total {
  batchId: string;
  status: keyof Counts;
  messages: number;
  segments: number;
}

const MAX_ETA_MS = 365 * 86_400_000;

/** The counts are read after the rows, so they are never older than the status that they are shown with. */
export async function readBatches(
  db: Prisma.TransactionClient,
  args: Pick<Prisma.BatchFindManyArgs, 'where' | 'orderBy' | 'take'>,
): Promise<BatchState[]> {
  const batches = await db.batch.findMany({ ...args, include: { watch: true } });
  if (batches.length === 0) return [];
  const ids = batches.map(({ id }) => id);
  const totals = await db.$queryRaw<Total[]>`
    SELECT batch_id AS "batchId", status::text, sum(messages)::int AS messages, sum(segments)::int AS segments
    FROM batch_totals WHERE batch_id = ANY (${ids}::uuid[]) GROUP BY 1, 2`;
  const tallies = new Map(ids.map((id) => [id, emptyTally()]));
  for (const { batchId, status, messages, segments } of totals) {
    const tally = tallies.get(batchId) as Tally;
    tally.counts[status] = messages;
    tally.total += messages;
    tally.segments += segments;
    if (status === 'scheduled' || status === 'queued' || status === 'sending') tally.pending += messages;
  }
  const results = new Map((await readResults(db, ids)).map((row) => [row.id, row]));
  const states = batches.map(
    (batch) => ({ ...batch, ...tallies.get(batch.id), ...results.get(batch.id) }) as BatchState,
  );
  const answers = await countAnswers(db, states);
  return states.map((state) => ({ ...state, answers: answers.get(state.id) ?? null }));
}

function emptyTally(): Tally {
  const counts = Object.fromEntries(OUTBOUND_STATUSES.map((status) => [status, 0])) as Counts;
  return { counts, total: 0, pending: 0, segments: 0 };
}

function readResults(db: Prisma.TransactionClient, ids: string[]): Promise<Results[]> {
  return db.$queryRaw`
    SELECT id, responses.*, (
      SELECT (
        -- An erased number is no longer known, so each such message counts as one person.
        SELECT count(DISTINCT coalesce(nullif(to_number, ${ERASED}), m.id::text))::int FROM messages m WHERE batch_id = b.id AND clicks > 0)
      FROM batches b WHERE b.id = wanted.id AND shorten_links) AS clicked, (
      SELECT coalesce(json_agg(sums ORDER BY currency), '[]') FROM (
        SELECT trim_scale(sum(amount))::text AS amount, currency FROM (
          SELECT amount, currency FROM usage_stats WHERE minutes = 1440 AND batch_id = id
          UNION ALL SELECT amount, currency FROM tally_deltas WHERE batch_id = id AND used_at IS NOT NULL) prices
        WHERE currency <> '' GROUP BY currency) sums) AS spend
    FROM unnest(${ids}::uuid[]) AS wanted(id), LATERAL (
      SELECT count(*) FILTER (WHERE NOT opted_out)::int AS replied, count(*) FILTER (WHERE opted_out)::int AS "optedOut"
      FROM batch_responses WHERE batch_id = id) responses`;
}

export function outcomesOf({ counts }: BatchState): { tried: number; failed: number } {
  const sum = (statuses: readonly (keyof Counts)[]): number =>
    statuses.reduce((total, status) => total + counts[status], 0);
  return { tried: sum(TRIED), failed: sum(FAILED) };
}

/** The same test as `OVER_FAILURE_RATE`, which stops the claims. */
export function isFailing(state: BatchState): boolean {
  if (state.maxFailureRate === null) return false;
  const { tried, failed } = outcomesOf(state);
  const sample = tried - state.triedBefore;
  return sample >= MIN_FAILURE_SAMPLE && failed - state.failedBefore > state.maxFailureRate * sample;
}

export function isoOrNull(time: Date | null): string | null {
  return time?.toISOString() ?? null;
}

export function viewOfCampaign(row: Batch | Omit<Schedule, 'recipients'>): CampaignDto {
  return {
    id: row.id,
    name: row.name,
    text: row.text,
    category: row.category,
    from: row.from,
    provider: row.provider,
    mediaUrls: row.mediaUrls,
    metadata: row.metadata as Record<string, unknown> | null,
    question: storedQuestion(row.question),
    shortenLinks: row.shortenLinks,
    listId: row.listId,
    audienceId: row.audienceId,
    filter: storedFilter(row.filter),
    warnings: textWarnings(row.text, 'columns' in row ? row.columns : undefined),
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
    ...viewOfOwner(row),
  };
}

export function viewOfBatch(state: BatchState): BatchDto {
  const { total, pending } = state;
  const campaign = viewOfCampaign(state);
  return {
    ...campaign,
    status: state.status,
    reason: state.reason as BatchReason | null,
    total,
    rejected: state.rejected,
    duplicates: state.duplicates,
    skipped: state.skipped,
    counts: state.counts,
    segments: state.segments,
    // Rounded down, so that 1 means done.
    progress:
      total === 0
        ? Number(state.status === 'completed')
        : Math.floor((10_000 * (total - pending)) / total) / 10_000,
    eta: etaOf(state),
    concurrency: state.concurrency,
    maxFailureRate: state.maxFailureRate,
    retryOf: state.retryOf,
    scheduleId: state.scheduleId,
    rate: state.rate,
    spend: state.spend,
    replied: state.replied,
    optedOut: state.optedOut,
    answers: state.answers,
    clicked: state.clicked,
    series: state.series,
    changes: state.changes as ChangesDto | null,
    columns: state.columns,
    sendBefore: state.sendBefore,
    timeZone: state.timeZone,
    sendAt: isoOrNull(state.sendAt),
    lastSendAt: isoOrNull(state.lastSendAt),
    nextSendAt: isoOrNull(nextSendOf(state)),
    expiresAt: isoOrNull(state.expiresAt),
    startedAt: isoOrNull(state.startedAt),
    finishedAt: isoOrNull(state.finishedAt),
    // The text may have been edited since the import.
    warnings: [...campaign.warnings, ...withoutTextWarnings(state.warnings as unknown as Warning[])],
  };
}

/** An event is stored whole, so it goes without the filter, which may hold people's numbers. */
export function eventOfBatch(state: BatchState): BatchDto {
  return { ...viewOfBatch(state), filter: undefined };
}

/** A batch or a schedule as it is shown to a caller who neither wrote it nor may read it. */
export function withoutContent<View extends CampaignDto>(view: View): View {
  return {
    ...view,
    name: null,
    text: '',
    mediaUrls: [],
    metadata: null,
    question: null,
    filter: null,
    warnings: withoutTextWarnings(view.warnings),
  };
}

/** Messages finished per second since the last sample. */
export function rateSince(watch: BatchWatch, { total, pending }: BatchState, now: number): number {
  return (1000 * Math.max(0, total - pending - watch.done)) / Math.max(1, now - watch.sampledAt.getTime());
}

function nextSendOf({ status, sendAt, watch, counts, pending }: BatchState): Date | null {
  const next =
    status === 'scheduled'
      ? sendAt
      : status === 'running' && counts.scheduled === pending && watch?.nextSendAt;
  return next && +next > Date.now() ? next : null;
}

/** While some messages are scheduled, the pace is no guide, so the estimate is the time of the last message. */
function etaOf(state: BatchState): string | null {
  const { status, watch, counts, pending, rate, lastSendAt } = state;
  if (status !== 'running' || !watch) return null;
  const now = Date.now();
  if (counts.scheduled > 0) return lastSendAt && +lastSendAt > now ? lastSendAt.toISOString() : null;
  const measured = watch.rate ?? rateSince(watch, state, now);
  // At a slow rate, a sample may fall between two messages, so the batch's own rate is used.
  const perSecond = rate === null ? measured : rate <= 60 ? rate / 60 : Math.min(measured, rate / 60);
  const leftMs = (1000 * pending) / perSecond;
  return leftMs < MAX_ETA_MS ? new Date(now + leftMs).toISOString() : null;
}
