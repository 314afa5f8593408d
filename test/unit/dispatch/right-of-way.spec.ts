import { RightOfWay } from '../../../src/queue/right-of-way.js';

let now: number;
let utilization: number;

beforeEach(() => {
  now = 0;
  jest.spyOn(performance, 'now').mockImplementation(() => now);
  jest
    .spyOn(performance, 'eventLoopUtilization')
    .mockImplementation(() => ({ idle: 0, active: 0, utilization }));
});
afterEach(() => jest.restoreAllMocks());

function afterACode(use: number): RightOfWay {
  const way = new RightOfWay();
  [now, utilization] = [1000, use];
  expect(way.share(512)).toBe(512);
  way.take();
  return way;
}

it('takes no slots for a code in a process that has time', () =>
  expect(afterACode(0.5).share(512)).toBe(512));

it('leaves bulk work a few slots in a busy process, and gives the rest back by degrees', () => {
  const way = afterACode(0.95);
  expect([way.share(512), way.share(8)]).toEqual([16, 8]);
  now += 1000;
  expect(way.share(512)).toBe(116);
  now += 5000;
  expect(way.share(512)).toBe(512);
});
