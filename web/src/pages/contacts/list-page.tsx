import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { useFilters } from '../../lib/filters.js';
import { plural } from '../../lib/format.js';
import { useLeave } from '../../lib/leave.js';
import { Action, useAct } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Tabs } from '../../ui/controls.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Page } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { AddWithConsent } from '../consent/add-with-consent.js';
import { ListConsents } from '../consent/list-consents.js';
import { SignUpCards } from '../consent/sign-up-cards.js';
import { ContactForm } from './contact-form.js';
import { ContactTable } from './contact-table.js';
import type { Contact, List } from './contact.js';
import { ImportContacts } from './import-contacts.js';
import { ListForm } from './lists-page.js';

const VIEWS = { contacts: 'Contacts', 'sign-up': 'Sign-up', consent: 'Consent records' };

export function ListPage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['contacts', 'lists', id],
    queryFn: () => api.lists.retrieve(id),
  });
  const list = query.data;
  const [chosen, choose] = useFilters('view');
  const view = chosen.view === 'sign-up' || chosen.view === 'consent' ? chosen.view : 'contacts';
  return (
    <Page
      title={list?.name ?? 'List'}
      badge={list?.requireConsent && <span className="badge info">Consent required</span>}
      description={list && plural(list.size, 'contact')}
      back={{ to: '/lists', label: 'Lists' }}
      actions={list && <Actions list={list} />}
    >
      <Loaded query={query}>
        {(loaded) => (
          <>
            <div>
              <Tabs label="View" choices={VIEWS} value={view} onChange={(next) => choose({ view: next })} />
            </div>
            {view === 'contacts' && (
              <ContactTable
                listId={id}
                actions={(contact) => <TakeOut list={loaded} contact={contact} />}
                empty={<Empty icon="person" title="Nobody is in this list yet" />}
              />
            )}
            {view === 'sign-up' && <SignUpCards list={loaded} />}
            {view === 'consent' && <ListConsents listId={id} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

/** A campaign looks at its list only when a text falls due, so Undo loses none that still waits. */
function TakeOut({ list, contact: { phone, name } }: { list: List; contact: Contact }): ReactNode {
  const act = useAct();
  const [id, who] = [`member/${list.id}/${phone}`, name ?? phone];
  const undo = (): void =>
    void act({
      id: `${id}/undo`,
      run: () => api.lists.addContact(list.id, phone),
      done: `${who} is back in “${list.name}”`,
      failed: `${who} was not put back into “${list.name}”.`,
      changes: ['contacts'],
    });
  return (
    <Action
      small
      needs="send"
      id={id}
      run={() => api.lists.removeContact(list.id, phone)}
      done={() => ({ text: `${who} was taken out of “${list.name}”`, action: { label: 'Undo', run: undo } })}
      failed={`${who} was not taken out.`}
      changes={['contacts']}
    >
      Take out
    </Action>
  );
}

function Actions({ list }: { list: List }): ReactNode {
  const [dialog, setDialog] = useState<'rename' | 'import' | 'add' | 'consent'>();
  const navigate = useNavigate();
  const close = (): void => setDialog(undefined);
  const leave = useLeave();
  const { id, appId, name } = list;
  return (
    <>
      <Button needs="send" icon="plus" onClick={() => setDialog('add')}>
        Add
      </Button>
      <Button needs="send" icon="check" onClick={() => setDialog('consent')}>
        Add with consent
      </Button>
      <Button needs="send" icon="upload" onClick={() => setDialog('import')}>
        Import
      </Button>
      <DownloadLink path={`/lists/${id}/export`} />
      <Button needs="send" onClick={() => setDialog('rename')}>
        Rename
      </Button>
      <Action
        needs="send"
        ask={{
          title: 'Delete this list?',
          body: 'Its contacts and consent records stay. Texts that still wait in campaigns to this list will not be sent.',
          yes: 'Delete it',
          danger: true,
        }}
        id={`delete/${id}`}
        run={() => api.lists.del(id).then(() => leave('/lists'))}
        done="List deleted"
        failed={`“${name}” was not deleted.`}
        changes={[]}
      >
        Delete
      </Action>
      <Button
        look="primary"
        needs="send"
        icon="campaign"
        onClick={() => void navigate(`/campaigns/new?listId=${id}`)}
      >
        Text this list
      </Button>
      {dialog === 'rename' && <ListForm list={list} onClose={close} />}
      {dialog === 'import' && <ImportContacts listId={id} onClose={close} />}
      {dialog === 'consent' && <AddWithConsent list={list} onClose={close} />}
      {dialog === 'add' && <ContactForm contact={{ appId, listIds: [id] }} onClose={close} />}
    </>
  );
}
