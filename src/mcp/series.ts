import { z } from 'zod';
import type { BatchChanges, DryRun } from '#client';
import { counted } from '../spreadsheets/warning.js';
import { optionalText } from './tool.js';

const SHOWN = 5;

export const SERIES_INPUT = {
  series: optionalText('Compares with earlier batches of this name, and sends only new and changed rows.'),
  keyColumn: optionalText("The column with each row's id."),
  cancelMissing: z
    .boolean()
    .optional()
    .describe('With series: cancels the waiting texts of rows that are gone.'),
  allowMassCancel: z.boolean().optional().describe('Only if the user means to cancel most of what waits.'),
};

/** What a run of a series would do to the texts that wait. */
export interface PreviewedChanges extends BatchChanges {
  /** The first few numbers that would lose their text. */
  canceledTo: string[];
}

export function previewedChanges(report: DryRun | undefined): PreviewedChanges | undefined {
  if (!report?.changes) return undefined;
  return { ...report.changes, canceledTo: sampleOf(report, 'canceled').map(({ to }) => to) };
}

export function shownChanges(report: DryRun): object {
  if (!report.changes) return {};
  const untrustedChanges = [...sampleOf(report, 'changed'), ...sampleOf(report, 'canceled')];
  return { changes: report.changes, untrustedChanges };
}

/** A run of a series that texts nobody may still cancel texts, or close the questions of rows that are gone. */
export function hasWork(report: DryRun | undefined): boolean {
  return Boolean(report?.total || report?.changes);
}

export function changeLines(series: string | undefined, changes: PreviewedChanges | undefined): string[] {
  if (!changes) return [];
  const { added, changed, unchanged, canceled, canceledTo } = changes;
  const more = canceled > canceledTo.length ? ` and ${canceled - canceledTo.length} more` : '';
  const whose = canceledTo.length > 0 ? `, to ${canceledTo.join(', ')}${more}` : '';
  return [
    `In the series ${series}: ${added} added, ${changed} changed, ${unchanged} unchanged.`,
    ...(changed > 0 ? ["A changed row's text replaces the one that waits."] : []),
    ...(canceled > 0 ? [`This CANCELS ${counted(canceled, 'waiting text', 'waiting texts')}${whose}.`] : []),
  ];
}

function sampleOf({ changeSample }: DryRun, kind: 'changed' | 'canceled'): DryRun['changeSample'] {
  return changeSample.filter(({ change }) => change === kind).slice(0, SHOWN);
}
