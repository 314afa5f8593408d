/** One statement can change a row only once, so a second item for the same row goes in a second round. */
export function inRounds<Item>(items: Item[], rowOf: (item: Item) => string): Item[][] {
  const rounds: Item[][] = [];
  const seen = new Map<string, number>();
  for (const item of items) {
    const round = seen.get(rowOf(item)) ?? 0;
    seen.set(rowOf(item), round + 1);
    (rounds[round] ??= []).push(item);
  }
  return rounds;
}
