import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { chance, pick } from './faults.js';

interface StatusEvent {
  id: string;
  data: { to: string; status: string };
}

/** By their share of the calls. Every other call is a success. */
const FAULTS: [share: number, fault: (response: ServerResponse) => void][] = [
  [0.02, (response) => response.writeHead(500).end()],
  [0.002, (response) => response.destroy()],
  [0.0002, () => undefined],
  [0.00002, (response) => response.writeHead(503).end()],
];

/** An app's webhook endpoint that sometimes fails, resets, hangs or is overloaded. It hears only what it accepts. */
export class FlakyEndpoint {
  /** For each recipient, the event with the greatest id. */
  readonly latest = new Map<string, { id: string; status: string }>();
  calls = 0;
  faults = 0;
  private readonly server = createServer({ keepAliveTimeout: 60_000 }, (request, response) =>
    this.handle(request, response),
  );

  constructor(private readonly seed: number) {}

  async listen(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  private handle(request: IncomingMessage, response: ServerResponse): void {
    let body = '';
    request.setEncoding('utf8').on('data', (chunk: string) => (body += chunk));
    request.on('end', () => {
      const fault = pick(FAULTS, chance(this.seed, `call ${this.calls++}`));
      if (fault) {
        this.faults++;
        return fault(response);
      }
      const { id, data } = JSON.parse(body) as StatusEvent;
      if (id > (this.latest.get(data.to)?.id ?? '')) this.latest.set(data.to, { id, status: data.status });
      response.end();
    });
  }
}
