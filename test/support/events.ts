import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type RequestListener, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { WebSocket, type ClientOptions } from 'ws';
import type { Certificate } from './certificates.js';
import { API_KEY, type Client } from './client.js';
import { checkFrame, checkWebhook } from './conformance/mismatches.js';
import type { Stack } from './stack.js';
import { until } from './until.js';

export const WRITE_EVENTS = `
  INSERT INTO event_outbox (type, items)
  SELECT $1, jsonb_agg(jsonb_build_object('n', n) || $3) FROM generate_series(1, $2) n`;

/** Records `count` events as a change would. Their data is `{n: 1…count}` and `fields`. */
export async function emit(stack: Stack, count = 1, fields: object = {}, type = 'otp.verified') {
  await stack.sql(WRITE_EVENTS, [type, count, fields]);
}

/** The id of an event made now, to read on from. */
export async function mark(stack: Stack): Promise<string> {
  await emit(stack, 1, {}, 'opt_out.deleted');
  return (await stack.get('/events?limit=1&type=opt_out.deleted').expect(200)).body.data[0].id;
}

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

export interface Stream {
  socket: WebSocket;
  events: any[];
  /** The close code. */
  closed: Promise<number>;
  untilCount(count: number): Promise<any[]>;
}

/** Opens the WebSocket, or rejects with the problem that refused it. */
export function openStream(server: Client, query = '', options: ClientOptions = {}): Promise<Stream> {
  const url = `${server.url.replace('http', 'ws')}/api/v1/events/stream?${query}`;
  const socket = new WebSocket(url, { headers: { 'x-api-key': API_KEY }, ...options });
  const events: any[] = [];
  socket.on('message', (frame) => {
    const event = JSON.parse(String(frame));
    checkFrame(event);
    events.push(event);
  });
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  const untilCount = (count: number) => until(() => (events.length >= count ? events : undefined));
  return new Promise((resolve, reject) => {
    socket.on('open', () => resolve({ socket, events, closed, untilCount }));
    socket.on('error', reject);
    socket.on('unexpected-response', async (_, response) => reject(JSON.parse(await text(response))));
  });
}

export interface Call {
  url: string;
  headers: IncomingHttpHeaders & Record<string, string>;
  body: string;
  event: any;
  at: number;
}

type Answer = number | [status: number, headers: Record<string, string>];

/** A webhook receiver on loopback. With a certificate, it speaks HTTPS. */
export class Receiver {
  readonly calls: Call[] = [];
  answer: (call: Call) => Answer | Promise<Answer> = () => 204;
  port = 0;

  private readonly server: Server;

  constructor(private readonly certificate?: Certificate) {
    this.server = certificate ? createHttpsServer(certificate, this.receive) : createServer(this.receive);
  }

  private readonly receive: RequestListener = async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const headers = request.headers as Call['headers'];
    const call = { url: request.url!, headers, body, event: JSON.parse(body || '{}'), at: Date.now() };
    checkWebhook(headers, call.event);
    this.calls.push(call);
    const answer = await this.answer(call);
    response
      .writeHead(...(Array.isArray(answer) ? answer : ([answer, {}] as [number, Record<string, string>])))
      .end();
  };

  get url(): string {
    return `${this.certificate ? 'https' : 'http'}://127.0.0.1:${this.port}/hook`;
  }

  async start(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.port = (this.server.address() as AddressInfo).port;
    return this;
  }

  untilCalls(count: number): Promise<Call[]> {
    return until(() => (this.calls.length >= count ? this.calls : undefined));
  }

  close(): void {
    this.server.close().closeAllConnections();
  }
}

/** An answer that never comes. */
export const hang = () => new Promise<never>(() => {});

/** Makes receivers that are closed after each test. */
export function useReceivers(): (certificate?: Certificate) => Promise<Receiver> {
  const receivers: Receiver[] = [];
  afterEach(() => receivers.splice(0).forEach((receiver) => receiver.close()));
  return (certificate) => receivers[receivers.push(new Receiver(certificate)) - 1]!.start();
}
