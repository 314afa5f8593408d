import type { ReactNode } from 'react';
import { TextgateError, type Schemas } from '../../api/client.js';
import { ShareBar } from '../../charts/share-bar.js';
import { percent } from '../../lib/format.js';
import { toneOf } from '../../ui/badge.js';
import type { Toast } from '../../ui/toasts.js';
import { changesInWords, changesNothing } from './changes.js';

/** The API calls a campaign a batch. */
export type Batch = Schemas['BatchDto'];

/** The statuses of messages that no longer wait, in the order that they fill the bar. */
export const SETTLED = [
  'delivered',
  'sent',
  'submitted',
  'undelivered',
  'failed',
  'unknown',
  'expired',
  'suppressed',
  'canceled',
] as const;

export const STATUSES = [...SETTLED, 'sending', 'queued', 'scheduled'] as const;

export const REASONS: Record<NonNullable<Batch['reason']>, string> = {
  requested: 'Someone asked for that.',
  failure_rate: 'Too many of its messages failed.',
  limit_reached: 'A daily or monthly limit is used up. Resume it once there is room.',
  provider_refused:
    'The provider refuses its messages, though it takes others. Open a waiting message to see why, mend that, then resume.',
  no_provider:
    'No provider can send some of its messages. Check which countries and senders your providers are set up for, then resume.',
  no_recipients: 'No row of the list could be used.',
  import_failed: 'The list could not be read to its end, so nothing was sent.',
  import_interrupted: 'The upload was interrupted, so nothing was sent.',
  retention: 'It is being deleted for its age.',
};

export function campaignName({ name }: Pick<Batch, 'name'>): string {
  return name ?? 'Untitled';
}

/** Whether an upload worked, and had no new text to add to the earlier uploads. */
export function addedNothing({ changes, status, total }: Batch): boolean {
  return changes !== null && status === 'completed' && total === 0;
}

/** Whether a send was refused because its dry run is out of date. */
export function isStale(error: unknown): boolean {
  return error instanceof TextgateError && ['changed_since_dry_run', 'cancels_most'].includes(error.code);
}

/** What to say of a campaign that has just been made. */
export function launchNotice({ status, reason, counts, total, changes }: Batch): Toast {
  if (reason)
    return {
      tone: 'bad',
      text: `The campaign ${status === 'failed' ? 'has failed' : `is ${status}`}. ${REASONS[reason]}`,
    };
  if (changes)
    return {
      text: changesNothing(changes) ? 'Everything was planned already' : `Done: ${changesInWords(changes)}`,
    };
  return {
    text:
      counts.scheduled > 0 && counts.scheduled + counts.suppressed === total
        ? 'Campaign scheduled'
        : 'Campaign started',
  };
}

export function Progress({ batch: { counts, total, progress } }: { batch: Batch }): ReactNode {
  const parts = SETTLED.map((status) => ({ tone: toneOf(status), value: counts[status] }));
  return <ShareBar label={`${percent(progress)} done`} total={total} parts={parts} />;
}
