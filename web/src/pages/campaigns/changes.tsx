import type { ReactNode } from 'react';
import { count, fullTime, NONE, plural } from '../../lib/format.js';
import { Card, Figure } from '../../ui/page.js';
import { Table, type Column } from '../../ui/table.js';
import type { DryRun } from './campaign-draft.js';

export type Changes = NonNullable<DryRun['changes']>;
type Change = DryRun['changeSample'][number];

export function changesNothing({ added, changed, canceled }: Changes): boolean {
  return added + changed + canceled === 0;
}

/** Such as "2 added, 1 changed, 40 unchanged, 0 canceled". */
export function changesInWords({ added, changed, unchanged, canceled }: Changes): string {
  return `${count(added)} added, ${count(changed)} changed, ${count(unchanged)} unchanged, ${count(canceled)} canceled`;
}

export function ChangeFigures({ changes }: { changes: Changes }): ReactNode {
  return (
    <div className="figures">
      <Figure label="Added" value={count(changes.added)} note="New rows" />
      <Figure label="Changed" value={count(changes.changed)} note="Get a new text" />
      <Figure label="Unchanged" value={count(changes.unchanged)} note="Left as they were" />
      <Figure label="Canceled" value={count(changes.canceled)} note="Lose their waiting text" />
    </div>
  );
}

export function ChangeSample({ report, zone }: { report: DryRun; zone: string }): ReactNode {
  const { changes, changeSample } = report;
  if (!changes || changeSample.length === 0) return null;
  const timeOf = (at: string | null): string => (at ? fullTime(at, zone) : NONE);
  const columns: Column<Change>[] = [
    {
      title: 'Change',
      cell: ({ change }) =>
        change === 'canceled' ? (
          <span className="badge bad">Canceled</span>
        ) : (
          <span className="badge info">Changed</span>
        ),
    },
    {
      title: 'To',
      cell: ({ to, reference }) => (
        <>
          {to} {reference && <bdi className="hint">{reference}</bdi>}
        </>
      ),
    },
    { title: 'Earlier text', kind: 'prose', cell: ({ text }) => <bdi>{text}</bdi> },
    { title: 'Was', kind: 'labelled', cell: ({ was }) => timeOf(was) },
    { title: 'Now', kind: 'labelled', cell: ({ at }) => timeOf(at) },
  ];
  const all = changes.changed + changes.canceled;
  const aside = changeSample.length < all && (
    <span className="hint">
      {count(changeSample.length)} of {plural(all, 'change')}
    </span>
  );
  return (
    <Card title="Changed and canceled" aside={aside} flush>
      <Table
        label="Changed and canceled"
        columns={columns}
        rows={changeSample}
        keyOf={(row) => changeSample.indexOf(row)}
      />
    </Card>
  );
}
