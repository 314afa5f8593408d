import { setTimeout as sleep } from 'node:timers/promises';
import { CONFLICT_RETRIES, isDatabaseOutage, isLockConflict } from './database-errors.js';
import { outsideRequest } from './request-scope.js';

interface Waiter<Item, Result> {
  item: Item;
  resolve: (result: Result) => void;
  reject: (error: unknown) => void;
}

/** For work that no person is waiting on: a group smaller than `size` first waits `ms` for more items. */
interface Linger {
  size: number;
  ms: number;
}

const MAX_GROUP = 500;
const MAX_WAITS = 8;
/** A process is busy when its event loop works for this share of the time. */
const BUSY = 0.9;

/**
 * Lets concurrent callers share one statement and one commit. An item is written at once when nothing is running,
 * and the items that arrive meanwhile make the next group.
 */
export class Grouper<Item, Result = void> {
  private readonly waiting: Waiter<Item, Result>[] = [];
  private running = false;

  /** `work` must be atomic. It returns a result per item in the same order, or nothing for `void`. */
  constructor(
    private readonly work: (items: Item[]) => Promise<Result[] | void>,
    private readonly linger?: Linger,
  ) {}

  add(item: Item): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ item, resolve, reject });
      if (this.running) return;
      this.running = true;
      // A group may hold the items of several apps, so it must not run in the first caller's scope.
      outsideRequest(() => setImmediate(() => void this.drain()));
    });
  }

  private async drain(): Promise<void> {
    while (this.waiting.length > 0) {
      if (this.linger) await this.gather(this.linger);
      await this.settle(this.waiting.splice(0, MAX_GROUP));
    }
    this.running = false;
  }

  /** A busy process waits again, since larger groups spare it statements. An idle one would only add delay. */
  private async gather({ size, ms }: Linger): Promise<void> {
    for (let waits = 0; waits < MAX_WAITS && this.waiting.length < size; waits++) {
      const before = performance.eventLoopUtilization();
      await sleep(ms);
      if (performance.eventLoopUtilization(before).utilization < BUSY) return;
    }
  }

  private async settle(group: Waiter<Item, Result>[], retries = CONFLICT_RETRIES): Promise<void> {
    try {
      const results = await this.work(group.map(({ item }) => item));
      group.forEach(({ resolve }, index) => resolve(results?.[index] as Result));
    } catch (error) {
      if (isLockConflict(error) && retries > 0) return this.settle(group, retries - 1);
      if (group.length === 1 || isDatabaseOutage(error)) return group.forEach(({ reject }) => reject(error));
      // One bad item must not fail its neighbours.
      const half = group.length >> 1;
      await this.settle(group.slice(0, half));
      await this.settle(group.slice(half));
    }
  }
}

/** One statement can change a row only once, so a second item for the same row goes in a second round. */
export function inRounds<Item>(items: Item[], rowOf: (item: Item) => string): Item[][] {
  const rounds: Item[][] = [];
  const seen = new Map<string, number>();
  for (const item of items) {
    const round = seen.get(rowOf(item)) ?? 0;
    seen.set(rowOf(item), round + 1);
    (rounds[round] ??= []).push(item);
  }
  return rounds;
}
