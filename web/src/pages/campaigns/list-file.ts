import { useMutation } from '@tanstack/react-query';
import { useEffect, useEffectEvent } from 'react';
import { explain } from '../../api/wording.js';
import type { Form } from '../../ui/form.js';
import { timeColumnsOf, type Draft } from './campaign-draft.js';
import { inspectFile, type Inspection } from './inspect-file.js';

export interface ListFile {
  inspection: Inspection | undefined;
  error: string | undefined;
  busy: boolean;
  /** Changes the draft, and reads the file's columns again. */
  reread: (changes: Partial<Draft>) => void;
  /** Reads the same file or a corrected one, and keeps the chosen columns that it still has. */
  reopen: (file?: File) => void;
}

export function useListFile(form: Form<Draft>): ListFile {
  const { data, error, isPending, mutate } = useMutation({ mutationFn: inspectFile });
  /** Reads the file, and keeps each chosen column that it still has. */
  const read = (changes: Partial<Draft>): void => {
    form.set(changes);
    const draft = { ...form.values, ...changes };
    const keepColumns = ({ columns, phoneColumn }: Inspection): void => {
      const ifThere = (name: string): string => (columns.includes(name) ? name : '');
      const hasTimes = timeColumnsOf(draft.sendAtColumn, columns).every(ifThere);
      // The time column is checked only for a file whose columns are known. A workbook has none until a sheet is
      // chosen.
      const judgesTimes = draft.source === 'file' && columns.length > 0;
      form.set({
        phoneColumn: ifThere(draft.phoneColumn) || phoneColumn,
        countryColumn: ifThere(draft.countryColumn),
        keyColumn: ifThere(draft.keyColumn),
        fromColumn: ifThere(draft.fromColumn),
        ...(judgesTimes && draft.sendAtColumn && !hasTimes && { sendAtColumn: '' }),
        ...(judgesTimes && draft.timeZoneColumn && { timeZoneColumn: ifThere(draft.timeZoneColumn) }),
      });
    };
    if (draft.file) mutate(draft, { onSuccess: keepColumns });
  };
  const reread = (changes: Partial<Draft>): void =>
    read({ ...changes, phoneColumn: '', countryColumn: '', skipRows: [], allAtOnce: false });
  const reopen = (file = form.values.file): void => file && read({ file });
  // A restored draft has its file, but not its columns, so the file is read again.
  const reopenDraft = useEffectEvent(reopen);
  useEffect(() => reopenDraft(), []);
  const { file } = form.values;
  return {
    inspection: file && data,
    error: file && error ? errorText(error) : undefined,
    busy: isPending,
    reread,
    reopen,
  };
}

function errorText(error: Error): string {
  const text = explain(error);
  return typeof text === 'string' ? text : error.message;
}
