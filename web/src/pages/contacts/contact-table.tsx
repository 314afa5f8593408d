import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { Search } from '../../ui/controls.js';
import { Card } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { contactPath, type Contact } from './contact.js';

const COLUMNS: Column<Contact>[] = [
  {
    title: 'Contact',
    cell: ({ phone, appId, name }) => (
      <Link className="row-link" to={contactPath(phone, appId)}>
        <bdi>{name ?? phone}</bdi>
      </Link>
    ),
  },
  {
    title: 'Number',
    cell: ({ phone, optedOut }) => (
      <>
        {phone} {optedOut && <span className="badge neutral">Opted out</span>}
      </>
    ),
  },
  {
    title: 'Attributes',
    kind: 'wide',
    cell: ({ attributes }) => (
      <bdi className="muted">
        {Object.entries(attributes)
          .map(([name, value]) => `${name}: ${value}`)
          .join(' · ')}
      </bdi>
    ),
  },
];

interface ContactTableProps {
  listId?: string;
  actions?: (contact: Contact) => ReactNode;
  empty: ReactNode;
}

export function ContactTable({ listId, actions, empty }: ContactTableProps): ReactNode {
  const [{ q }, choose] = useFilters('q');
  const pages = usePages(['contacts', { listId, q }], (page) => api.contacts.list({ listId, q, ...page }));
  const columns = actions
    ? [...COLUMNS, { title: 'Actions', kind: 'actions' as const, cell: actions }]
    : COLUMNS;
  return (
    <>
      <div className="toolbar">
        <Search label="Name or last digits" value={q} onSearch={(next) => choose({ q: next })} />
      </div>
      <Card flush>
        <PagedTable
          label="Contacts"
          pages={pages}
          columns={columns}
          keyOf={idOf}
          empty={q ? <Empty icon="search" title="No contact matches" /> : empty}
        />
      </Card>
    </>
  );
}
