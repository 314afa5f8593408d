import { Injectable } from '@nestjs/common';
import { nameOf, roomIn, type Allowance } from '../apps/spending-limits.js';
import { UsageAlerts } from '../apps/usage-alerts.js';
import { BatchLifecycle } from '../batch/batch-lifecycle.js';
import { Sql } from '../database/sql.js';
import { NEXT_SEGMENTS } from '../messaging/sql/wait-reasons.sql.js';
import { Log } from '../telemetry/log.js';
import type { WaitingQueue } from './waiting-queue.js';

const LOOK_AGAIN_MS = 1000;

/** Deals with a queue that a spending limit holds back: single messages wait, and a batch is paused. */
@Injectable()
export class LimitedQueues {
  constructor(
    private readonly sql: Sql,
    private readonly lifecycle: BatchLifecycle,
    private readonly alerts: UsageAlerts,
    private readonly log: Log,
  ) {}

  /** Call it after a claim under `allowance` that sent nothing, which may have had other causes. */
  async holdIfUsedUp(queue: WaitingQueue, allowance: Allowance): Promise<void> {
    const [next] = await this.sql.run(NEXT_SEGMENTS, { queues: [queue.key] });
    if (!next || next.segments <= roomIn(allowance)) return;
    queue.fullUntil = performance.now() + LOOK_AGAIN_MS;
    this.log.recurring(`${nameOf(allowance)} holds messages back`, { appId: allowance.appId });
    await this.alerts.usedUp(allowance);
    if (queue.batchId) await this.lifecycle.pauseFor(queue.batchId, 'limit_reached');
  }
}
