import { Administration } from './administration.js';
import { EventStream, type StreamQuery } from './event-stream.js';
import { Http } from './http.js';
import type { ClientOptions, RequestOptions, Socket } from './options.js';
import { Routes } from './routes.js';
import type { Batch, BatchParams, DryRun, MessageDetail, RetryParams, TextgateEvent } from './types.js';
import { isBatchSettled, isMessageSettled, waitFor, type WaitOptions } from './waiting.js';

const MESSAGE_WAIT_MS = 60_000;

export class Textgate extends Administration {
  readonly #events: EventStream;
  readonly #postBatch = this.routes.call('post', '/batches', 'body', { sends: true, slow: true });
  readonly #postRetry = this.routes.call('post', '/batches/{id}/retry', 'body', { sends: true, slow: true });

  constructor(options: ClientOptions = {}) {
    const http = new Http(options);
    super(new Routes(http));
    this.#events = new EventStream(http, options.WebSocket);
  }

  readonly messages = {
    create: this.routes.call('post', '/messages', 'body', { sends: true }),
    list: this.routes.list('/messages'),
    retrieve: this.routes.call('get', '/messages/{id}', 'nothing'),
    update: this.routes.call('patch', '/messages/{id}', 'body'),
    cancel: this.routes.call('post', '/messages/{id}/cancel', 'nothing'),
    retry: this.routes.call('post', '/messages/{id}/retry', 'body', { sends: true }),
    /** Records an answer by hand, and sends no text. A `name` of null clears it. */
    setAnswer: this.routes.call('put', '/messages/{id}/answer', 'body'),
    trace: this.routes.call('get', '/messages/{id}/trace', 'nothing'),
    preview: this.routes.call('post', '/messages/preview', 'body'),
    export: this.routes.download('/messages/export', 'query'),
    downloadMedia: this.routes.download('/messages/{id}/media/{index}', 'nothing'),
    /** Polls until it has a final status, or is scheduled. */
    wait: (id: string, options: WaitOptions<MessageDetail> = {}): Promise<MessageDetail> =>
      waitFor((signal) => this.messages.retrieve(id, { signal }), options.until ?? isMessageSettled, {
        ...options,
        timeoutMs: options.timeoutMs ?? MESSAGE_WAIT_MS,
      }),
  };

  readonly media = {
    /** Stores a picture of up to 5 MB. Give its `url` in `mediaUrls`. */
    upload: this.routes.call('post', '/media', 'body', { sends: true, slow: true }),
  };

  readonly batches = {
    /** Takes `recipients`, a `listId`, an `audienceId`, a `copyOf` or a `file`. */
    create: (params: BatchParams, options?: RequestOptions) =>
      this.#postBatch(params, options) as Promise<Batch>,
    /** What `create` would send. Give its `digest` to `create`, to send exactly that. */
    dryRun: (params: BatchParams, options?: RequestOptions) =>
      this.#postBatch({ ...params, dryRun: true }, options) as Promise<DryRun>,
    list: this.routes.list('/batches'),
    retrieve: this.routes.call('get', '/batches/{id}', 'nothing'),
    update: this.routes.call('patch', '/batches/{id}', 'body', { slow: true }),
    pause: this.routes.call('post', '/batches/{id}/pause', 'nothing'),
    resume: this.routes.call('post', '/batches/{id}/resume', 'nothing'),
    cancel: this.routes.call('post', '/batches/{id}/cancel', 'nothing'),
    retry: (id: string, params?: RetryParams, options?: RequestOptions) =>
      this.#postRetry(id, params, options) as Promise<Batch>,
    /** What `retry` would send. Give its `digest` to `retry`, to send exactly that. */
    dryRunRetry: (id: string, params?: RetryParams, options?: RequestOptions) =>
      this.#postRetry(id, { ...params, dryRun: true }, options) as Promise<DryRun>,
    listRejections: this.routes.list('/batches/{id}/rejections'),
    /** The rows with their answers, in order of their own times. Each page also counts the answers. */
    answers: this.routes.list('/batches/{id}/answers'),
    export: this.routes.download('/batches/{id}/export', 'query'),
    /** Polls until the batch has nothing more to send for now. */
    wait: (id: string, options: WaitOptions<Batch> = {}): Promise<Batch> =>
      waitFor((signal) => this.batches.retrieve(id, { signal }), options.until ?? isBatchSettled, options),
  };

  readonly schedules = {
    create: this.routes.call('post', '/schedules', 'body', { sends: true, slow: true }),
    list: this.routes.list('/schedules'),
    retrieve: this.routes.call('get', '/schedules/{id}', 'nothing'),
    update: this.routes.call('patch', '/schedules/{id}', 'body'),
    del: this.routes.call('delete', '/schedules/{id}', 'nothing'),
  };

  readonly contacts = {
    save: this.routes.call('put', '/contacts/{phone}', 'body'),
    list: this.routes.list('/contacts'),
    retrieve: this.routes.call('get', '/contacts/{phone}', 'query'),
    remove: this.routes.call('post', '/contacts/{phone}/remove', 'query'),
    export: this.routes.call('get', '/contacts/{phone}/export', 'nothing', { slow: true }),
    erase: this.routes.call('delete', '/contacts/{phone}', 'nothing', { slow: true }),
  };

  readonly lists = {
    create: this.routes.call('post', '/lists', 'body', { sends: true }),
    list: this.routes.list('/lists'),
    retrieve: this.routes.call('get', '/lists/{id}', 'nothing'),
    update: this.routes.call('patch', '/lists/{id}', 'body'),
    del: this.routes.call('delete', '/lists/{id}', 'nothing'),
    import: this.routes.call('post', '/lists/{id}/import', 'body', { slow: true }),
    export: this.routes.download('/lists/{id}/export', 'nothing'),
    addContact: this.routes.call('put', '/lists/{id}/contacts/{phone}', 'nothing'),
    removeContact: this.routes.call('delete', '/lists/{id}/contacts/{phone}', 'nothing'),
    subscribe: this.routes.call('post', '/lists/{id}/subscribe', 'body'),
    unsubscribe: this.routes.call('post', '/lists/{id}/unsubscribe', 'body'),
  };

  readonly consents = {
    list: this.routes.list('/consents'),
    export: this.routes.download('/consents/export', 'query'),
  };

  readonly audiences = {
    create: this.routes.call('post', '/audiences', 'body', { sends: true }),
    list: this.routes.list('/audiences'),
    retrieve: this.routes.call('get', '/audiences/{id}', 'nothing'),
    update: this.routes.call('patch', '/audiences/{id}', 'body'),
    del: this.routes.call('delete', '/audiences/{id}', 'nothing'),
    /** Counts the contacts that a filter selects, and saves nothing. */
    preview: this.routes.call('post', '/audiences/preview', 'body'),
  };

  readonly templates = {
    create: this.routes.call('post', '/templates', 'body', { sends: true }),
    list: this.routes.list('/templates'),
    retrieve: this.routes.call('get', '/templates/{id}', 'nothing'),
    update: this.routes.call('patch', '/templates/{id}', 'body'),
    del: this.routes.call('delete', '/templates/{id}', 'nothing'),
  };

  readonly conversations = {
    list: this.routes.list('/conversations'),
    retrieve: this.routes.call('get', '/conversations/{id}', 'nothing'),
    update: this.routes.call('patch', '/conversations/{id}', 'body'),
    listMessages: this.routes.list('/conversations/{id}/messages'),
    reply: this.routes.call('post', '/conversations/{id}/messages', 'body', { sends: true }),
    listNotes: this.routes.list('/conversations/{id}/notes'),
    createNote: this.routes.call('post', '/conversations/{id}/notes', 'body', { sends: true }),
    listAssignees: this.routes.call('get', '/conversations/assignees', 'nothing'),
    listAssigneesFor: this.routes.call('get', '/conversations/{id}/assignees', 'nothing'),
    listNumbers: this.routes.call('get', '/conversations/numbers', 'query'),
  };

  readonly autoReplies = {
    create: this.routes.call('post', '/auto-replies', 'body', { sends: true }),
    list: this.routes.list('/auto-replies'),
    retrieve: this.routes.call('get', '/auto-replies/{id}', 'nothing'),
    update: this.routes.call('patch', '/auto-replies/{id}', 'body'),
    del: this.routes.call('delete', '/auto-replies/{id}', 'nothing'),
  };

  readonly optOuts = {
    create: this.routes.call('post', '/opt-outs', 'body'),
    list: this.routes.list('/opt-outs'),
    retrieve: this.routes.call('get', '/opt-outs/{phone}', 'nothing'),
    del: this.routes.call('delete', '/opt-outs/{phone}', 'query'),
    listHistory: this.routes.list('/opt-outs/{phone}/history'),
    import: this.routes.call('post', '/opt-outs/import', 'body', { slow: true }),
    export: this.routes.download('/opt-outs/export', 'nothing'),
  };

  readonly events = {
    list: this.routes.list('/events'),
    retrieve: this.routes.call('get', '/events/{id}', 'nothing'),
    /** Every event from now, or from `after`, until the signal fires. It resumes by itself. */
    stream: (
      query: StreamQuery = {},
      { signal }: { signal?: AbortSignal } = {},
    ): AsyncGenerator<TextgateEvent> => this.#events.read(query, signal),
    /** One bare socket, which does not resume. */
    connect: (query?: StreamQuery): Socket => this.#events.connect(query),
  };

  /** One-time codes. */
  readonly otp = {
    send: this.routes.call('post', '/auth/send-otp', 'body', { sends: true }),
    verify: this.routes.call('post', '/auth/verify-otp', 'body'),
    unlock: this.routes.call('delete', '/code-locks/{phone}', 'nothing'),
  };
}
