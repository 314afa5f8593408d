import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import { Sweeps } from '../../background/sweeps.js';
import { Settings } from '../../config/settings.js';
import { firstIdAt } from '../../database/ids.js';
import { Sql } from '../../database/sql.js';
import { DELETE_UNUSED_UPLOADS } from '../../media/uploads/uploads.sql.js';
import { Log } from '../../telemetry/log.js';
import {
  DELETE_BATCH,
  DELETE_BATCH_MESSAGES,
  DELETE_BATCH_NOTES,
  DELETE_EMPTY_CONVERSATIONS,
  DELETE_MESSAGES,
  LOWER_UNREAD,
  MARK_BATCHES,
} from './retention.sql.js';

const EVERY_MS = 3_600_000;
const DAY_MS = 86_400_000;
const STEP_ROWS = 1000;

/** Yields between steps, where a shutdown may end it. */
type Steps = AsyncGenerator<void, void>;

/** Deletes finished records that have not changed for RETENTION_DAYS. A pass can be interrupted safely. */
@Injectable()
export class Retention {
  private steps: Steps | undefined;

  constructor(
    private readonly sql: Sql,
    private readonly log: Log,
    settings: Settings,
    sweeps: Sweeps,
  ) {
    const days = settings.ops.retentionDays;
    if (days !== undefined) sweeps.register('retention', EVERY_MS, () => this.step(days));
  }

  private async step(days: number): Promise<boolean> {
    const steps = this.steps ?? this.pass(new Date(Date.now() - days * DAY_MS));
    this.steps = undefined;
    const { done } = await steps.next();
    if (!done) this.steps = steps;
    return !done;
  }

  private async *pass(cutoff: Date): Steps {
    const range = { beforeId: firstIdAt(cutoff), cutoff, size: STEP_ROWS };
    const deleted = { messages: 0, batches: 0, conversations: 0, uploads: 0 };
    // A retry can be deleted only after its source, so the batches are read again until none is deleted.
    for (let before = -1; before < deleted.batches;) {
      before = deleted.batches;
      for await (const { ids } of windows((afterId) => this.sql.run(MARK_BATCHES, { ...range, afterId }))) {
        for (const id of ids) yield* this.deleteBatch(id, deleted);
        yield;
      }
    }
    for await (const step of windows((afterId) => this.sql.run(DELETE_MESSAGES, { ...range, afterId }))) {
      if (step.contacts.length > 0) await this.sql.run(LOWER_UNREAD, { contacts: step.contacts });
      deleted.messages += step.deleted;
      yield;
    }
    for await (const step of windows((afterId) =>
      this.sql.run(DELETE_EMPTY_CONVERSATIONS, { ...range, afterId }),
    )) {
      deleted.conversations += step.deleted;
      yield;
    }
    for await (const step of windows((afterId) =>
      this.sql.run(DELETE_UNUSED_UPLOADS, { ...range, afterId }),
    )) {
      deleted.uploads += step.deleted;
      yield;
    }
    this.log.info('Retention has deleted what was old', deleted);
  }

  private async *deleteBatch(batchId: string, deleted: { messages: number; batches: number }): Steps {
    const range = { batchId, size: STEP_ROWS };
    for await (const step of windows((afterId) =>
      this.sql.run(DELETE_BATCH_MESSAGES, { ...range, afterId }),
    )) {
      deleted.messages += step.deleted;
      yield;
    }
    while ((await this.sql.run(DELETE_BATCH_NOTES, range))[0]?.deleted) yield;
    await this.sql.run(DELETE_BATCH, { batchId });
    deleted.batches++;
  }
}

/** Runs a statement on one window of rows after another, and yields each result. */
async function* windows<Result extends { last: string | null }>(
  run: (afterId: string) => Promise<Result[]>,
): AsyncGenerator<Result> {
  for (let after: string | null | undefined = NIL; after;) {
    const results: Result[] = await run(after);
    yield* results;
    after = results[0]?.last;
  }
}
