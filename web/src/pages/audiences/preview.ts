import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { api, type Schemas } from '../../api/client.js';
import type { Condition } from './conditions.js';

export type Preview = Schemas['AudiencePreviewDto'];

const TYPING_PAUSE_MS = 300;

/**
 * Each filter is a query of its own, which is dropped when the filter changes. An answer therefore never appears
 * beside other conditions than its own, however late it comes.
 */
export function usePreview(listId: string | undefined, filter: Condition[]): UseQueryResult<Preview> {
  return useQuery({
    queryKey: ['audiences', 'preview', listId, filter],
    queryFn: async ({ signal }) => {
      // The next keystroke aborts the query, so only a pause in the typing starts a count.
      await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
      signal.throwIfAborted();
      return api.audiences.preview({ listId, filter }, { signal });
    },
    gcTime: 0,
  });
}

/** The attributes that these contacts have, each with the values found in a sample. */
export function useSuggestions(listId: string | undefined): Map<string, string[]> {
  const { attributes = [], sample = [] } = usePreview(listId, []).data ?? {};
  return new Map(
    [...attributes, 'name', 'phone', 'timeZone'].map((name) => {
      const values = sample.map((contact) => String(contact.attributes[name] ?? '')).filter(Boolean);
      return [name, [...new Set(values)]];
    }),
  );
}
