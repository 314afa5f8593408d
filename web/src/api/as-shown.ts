import type { RequestOptions } from '#client';
import { TextgateError } from './client.js';
import { withVersion } from './versions.js';

/** The options that let a request through only while the record's `fields` are as a question showed them. */
export async function onlyAsShown<Row>(
  shown: Row,
  fields: (keyof Row)[],
  read: (options: RequestOptions) => Promise<Row>,
): Promise<RequestOptions> {
  const { record, ifMatch } = await withVersion(read);
  if (fields.every((field) => record[field] === shown[field])) return { ifMatch };
  throw new TextgateError('changed_meanwhile', 'It has changed.', { status: 412 });
}

/** For a query whose answer a person confirms, which must not change under their pointer. */
export const HELD_STILL = { staleTime: 'static', gcTime: 0, refetchInterval: false } as const;
