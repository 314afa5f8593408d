import type { ClaimedDelivery } from './delivery-queue.js';

const MAX_SIZE = 1000;
/** Successes count for less as they age, with this time constant. A reserve lasts about that long. */
const MEMORY_MS = 400;
/** Well within a claim's margin. It also bounds how long a call can miss a change to its endpoint. */
const MAX_WAIT_MS = 1000;

/** Deliveries that are claimed ahead of a free slot: as many as the endpoint has lately taken, so none for a slow one. */
export class Reserve {
  private lots: { deliveries: ClaimedDelivery[]; expiry: NodeJS.Timeout }[] = [];
  private size = 0;
  private successes = 0;
  private countedAt = performance.now();

  /** `onStale` gets those that have waited too long, which then are no longer in it. */
  constructor(private readonly onStale: (deliveries: ClaimedDelivery[]) => void) {}

  /** Empty, and with no memory of a pace. */
  get isSpent(): boolean {
    return this.size === 0 && this.wanted === 0;
  }

  /** How many more to claim. It waits until half are gone, since a claim's cost is mostly fixed. */
  get shortfall(): number {
    const { wanted } = this;
    return this.size > wanted / 2 ? 0 : wanted - this.size;
  }

  noteSuccess(): void {
    this.successes = this.recentSuccesses() + 1;
  }

  add(deliveries: ClaimedDelivery[]): void {
    if (deliveries.length === 0) return;
    const expiry = setTimeout(() => this.onStale(this.clear()), MAX_WAIT_MS);
    this.lots.push({ deliveries: deliveries.toReversed(), expiry });
    this.size += deliveries.length;
  }

  /** The oldest first. */
  take(): ClaimedDelivery | undefined {
    const [lot] = this.lots;
    if (!lot) return undefined;
    if (lot.deliveries.length === 1) clearTimeout(this.lots.shift()?.expiry);
    this.size--;
    return lot.deliveries.pop();
  }

  /** Returns all that it held, and forgets the pace. */
  clear(): ClaimedDelivery[] {
    const lots = this.lots.splice(0);
    for (const { expiry } of lots) clearTimeout(expiry);
    this.size = this.successes = 0;
    return lots.flatMap(({ deliveries }) => deliveries);
  }

  private get wanted(): number {
    return Math.min(MAX_SIZE, Math.floor(this.recentSuccesses()));
  }

  private recentSuccesses(): number {
    const now = performance.now();
    this.successes *= Math.exp((this.countedAt - now) / MEMORY_MS);
    this.countedAt = now;
    return this.successes;
  }
}
