import { useState, type ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { count } from '../../lib/format.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { TextField } from '../../ui/fields.js';
import { FormDialog } from '../../ui/form.js';
import { Card, Page } from '../../ui/page.js';
import { useRecordForm } from '../../ui/record-form.js';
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
  const form = useRecordForm({
    noun: 'list',
    record: list,
    valuesOf: (record) => ({ name: record?.name ?? '' }),
    bodyOf: (values) => values,
    read: ({ id }, options) => api.lists.retrieve(id, options),
    update: ({ id }, { name = '' }, options) => api.lists.update(id, { name }, options),
    create: api.lists.create,
    changes: ['contacts'],
    onSaved: ({ id }) => onClose(id),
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
