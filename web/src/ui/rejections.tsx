import type { ReactNode } from 'react';
import { Table, type Column } from './table.js';

export interface Rejection {
  row: number;
  value: string;
  reason: string;
}

export const REJECTION_COLUMNS: Column<Rejection>[] = [
  { title: 'Row', kind: 'labelled', cell: ({ row }) => row },
  {
    title: 'Value',
    cell: ({ value }) =>
      value ? (
        <code className="clipped" dir="auto">
          {value}
        </code>
      ) : (
        <span className="muted">Empty</span>
      ),
  },
  { title: 'Reason', kind: 'prose', cell: ({ reason }) => reason.charAt(0).toUpperCase() + reason.slice(1) },
];

export function Rejections({ rows }: { rows: Rejection[] }): ReactNode {
  return <Table label="Rejected rows" columns={REJECTION_COLUMNS} rows={rows} keyOf={({ row }) => row} />;
}
