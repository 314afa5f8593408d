import { MutationCache, QueryCache, QueryClient, type QueryFilters } from '@tanstack/react-query';
import { TextgateError } from './client.js';

/** The first part of every query key. Events and changes refresh a whole topic. */
export type Topic =
  | 'session'
  | 'invitation'
  | 'operators'
  | 'stats'
  | 'providers'
  | 'provider-types'
  | 'provider-check'
  | 'senders'
  | 'integrations'
  | 'messages'
  | 'phone'
  | 'batches'
  | 'schedules'
  | 'contacts'
  | 'consents'
  | 'audiences'
  | 'templates'
  | 'conversations'
  | 'our-numbers'
  | 'opt-outs'
  | 'auto-replies'
  | 'api-keys'
  | 'apps'
  | 'codes'
  | 'blocks'
  | 'accounts'
  | 'audit'
  | 'webhooks';

declare module '@tanstack/react-query' {
  interface Register {
    queryKey: readonly [Topic, ...unknown[]];
  }
}

export const USUAL_REFRESH_MS = 30_000;
export const UNREAD_KEY = ['conversations', 'unread'] as const;

export const queries = new QueryClient({
  queryCache: new QueryCache({
    onError: (error, { queryKey }) => {
      noticeSignOut(error);
      // The sandbox's routes are gone once a colleague has gone live.
      if (queryKey[0] === 'phone' && error instanceof TextgateError && error.status === 404)
        void refresh('session');
    },
  }),
  mutationCache: new MutationCache({ onError: noticeSignOut }),
  defaultOptions: {
    queries: {
      // Not every change has an event, and the stream may be down.
      refetchInterval: USUAL_REFRESH_MS,
      networkMode: 'always',
      retry: (failures, error) =>
        failures < 2 && error instanceof TextgateError && (error.status === 0 || error.status >= 500),
    },
    // A send must fail while offline, and not go out by itself later.
    mutations: { networkMode: 'always' },
  },
});

/** Call it after making a change. It also restarts queries in flight, whose answers would be out of date. */
export async function refresh(...topics: Topic[]): Promise<void> {
  await Promise.all(topics.map((topic) => queries.invalidateQueries({ queryKey: [topic] })));
}

const BEFORE_SIGN_IN: Topic[] = ['session', 'invitation'];
const SEEN_SIGNED_IN: QueryFilters = {
  predicate: ({ queryKey }) => queryKey.length > 1 || !BEFORE_SIGN_IN.includes(queryKey[0]),
};

/** Forgets everything that the session saw. */
export function forgetSession(): void {
  queries.setQueryData(['session'], { session: null });
  queries.removeQueries(SEEN_SIGNED_IN);
}

/** Clears the pages and loads them again. A refresh would keep showing a record that may no longer be read. */
export function reloadPages(): void {
  void queries.resetQueries(SEEN_SIGNED_IN);
}

function noticeSignOut(error: Error): void {
  if (!(error instanceof TextgateError)) return;
  if (['session_ended', 'unauthorized', 'cross_site_request'].includes(error.code)) forgetSession();
  // The role may have changed.
  else if (error.status === 403) void queries.invalidateQueries({ queryKey: ['session'], exact: true });
}
