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

it('puts the callers that arrive during a statement into the next group', async () => {
  const { grouper, sizes } = doubler();
  const first = grouper.add(0);
  await new Promise(setImmediate);
  await Promise.all([first, ...range(5).map((item) => grouper.add(item))]);
  expect(sizes).toEqual([1, 5]);
});

it('lets a small group wait for more callers, if asked to', async () => {
  const { grouper, sizes } = doubler(undefined, { size: 40, ms: 1 });
  const first = grouper.add(0);
  await new Promise(setImmediate);
  await Promise.all([first, ...range(5).map((item) => grouper.add(item))]);
  expect(sizes).toEqual([6]);
});

describe('a small group that waits', () => {
  afterEach(() => jest.restoreAllMocks());

  /** Each wait brings one more caller, up to `callers`. */
  async function firstGroup(utilization: number, size: number, callers: number) {
    const { grouper, sizes } = doubler(undefined, { size, ms: 1 });
    const added = [grouper.add(0)];
    jest.spyOn(performance, 'eventLoopUtilization').mockImplementation((since) => {
      if (since && added.length < callers) added.push(grouper.add(0));
      return { utilization, idle: 0, active: 0 };
    });
    await added[0];
    await Promise.all(added);
    return sizes[0];
  }

  it('waits once in an idle process', async () => expect(await firstGroup(0.5, 5, 20)).toBe(2));
  it('waits until it is full in a busy one', async () => expect(await firstGroup(1, 5, 20)).toBe(5));
  it('gives up after eight waits', async () => expect(await firstGroup(1, 100, 20)).toBe(9));
});

it('fails only the bad item of a group', async () => {
  const { grouper } = doubler(41);
  const results = await Promise.allSettled(range(100).map((item) => grouper.add(item)));
  expect(range(100).filter((item) => results[item].status === 'rejected')).toEqual([41]);
});
