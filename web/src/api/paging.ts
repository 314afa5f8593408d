import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useReducer } from 'react';
import { useVisit } from '../lib/visits.js';
import type { Topic } from './queries.js';

export interface Page<Item> {
  data: Item[];
  nextCursor: string | null;
}

/** `Extra` is what a page has besides its items, such as counts. */
export interface Pages<Item, Extra = unknown> {
  query: UseQueryResult<Page<Item> & Extra>;
  /** Changes with the filters and the page. */
  identity: string;
  newer: (() => void) | undefined;
  older: (() => void) | undefined;
}

const PAGE_SIZE = 25;

/** One page at a time, so that a refresh costs one request however far back the reader has gone. */
export function usePages<Item, Extra = unknown>(
  key: readonly [Topic, ...unknown[]],
  load: (page: { limit: number; cursor?: string }) => Promise<Page<Item> & Extra>,
  options: { limit?: number; refetchInterval?: number } = {},
): Pages<Item, Extra> {
  const { limit = PAGE_SIZE, ...queryOptions } = options;
  const list = JSON.stringify(key);
  // The cursors are kept with the history entry, so that Back returns to the same page.
  const { trails } = useVisit();
  const [, render] = useReducer((turns: number) => turns + 1, 0);
  const turnTo = (trail: string[]): void => {
    trails.set(list, trail);
    render();
  };
  const cursors = trails.get(list) ?? [];
  const cursor = cursors.at(-1);
  const query = useQuery({
    queryKey: [...key, { cursor, limit }],
    queryFn: () => load({ limit, cursor }),
    placeholderData: keepPreviousData,
    ...queryOptions,
  });
  const next = query.isPlaceholderData ? undefined : query.data?.nextCursor;
  return {
    query,
    identity: `${list}${cursor}`,
    newer: cursor ? () => turnTo(cursors.slice(0, -1)) : undefined,
    older: next ? () => turnTo([...cursors, next]) : undefined,
  };
}
