import { useState, type ReactNode } from 'react';
import { BASE_PATH } from '../../api/base.js';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { fullTime, humanize } from '../../lib/format.js';
import { useSession, type Operator } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { SecretDialog } from '../../ui/secret-dialog.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { OperatorForm } from './operator-form.js';

type Invited = Schemas['InvitedOperatorDto'];

export function StaffPage(): ReactNode {
  const pages = usePages(['operators'], (query) => api.operators.list(query));
  const [editing, setEditing] = useState<Operator | 'new'>();
  const [invited, setInvited] = useState<Invited>();
  const columns: Column<Operator>[] = [
    {
      title: 'Name',
      cell: ({ name }) => (
        <strong>
          <bdi>{name}</bdi>
        </strong>
      ),
    },
    { title: 'E-mail', kind: 'wide', cell: ({ email }) => email },
    { title: 'Role', cell: ({ role }) => humanize(role) },
    { title: 'Second factor', kind: 'labelled', cell: ({ totpEnabled }) => (totpEnabled ? 'On' : 'Off') },
    { title: 'Last sign-in', kind: 'minor', cell: ({ lastSignInAt }) => <Time at={lastSignInAt} /> },
    { title: 'Status', cell: (operator) => <Status status={statusOf(operator)} /> },
    {
      title: 'Actions',
      kind: 'actions',
      cell: (operator) => (
        <Actions operator={operator} onEdit={() => setEditing(operator)} onLink={setInvited} />
      ),
    },
  ];
  const invite = (
    <Button look="primary" icon="plus" onClick={() => setEditing('new')}>
      Invite
    </Button>
  );
  return (
    <Page
      title="Staff"
      description="Each person signs in as themselves, and their name is on what they send."
      actions={invite}
    >
      <Card flush>
        <PagedTable
          label="Staff"
          pages={pages}
          columns={columns}
          keyOf={idOf}
          empty={
            <Empty icon="person" title="Nobody is invited yet">
              Begin with yourself, as an admin.
            </Empty>
          }
        />
      </Card>
      {editing && (
        <OperatorForm
          operator={editing === 'new' ? undefined : editing}
          onInvited={setInvited}
          onClose={() => setEditing(undefined)}
        />
      )}
      {invited && (
        // PUBLIC_URL may let only the providers' calls through, while this address is known to work.
        <SecretDialog
          label="link"
          value={`${location.origin}${BASE_PATH}/#invite=${invited.inviteToken}`}
          onClose={() => setInvited(undefined)}
        >
          Give it to {invited.name}, who chooses a password with it. It works once, until{' '}
          {fullTime(invited.inviteExpiresAt ?? '')}. No mail is sent.
        </SecretDialog>
      )}
    </Page>
  );
}

function statusOf({ status, inviteExpiresAt }: Operator): string {
  return inviteExpiresAt && Date.parse(inviteExpiresAt) <= Date.now() ? 'expired' : status;
}

interface ActionsProps {
  operator: Operator;
  onEdit: () => void;
  onLink: (invited: Invited) => void;
}

function Actions({ operator: { id, name, status }, onEdit, onLink }: ActionsProps): ReactNode {
  const own = useSession().operator?.id === id;
  const reset = {
    title: `Reset ${name}?`,
    body: 'They are signed out, and their password and second factor stop working. You get a link to give them.',
    yes: 'Reset',
    danger: true,
  };
  const removal = {
    title: `Remove ${name}?`,
    body: `${own ? 'You' : 'They'} are signed out at once, and ${own ? 'your' : 'their'} threads become unassigned. The name stays on past replies and in the audit trail. Keys, webhook endpoints and invitations made as an admin keep working.`,
    yes: 'Remove',
    danger: true,
  };
  return (
    <>
      {!own && (
        <Action
          small
          ask={status === 'active' ? reset : undefined}
          run={() => api.operators.reset(id).then(onLink)}
          changes={['operators']}
        >
          {status === 'active' ? 'Reset' : 'New link'}
        </Action>
      )}
      <Button small onClick={onEdit}>
        Edit
      </Button>
      <Action
        small
        ask={removal}
        run={() => api.operators.del(id)}
        done={`${name} was removed`}
        changes={[own ? 'session' : 'operators']}
      >
        Remove
      </Action>
    </>
  );
}
