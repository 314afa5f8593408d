import type { IncomingHttpHeaders } from 'node:http';
import { Pool, type Dispatcher } from 'undici';
import type { ProviderContext } from '../sms-provider.js';

const CONNECT_TIMEOUT_MS = 3_000;
/** Below any server's idle limit: a send written to a socket that the server just closed would be in doubt. */
const KEEP_ALIVE_MS = 2_000;
const MAX_ANSWER_BYTES = 256 * 1024;
/** Look-ups and account checks must not wait behind a full set of sends. */
const SPARE_CONNECTIONS = 4;
const COMMON_HEADERS = { accept: 'application/json', 'user-agent': 'textgate' };

export interface HttpAnswer {
  kind: 'answered';
  status: number;
  retryAfter: string | undefined;
  /** Empty when it was cut short or too large. */
  body: string;
}

export type HttpResult =
  | HttpAnswer
  /** No byte of the request was written, and none ever will be. */
  | { kind: 'unsent'; reason: string }
  /** The request may have arrived. */
  | { kind: 'unanswered'; reason: string; timedOut: boolean };

/** One request, which knows whether it was ever handed to a connected socket. */
class Exchange implements Dispatcher.DispatchHandler {
  private readonly timer: NodeJS.Timeout;
  private readonly chunks: Buffer[] = [];
  private writtenThrough: Dispatcher.DispatchController | undefined;
  private status = 0;
  private retryAfter: string | undefined;
  private size = 0;
  private settled = false;

  constructor(
    timeoutMs: number,
    private readonly resolve: (result: HttpResult) => void,
  ) {
    this.timer = setTimeout(() => this.abandon('ETIMEDOUT', true), timeoutMs);
  }

  /** undici calls this on a connected socket, right before it writes. An abort here prevents the write. */
  onRequestStart(controller: Dispatcher.DispatchController): void {
    // undici puts a request back in its queue after some socket faults; a second write could text twice.
    if (this.writtenThrough) this.fail('ECONNRESET');
    if (this.settled) controller.abort(new Error('The request was given up.'));
    else this.writtenThrough = controller;
  }

  onResponseStart(_controller: unknown, status: number, headers: IncomingHttpHeaders): void {
    if (status < 200) return;
    this.status = status;
    this.retryAfter = headers['retry-after']?.toString();
  }

  onResponseData(_controller: unknown, chunk: Buffer): void {
    this.size += chunk.length;
    if (this.size > MAX_ANSWER_BYTES) this.abandon('EMSGSIZE', false);
    else this.chunks.push(chunk);
  }

  onResponseEnd(): void {
    this.answer(Buffer.concat(this.chunks, this.size).toString());
  }

  onResponseError(_controller: unknown, error: NodeJS.ErrnoException): void {
    this.fail(error.code ?? error.name);
  }

  private abandon(reason: string, timedOut: boolean): void {
    this.fail(reason, timedOut);
    this.writtenThrough?.abort(new Error(reason));
  }

  private fail(reason: string, timedOut = false): void {
    // A status line is an answer, even if its body never comes.
    if (this.status > 0) this.answer('');
    else if (this.writtenThrough) this.settle({ kind: 'unanswered', reason, timedOut });
    else this.settle({ kind: 'unsent', reason });
  }

  private answer(body: string): void {
    this.settle({ kind: 'answered', status: this.status, retryAfter: this.retryAfter, body });
  }

  private settle(result: HttpResult): void {
    this.settled = true;
    clearTimeout(this.timer);
    this.resolve(result);
  }
}

/** The connections to one provider. A call never rejects, retries or follows a redirect. */
export class ProviderHttp {
  private readonly pool: Pool;
  private readonly timeoutMs: number;
  private readonly getHeaders: string[];
  private readonly postHeaders: string[];
  private closed: Promise<void> | undefined;

  constructor(
    origin: string,
    headers: { authorization: string; contentType: string } | undefined,
    { timeoutMs, connections }: Pick<ProviderContext, 'timeoutMs' | 'connections'>,
  ) {
    this.timeoutMs = timeoutMs;
    this.getHeaders = Object.entries({
      ...(headers && { authorization: headers.authorization }),
      ...COMMON_HEADERS,
    }).flat();
    this.postHeaders = headers ? [...this.getHeaders, 'content-type', headers.contentType] : this.getHeaders;
    this.pool = new Pool(origin, {
      connections: connections + SPARE_CONNECTIONS,
      pipelining: 1,
      allowH2: false,
      connectTimeout: Math.min(CONNECT_TIMEOUT_MS, timeoutMs),
      keepAliveTimeout: KEEP_ALIVE_MS,
      keepAliveMaxTimeout: KEEP_ALIVE_MS,
      // Each exchange has one timer for the whole call.
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  post(path: string, body: string): Promise<HttpResult> {
    return this.call({ method: 'POST', path, headers: this.postHeaders, body, idempotent: false });
  }

  get(path: string): Promise<HttpResult> {
    return this.call({ method: 'GET', path, headers: this.getHeaders });
  }

  /** `headers` replace the fixed authorization and content type. */
  request(
    method: 'GET' | 'POST' | 'PUT',
    path: string,
    headers: Record<string, string>,
    body?: string,
  ): Promise<HttpResult> {
    return this.call({
      method,
      path,
      headers: { ...COMMON_HEADERS, ...headers },
      body,
      idempotent: method === 'GET',
    });
  }

  /** Lets the calls in flight finish, which their time-out bounds. */
  close(): Promise<void> {
    return (this.closed ??= this.pool.close());
  }

  private call(options: Dispatcher.DispatchOptions): Promise<HttpResult> {
    return new Promise((resolve) => {
      this.pool.dispatch(options, new Exchange(this.timeoutMs, resolve));
    });
  }
}
