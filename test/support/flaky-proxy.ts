import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';

/**
 * `lose` drops the server's answer, `cut` breaks it off half-way, and 524 replaces it. With 503 and 429 the
 * server is not asked.
 */
export type Fault = 'lose' | 'cut' | 429 | 503 | 524;

export interface FlakyProxy {
  url: string;
  requests: (IncomingMessage & { at: number })[];
  close(): void;
}

/** Proxies to a server on loopback, which spoil the first requests or those that a function picks. */
export function useFlakyProxies(target: { url: string }) {
  const servers: Server[] = [];
  afterAll(() => servers.forEach((server) => server.close().closeAllConnections()));

  return async (
    faults: (Fault | undefined)[] | ((request: IncomingMessage) => Fault | undefined) = [],
  ): Promise<FlakyProxy> => {
    const requests: FlakyProxy['requests'] = [];
    const proxy = createServer((incoming, outgoing) => {
      requests.push(Object.assign(incoming, { at: Date.now() }));
      const fault = Array.isArray(faults) ? faults.shift() : faults(incoming);
      if (fault === 503) return void outgoing.writeHead(503).end();
      if (fault === 429) return void outgoing.writeHead(429, { 'retry-after': '2' }).end();
      const { method, headers, url } = incoming;
      const onward = request(target.url + url, { method, headers }, (answer) => {
        if (!fault) return void answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers));
        if (fault === 'cut') {
          outgoing.writeHead(answer.statusCode!, answer.headers);
          answer.once('data', (chunk) => outgoing.write(chunk.subarray(0, 9), () => outgoing.destroy()));
        } else if (fault === 524) outgoing.writeHead(524).end();
        else outgoing.destroy();
        answer.resume();
      });
      incoming.pipe(onward).on('error', () => outgoing.destroy());
    });
    servers.push(proxy);
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    return {
      url: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
      requests,
      close: () => proxy.close(),
    };
  };
}
