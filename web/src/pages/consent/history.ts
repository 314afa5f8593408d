import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, type Schemas } from '../../api/client.js';
import type { Page } from '../../api/paging.js';
import type { OptOut } from '../opt-outs/reach.js';
import type { Consent } from './consent.js';

export type OptOutChange = Schemas['OptOutChangeDto'];

export interface History {
  /** Newest first, as are the changes. */
  consents: Consent[];
  changes: OptOutChange[];
  optOut: OptOut | undefined;
}

async function loadAll<Item>(
  load: (page: { limit: number; cursor?: string }) => Promise<Page<Item>>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await load({ limit: 1000, cursor });
    items.push(...page.data);
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
  return items;
}

/** Loads every page, since a printed history that lacked its older records would mislead. */
export async function loadHistory(phone: string): Promise<History> {
  const [consents, changes, listed] = await Promise.all([
    loadAll((page) => api.consents.list({ phone, ...page })),
    loadAll((page) => api.optOuts.listHistory(phone, page)),
    api.optOuts.list({ q: phone }),
  ]);
  // The search also finds longer numbers with the same ending.
  const optOut = listed.data.find((each) => each.phone === (changes[0]?.phone ?? phone));
  return { consents, changes, optOut };
}

export function useHistory(phone: string): UseQueryResult<History> {
  return useQuery({ queryKey: ['consents', 'of', phone], queryFn: () => loadHistory(phone) });
}
