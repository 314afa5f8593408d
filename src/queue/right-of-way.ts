import { Injectable } from '@nestjs/common';

/** The share of its time that the event loop works, above which a process counts as busy. */
const BUSY = 0.7;
const WINDOW_MS = 100;
/** Enough for 160 calls a second of 100 ms each, so that a stream of codes cannot stop a campaign. */
const FEWEST_SLOTS = 16;
const SLOTS_REGAINED_PER_MS = 0.1;

/**
 * A code takes some fifteen round trips, and in a process that a campaign keeps busy each waits for a long turn of
 * the event loop. So a code that finds the process busy takes most slots from campaigns and webhooks for a while.
 */
@Injectable()
export class RightOfWay {
  private window = { startedAt: performance.now(), use: performance.eventLoopUtilization() };
  private isBusy = false;
  private takenAt = -Infinity;

  /** Call it when a code is asked for. */
  take(): void {
    const now = performance.now();
    this.measure(now);
    if (this.isBusy) this.takenAt = now;
  }

  /** How many of its slots bulk work may use now. */
  share(slots: number): number {
    const now = performance.now();
    this.measure(now);
    return Math.min(slots, FEWEST_SLOTS + Math.floor((now - this.takenAt) * SLOTS_REGAINED_PER_MS));
  }

  private measure(now: number): void {
    if (now - this.window.startedAt < WINDOW_MS) return;
    const use = performance.eventLoopUtilization();
    this.isBusy = performance.eventLoopUtilization(use, this.window.use).utilization > BUSY;
    this.window = { startedAt: now, use };
  }
}
