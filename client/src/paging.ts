export interface Page<Item> {
  data: Item[];
  nextCursor: string | null;
}

/** Await it for one page, or use `for await` for every item from that page on. */
export type PagePromise<Item, Whole = Page<Item>> = Promise<Whole> & AsyncIterable<Item>;

export function paged<Item>(
  first: Promise<Page<Item>>,
  next: (cursor: string) => Promise<Page<Item>>,
): PagePromise<Item> {
  async function* items(): AsyncGenerator<Item> {
    for (let page = await first; ; page = await next(page.nextCursor)) {
      yield* page.data;
      if (!page.nextCursor) return;
    }
  }
  return Object.assign(first, { [Symbol.asyncIterator]: items });
}
