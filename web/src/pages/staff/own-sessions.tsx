import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { leave } from '../../session/open-session.js';
import { Action } from '../../ui/action.js';
import { Time } from '../../ui/controls.js';
import { Card } from '../../ui/page.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';

// In this order, since each browser also names those that it descends from.
const BROWSERS = { Edge: /Edg/, Firefox: /Firefox|FxiOS/, Chrome: /Chrome|CriOS/, Safari: /Safari/ };
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux|X11/,
};

function describe(userAgent: string): string {
  const names = [BROWSERS, SYSTEMS].flatMap(
    (kinds) => Object.entries(kinds).find(([, mark]) => mark.test(userAgent))?.[0] ?? [],
  );
  return names.join(' on ') || userAgent || 'Unknown';
}

const COLUMNS: Column<Schemas['OwnSessionDto']>[] = [
  {
    title: 'Browser',
    kind: 'wide',
    cell: ({ userAgent }) => <span title={userAgent ?? ''}>{describe(userAgent ?? '')}</span>,
  },
  { title: 'Address', cell: ({ ip }) => ip },
  { title: 'Signed in', kind: 'labelled', cell: ({ createdAt }) => <Time at={createdAt} /> },
  { title: 'Last active', kind: 'labelled', cell: ({ activeAt }) => <Time at={activeAt} /> },
  {
    title: 'Actions',
    kind: 'actions',
    cell: ({ id, current }) =>
      current ? (
        <span className="badge good">This browser</span>
      ) : (
        <Action
          small
          id={`end/${id}`}
          failed="That browser was not signed out."
          run={() => api.profile.endSession(id)}
          changes={['session']}
        >
          End
        </Action>
      ),
  },
];

export function OwnSessions(): ReactNode {
  const pages = usePages(['session', 'all'], (query) => api.profile.listSessions(query));
  const everywhere = (
    <Action
      small
      ask={{ title: 'Sign out everywhere?', body: 'This browser is signed out too.', yes: 'Sign out' }}
      id="sign-out-everywhere"
      run={() => api.profile.endAllSessions().then(leave)}
      changes={[]}
    >
      Sign out everywhere
    </Action>
  );
  return (
    <Card flush title="Where you are signed in" aside={everywhere}>
      <PagedTable label="Sign-ins" pages={pages} columns={COLUMNS} keyOf={idOf} empty={null} />
    </Card>
  );
}
