import { Injectable } from '@nestjs/common';
import { parseQueueKey } from '../messaging/queue-key.js';
import { Router } from '../messaging/router.js';
import {
  FAIL_UNROUTABLE,
  GIVE_UP_LOST_SENDS,
  QUEUED_ROWS,
  SENDING_ROWS,
} from '../messaging/sql/waiting.sql.js';
import { Sql } from '../database/sql.js';
import { anyRow } from '../queue/pulse.js';
import { Sweeps } from '../queue/sweeps.js';
import { Log } from '../telemetry/log.js';
import { SURVEY } from './dispatch.sql.js';
import { STALE_SECONDS } from './heartbeat.js';

/** Long enough to undo a slip in the settings, or to finish rolling out new ones. */
const UNROUTABLE_SECONDS = 300;
const SWEEP_STEP = 1000;

/** Sweeps that end the wait of messages which nothing else would move. */
@Injectable()
export class StuckMessages {
  constructor(
    private readonly sql: Sql,
    private readonly router: Router,
    private readonly log: Log,
    sweeps: Sweeps,
  ) {
    sweeps.watch('lost-sends', 2000, anyRow(SENDING_ROWS), () => this.giveUpLostSends());
    sweeps.watch('unroutable-messages', 5000, anyRow(QUEUED_ROWS), () => this.failUnroutable());
  }

  private async giveUpLostSends(): Promise<void> {
    const [lost] = await this.sql.run(GIVE_UP_LOST_SENDS, { staleSeconds: STALE_SECONDS });
    if (lost?.count) this.log.warn('Sends were interrupted, and are unknown until a receipt comes', lost);
  }

  private async failUnroutable(): Promise<boolean> {
    const [survey] = await this.sql.run(SURVEY);
    let more = false;
    for (const { key, open, dueInMs } of survey?.queues ?? []) {
      if (!open || dueInMs > 0 || this.router.providersOf(parseQueueKey(key).route).length > 0) continue;
      this.log.recurring('Messages are waiting for a provider that is no longer configured', { queue: key });
      const [failed] = await this.sql.run(FAIL_UNROUTABLE, {
        queue: key,
        overdueSeconds: UNROUTABLE_SECONDS,
        limit: SWEEP_STEP,
      });
      more ||= failed?.count === SWEEP_STEP;
    }
    return more;
  }
}
