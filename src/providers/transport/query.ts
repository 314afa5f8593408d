import { ProviderQueryError } from './account-check.js';
import { asText, parseObject, type JsonObject } from './json.js';
import type { ProviderHttp } from './provider-http.js';

/** Reads from a provider's JSON API. Every failure is a `ProviderQueryError`. */
export class JsonQueries {
  constructor(
    private readonly provider: string,
    private readonly http: Pick<ProviderHttp, 'get'>,
  ) {}

  /** Undefined for a 404. An answer without `field` is not the provider's, or not what was asked for. */
  async find(path: string, field?: string): Promise<JsonObject | undefined> {
    const result = await this.http.get(path);
    if (result.kind !== 'answered') throw new ProviderQueryError(this.provider, result.reason);
    if (result.status === 404) return undefined;
    const body = parseObject(result.body);
    if (result.status !== 200) throw new ProviderQueryError(this.provider, result.status, asText(body?.code));
    if (!body || (field && body[field] === undefined))
      throw new ProviderQueryError(this.provider, 'its answer could not be read');
    return body;
  }

  async get(path: string, field?: string): Promise<JsonObject> {
    const body = await this.find(path, field);
    if (!body) throw new ProviderQueryError(this.provider, 404);
    return body;
  }
}
