import { setTimeout as sleep } from 'node:timers/promises';
import type { Child, Env, Lab } from '../support/lab.js';
import { spawnTextgate } from '../support/textgate.js';

export const ROLES = ['api', 'worker', 'worker'] as const;

/** One API and two workers, each started again when it ends, as a supervisor would. */
export class Cluster {
  apiUrl = 'http://127.0.0.1:0';
  /** Processes that ended without being killed, once they were up. */
  crashes = 0;
  private readonly up: (Child | undefined)[] = [];
  private stopped = false;

  constructor(
    private readonly lab: Lab,
    private readonly databaseUrl: string,
    private readonly env: Env,
  ) {
    ROLES.forEach((_, index) => void this.supervise(index));
  }

  isUp(index: number): boolean {
    return this.up[index]?.running ?? false;
  }

  async kill(index: number): Promise<void> {
    const child = this.up[index];
    this.up[index] = undefined;
    await child?.kill();
  }

  stop(): void {
    this.stopped = true;
  }

  private async supervise(index: number): Promise<void> {
    const role = ROLES[index];
    while (!this.stopped) {
      // The API comes back on its port, where the simulator has receipts waiting.
      const PORT = role === 'api' ? new URL(this.apiUrl).port : '0';
      const child = spawnTextgate(this.lab, this.databaseUrl, { ...this.env, ROLE: role, PORT });
      // A start fails while PostgreSQL is away.
      const url = await child.ready.catch(() => undefined);
      if (url !== undefined) this.up[index] = child;
      if (url && role === 'api') this.apiUrl = url;
      while (child.running && !this.stopped) await sleep(50);
      if (!child.running && this.up[index] === child) this.crashes++;
    }
  }
}
