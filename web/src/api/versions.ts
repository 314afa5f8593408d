import type { RequestOptions } from '#client';

export interface Versioned<Row> {
  record: Row;
  /** Makes a change fail with `changed_meanwhile` unless the record is still this one. */
  ifMatch: string | undefined;
}

/** A record as it is now, with its version. */
export async function withVersion<Row>(
  read: (options: RequestOptions) => Promise<Row>,
): Promise<Versioned<Row>> {
  let ifMatch: string | undefined;
  const record = await read({ onResponse: ({ headers }) => (ifMatch = headers.get('etag') ?? undefined) });
  return { record, ifMatch };
}
