import { z } from 'zod';
import { WaitTimeoutError, type Batch } from '#client';
import { assertWithinCap, READS, SENDS, sendOnce, tool, id, optionalText, PAGE, type Call } from '../tool.js';
import { shownMessage } from '../untrusted.js';

/** A client gives up on a call after a minute. */
const MAX_WAIT_SECONDS = 50;

export const getBatches = tool({
  name: 'get_batches',
  description:
    "Lists batches, newest first. With batchId, gives that batch's counts, success rate and ETA, and can wait for it or page through its failures.",
  needs: ['read'],
  annotations: READS,
  input: {
    batchId: id.optional(),
    status: z
      .enum(['importing', 'scheduled', 'running', 'paused', 'completed', 'canceled', 'failed'])
      .optional(),
    waitSeconds: z
      .int()
      .min(0)
      .max(MAX_WAIT_SECONDS)
      .default(0)
      .describe('With batchId: waits until nothing more is leaving.'),
    failures: z
      .enum(['failed', 'undelivered', 'unknown', 'expired', 'suppressed', 'rejected'])
      .optional()
      .describe('With batchId: lists the messages with this status, or the rejected rows.'),
    ...PAGE,
  },
  async run({ batchId, status, waitSeconds, failures, ...page }, call) {
    const { textgate, signal } = call;
    if (!batchId) {
      const { data, nextCursor } = await textgate.batches.list({ status, ...page }, { signal });
      return { batches: data.map(shownBatch), nextCursor };
    }
    if (waitSeconds > 0) await waitFor(batchId, waitSeconds, call);
    const batch = shownBatch(await textgate.batches.retrieve(batchId, { signal }));
    if (!failures) return batch;
    if (failures === 'rejected') {
      const { data, nextCursor } = await textgate.batches.listRejections(batchId, page, { signal });
      return { ...batch, untrustedRejections: data, nextCursor };
    }
    const { data, nextCursor } = await textgate.messages.list(
      { batchId, status: failures, ...page },
      { signal },
    );
    return { ...batch, failures: data.map(shownMessage), nextCursor };
  },
});

export const controlBatch = tool({
  name: 'control_batch',
  description:
    'Pauses, resumes or cancels a batch, or retries its failures as a new batch. Resume and retry send texts. A retry leaves out whatever may have arrived.',
  needs: ['send', 'read'],
  annotations: SENDS,
  input: {
    batchId: id,
    action: z.enum(['pause', 'resume', 'cancel', 'retry']),
    idempotencyKey: optionalText('Only for a second retry of one batch within 24 hours.'),
  },
  async run({ batchId, action, idempotencyKey = '' }, call) {
    const { textgate, signal } = call;
    if (action === 'resume' || action === 'retry') {
      const { name, text, counts, status, retryOf } = await textgate.batches.retrieve(batchId, { signal });
      const waiting = counts.queued + counts.scheduled;
      // A retry of a canceled retry also sends what the cancel stopped.
      const stopped = retryOf && status === 'canceled' ? counts.canceled + waiting : 0;
      const most = action === 'resume' ? waiting : counts.failed + counts.undelivered + stopped;
      assertWithinCap(most, call);
      const verb = action === 'resume' ? 'Resume' : 'Retry the failures of';
      call.confirm([
        `${verb} the batch ${name ?? batchId}? That texts up to ${most} people.`,
        `Its text: ${text}`,
      ]);
    }
    if (action !== 'retry') return shownBatch(await textgate.batches[action](batchId, { signal }));
    const { sent, repeated } = await sendOnce(
      ['retry', batchId.toLowerCase(), idempotencyKey],
      call,
      (options) => textgate.batches.retry(batchId, {}, options),
    );
    return { ...shownBatch(sent), repeated };
  },
});

async function waitFor(
  batchId: string,
  seconds: number,
  { textgate, signal, progress }: Call,
): Promise<void> {
  let told = -1;
  const onUpdate = ({ total, progress: share }: Batch): void => {
    const done = Math.round(total * share);
    if (done > told) progress((told = done), total, `${done} of ${total} handed over`);
  };
  await textgate.batches
    .wait(batchId, { timeoutMs: seconds * 1000, signal, onUpdate })
    .catch((error: unknown) => {
      if (!(error instanceof WaitTimeoutError)) throw error;
    });
}

function shownBatch(batch: Batch): object {
  const { id: batchId, name, status, reason, text, total, rejected, segments, counts, progress, eta } = batch;
  const { spend, replied, optedOut, sendAt, createdAt, finishedAt, duplicates, skipped, warnings } = batch;
  const decided = counts.delivered + counts.failed + counts.undelivered;
  return {
    ...{ batchId, name, status, reason, text, recipients: total, rejected, segments, progress, eta },
    counts: Object.fromEntries(Object.entries(counts).filter(([, count]) => count > 0)),
    successRate: decided > 0 ? Math.round((1000 * counts.delivered) / decided) / 1000 : undefined,
    ...{ spend, replied, optedOut, sendAt, createdAt, finishedAt, duplicates, skipped },
    ...{
      series: batch.series,
      changes: batch.changes,
      answers: batch.answers,
      clicked: batch.clicked ?? undefined,
    },
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}
