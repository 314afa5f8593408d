import { once } from 'node:events';
import { connect } from 'node:net';
import { messageReader, serialize, type Post } from './bare-http.js';
import { IN_FLIGHT } from './textgate.js';

/** Posts each request, `IN_FLIGHT` at a time, and returns how many went a second. Any other status fails it. */
export async function postAll(origin: string, requests: Post[], status: number): Promise<number> {
  const url = new URL(origin);
  const waiting = requests.map((request) => serialize(url.host, request)).values();
  const took = await seconds(() =>
    Promise.all(Array.from({ length: IN_FLIGHT }, () => postInTurn(url, waiting, status))),
  );
  return requests.length / took;
}

async function postInTurn({ hostname, port }: URL, waiting: Iterator<Buffer>, status: number): Promise<void> {
  const buffer = Buffer.allocUnsafe(4096);
  const read = messageReader((answer) => {
    if (answer.startsWith(`HTTP/1.1 ${status} `)) postNext();
    else socket.destroy(new Error(answer));
  });
  const callback = (length: number): boolean => (read(buffer.toString('latin1', 0, length)), true);
  const socket = connect({ host: hostname, port: Number(port), noDelay: true, onread: { buffer, callback } });
  let finished = false;
  const postNext = (): void => {
    const next = waiting.next();
    finished = next.done === true;
    if (next.done) socket.destroy();
    else socket.write(next.value);
  };
  await once(socket.on('connect', postNext), 'close');
  if (!finished) throw new Error('The server closed a connection.');
}

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

export function percentile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1] ?? NaN;
}
