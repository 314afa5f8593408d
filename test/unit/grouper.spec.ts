import { Grouper } from '../../src/database/grouper.js';

const range = (length) => Array.from({ length }, (_, index) => index);

function doubler(badItem?: number, linger?: { size: number; ms: number }) {
  const sizes = [];
  const grouper = new Grouper<number, number>(async (items) => {
    sizes.push(items.length);
    await new Promise(setImmediate);
    if (items.includes(badItem)) throw new Error('A bad item');
    return items.map((item) => 2 * item);
  }, linger);
  return { grouper, sizes };
}

it('takes a few callers as one group, and answers each with its own result', async () => {
  const { grouper, sizes } = doubler();
  expect(await Promise.all(range(20).map((item) => grouper.add(item)))).toEqual(range(20).map((n) => 2 * n));
  expect(sizes).toEqual([20]);
});

it('keeps callers who come straight back in two halves', async () => {
  const { grouper, sizes } = doubler();
  await Promise.all(
    range(64).map(async (caller) => {
      for (let round = 0; round < 5; round++) expect(await grouper.add(caller)).toBe(2 * caller);
    }),
  );
  expect(sizes).toEqual(Array(10).fill(32));
});

it('does not let a group that waits for more grow until it holds every caller', async () => {
  const { grouper, sizes } = doubler(undefined, { size: 40, ms: 1 });
  await Promise.all(
    range(64).map(async (caller) => {
      for (let round = 0; round < 5; round++) await grouper.add(caller);
    }),
  );
  expect(Math.max(...sizes)).toBe(40);
});

it('fails only the bad item of a group', async () => {
  const { grouper } = doubler(41);
  const results = await Promise.allSettled(range(100).map((item) => grouper.add(item)));
  expect(range(100).filter((item) => results[item].status === 'rejected')).toEqual([41]);
});
