import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { NONE } from '../../../lib/format.js';
import { toneOf } from '../../../ui/badge.js';
import { idOf, Table, type Column } from '../../../ui/table.js';
import { AnswerBadge, answerOf } from '../../questions/answer.js';
import { SettleAnswer } from '../../questions/settle-answer.js';
import { detailsIn, nameIn, type AnswerRow } from './person.js';

const APPOINTMENT: Intl.DateTimeFormatOptions = {
  weekday: 'short',
  month: 'short',
  day: 'numeric',
  hour: 'numeric',
  minute: '2-digit',
};

/** Beside an appointment, a bare "Scheduled" or "Canceled" would seem to be about the appointment. */
const UNASKED: Partial<Record<AnswerRow['status'], string>> = {
  scheduled: 'Not asked yet',
  queued: 'Not asked yet',
  sending: 'Not asked yet',
  suppressed: 'Opted out',
};

const COLUMNS: Column<AnswerRow>[] = [
  { title: 'Person', kind: 'prose', cell: (row) => <Person row={row} /> },
  { title: 'Answer', kind: 'prose', cell: (row) => <Answer row={row} /> },
  {
    title: 'Set the answer',
    kind: 'actions',
    cell: (row) => <SettleAnswer message={row} who={nameIn(row) ?? row.to} />,
  },
];

export function AnswerTable({ rows, zone }: { rows: AnswerRow[]; zone: string | undefined }): ReactNode {
  const format = new Intl.DateTimeFormat(undefined, { ...APPOINTMENT, timeZone: zone });
  const time: Column<AnswerRow> = {
    title: 'Appointment',
    cell: ({ at }) => (at ? <time dateTime={at}>{format.format(new Date(at))}</time> : NONE),
  };
  const columns = rows.some(({ at }) => at) ? [time, ...COLUMNS] : COLUMNS;
  return <Table label="Answers" columns={columns} rows={rows} keyOf={idOf} />;
}

function Person({ row }: { row: AnswerRow }): ReactNode {
  const name = nameIn(row);
  return (
    <>
      <Link className="person" to={`/messages/${row.id}`}>
        <bdi>{name ?? row.to}</bdi>
      </Link>{' '}
      {name && <span className="hint numeric">{row.to}</span>}
      <p className="hint">
        {detailsIn(row).map(([column, cell], index) => (
          <span key={column}>
            {index > 0 && ' · '}
            <bdi>{column}</bdi>: <bdi>{cell}</bdi>
          </span>
        ))}
      </p>
    </>
  );
}

function Answer({ row }: { row: AnswerRow }): ReactNode {
  const { status, replyText, conversationId, answer } = row;
  const name = answerOf(row);
  return (
    <>
      <div className="row">
        {name ? (
          <AnswerBadge name={name} />
        ) : (
          <span className={`badge answer ${toneOf(status)}`}>{UNASKED[status] ?? `Text ${status}`}</span>
        )}
        {answer && !answer.messageId && <span className="hint">Set by hand</span>}
        {conversationId && (
          <Link className="thread-link screen-only" to={`/inbox/${conversationId}`}>
            Thread
          </Link>
        )}
      </div>
      {replyText && <q dir="auto">{replyText}</q>}
    </>
  );
}
