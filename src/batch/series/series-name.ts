// A batch without a series' name is a series under its own id, so that any batch can be replaced by a later one.
import { isId } from '../../database/ids.js';
import type { Batch, Prisma } from '../../generated/prisma/client.js';

/** The series of the batch `b`. */
export const SERIES = 'coalesce(b.series, b.id::text)';

export function seriesOf({ id, series }: Pick<Batch, 'id' | 'series'>): string {
  return series ?? id;
}

export function inSeries(series: string): Prisma.BatchWhereInput {
  return { OR: [{ series }, ...(isId(series) ? [{ id: series, series: null }] : [])] };
}
