import { useState, type ReactNode } from 'react';
import { fullTime } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Card } from '../../ui/page.js';
import { Loaded, Notice } from '../../ui/states.js';
import { Table, type Column } from '../../ui/table.js';
import { useLists, type List } from '../contacts/contact.js';
import { Reach, Widen } from '../opt-outs/reach.js';
import { ConsentState, type Consent } from './consent.js';
import { exactTime, HistoryTimeline } from './history-timeline.js';
import { useHistory, type History } from './history.js';
import { WithdrawalForm } from './withdrawal-form.js';

interface PersonProps {
  phone: string;
  /** The lists that the person is in, with or without a record. */
  listIds: string[];
}

/** What a person has agreed to now, and every step that led there. */
export function PersonConsent(person: PersonProps): ReactNode {
  const query = useHistory(person.phone);
  return (
    <>
      <Card title="Consent">
        <Loaded query={query}>{(history) => <States {...person} history={history} />}</Loaded>
      </Card>
      {query.data && (
        <Card title="History">
          <p className="print-only">
            All consent records and opt-outs of {person.phone}, newest first, as of{' '}
            {exactTime(query.dataUpdatedAt)}.
          </p>
          <HistoryTimeline history={query.data} />
        </Card>
      )}
    </>
  );
}

interface ListState {
  listId: string;
  listName: string;
  /** Undefined if the list has been deleted. */
  list: List | undefined;
  newest: Consent | undefined;
}

function statesOf(consents: Consent[], listIds: string[], lists: List[]): ListState[] {
  const ids = new Set([...consents.map(({ listId }) => listId), ...listIds]);
  return [...ids].map((listId) => {
    const list = lists.find(({ id }) => id === listId);
    const newest = consents.find((consent) => consent.listId === listId);
    return { listId, listName: list?.name ?? newest?.listName ?? '…', list, newest };
  });
}

function States({
  phone,
  listIds,
  history: { consents, optOut },
}: PersonProps & { history: History }): ReactNode {
  const [withdrawing, setWithdrawing] = useState<ListState>();
  const rows = statesOf(consents, listIds, useLists());
  const columns: Column<ListState>[] = [
    {
      title: 'List',
      kind: 'prose',
      cell: ({ listName }) => <bdi>{listName}</bdi>,
    },
    {
      title: 'State',
      cell: ({ newest }) =>
        newest ? <ConsentState state={newest.state} /> : <span className="badge neutral">No record</span>,
    },
    { title: 'Since', kind: 'labelled', cell: ({ newest }) => newest && fullTime(newest.createdAt) },
    {
      title: 'Actions',
      kind: 'actions',
      cell: (row) =>
        row.list &&
        row.newest?.state !== 'withdrawn' && (
          <Button small needs="send" onClick={() => setWithdrawing(row)}>
            Record a withdrawal
          </Button>
        ),
    },
  ];
  return (
    <>
      {optOut ? (
        <Notice tone="warn" title="Their opt-out blocks:" action={<Widen optOut={optOut} />}>
          <Reach scopes={optOut.scopes} />
        </Notice>
      ) : (
        <p className="muted">No opt-out is in force.</p>
      )}
      {rows.length > 0 && (
        <Table label="Consent to each list" columns={columns} rows={rows} keyOf={({ listId }) => listId} />
      )}
      {withdrawing && (
        <WithdrawalForm
          phone={phone}
          listId={withdrawing.listId}
          listName={withdrawing.listName}
          onClose={() => setWithdrawing(undefined)}
        />
      )}
    </>
  );
}
