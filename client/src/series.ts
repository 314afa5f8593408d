import type { RequestOptions } from './options.js';
import type { Textgate } from './textgate.js';

const RUNS_READ = 100;

/**
 * The id of a series' latest run, which `batches.answers` takes with `wholeSeries`. The list is empty if there is no
 * such series. An installation's key gets one id for each app that has lately used the name.
 */
export async function findSeries(
  { batches }: Textgate,
  series: string,
  options?: RequestOptions,
): Promise<string[]> {
  const { data } = await batches.list({ series, limit: RUNS_READ }, options);
  const runs = data.filter(({ status }) => status !== 'importing' && status !== 'failed');
  // The last entry of each app wins. A run without a question has no answers to ask for, so such runs go first.
  runs.reverse().sort((a, b) => Number(Boolean(a.question)) - Number(Boolean(b.question)));
  return [...new Map(runs.map(({ appId, id }) => [appId, id])).values()];
}
