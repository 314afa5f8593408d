import { Agent } from 'undici';
import { VERSION } from '../../config/package-info.js';
import { exchange } from '../../network/exchange.js';
import { retryAfterMs } from '../../network/retry-after.js';
import { PRIVATE_TARGET, type TargetGuard } from '../../network/target-guard.js';
import type { WebhookRequest } from './callback-source.js';

export interface WebhookAnswer {
  statusCode: number | null;
  /** Null for a success. */
  error: string | null;
  retryAfterMs?: number;
}

const USER_AGENT = `Textgate/${VERSION}`;
const TIME_OUTS = ['ETIMEDOUT', 'UND_ERR_CONNECT_TIMEOUT'];
const CERTIFICATE_FAULT = /CERT|LEAF_SIGNATURE/;

const CAUSES = new Map([
  ['ECONNREFUSED', 'The connection was refused'],
  ['ECONNRESET', 'The connection was closed before an answer'],
  ['UND_ERR_SOCKET', 'The connection was closed before an answer'],
  ['ENOTFOUND', 'The host name does not resolve'],
  ['EAI_AGAIN', 'The host name could not be looked up'],
]);

/**
 * Posts to endpoints. It follows no redirect, and never throws. It uses no proxy, which would resolve the name
 * itself, so that the address checked by the guard might not be the address connected to.
 */
export class WebhookClient {
  private readonly agent: Agent;

  constructor(
    private readonly guard: TargetGuard,
    private readonly timeoutMs: number,
  ) {
    // Each exchange has one timer for the whole call.
    this.agent = new Agent({
      connect: { lookup: guard.lookup, timeout: timeoutMs },
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  post(url: string, headers: Record<string, string>, body: string): Promise<WebhookAnswer> {
    return this.send({
      method: 'POST',
      url,
      headers: { 'content-type': 'application/json', ...headers },
      body,
    });
  }

  async send({ method, url: target, headers, body, onAccepted }: WebhookRequest): Promise<WebhookAnswer> {
    const url = new URL(target);
    if (this.guard.refusesLiteral(url)) return this.failure(PRIVATE_TARGET);
    const { origin, pathname, search } = url;
    const request = {
      origin,
      path: pathname + search,
      method,
      headers: { 'user-agent': USER_AGENT, ...headers },
      body,
    };
    const result = await exchange(this.agent, request, this.timeoutMs);
    if (result.kind !== 'answered') return this.failure(result.reason);
    const { status, retryAfter } = result;
    const error = errorOfStatus(status);
    if (!error) await onAccepted?.(result.body);
    return { statusCode: status, error, retryAfterMs: retryAfterMs(retryAfter) };
  }

  /** Ends the calls in flight. */
  close(): Promise<void> {
    return this.agent.destroy();
  }

  private failure(code: string): WebhookAnswer {
    if (code === PRIVATE_TARGET) return { statusCode: null, error: this.guard.refusal().message };
    if (TIME_OUTS.includes(code))
      return { statusCode: null, error: `No answer came within ${this.timeoutMs} ms.` };
    const other = CERTIFICATE_FAULT.test(code)
      ? "The endpoint's certificate was not accepted"
      : 'The request failed';
    return { statusCode: null, error: `${CAUSES.get(code) ?? other} (${code}).` };
  }
}

function errorOfStatus(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  const redirect = status >= 300 && status < 400;
  return `The endpoint answered ${status}${redirect ? '; redirects are not followed' : ''}.`;
}
