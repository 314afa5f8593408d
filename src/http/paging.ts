import type { Type } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Matches } from 'class-validator';
import { UUID } from '../database/ids.js';
import { Field, NumberField } from './fields.js';

const DEFAULT_LIMIT = 50;

export function CursorField(form: RegExp): PropertyDecorator {
  const options = { optional: true, description: 'The `nextCursor` of the page before.' };
  return Field(
    { type: String },
    options,
    Matches(form, { message: 'must be the nextCursor of an earlier page' }),
  );
}

export class PageQuery {
  @NumberField({ optional: true, min: 1, max: 1000, description: `The default is ${DEFAULT_LIMIT}.` })
  limit?: number;

  @CursorField(UUID)
  cursor?: string;
}

export interface Page<Item> {
  data: Item[];
  nextCursor: string | null;
}

/** The response class of a list: `class MessagePage extends PageOf(MessageDto) {}`. */
export function PageOf<Item>(item: Type<Item>): Type<Page<Item>> {
  class ItemPage implements Page<Item> {
    @ApiProperty({ type: [item] }) data!: Item[];
    @ApiProperty({ type: String, nullable: true }) nextCursor!: string | null;
  }
  return ItemPage;
}

/** One row more than a page holds. The extra row tells whether another page follows. */
export function rowsToFetch(query: PageQuery): number {
  return (query.limit ?? DEFAULT_LIMIT) + 1;
}

/** Prisma arguments for a page, newest first. */
export function pageArgs<Where extends object>(
  query: PageQuery,
  where: Where,
): { where: { AND: [Where, { id?: { lt: string } }] }; orderBy: { id: 'desc' }; take: number } {
  const before = query.cursor ? { id: { lt: query.cursor } } : {};
  return { where: { AND: [where, before] }, orderBy: { id: 'desc' }, take: rowsToFetch(query) };
}

/** `rows` were fetched with `rowsToFetch`, in the order of `cursorOf`. */
export function toPage<Row extends { id: string }, Item>(
  query: PageQuery,
  rows: Row[],
  view: (row: Row) => Item,
  cursorOf: (row: Row) => string = (row) => row.id,
): Page<Item> {
  const shown = rows.slice(0, rowsToFetch(query) - 1);
  const last = shown.at(-1);
  return { data: shown.map(view), nextCursor: last && rows.length > shown.length ? cursorOf(last) : null };
}

/** The items of `first` and of every page after it. */
export async function* pagesFrom<Item>(
  first: Page<Item>,
  read: (cursor: string) => Promise<Page<Item>>,
): AsyncGenerator<Item[]> {
  for (let page = first; ; page = await read(page.nextCursor)) {
    yield page.data;
    if (!page.nextCursor) return;
  }
}
