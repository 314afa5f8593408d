import { useQuery } from '@tanstack/react-query';
import { useCan } from '../session/session.js';
import { api } from './client.js';
import { UNREAD_KEY } from './queries.js';

/** How many threads are unread, as it is shown; empty for none. A tab in the background keeps it up to date. */
export function useUnreadCount(): string {
  const { data } = useQuery({
    queryKey: UNREAD_KEY,
    queryFn: () => api.conversations.list({ unread: true, limit: 99 }),
    select: ({ data, nextCursor }) => `${data.length || ''}${nextCursor ? '+' : ''}`,
    enabled: useCan('read'),
    refetchIntervalInBackground: true,
    refetchOnMount: false,
  });
  return data ?? '';
}
