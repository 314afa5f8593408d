import { useState, type ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { refresh } from '../../api/queries.js';
import { count } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog, useForm } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import type { List } from './contact.js';
import { ImportContacts } from './import-contacts.js';

const COLUMNS: Column<List>[] = [
  {
    title: 'List',
    kind: 'wide',
    cell: ({ id, name }) => (
      <Link className="row-link" to={`/lists/${id}`}>
        <bdi>{name}</bdi>
      </Link>
    ),
  },
  { title: 'Contacts', kind: 'number', cell: ({ size }) => count(size) },
  { title: 'Changed', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
];

export function ListsPage(): ReactNode {
  const [dialog, setDialog] = useState<'add' | 'import'>();
  const navigate = useNavigate();
  const pages = usePages(['contacts', 'lists'], (query) => api.lists.list(query));
  const close = (id?: string): void => (id ? void navigate(`/lists/${id}`) : setDialog(undefined));
  const empty = (
    <Empty icon="list" title="No lists yet">
      Keep a group of people here, and send campaigns and schedules to it.
    </Empty>
  );
  return (
    <Page
      title="Lists"
      description="A contact can be in any number of them."
      actions={
        <>
          <Button icon="plus" needs="send" onClick={() => setDialog('add')}>
            New list
          </Button>
          <Button look="primary" icon="upload" needs="send" onClick={() => setDialog('import')}>
            Import a file
          </Button>
        </>
      }
    >
      <Card flush>
        <PagedTable label="Lists" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
      {dialog === 'add' && <ListForm onClose={close} />}
      {dialog === 'import' && <ImportContacts onClose={close} />}
    </Page>
  );
}

export function ListForm({ list, onClose }: { list?: List; onClose: (id?: string) => void }): ReactNode {
  const form = useForm({
    initial: { name: list?.name ?? '' },
    submit: async (body) => {
      const saved = await (list ? api.lists.update(list.id, body) : api.lists.create(body));
      await refresh('contacts');
      onClose(saved.id);
    },
  });
  return (
    <FormDialog
      title={list ? 'Rename the list' : 'New list'}
      form={form}
      submitLabel="Save"
      onClose={() => onClose()}
    >
      <TextField label="Name" required {...form.bind('name')} />
    </FormDialog>
  );
}
