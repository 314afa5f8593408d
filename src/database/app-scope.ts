/** While a request of an app's key is served, Prisma sees only that app's rows. Raw SQL asks `currentApp`. */
import { notFound, Problem } from '../http/problem.js';
import { currentScope, inScope } from './request-scope.js';

export function currentApp(): string | undefined {
  return currentScope().appId;
}

/** Undefined is the whole installation. */
export function asApp<T>(appId: string | undefined, work: () => T): T {
  return inScope({ ...currentScope(), appId }, work);
}

/** The app to narrow raw SQL to: the caller's own, or else the one that it asked for. */
export function appToShow(asked: string | undefined): string | undefined {
  const [own, other] = [currentApp(), asked?.toLowerCase()];
  if (own && other && own !== other) throw notFound('app');
  return own ?? other;
}

export function assertInstallation(): void {
  if (!currentApp()) return;
  throw new Problem(
    403,
    'installation_only',
    "This is shared by all apps, so it takes a key that is no app's.",
  );
}
