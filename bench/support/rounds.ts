import { percentile } from './load.js';
import type { Report } from './report.js';

export interface Rates {
  ours: number;
  theirs: number;
}

const ROUNDS = 3;

/**
 * A shared machine's speed drifts from minute to minute, so the two sides take turns, each time on a new process
 * and database. Every round is printed, and the one with the median ratio counts.
 */
export async function compareInRounds(
  report: Report,
  baseline: string,
  atLeast: number,
  round: () => Promise<Rates>,
): Promise<void> {
  console.log(`  Baseline: ${baseline}`);
  const ratios: number[] = [];
  while (ratios.length < ROUNDS) {
    const { ours, theirs } = await round();
    const [textgate, other] = [ours, theirs].map((rate) => Math.round(rate).toLocaleString('en-US'));
    ratios.push(ours / theirs);
    report.figure(`Round ${ratios.length}: Textgate ${textgate}/s, baseline ${other}/s`, ours / theirs, '×');
  }
  report.target('Textgate against the baseline, median', percentile(ratios, 0.5), '×', { atLeast });
}
