import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { errorLine, hasCode } from '../../config/system-error.js';
import { CommandError, EXIT } from '../exit.js';
import { quotedCommand } from '../quoted-command.js';
import { readAnswer, refusal, type Answer } from './answer.js';
import type { Target } from './target.js';

const ANSWER_TIMEOUT_MS = 30_000;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 5000;
/** With these, no byte of the request has left. */
const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT'];
const TLS_FAULT = /CERT|ERR_SSL|ERR_TLS|UNABLE_TO_VERIFY/;

export interface Payload {
  headers: Record<string, string>;
  /** Called once for each try. */
  open(): string | Readable;
  /** How long the server may work on it. */
  timeoutMs?: number;
}

interface Call {
  method: 'GET' | 'POST';
  path: string;
  payload?: Payload;
  /** Given when the call sends texts. */
  idempotencyKey?: string;
}

export interface ClientOptions {
  retrySeconds: number;
  /** Aborted by Ctrl-C. */
  interrupted: AbortSignal;
  notify(line: string): void;
}

interface Setback {
  reason: string;
  /** Whether the server may have acted on the request. */
  inDoubt: boolean;
  connected: boolean;
  waitMs: number;
}

export function jsonPayload(value: object): Payload {
  return { headers: { 'content-type': 'application/json' }, open: () => JSON.stringify(value) };
}

/** Calls a running server, and tries again while it is restarting or busy. Throws only `CommandError`. */
export class ApiClient {
  private reached = false;

  constructor(
    readonly target: Target,
    private readonly options: ClientOptions,
  ) {}

  get<T>(path: string, signal = this.options.interrupted): Promise<T> {
    return this.call({ method: 'GET', path }, signal);
  }

  post<T>(path: string, payload: Payload, idempotencyKey?: string): Promise<T> {
    return this.call({ method: 'POST', path, payload, idempotencyKey }, this.options.interrupted);
  }

  private async call<T>(call: Call, signal: AbortSignal): Promise<T> {
    let inDoubt = false;
    let giveUpAt: number | undefined;
    try {
      for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
        const outcome = await this.attempt(call, signal);
        if ('status' in outcome) {
          if (outcome.status < 300 && outcome.body) return outcome.body as T;
          throw refusal(outcome, this.target);
        }
        inDoubt ||= outcome.inDoubt;
        if (signal.aborted) throw interruption();
        // A server that was never there is more likely a wrong address than a restart.
        if (!this.reached) throw this.noServer(outcome);
        giveUpAt ??= Date.now() + this.options.retrySeconds * 1000;
        const waitMs = Math.max(pauseMs, outcome.waitMs);
        if (Date.now() + waitMs > giveUpAt) throw this.noServer(outcome);
        if (pauseMs === FIRST_PAUSE_MS) this.options.notify(`Trying again (${outcome.reason}).`);
        await sleep(waitMs, undefined, { signal }).catch(() => Promise.reject(interruption()));
      }
    } catch (error) {
      const { idempotencyKey } = call;
      throw inDoubt && idempotencyKey && error instanceof CommandError ? doubt(error, idempotencyKey) : error;
    }
  }

  private async attempt(call: Call, signal: AbortSignal): Promise<Answer | Setback> {
    const { method, path, payload, idempotencyKey } = call;
    try {
      const response = await request(`${this.target.url}/api/v1${path}`, {
        method,
        signal,
        body: payload?.open(),
        headersTimeout: payload?.timeoutMs ?? ANSWER_TIMEOUT_MS,
        bodyTimeout: ANSWER_TIMEOUT_MS,
        headers: {
          ...payload?.headers,
          authorization: `Bearer ${this.target.key}`,
          'idempotency-key': idempotencyKey,
        },
      });
      const answer = await readAnswer(response);
      this.reached = true;
      if (!isRetried(answer.status)) return answer;
      return {
        reason: `HTTP ${answer.status}${answer.problem ? `: ${answer.problem.detail.replace(/\.$/, '')}` : ''}`,
        inDoubt: answer.status !== 429,
        connected: true,
        waitMs: 1000 * (Number(response.headers['retry-after']) || 0),
      };
    } catch (error) {
      const connected = !neverConnected(error);
      this.reached ||= connected;
      return { reason: errorLine(error), inDoubt: connected, connected, waitMs: 0 };
    }
  }

  private noServer({ reason, connected }: Setback): CommandError {
    const { url } = this.target;
    const advice = this.reached
      ? ''
      : ` Start one with ${quotedCommand('serve')}, or give its address with --url.`;
    return new CommandError(
      EXIT.noServer,
      'unavailable',
      connected
        ? `The server at ${url} is unavailable (${reason}).`
        : `No server answers at ${url} (${reason}).${advice}`,
    );
  }
}

/** Every 5xx, since proxies have codes of their own for a lost answer, such as 520 and 524. */
function isRetried(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

function neverConnected(error: unknown): boolean {
  const { code = '', syscall } = error as NodeJS.ErrnoException;
  return hasCode(error, ...NEVER_CONNECTED) || syscall === 'connect' || TLS_FAULT.test(code);
}

function interruption(): CommandError {
  return new CommandError(EXIT.interrupted, 'interrupted', 'Interrupted.');
}

function doubt({ exitCode, message }: CommandError, idempotencyKey: string): CommandError {
  return new CommandError(
    exitCode === EXIT.interrupted ? exitCode : EXIT.undecided,
    'in_doubt',
    `${message} The server may have taken the request. To finish without texting anyone twice, run the same command within 24 hours with --idempotency-key ${idempotencyKey}`,
    { idempotencyKey },
  );
}
