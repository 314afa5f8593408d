import type { Simulator } from '../../src/providers/simulation/simulator-engine.js';
import type { Script } from '../../src/providers/simulation/simulator.js';
import { SIMULATORS } from '../../test/support/simulated.js';
import { waitFor } from '../support/lab.js';
import { PUBLIC_URL } from '../support/textgate.js';
import { untilAnswered } from './clients.js';
import type { Cluster } from './cluster.js';

/** Of all messages, under each of a gateway's two secrets. */
const SHARE = 0.02;
/** Ahead of the other providers, so that a gateway takes over the running campaigns. */
const PRIORITY = 1;

/** HTTP gateways that are added, given a new secret and removed, one after another, while campaigns run. */
export class Gateways {
  readonly simulators: Simulator[] = [];
  /** Those that took their share under both secrets before they were removed. */
  completed = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly script: Script,
    private readonly total: number,
    private readonly taken: () => number,
    private readonly say: (what: string) => void,
  ) {}

  async cycle(name: string): Promise<void> {
    const path = `/api/v1/providers/${name}`;
    const first = await this.start(`${name} first`);
    const provider = { name, type: 'http', rate: 0, priority: PRIORITY, config: first.config };
    await untilAnswered(this.cluster, 'POST', '/api/v1/providers', provider, { onRepeat: 409 });
    this.say(`${name} is added`);
    const tookFirst = await this.untilShare(first);

    // The vendor revokes the old secret before Textgate has the new one. Its earlier receipts still carry the old token.
    const port = Number(new URL(first.url).port);
    await first.goDown();
    const second = await this.start(`${name} second`, port);
    await untilAnswered(this.cluster, 'PATCH', path, { config: second.config });
    this.say(`${name} has a new secret`);
    const tookSecond = await this.untilShare(second);

    await untilAnswered(this.cluster, 'DELETE', path, undefined, { onRepeat: 404 });
    this.say(`${name} is removed`);
    if (tookFirst && tookSecond) this.completed++;
  }

  private async start(secret: string, port?: number): Promise<Simulator> {
    const route = (url: string): string => url.replace(PUBLIC_URL, this.cluster.apiUrl);
    const simulator = await SIMULATORS.http!({ secret, port, route });
    simulator.script = this.script;
    this.simulators.push(simulator);
    return simulator;
  }

  /** Resolves with false if the messages run out first. */
  private async untilShare({ received }: Simulator): Promise<boolean> {
    const hasShare = (): boolean => received.length >= SHARE * this.total;
    await waitFor(() => hasShare() || this.taken() >= 0.95 * this.total, 10);
    return hasShare();
  }
}
