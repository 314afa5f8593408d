import { Semaphore } from '../concurrency/semaphore.js';

/**
 * Keeps slow or blocked requests from taking a whole pool. Limited routes together leave a quarter of it for codes,
 * providers' webhooks and the send loop, and each takes at most half of the rest, so that it holds up only itself.
 */
export class ConnectionShares {
  private readonly together: Semaphore;
  private readonly routeWidth: number;
  private readonly routes = new Map<string, Semaphore>();

  constructor(poolSize: number) {
    const width = Math.max(1, poolSize - Math.max(1, Math.floor(poolSize / 4)));
    this.together = new Semaphore(width);
    this.routeWidth = Math.max(1, Math.floor(width / 2));
  }

  /** Resolves when the route may take a connection, with the function to call once it has given that back. */
  take(route: string): Promise<() => void> {
    const own = this.routes.get(route) ?? new Semaphore(this.routeWidth);
    this.routes.set(route, own);
    return new Promise((admit) => {
      void own.run(() => this.together.run(() => new Promise<void>((giveBack) => admit(giveBack))));
    });
  }
}
