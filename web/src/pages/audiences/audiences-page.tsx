import type { ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { Button } from '../../ui/button.js';
import { Time } from '../../ui/controls.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { ListLink } from '../contacts/contact.js';
import { inPlainWords, type Audience } from './conditions.js';

const COLUMNS: Column<Audience>[] = [
  {
    title: 'Audience',
    cell: ({ id, name }) => (
      <Link className="row-link" to={`/audiences/${id}`}>
        <bdi>{name}</bdi>
      </Link>
    ),
  },
  {
    title: 'Among',
    kind: 'prose',
    cell: ({ listId }) => (listId ? <ListLink id={listId} /> : 'All contacts'),
  },
  {
    title: 'Conditions',
    kind: 'prose',
    cell: ({ filter }) => <bdi className="muted">{filter.map(inPlainWords).join(' · ') || 'None'}</bdi>,
  },
  { title: 'Changed', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
];

export function AudiencesPage(): ReactNode {
  const navigate = useNavigate();
  const pages = usePages(['audiences', 'list'], (query) => api.audiences.list(query));
  const empty = (
    <Empty icon="filter" title="No audiences yet">
      Pick contacts by their attributes, such as the patients of one clinic who have not been seen for a year.
    </Empty>
  );
  return (
    <Page
      title="Audiences"
      description="Saved conditions that pick part of a list, or of all contacts."
      actions={
        <Button look="primary" icon="plus" needs="send" onClick={() => void navigate('/audiences/new')}>
          New audience
        </Button>
      }
    >
      <Card flush>
        <PagedTable label="Audiences" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
    </Page>
  );
}
