import request from 'supertest';
import { checkAnswer } from './conformance/mismatches.js';
import { until } from './until.js';

export const API_KEY = 'test-admin-key-0123456789abcdef';

let lastPhone = 0;

/** A valid US number that no other test in this file has used. */
export function newPhone(): string {
  return `+1202${2_000_000 + ++lastPhone}`;
}

/** Calls to one server. Paths are under /api/v1, except with `http`. */
export class Client {
  constructor(
    private readonly urlOf: () => string,
    private readonly key: string | null = API_KEY,
    private readonly extraHeaders: Record<string, string> = {},
  ) {}

  get url(): string {
    return this.urlOf();
  }

  /** For any path, with no credentials. Each answer is checked against openapi.json. */
  get http() {
    const calls = request(this.url);
    for (const method of ['get', 'post', 'put', 'patch', 'delete'] as const) {
      const start = calls[method];
      calls[method] = (path: string) =>
        start(path).on('response', (answer) => checkAnswer(method, path, answer));
    }
    return calls;
  }

  /** The same server with another API key or token, or with none. */
  as(key: string | null): Client {
    return new Client(this.urlOf, key);
  }

  get(path: string) {
    return this.call('get', path);
  }

  post(path: string, body?: object | string) {
    return this.call('post', path).send(body);
  }

  patch(path: string, body?: object) {
    return this.call('patch', path).send(body);
  }

  put(path: string, body?: object) {
    return this.call('put', path).send(body);
  }

  delete(path: string) {
    return this.call('delete', path);
  }

  /** Sends a message, by default to a new number, and returns it. */
  async send(fields: object = {}): Promise<any> {
    const response = await this.post('/messages', { to: newPhone(), text: 'Hello', ...fields });
    if (response.status !== 202) throw new Error(`The send got ${response.status}: ${response.text}`);
    return response.body;
  }

  async message(id: string): Promise<any> {
    return (await this.get(`/messages/${id}`).expect(200)).body;
  }

  /** Waits for the message to have this status, and returns it. */
  untilStatus(id: string, status: string): Promise<any> {
    return until(async () => {
      const message = await this.message(id);
      if (message.status !== status) throw new Error(`Not ${status}: ${JSON.stringify(message, null, 1)}`);
      return message;
    });
  }

  /** Every item of a list, page by page. */
  async all(path: string, query: object = {}): Promise<any[]> {
    const items = [];
    let cursor: string | undefined;
    do {
      const { body } = await this.get(path)
        .query({ limit: 1000, ...query, cursor })
        .expect(200);
      items.push(...body.data);
      cursor = body.nextCursor;
    } while (cursor);
    return items;
  }

  private call(method: 'get' | 'post' | 'put' | 'patch' | 'delete', path: string) {
    const call = this.http[method](`/api/v1${path}`).set(this.extraHeaders);
    return this.key === null ? call : call.auth(this.key, { type: 'bearer' });
  }
}
