import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { useNavigate, useParams } from 'react-router';
import { api } from '../../api/client.js';
import { plural } from '../../lib/format.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Page } from '../../ui/page.js';
import { Empty, Loaded } from '../../ui/states.js';
import { ContactForm } from './contact-form.js';
import { ContactTable } from './contact-table.js';
import type { Contact, List } from './contact.js';
import { ImportContacts } from './import-contacts.js';
import { ListForm } from './lists-page.js';

export function ListPage(): ReactNode {
  const { id = '' } = useParams();
  const query = useQuery({
    queryKey: ['contacts', 'lists', id],
    queryFn: () => api.lists.retrieve(id),
  });
  const list = query.data;
  const takeOut = ({ phone }: Contact): ReactNode => (
    <Action
      small
      needs="send"
      run={() => api.lists.removeContact(id, phone)}
      done="Taken out of the list"
      changes={['contacts']}
    >
      Take out
    </Action>
  );
  return (
    <Page
      title={list?.name ?? 'List'}
      description={list && plural(list.size, 'contact')}
      back={{ to: '/lists', label: 'Lists' }}
      actions={list && <Actions list={list} />}
    >
      <Loaded query={query}>
        {() => (
          <ContactTable
            listId={id}
            actions={takeOut}
            empty={<Empty icon="person" title="Nobody is in this list yet" />}
          />
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ list }: { list: List }): ReactNode {
  const [dialog, setDialog] = useState<'rename' | 'import' | 'add'>();
  const navigate = useNavigate();
  const close = (): void => setDialog(undefined);
  const { id, appId } = list;
  return (
    <>
      <Button needs="send" icon="plus" onClick={() => setDialog('add')}>
        Add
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
        ask={{ title: 'Delete this list?', body: 'Its contacts stay.', yes: 'Delete it', danger: true }}
        run={() => api.lists.del(id).then(() => navigate('/lists'))}
        done="List deleted"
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
      {dialog === 'add' && <ContactForm contact={{ appId, listIds: [id] }} onClose={close} />}
    </>
  );
}
