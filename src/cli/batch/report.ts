import type { Batch, BatchChanges, DryRun, Schemas } from '#client';
import { counted, formatCount, shortened, table } from '../output.js';
import { withOptionNames } from '../remote/failures.js';

export function dryRunLines(report: DryRun): string[] {
  const { total, optedOut, segments, rejected, sample, sheet, sendAtColumn, countries = {} } = report;
  const { withoutConsent = 0 } = report;
  const toSend = total - optedOut - withoutConsent;
  const byCountry = Object.entries(countries).map(([code, count]) => `${code} ${formatCount(count)}`);
  return [
    'Dry run: nothing was sent.',
    ...table(
      [
        sheet ? ['Sheet', sheet] : ['Encoding', report.encoding ?? ''],
        ['Columns', report.columns?.join(', ') ?? ''],
        ['Numbers from', [report.phoneColumn, report.countryColumn].filter(Boolean).join(' and ')],
        ['Countries', byCountry.join(', ')],
        ['Times from', sendAtColumn ?? ''],
        [
          'First and last',
          sample.some(({ sendAt }) => sendAt) ? `${report.firstSendAt}, ${report.lastSendAt}` : '',
        ],
        ['Changes', report.changes ? changeCounts(report.changes) : ''],
        ['Would send', `${counted(toSend, 'message')}, ${counted(segments, 'segment')}`],
        [
          'Would cost about',
          report.estimatedCost?.map(({ amount, currency }) => `${amount} ${currency}`).join(' + ') ?? '',
        ],
        ['Opted out', formatCount(optedOut)],
        ['Without consent', withoutConsent ? formatCount(withoutConsent) : ''],
        ['Duplicates', formatCount(report.duplicates)],
        ['Skipped', report.skipped ? formatCount(report.skipped) : ''],
        ['Rejected', formatCount(rejected)],
      ].filter(([, value]) => value),
      '  ',
    ),
    ...section(
      'Messages',
      toSend,
      sample.map(({ to, text, sendAt }) => (sendAtColumn ? [to, sendAt ?? 'now', text] : [to, text])),
    ),
    ...changeSampleLines(report),
    ...rejectionLines(report.rejections, rejected),
    ...warningLines(report.warnings),
  ];
}

function changeSampleLines({ changes, changeSample }: DryRun): string[] {
  if (!changes) return [];
  const rowsOf = (kind: 'changed' | 'canceled'): string[][] =>
    changeSample
      .filter(({ change }) => change === kind)
      .map(({ reference, to, was, at, text }) => {
        const times = was && at && was !== at ? `${was} -> ${at}` : (was ?? at ?? '');
        return [[reference, to].filter(Boolean).join('  '), times, text];
      });
  return [
    ...section('Changed rows, with their earlier texts', changes.changed, rowsOf('changed')),
    ...section('Texts that would be canceled', changes.canceled, rowsOf('canceled')),
  ];
}

export function changeLines({ series, changes }: Batch): string[] {
  return changes ? [`Series ${series}: ${changeCounts(changes)}`] : [];
}

function changeCounts(changes: BatchChanges): string {
  const kinds = ['added', 'changed', 'unchanged', 'canceled'] as const;
  return kinds.map((kind) => `${formatCount(changes[kind])} ${kind}`).join(', ');
}

/** An older server returns no `warnings`. */
export function warningLines(warnings: Schemas['Warning'][] = []): string[] {
  const rows = warnings.map(({ message, remedy }) => {
    if (remedy?.series)
      return [`${withOptionNames(message)} To replace it, add --series ${remedy.series} --cancel-missing.`];
    if (!remedy?.skipRows) return [withOptionNames(message)];
    const rules = JSON.stringify(remedy.skipRows);
    // Quoted, so that the rules can be pasted into a shell.
    return [
      message
        .split(` ${rules}`)
        .map(withOptionNames)
        .join(` '${rules.replaceAll("'", "'\\''")}'`),
    ];
  });
  return section('Warnings', rows.length, rows);
}

export function rejectionLines(rejections: Schemas['RejectionDto'][], rejected: number): string[] {
  const rows = rejections.map(({ row, value, reason }) => [`row ${row}`, `"${shortened(value)}"`, reason]);
  return section('Rejected rows', rejected, rows);
}

export function acceptedLine({ id, total, segments, rejected, duplicates, skipped }: Batch): string {
  const accepted = `${counted(total, 'recipient')}, ${counted(segments, 'segment')}`;
  return `Batch ${id}: ${accepted}; ${counted(rejected, 'row')} rejected, ${counted(duplicates, 'duplicate')}${skipped ? `, ${formatCount(skipped)} skipped` : ''}`;
}

export function countsLine({ counts, clicked }: Batch): string {
  const statuses = Object.entries(counts)
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `${formatCount(count)} ${status}`)
    .join(', ');
  return statuses && typeof clicked === 'number'
    ? `${statuses}; ${formatCount(clicked)} clicked so far`
    : statuses;
}

export function progressDetail({ total, counts, eta }: Batch): string {
  const done = total - counts.scheduled - counts.queued - counts.sending;
  const failed = counts.failed + counts.undelivered;
  return [
    `${formatCount(done)}/${formatCount(total)}`,
    failed > 0 && `${formatCount(failed)} failed`,
    eta && `${timeUntil(eta)} left`,
  ]
    .filter(Boolean)
    .join(', ');
}

function timeUntil(time: string): string {
  const seconds = Math.max(1, Math.round((Date.parse(time) - Date.now()) / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  const hours = Math.round(seconds / 3600);
  return hours < 48 ? `${hours} h` : `${formatCount(Math.round(hours / 24))} days`;
}

function section(title: string, total: number, rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const part = rows.length < total ? ` (the first ${rows.length} of ${formatCount(total)})` : '';
  return ['', `${title}${part}:`, ...table(rows, '  ')];
}
