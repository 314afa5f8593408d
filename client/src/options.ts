import type { TextgateError } from './errors.js';

export interface ClientOptions {
  /** Where the server is, without `/api/v1`. The default is `http://127.0.0.1:3000`. */
  baseUrl?: string;
  /** Left out only by a page that has a dashboard session, and for public routes. */
  apiKey?: string;
  /** How long to go on trying after the first failure. The default is 30, and 0 never tries again. */
  retrySeconds?: number;
  /** For each try. The default is 30 s, and 30 minutes where the server reads a whole list first. */
  timeoutMs?: number;
  /** Called before each pause that leads to another try. */
  onRetry?: (error: TextgateError, waitMs: number) => void;
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Such as the `ws` package's, for Node.js 20. Without one, the event stream polls. */
  WebSocket?: SocketConstructor;
}

export interface RequestOptions {
  /** For a request that sends or creates. Give your own if your program may run twice; the default is a random one. */
  idempotencyKey?: string;
  /** For an edit: the `ETag` that `onResponse` saw when you read the record. If that is stale, nothing is changed. */
  ifMatch?: string;
  signal?: AbortSignal;
  timeoutMs?: number;
  retrySeconds?: number;
  headers?: Record<string, string>;
  /** For a route that has a query beside its body. */
  query?: object;
  /** Sees the status and headers of each answer, such as `Idempotent-Replayed`. */
  onResponse?: (response: Pick<Response, 'status' | 'headers'>) => void;
}

/** What the standard's WebSocket and that of `ws` have in common. */
export interface Socket {
  addEventListener(type: 'open' | 'close' | 'error', listener: () => void): void;
  addEventListener(type: 'message', listener: (event: { data: unknown }) => void): void;
  close(): void;
}

export type SocketConstructor = new (url: string, options?: { headers: Record<string, string> }) => Socket;
