import type { ReactNode } from 'react';
import { datedName } from '../../../src/http/file-names.js';
import { guardFormula } from '../../../src/spreadsheets/formula-guard.js';
import type { Schemas } from '../api/client.js';
import { aboutRows } from '../api/row-wording.js';
import { count } from '../lib/format.js';
import { Action } from './action.js';
import { Card } from './page.js';
import { Table, type Column } from './table.js';

export type Rejection = Schemas['RejectionDto'];

/** The most that one answer can list. */
export const MAX_REJECTIONS = 100_000;

const ROW: Column<Rejection> = { title: 'Row', kind: 'labelled', cell: ({ row }) => row };
const NAME: Column<Rejection> = { title: 'Name', kind: 'prose', cell: ({ name }) => <bdi>{name}</bdi> };
const VALUE: Column<Rejection> = {
  title: 'Value',
  cell: ({ value }) =>
    value ? (
      <code className="clipped" dir="auto">
        {value}
      </code>
    ) : (
      <span className="muted">Empty</span>
    ),
};
const REASON: Column<Rejection> = { title: 'Reason', kind: 'prose', cell: ({ reason }) => aboutRows(reason) };

export function rejectionColumns(rows: Rejection[] = []): Column<Rejection>[] {
  return rows.some(({ name }) => name) ? [ROW, NAME, VALUE, REASON] : [ROW, VALUE, REASON];
}

/** Saves the rows as a CSV like the server's exports. `source` is the name of their file, list or campaign. */
export function downloadRejections(rows: Rejection[], source: string, kind = 'rejected'): void {
  const lines = [
    ['Row', 'Name', 'Number', 'Reason'],
    ...rows.map(({ row, name = '', value, reason }) => [String(row), name, value, aboutRows(reason)]),
  ].map((cells) => `${cells.map((cell) => `"${guardFormula(cell).replaceAll('"', '""')}"`).join()}\r\n`);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(['\uFEFF', lines.join('')], { type: 'text/csv' }));
  link.download = `${datedName(`${kind} ${source}`, kind)}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}

interface DownloadProps {
  total: number;
  source: string;
  kind?: string;
  /** Gives the first `MAX_REJECTIONS`. */
  load: () => Promise<Rejection[]>;
}

export function DownloadRejections({ total, source, kind, load }: DownloadProps): ReactNode {
  return (
    <Action
      id={`download/${kind}/${source}`}
      small
      icon="download"
      run={async () => downloadRejections(await load(), source, kind)}
      changes={[]}
    >
      {total > MAX_REJECTIONS ? `Download the first ${count(MAX_REJECTIONS)}` : 'Download them all'}
    </Action>
  );
}

/** The first of `total` rejected rows, and a download of them all. */
export function RejectionsCard({ rows, ...download }: DownloadProps & { rows: Rejection[] }): ReactNode {
  const { total } = download;
  if (total === 0) return null;
  const aside = (
    <div className="row">
      {total > rows.length && (
        <span className="hint">
          The first {count(rows.length)} of {count(total)}
        </span>
      )}
      <DownloadRejections {...download} />
    </div>
  );
  return (
    <Card title="Rejected rows" aside={aside} flush>
      <Table label="Rejected rows" columns={rejectionColumns(rows)} rows={rows} keyOf={({ row }) => row} />
    </Card>
  );
}
