import { deepStrictEqual } from 'node:assert';
import { CONFIRM_OR_DECLINE, Textgate, type BatchChanges } from '#client';
import { nodeTransport } from '../../src/http/client-transport.js';
import type { Context } from '../support/context.js';
import { firstExport, PERCENT, secondExport } from '../support/diary.js';
import { percentile, seconds } from '../support/load.js';
import { API_KEY } from '../support/textgate.js';

const ROUNDS = 3;
const WARM_UP = 5000;
const REMINDER = {
  text: 'Hi {{patient}}, see you on {{date}} at {{time}}. Reply YES to confirm or NO to decline.',
  question: CONFIRM_OR_DECLINE,
  ...{ sendAtColumn: 'Date,Time', sendBefore: 'P1D', timeZone: 'America/New_York' },
};

interface Timings {
  importing: number;
  comparing: number;
  peakMegabytes: number;
}

export async function series(context: Context): Promise<void> {
  const { report } = context;
  for (const keyColumn of ['Id', undefined]) {
    report.section(
      `A diary of 100,000 rows ${keyColumn ? 'with' : 'without'} ids, imported and then compared`,
    );
    const ratios: number[] = [];
    while (ratios.length < ROUNDS) {
      const timings = await importAndCompare(context, 100_000, keyColumn);
      ratios.push(timings.comparing / timings.importing);
      show(context, `Round ${ratios.length}`, timings);
    }
    report.target('Comparing against importing, median', percentile(ratios, 0.5), '×', { atMost: 2 });
  }
}

export async function seriesOfAMillion(context: Context): Promise<void> {
  const { report } = context;
  report.section('A diary of 1,000,000 rows with ids, imported and then compared');
  const measure = async (rows: number): Promise<Timings> => {
    const timings = await importAndCompare(context, rows, 'Id');
    show(context, rows.toLocaleString('en-US'), timings);
    return timings;
  };
  // A short run can fall in a fast or a slow minute of the machine, so there is one on each side of the long one.
  const [before, large, after] = [await measure(100_000), await measure(1_000_000), await measure(100_000)];
  const mean = (before.comparing + after.comparing) / 2;
  report.target('Comparing 1,000,000 rows against the mean for 100,000', large.comparing / mean, '×', {
    atMost: 12,
  });
  report.target('Peak memory of the Node process', large.peakMegabytes, 'MB', { atMost: 400 });
}

function show({ report }: Context, name: string, { importing, comparing, peakMegabytes }: Timings): void {
  const times = `${name}: import ${importing.toFixed(1)} s, compare ${comparing.toFixed(1)} s`;
  report.figure(times, comparing / importing, '×', `peak ${Math.round(peakMegabytes)} MB`);
}

async function importAndCompare(context: Context, rows: number, keyColumn?: string): Promise<Timings> {
  const server = await context.textgate();
  // Node's own fetch would give up on a long import after five minutes.
  const { batches } = new Textgate({ baseUrl: server.url, apiKey: API_KEY, fetch: nodeTransport() });
  const run = async (size: number): Promise<Omit<Timings, 'peakMegabytes'> & { ids: string[] }> => {
    const [first, second] = [firstExport(size), secondExport(size)];
    const params = { ...REMINDER, keyColumn };
    const ids: string[] = [];
    // The import names no series, so that none of the comparison's work is counted on its side.
    const importing = await seconds(async () =>
      ids.push((await batches.create({ ...params, file: first })).id),
    );
    const comparing = await seconds(async () => {
      const { id, changes } = await batches.create({
        ...params,
        file: second,
        series: ids[0],
        cancelMissing: true,
      });
      deepStrictEqual(changes, expectedChanges(size, keyColumn !== undefined));
      ids.push(id);
    });
    return { importing, comparing, ids };
  };
  // The warm-up is canceled, or the timed import would spend time finding its rows among those that wait.
  for (const id of (await run(WARM_UP)).ids) await batches.cancel(id);
  const { importing, comparing } = await run(rows);
  const { peakMegabytes } = server.child;
  await server.discard();
  return { importing, comparing, peakMegabytes };
}

/** Without ids, a moved row is one that is gone and another that is new. */
function expectedChanges(rows: number, hasIds: boolean): BatchChanges {
  const count = (kind: keyof typeof PERCENT): number => (rows * PERCENT[kind]) / 100;
  const replaced = hasIds ? 0 : count('moved');
  return {
    added: count('added') + replaced,
    changed: count('moved') - replaced,
    unchanged: rows - count('moved') - count('gone'),
    canceled: count('gone') + replaced,
  };
}
