// Turns a route of the OpenAPI document into a method. Its arguments are the path's parameters, then the body
// or the query, then the options of the request.
import type { paths } from './generated/api.js';
import type { Http, Traits } from './http.js';
import type { RequestOptions } from './options.js';
import { paged, type Page, type PagePromise } from './paging.js';
import type { Upload } from './types.js';

type Verb = 'get' | 'post' | 'put' | 'patch' | 'delete';
type Paths = { [Full in keyof paths as Full extends `/api/v1${infer Path}` ? Path : never]: paths[Full] };
type PathWith<V extends Verb> = {
  [P in keyof Paths]: Paths[P] extends Record<V, object> ? P : never;
}[keyof Paths];
type Operation<V extends Verb, P extends keyof Paths> = Paths[P][V];

type Ids<P> = P extends `${string}{${string}}${infer Rest}` ? [id: string, ...Ids<Rest>] : [];
type Query<Op> = Op extends { parameters: { query?: infer Q } } ? NonNullable<Q> : never;
type Content<Op> = 'requestBody' extends keyof Op
  ? NonNullable<Op['requestBody']>['content' & keyof NonNullable<Op['requestBody']>]
  : never;
type Json<C> = C extends { 'application/json': infer Body } ? Body : never;
type Form<C> = C extends { 'multipart/form-data': infer Body } ? Upload<Body> : never;
type Params<Op> = [Content<Op>] extends [never]
  ? Query<Op>
  : Json<Content<Op>> | Form<Content<Op>> | (Op extends { requestBody: object } ? never : undefined);

type IsOptional<P> = undefined extends P ? true : object extends P ? true : false;
type Rest<P> = [P] extends [never]
  ? [options?: RequestOptions]
  : IsOptional<P> extends true
    ? [params?: P, options?: RequestOptions]
    : [params: P, options?: RequestOptions];

type Success<Op> = Op extends { responses: infer R } ? R[keyof R & (200 | 201 | 202 | 204)] : never;
type Answer<Op> = Success<Op> extends infer S ? (S extends { content: infer C } ? Json<C> : void) : never;
type ItemOf<A> = A extends Page<infer Item> ? Item : never;

export type Arguments<V extends Verb, P extends keyof Paths> = [...Ids<P>, ...Rest<Params<Operation<V, P>>>];
export type Method<V extends Verb, P extends keyof Paths> = (
  ...args: Arguments<V, P>
) => Promise<Answer<Operation<V, P>>>;
export type Lister<P extends keyof Paths> = (
  ...args: Arguments<'get', P>
) => PagePromise<ItemOf<Answer<Operation<'get', P>>>, Answer<Operation<'get', P>>>;
export type Download<P extends keyof Paths> = (...args: Arguments<'get', P>) => Promise<Response>;

/** Where a route's `params` go. The types hold a definition to what the document says. */
type Place<Op> = [Content<Op>] extends [never] ? ([Query<Op>] extends [never] ? 'nothing' : 'query') : 'body';
type Sends<Op> = Op extends { parameters: { header?: infer H } }
  ? [NonNullable<H>] extends [never]
    ? false
    : 'Idempotency-Key' extends keyof NonNullable<H>
      ? true
      : false
  : false;
type TraitsOf<Op> =
  Sends<Op> extends true ? [traits: { sends: true; slow?: true }] : [traits?: { slow: true }];

export class Routes {
  constructor(private readonly http: Http) {}

  call<V extends Verb, P extends PathWith<V>>(
    verb: V,
    path: P,
    takes: Place<Operation<V, P>>,
    ...[traits]: TraitsOf<Operation<V, P>>
  ): Method<V, P> {
    return this.method(verb, path, takes, traits) as Method<V, P>;
  }

  download<P extends PathWith<'get'>>(path: P, takes: Place<Operation<'get', P>>): Download<P> {
    return this.method('get', path, takes, { download: true }) as Download<P>;
  }

  list<P extends PathWith<'get'>>(path: P): Lister<P> {
    const load = this.method('get', path, 'query') as (...args: unknown[]) => Promise<Page<never>>;
    const position = path.split('{').length - 1;
    const lister = (...args: unknown[]): unknown => {
      const [query, options] = args.slice(position) as [{ after?: string } | undefined, RequestOptions?];
      // The events that follow `after` are listed oldest first, and go on from the last.
      const next = (cursor: string): object => ({ ...query, [query?.after ? 'after' : 'cursor']: cursor });
      return paged(load(...args), (cursor) => load(...args.slice(0, position), next(cursor), options));
    };
    return lister as Lister<P>;
  }

  private method(
    verb: Verb,
    template: string,
    takes: string,
    traits?: Traits,
  ): (...args: unknown[]) => Promise<unknown> {
    return async (...args) => {
      const path = template.replace(/{(\w+)}/g, (_, name: string) => segment(name, args.shift()));
      const params = takes === 'nothing' ? undefined : (args.shift() as object | undefined);
      const options = args[0] as RequestOptions | undefined;
      const given = takes === 'body' ? { body: params } : { query: params };
      return this.http.request({ ...options, ...traits, ...given, method: verb.toUpperCase(), path });
    };
  }
}

/** Refuses a path parameter that is empty or only dots, as it would lead to another route. */
function segment(name: string, value: unknown): string {
  const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
  if (/^\.{0,2}$/.test(text)) throw new TypeError(`${name} is missing, or is no id.`);
  return encodeURIComponent(text);
}
