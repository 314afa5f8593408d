import type { Context, Running } from '../support/context.js';
import { query } from '../support/lab.js';
import { seconds } from '../support/load.js';
import { customersForm } from '../support/textgate.js';
import { compareQueries, type Filled } from './queries.js';

export async function scale(context: Context): Promise<void> {
  const { report } = context;
  report.section('A CSV with a template, from the upload until every row is stored as submitted');
  // A short run can fall in a fast or a slow minute of the machine, so there are two on each side of the long one.
  const first = await timeSmallFile(context);
  const small = await sendFile(context, 100_000);
  const large = await sendFile(context, 1_000_000);
  // Cleaning up after the long run must not slow the short ones.
  await query(large.server.databaseUrl, 'VACUUM ANALYZE');
  await query(large.server.databaseUrl, 'CHECKPOINT');
  const mean = (first + small.took + (await timeSmallFile(context)) + (await timeSmallFile(context))) / 4;
  report.target('Time for 1,000,000 rows against the mean for 100,000', large.took / mean, '×', {
    atMost: 12,
  });
  await compareQueries(context, small, large);
  await small.server.discard();
  await large.server.discard();
}

async function timeSmallFile(context: Context): Promise<number> {
  const { server, took } = await sendFile(context, 100_000);
  await server.discard();
  return took;
}

async function sendFile(context: Context, rows: number): Promise<Filled & { took: number }> {
  const form = customersForm(rows);
  // No receipt ever comes, and look-ups would only disturb the measurement.
  const server: Running = await context.textgate({ RECEIPT_OVERDUE_SECONDS: '86400' });
  let batchId = '';
  const took = await seconds(async () => ({ id: batchId } = await context.sendBatch(server, form, rows)));
  const name = `${rows.toLocaleString('en-US')} rows`;
  context.report.figure(name, took, 's', `${Math.round(rows / took).toLocaleString('en-US')} a second`);
  context.report.target(`${name}, peak memory of the Node process`, server.child.peakMegabytes, 'MB', {
    atMost: 400,
  });
  await context.assertRows(server, 'submitted', rows);
  return { server, batchId, rows, took };
}
