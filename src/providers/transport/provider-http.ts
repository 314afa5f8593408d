import { Pool, type Dispatcher } from 'undici';
import { exchange, type HttpResult } from '../../network/exchange.js';
import { outboundAgent } from '../../network/outbound-agent.js';
import { PRIVATE_TARGET } from '../../network/target-guard.js';
import type { ProviderContext } from '../sms-provider.js';

const CONNECT_TIMEOUT_MS = 3_000;
/** Below any server's idle limit: a send written to a socket that the server just closed would be in doubt. */
const KEEP_ALIVE_MS = 2_000;
/** Look-ups and account checks must not wait behind a full set of sends. */
const SPARE_CONNECTIONS = 4;
const COMMON_HEADERS = { accept: 'application/json', 'user-agent': 'textgate' };

/** The connections to one provider. */
export class ProviderHttp {
  private readonly pool: Dispatcher;
  private readonly timeoutMs: number;
  private readonly isBarred: boolean;
  private closed: Promise<void> | undefined;

  constructor(
    private readonly origin: string,
    private readonly headers: { credentials: Record<string, string>; contentType: string } | undefined,
    { timeoutMs, connections, proxy, guard }: Omit<ProviderContext, 'webhookBase'>,
  ) {
    this.timeoutMs = timeoutMs;
    this.isBarred = guard?.refusesLiteral(new URL(origin)) ?? false;
    const options = {
      connections: connections + SPARE_CONNECTIONS,
      pipelining: 1,
      allowH2: false,
      connect: { timeout: Math.min(CONNECT_TIMEOUT_MS, timeoutMs), lookup: guard?.lookup },
      keepAliveTimeout: KEEP_ALIVE_MS,
      keepAliveMaxTimeout: KEEP_ALIVE_MS,
      // Each exchange has one timer for the whole call.
      headersTimeout: 0,
      bodyTimeout: 0,
    };
    this.pool = proxy ? outboundAgent(proxy, options) : new Pool(origin, options);
  }

  /** `headers` are added to the fixed ones, and replace any of the same name. */
  post(path: string, body: string, headers?: Record<string, string | undefined>): Promise<HttpResult> {
    const { credentials, contentType } = this.headers ?? {};
    return this.request('POST', path, { 'content-type': contentType, ...credentials, ...headers }, body);
  }

  get(path: string): Promise<HttpResult> {
    return this.request('GET', path, { ...this.headers?.credentials });
  }

  /** `headers` replace the fixed authorization and content type. */
  request(
    method: 'GET' | 'POST' | 'PUT',
    path: string,
    headers: Record<string, string | undefined>,
    body?: string,
  ): Promise<HttpResult> {
    if (this.isBarred) return Promise.resolve({ kind: 'unsent', reason: PRIVATE_TARGET });
    const options = {
      origin: this.origin,
      method,
      path,
      body,
      idempotent: method === 'GET',
      // A spread that gains members is slow on Node 20.
      headers: Object.assign({}, COMMON_HEADERS, headers),
    };
    return exchange(this.pool, options, this.timeoutMs);
  }

  /** Lets the calls in flight finish, which their time-out bounds. */
  close(): Promise<void> {
    return (this.closed ??= this.pool.close());
  }
}
