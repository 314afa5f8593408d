import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { useCan } from '../../session/session.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Search } from '../../ui/controls.js';
import { Card } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { AppLink } from '../apps/app.js';
import { ProviderLink, someCountries } from '../providers/provider.js';
import { SenderForm, type Owner, type Sender } from './sender-form.js';
import { STOP_REACHES } from './stop-reach.js';

const ADDRESS: Column<Sender> = {
  title: 'Sender',
  kind: 'prose',
  cell: ({ address, countries, rate, stopReaches }) => (
    <>
      <strong>{address}</strong>
      <p className="hint">
        {[countries && `For ${someCountries(countries)}`, rate > 0 && `${rate} a second`]
          .filter(Boolean)
          .join(' · ')}
      </p>
      <p className="hint">A STOP blocks: {STOP_REACHES[stopReaches].name}</p>
    </>
  ),
};
const PROVIDER: Column<Sender> = {
  title: 'Provider',
  kind: 'labelled',
  cell: ({ provider }) => <ProviderLink name={provider} />,
};
const APP: Column<Sender> = {
  title: 'App',
  kind: 'labelled',
  cell: ({ appId }) => (appId ? <AppLink id={appId} /> : 'Shared'),
};

/** The senders of one provider, of one app, or else all. */
export function SendersCard(owner: Owner): ReactNode {
  const [editing, setEditing] = useState<{ sender?: Sender }>();
  const [{ sender: address }, choose] = useFilters('sender');
  const filters = { ...owner, address };
  const pages = usePages(['senders', filters], (page) => api.senders.list({ ...filters, ...page }));
  const actions: Column<Sender> = {
    title: 'Actions',
    kind: 'actions',
    cell: (sender) => (
      <>
        <Button small onClick={() => setEditing({ sender })}>
          Edit
        </Button>
        <Delete sender={sender} />
      </>
    ),
  };
  const isAdmin = useCan('admin');
  const columns = [ADDRESS, !owner.provider && PROVIDER, !owner.appId && APP, isAdmin && actions];
  const aside = (
    <div className="toolbar">
      {(address ?? pages.older ?? pages.newer) && (
        <Search label="Whole number or name" value={address} onSearch={(sender) => choose({ sender })} />
      )}
      <Button icon="plus" needs="admin" onClick={() => setEditing({})}>
        New sender
      </Button>
    </div>
  );
  const empty = address ? (
    <Empty icon="search" title="No sender matches" />
  ) : (
    <Empty icon="phone" title="No senders added">
      {owner.appId
        ? 'This app sends from the shared senders.'
        : 'Add a number to give it to one app, or several to form a pool. A provider’s default sender is not listed here.'}
    </Empty>
  );
  return (
    <>
      <Card title="Senders" aside={aside} flush>
        <PagedTable
          label="Senders"
          pages={pages}
          columns={columns.filter((column) => column !== false)}
          keyOf={idOf}
          empty={empty}
        />
      </Card>
      {editing && <SenderForm sender={editing.sender} owner={owner} onClose={() => setEditing(undefined)} />}
    </>
  );
}

function Delete({ sender: { id, address, appId } }: { sender: Sender }): ReactNode {
  return (
    <Action
      id={`delete-sender/${id}`}
      small
      ask={{
        title: `Delete ${address}?`,
        body: `It is no longer ${appId ? 'its app’s own' : 'a default'}, so new texts leave from another sender. Your account at the vendor keeps it.`,
        yes: 'Delete it',
        danger: true,
      }}
      run={() => api.senders.del(id)}
      failed={`${address} was not deleted.`}
      done="Sender deleted"
      changes={['senders']}
    >
      Delete
    </Action>
  );
}
