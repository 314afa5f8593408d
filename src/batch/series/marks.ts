/** What this run's rows say about an earlier message. A higher mark wins. */
export const MARKS = {
  none: 0,
  /** Its row is skipped or merged, or has moved to a time that cannot be texted. */
  dropped: 1,
  /** Its row is there, but could not be read. */
  kept: 2,
  /** It has left, and its row has changed. A later row with exactly its text may still take it. */
  lent: 3,
  /** An accepted row has taken it. */
  taken: 4,
} as const;

export type Mark = (typeof MARKS)[keyof typeof MARKS];

interface Place {
  batchId: string;
  batchRow: number;
}

/** One byte for each earlier message, so that a million take a megabyte. */
export class Marks {
  private readonly byBatch = new Map<string, Uint8Array>();

  get({ batchId, batchRow }: Place): Mark {
    return (this.byBatch.get(batchId)?.[batchRow] ?? MARKS.none) as Mark;
  }

  raise(place: Place, mark: Mark): void {
    const { batchId, batchRow } = place;
    let marks = this.byBatch.get(batchId) ?? new Uint8Array();
    if (batchRow >= marks.length) {
      const longer = new Uint8Array(2 * batchRow + 1);
      longer.set(marks);
      this.byBatch.set(batchId, (marks = longer));
    }
    marks[batchRow] = Math.max(mark, this.get(place));
  }

  hasDropped(batchId: string): boolean {
    return this.byBatch.get(batchId)?.includes(MARKS.dropped) ?? false;
  }
}
