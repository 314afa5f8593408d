import { randomUUID } from 'node:crypto';
import { Textgate, type RequestOptions, type Schemas, type WaitOptions } from '#client';
import { nodeTransport } from '../../http/client-transport.js';
import { CommandError, EXIT, type ExitCode } from '../exit.js';
import { tell, type OutputOptions } from '../output.js';
import { questionOf, type QuestionOptions } from '../question.js';
import { explained, explainedChange, explainedQuestion, notTextgate, causeOf } from './failures.js';
import { Progress } from './progress.js';
import { findTarget, type Target } from './target.js';

const QUIET_UPLOAD_BYTES = 256 * 1024;
/** Longer than the pause between tries, so that an outage is reported only once. */
const RETRY_NOTICE_MS = 10_000;

type Request<T> = (client: Textgate, options: RequestOptions) => Promise<T>;

/** The options of every command that calls a running server. */
export interface ServerOptions extends OutputOptions {
  url?: string;
  key?: string;
  idempotencyKey?: string;
  retryFor?: number;
  timeout?: number;
}

/** The options that `send` and `batch` share. */
export interface RemoteOptions
  extends ServerOptions, QuestionOptions, Omit<Schemas['MessageCreateDto'], 'to' | 'text'> {
  dryRun?: boolean;
  wait: boolean;
  media?: string[];
}

export interface Followed<T> {
  last: T;
  /** Set when the command stopped following before the message or batch had finished. */
  cutShort?: 'timeout' | 'interrupted' | 'lost';
}

export function messageFields(options: RemoteOptions): Omit<Schemas['MessageCreateDto'], 'to'> {
  const { from, category, provider, metadata, smartEncoding, shortenLinks } = options;
  const { sendAt, expiresAt, timeZone, recipientTimeZone } = options;
  const times = { sendAt, expiresAt, timeZone, recipientTimeZone };
  const question = questionOf(options);
  return { from, category, provider, metadata, smartEncoding, shortenLinks, question, ...times };
}

export function exitCodeOf({ cutShort }: Followed<unknown>): ExitCode {
  return cutShort === 'interrupted' ? EXIT.interrupted : EXIT.undecided;
}

/** A command's calls to a running server. */
export class Session {
  readonly target: Target;
  readonly progress: Progress;
  /** Of the message or batch that the command creates. */
  readonly idempotencyKey: string;
  private readonly client: Textgate;
  private readonly interruption = new AbortController();
  private wasReached = false;

  constructor(private readonly options: ServerOptions) {
    this.progress = new Progress(options.json ? undefined : process.stderr);
    this.target = findTarget(options);
    this.idempotencyKey = options.idempotencyKey ?? randomUUID();
    let lastRetryAt = 0;
    this.client = new Textgate({
      baseUrl: this.target.url,
      apiKey: this.target.key,
      retrySeconds: options.retryFor,
      fetch: nodeTransport((sent, total) => {
        if (sent === total) this.progress.show('Checking the file', undefined, '');
        else if (sent > QUIET_UPLOAD_BYTES) this.progress.show('Uploading', sent / total, '');
      }),
      onRetry: (error) => {
        if (Date.now() - lastRetryAt > RETRY_NOTICE_MS) this.notify(`Trying again (${causeOf(error)}).`);
        lastRetryAt = Date.now();
      },
    });
    // The listener must stay, because a Ctrl-C can arrive twice: from the terminal and from npm.
    process.on('SIGINT', () => this.interruption.abort());
  }

  /** Aborted by a Ctrl-C. */
  get signal(): AbortSignal {
    return this.interruption.signal;
  }

  /** Throws a `CommandError` for whatever the server or the connection does wrong. */
  async call<T>(request: Request<T>, explain = explained): Promise<T> {
    try {
      const result = await request(this.client, { signal: this.interruption.signal });
      this.wasReached = true;
      return result;
    } catch (error) {
      throw explain(error, this.target, this.wasReached);
    } finally {
      this.progress.clear();
    }
  }

  /** For a POST that stores nothing. */
  ask<T>(request: Request<T>): Promise<T> {
    return this.call(request, explainedQuestion);
  }

  /** For a change that sends no text. */
  change<T>(request: Request<T>): Promise<T> {
    return this.call(request, explainedChange);
  }

  async create<T extends { id: string; status: string }>(request: Request<T>): Promise<T> {
    const { idempotencyKey } = this;
    const created = await this.call((client, options) => request(client, { ...options, idempotencyKey }));
    if (typeof created.id === 'string' && typeof created.status === 'string') return created;
    throw notTextgate(this.target, 'gave an answer without an id and a status');
  }

  /** Does not throw if the server is lost, because the sending goes on without this command. */
  async follow<T>(
    first: T,
    wait: (client: Textgate, options: WaitOptions<T>) => Promise<T>,
    onUpdate: (latest: T) => void,
  ): Promise<Followed<T>> {
    let last = first;
    const timeoutMs = this.options.timeout ? this.options.timeout * 1000 : Infinity;
    try {
      const waiting = { timeoutMs, onUpdate: (latest: T): void => onUpdate((last = latest)) };
      return { last: await this.call((client, { signal }) => wait(client, { ...waiting, signal })) };
    } catch (error) {
      if (!(error instanceof CommandError)) throw error;
      if (error.code === 'interrupted') return { last, cutShort: 'interrupted' };
      if (error.code === 'wait_timeout') return { last, cutShort: 'timeout' };
      const advice = error.code === 'missing_scope' ? ' With this key, add --no-wait.' : '';
      this.notify(`It was accepted, but cannot be followed. ${error.message}${advice}`);
      return { last, cutShort: 'lost' };
    }
  }

  /** A command to paste. It names the key's variable, and never holds the key. */
  curl(method: 'GET' | 'POST', path: string): string {
    const verb = method === 'GET' ? '' : `-X ${method} `;
    return `  curl ${verb}"${this.target.url}/api/v1${path}" -H "Authorization: Bearer $API_KEY"`;
  }

  private notify(line: string): void {
    this.progress.clear();
    tell(line);
  }
}
