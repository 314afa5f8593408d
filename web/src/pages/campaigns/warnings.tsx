import type { ReactNode } from 'react';
import type { Schemas } from '../../api/client.js';
import { Button } from '../../ui/button.js';
import { WarningNotice } from '../../ui/warning.js';
import type { Draft, DryRun } from './campaign-draft.js';

type Choices = [label: string, changes: Partial<Draft>][];

interface WarningsProps {
  draft: Draft;
  report: DryRun;
  busy: boolean;
  /** Runs the dry run again with these changes. */
  onChoose: (changes: Partial<Draft>) => void;
  onEdit: () => void;
}

function remediesOf({ remedy = {} }: Schemas['Warning'], draft: Draft): Choices {
  const { skipRows, allowDuplicates, sendAtColumn, timeZoneColumn } = remedy;
  if (skipRows) return [['Leave these rows out', { skipRows: [...draft.skipRows, ...skipRows] }]];
  if (allowDuplicates) return [['Text every row', { allowDuplicates }]];
  if (sendAtColumn) return [['Read AM and PM from it', { sendAtColumn }]];
  return timeZoneColumn ? [["Use each row's zone", { timeZoneColumn }]] : [];
}

function choicesFor(code: string, { sheet, sheets, encoding, timeColumns }: DryRun): Choices {
  switch (code) {
    case 'hidden_rows':
      return [
        ['Leave them out', { hiddenRows: 'skip' }],
        ['Text them too', { hiddenRows: 'include' }],
      ];
    case 'other_sheets':
      // Another sheet has its own columns.
      return (sheets ?? []).map((name) =>
        name === sheet
          ? [`Keep “${name}”`, { sheet: name }]
          : [`Use “${name}”`, { sheet: name, phoneColumn: '', countryColumn: '' }],
      );
    case 'unused_send_time':
      return [
        ...timeColumns.map((name): Choices[number] => [`Send by “${name}”`, { sendAtColumn: name }]),
        ['Send all at once', { allAtOnce: true }],
      ];
    case 'guessed_encoding':
      return [['The letters are right', { encoding: encoding ?? '' }]];
    case 'look_alike_characters':
      return [['Replace them', { smartEncoding: true }]];
    default:
      return [];
  }
}

/** The warnings that a change in the form, and not in the file, can settle. */
const EDITS: Record<string, string> = {
  guessed_encoding: 'Choose an encoding',
  guessed_column: 'Choose the column',
  other_phone_columns: 'Choose the column',
  landlines: 'Choose the column',
  missing_plus: 'Set the country',
  two_readings: 'Set the country',
  recipients_abroad: 'Set the country',
  unicode_characters: 'Edit the text',
  opt_out_keyword: 'Edit the text',
  unknown_variable: 'Edit the text',
  foreign_placeholder: 'Edit the text',
  reply_without_value: 'Edit the reply',
  night_times: 'Check the zone',
};

export function Warnings({ draft, report, busy, onChoose, onEdit }: WarningsProps): ReactNode {
  return report.warnings.map((warning) => (
    <WarningNotice
      key={warning.message}
      warning={warning}
      isOfList={draft.source === 'list' || draft.source === 'audience'}
    >
      {[...remediesOf(warning, draft), ...choicesFor(warning.code, report)].map(([label, changes]) => (
        <Button key={label} disabled={busy} onClick={() => onChoose(changes)}>
          {label}
        </Button>
      ))}
      {EDITS[warning.code] && (
        <Button disabled={busy} onClick={onEdit}>
          {EDITS[warning.code]}
        </Button>
      )}
    </WarningNotice>
  ));
}
