// HTTP on bare sockets, because the load, the provider and the endpoint share the processors with what is timed.
import { createServer, type AddressInfo } from 'node:net';

export interface Post {
  path: string;
  headers: Record<string, string>;
  /** Without one it is a GET. */
  body?: string;
}

export type Answer = (status: string, body: string) => void;

/** Calls `handle` with each message on a connection that carries one at a time, with a Content-Length if it has a body. */
export function messageReader(handle: (message: string) => void): (chunk: string) => void {
  let message = '';
  return (chunk) => {
    const headEnd = (message += chunk).indexOf('\r\n\r\n');
    const length = Number(/^content-length: (\d+)/im.exec(message)?.[1] ?? 0);
    if (headEnd < 0 || message.length < headEnd + 4 + length) return;
    const whole = message;
    message = '';
    handle(whole);
  };
}

export function serialize(host: string, { path, headers, body }: Post): Buffer {
  const fields = Object.entries({ host, ...headers, 'content-length': Buffer.byteLength(body ?? '') });
  const head = fields.map(([name, value]) => `${name}: ${value}\r\n`).join('');
  return Buffer.from(`${body === undefined ? 'GET' : 'POST'} ${path} HTTP/1.1\r\n${head}\r\n${body ?? ''}`);
}

/** Listens on loopback, and says where as the lab expects. Answers are JSON. */
export function serveBare(name: string, handle: (request: string, answer: Answer) => void): void {
  const server = createServer({ noDelay: true }, (socket) => {
    const answer: Answer = (status, body) =>
      socket.write(
        `HTTP/1.1 ${status}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
      );
    const read = messageReader((request) => handle(request, answer));
    socket.on('error', () => undefined);
    socket.setEncoding('latin1').on('data', read);
  });
  server.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }, () => {
    console.error(`${name} is listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  });
}
