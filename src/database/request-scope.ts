import { AsyncLocalStorage } from 'node:async_hooks';

/** What the database code knows of the request that it works for. */
export interface RequestScope {
  /** Queries see only this app's rows; see app-scope.ts. */
  appId?: string;
  /** Its route, if that may use only a share of the connections; see connection-shares.ts. */
  limitedRoute?: string;
}

const NO_REQUEST: RequestScope = {};
const storage = new AsyncLocalStorage<RequestScope>();

export function currentScope(): RequestScope {
  return storage.getStore() ?? NO_REQUEST;
}

export function inScope<T>(scope: RequestScope, work: () => T): T {
  const { appId, limitedRoute } = currentScope();
  // Tracking costs every promise a little, so it starts only with the first request that needs it.
  return scope.appId === appId && scope.limitedRoute === limitedRoute ? work() : storage.run(scope, work);
}

/** For work that one request starts and other requests wait for too. */
export function outsideRequest<T>(work: () => T): T {
  return inScope(NO_REQUEST, work);
}
