import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { Filter, Time } from '../../ui/controls.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Card } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import { contactPath } from '../contacts/contact.js';
import { CONSENT_SOURCES, ConsentState, evidenceLines, STATES, type Consent } from './consent.js';

const COLUMNS: Column<Consent>[] = [
  {
    title: 'Number',
    cell: ({ phone, appId }) => (
      <Link className="row-link numeric" to={contactPath(phone, appId)}>
        {phone}
      </Link>
    ),
  },
  { title: 'State', cell: ({ state }) => <ConsentState state={state} /> },
  { title: 'How', cell: ({ source }) => CONSENT_SOURCES[source] },
  {
    title: 'Evidence',
    kind: 'wide',
    cell: ({ evidence }) => <bdi className="muted">{evidenceLines(evidence).join(' · ')}</bdi>,
  },
  { title: 'When', cell: ({ createdAt }) => <Time at={createdAt} /> },
];

export function ListConsents({ listId }: { listId: string }): ReactNode {
  const [chosen, choose] = useFilters('state');
  const filters = { listId, state: chosen.state as Consent['state'] | undefined };
  const pages = usePages(['consents', filters], (page) => api.consents.list({ ...filters, ...page }));
  const empty = filters.state ? (
    <Empty icon="search" title="No record matches" />
  ) : (
    <Empty icon="book" title="No consent is on record yet">
      Records come from sign-ups, from “Add with consent”, and from an import that brings consent.
    </Empty>
  );
  return (
    <>
      <div className="spread wrap">
        <p className="hint">
          Every step is kept, newest first. A person’s newest record is the one that counts.
        </p>
        <div className="toolbar">
          <Filter
            label="State"
            any="Any state"
            value={filters.state}
            onChange={(state) => choose({ state })}
            choices={Object.entries(STATES).map(([state, { name }]) => [state, name])}
          />
          <DownloadLink path="/consents/export" query={filters}>
            Export the records
          </DownloadLink>
        </div>
      </div>
      <Card flush>
        <PagedTable label="Consent records" pages={pages} columns={COLUMNS} keyOf={idOf} empty={empty} />
      </Card>
    </>
  );
}
