import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { NONE, shortTime } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Status } from '../../ui/badge.js';
import { Search, Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';

type User = Schemas['ManagedUserDto'];

const COLUMNS: Column<User>[] = [
  {
    title: 'E-mail',
    kind: 'wide',
    cell: ({ id, email }) => (
      <Link className="row-link" to={`/audit?userId=${id}`}>
        {email}
      </Link>
    ),
  },
  { title: 'Phone', cell: (user) => <Phone user={user} /> },
  {
    title: 'Two-factor',
    kind: 'labelled',
    cell: ({ twoFactorEnabled }) => (twoFactorEnabled ? 'On' : 'Off'),
  },
  { title: 'Signed up', kind: 'minor', cell: ({ createdAt }) => <Time at={createdAt} /> },
  {
    title: 'Status',
    cell: ({ lockedUntil }) =>
      lockedUntil ? (
        <span className="badge dotted bad">Locked until {shortTime(lockedUntil)}</span>
      ) : (
        <Status status="active" />
      ),
  },
  { title: 'Actions', kind: 'actions', cell: (user) => <Actions user={user} /> },
];

export function AccountsPage(): ReactNode {
  const [{ q }, choose] = useFilters('q');
  const filter = q?.includes('@') ? { email: q } : { q };
  const pages = usePages(['accounts', filter], (page) => api.users.list({ ...filter, ...page }));
  const empty = q ? (
    <Empty icon="search" title="No account matches">
      Search takes a whole e-mail address, or a verified phone or its last four or more digits.
    </Empty>
  ) : (
    <Empty icon="person" title="No accounts">
      People who sign up through your app are listed here, once accounts are turned on in the server’s
      settings.
    </Empty>
  );
  return (
    <Page title="Accounts" description="Your app’s users. They cannot sign in to this dashboard.">
      <div className="toolbar">
        <Search label="E-mail or phone" value={q} onSearch={(next) => choose({ q: next })} />
      </div>
      <Card flush>
        <PagedTable label="Accounts" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
    </Page>
  );
}

function Phone({ user: { phone, phoneVerified } }: { user: User }): ReactNode {
  if (!phone) return NONE;
  return (
    <Link className="numeric" to={`/codes?q=${encodeURIComponent(phone)}`}>
      {phone}
      {!phoneVerified && ' (not verified)'}
    </Link>
  );
}

function Actions({ user: { id, email } }: { user: User }): ReactNode {
  return (
    <>
      <Action
        small
        ask={{
          title: `Unlock ${email}?`,
          body: 'Its wrong passwords and codes are forgotten.',
          yes: 'Unlock the account',
        }}
        id={`unlock/${id}`}
        run={() => api.users.unlock(id)}
        failed={`${email} was not unlocked.`}
        done="Account unlocked"
        changes={['accounts', 'codes']}
      >
        Unlock
      </Action>{' '}
      <Action
        small
        ask={{
          title: `Delete ${email}?`,
          body: 'Its logins end, and this cannot be undone.',
          yes: 'Delete the account',
          danger: true,
        }}
        id={`delete/${id}`}
        run={() => api.users.del(id)}
        failed={`${email} was not deleted.`}
        done="Account deleted"
        changes={['accounts']}
      >
        Delete
      </Action>
    </>
  );
}
