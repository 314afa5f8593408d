import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { inPeoplesWords } from '../../api/wording.js';
import { useFilters } from '../../lib/filters.js';
import { fullTime, humanize, NONE, plural } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Status } from '../../ui/badge.js';
import { Search, Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty, Notice } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { whatHappened, whatToDo } from '../messages/explanations.js';
import { waitSentences } from '../messages/waiting.js';
import { CodesByCountry } from './codes-by-country.js';

type Verification = Schemas['VerificationDto'];

const NOT_TEXTED: Record<string, string> = {
  test_number: 'It is a test number with a fixed code, so no text was sent.',
  no_account: 'No account has this verified phone. The answer did not show that, and no text was sent.',
  withheld: 'No text was sent. The answer did not show that, as it would reveal the account.',
};

function explanation({ outcome, detail, delivery, provider, channel }: Verification): string {
  const wait = delivery?.waitingFor && waitSentences(delivery.waitingFor);
  const fault = delivery?.error && `${whatHappened(delivery.error)} ${whatToDo(delivery.error, true)}`;
  if (wait || fault) return [wait, fault].filter(Boolean).join(' ');
  if (delivery?.status === 'canceled')
    return 'It was canceled before it left, as it is when a new code is asked for.';
  if (detail) return inPeoplesWords(detail.replace(/^phone /, 'The number '));
  const hosted =
    provider && `${humanize(provider)} was asked to ${channel === 'voice' ? 'call' : 'text'} it.`;
  return hosted ?? NOT_TEXTED[outcome] ?? '';
}

function Outcome({
  request: { outcome, detail, messageId, delivery },
}: {
  request: Verification;
}): ReactNode {
  const tone = outcome === 'unconfirmed' ? 'warn' : detail ? 'bad' : 'neutral';
  const name = outcome === 'invalid_request' ? 'Number refused' : humanize(outcome);
  if (!delivery) return <span className={`badge dotted ${tone}`}>{name}</span>;
  return (
    <Link to={`/messages/${messageId}`} className="row-link">
      <Status status={delivery.status} />
    </Link>
  );
}

function entry({ verifiedAt, attempts }: Verification): ReactNode {
  if (attempts === 0) return verifiedAt ? 'Yes' : NONE;
  return (
    <>
      {verifiedAt ? 'Yes' : 'No'}
      <p className="hint">{plural(attempts, 'wrong guess', 'wrong guesses')}</p>
    </>
  );
}

const COLUMNS: Column<Verification>[] = [
  {
    title: 'Number',
    // The time has no column of its own, which leaves room for "Why" beside the virtual phone.
    cell: ({ phone, createdAt }) => (
      <>
        <span className="numeric">{phone}</span>
        <p className="hint">
          <Time at={createdAt} />
        </p>
      </>
    ),
  },
  { title: 'Purpose', kind: 'minor', cell: ({ purpose }) => purpose },
  { title: 'Outcome', cell: (request) => <Outcome request={request} /> },
  { title: 'Why', kind: 'prose', cell: explanation },
  { title: 'Entered', kind: 'labelled', cell: entry },
];

export function CodesPage(): ReactNode {
  const [{ q }, choose] = useFilters('q');
  const pages = usePages(['codes', { q }], (page) => api.verifications.list({ q, ...page }));
  const isCurrent = q && !pages.query.isPlaceholderData;
  const locked = isCurrent && pages.query.data?.data.find(({ lockedUntil }) => lockedUntil);
  const empty = q ? (
    <Empty icon="search" title={`No code was asked for ${q}`}>
      Search takes a whole number, or its last four or more digits. Your app may not have called Textgate, or
      may have given another number. Requests are kept for up to 30 days.
    </Empty>
  ) : (
    <Empty icon="lock" title="No code has been asked for yet" />
  );
  return (
    <Page
      title="Codes"
      description="Every request for a one-time code. Search for a number to see why it got none."
    >
      <div className="toolbar">
        <Search label="Phone number" value={q} onSearch={(next) => choose({ q: next })} />
      </div>
      {locked && <Lock request={locked} />}
      <Card flush>
        <PagedTable label="Requests" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
      {!q && <CodesByCountry />}
    </Page>
  );
}

function Lock({ request: { phone, lockedUntil } }: { request: Verification }): ReactNode {
  const body = 'Do this only if you know that the wrong guesses were its owner’s.';
  const lift = (
    <Action
      id={`unlock/${phone}`}
      small
      needs="admin"
      ask={{ title: `Unlock ${phone}?`, body, yes: 'Unlock the number' }}
      run={() => api.otp.unlock(phone)}
      done={`${phone} can ask for a code again`}
      failed={`${phone} is still locked.`}
      changes={['codes']}
    >
      Lift the lock
    </Action>
  );
  return (
    <Notice tone="warn" title={`${phone} is locked until ${fullTime(lockedUntil ?? '')}.`} action={lift}>
      Too many wrong codes were entered.
    </Notice>
  );
}
