import { readTime } from '../../../src/providers/transport/values.js';

it.each(['2026-05-28T20:27:39.004Z', '2026-05-28T22:27:39.004+0200', '2026-05-28T15:27:39.004123-05:00'])(
  'reads the time %s',
  (text) => expect(readTime(text)).toEqual(new Date('2026-05-28T20:27:39.004Z')),
);

it.each([undefined, 7, '', '2026-05-28T20:27:39', '2026-13-28T20:27:39Z', '0000-01-01T00:00:00Z'])(
  'takes %j for no time',
  (value) => expect(readTime(value)).toBeUndefined(),
);
