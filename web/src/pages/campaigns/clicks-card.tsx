import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { count, percent } from '../../lib/format.js';
import { Status } from '../../ui/badge.js';
import { Button } from '../../ui/button.js';
import { Tabs } from '../../ui/controls.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Card } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { idOf, PagedTable, type Column } from '../../ui/table.js';
import type { Batch } from './campaign.js';
import { FollowUp, type Group } from './follow-up.js';

const PAGE_ROWS = 10;

function groupOf(clicked: boolean): Group {
  const did = clicked ? 'clicked' : 'did not click';
  return {
    filter: { clicked },
    title: `Text those who ${did}`,
    who: `those who ${did}`,
    suffix: did,
    texted: 'texted again',
    ifRepeated: 'Any of them who are in this list would get a third text.',
    whenEmpty: clicked ? 'Nobody has clicked yet' : 'Nobody has the link and has not clicked',
    done: (people) => `Texting ${people} who ${did}`,
  };
}

const COLUMNS: Column<Schemas['MessageDto']>[] = [
  {
    title: 'Person',
    kind: 'wide',
    cell: ({ id, to, contactName }) => (
      <>
        <Link className="row-link" to={`/messages/${id}`}>
          <bdi>{contactName ?? to}</bdi>
        </Link>
        {contactName && <p className="hint">{to}</p>}
      </>
    ),
  },
  { title: 'Clicks', kind: 'number', cell: ({ clicks }) => count(clicks ?? 0) },
  { title: 'Status', cell: ({ status }) => <Status status={status} /> },
];

function shareOf({ clicked, counts }: Batch): string {
  const reached = counts.delivered + counts.sent + counts.submitted + counts.unknown;
  if (!clicked || clicked > reached) return 'Link previews are not counted';
  return `${percent(clicked / reached)} of the ${count(reached)} who were texted have clicked`;
}

/** Who has opened a campaign's short links and who has not, with a way to text either group. */
export function ClicksCard({ batch }: { batch: Batch }): ReactNode {
  const [view, setView] = useState<'clicked' | 'others'>('clicked');
  const [texting, setTexting] = useState(false);
  const clicked = view === 'clicked';
  const group = groupOf(clicked);
  const filters = { batchId: batch.id, clicked };
  const pages = usePages(['messages', filters], (page) => api.messages.list({ ...filters, ...page }), {
    limit: PAGE_ROWS,
  });
  return (
    <>
      <div className="spread wrap">
        <Tabs
          label="Clicks to show"
          choices={{ clicked: `Clicked (${count(batch.clicked ?? 0)})`, others: 'Did not click' }}
          value={view}
          onChange={setView}
        />
        <div className="row">
          <DownloadLink
            path={`/batches/${batch.id}/export`}
            query={{ includeInput: true, clicked: String(clicked) }}
          >
            Export these
          </DownloadLink>
          <Button needs="send" onClick={() => setTexting(true)}>
            {group.title}
          </Button>
        </div>
      </div>
      <Card title={`Who ${group.suffix}`} aside={<span className="hint">{shareOf(batch)}</span>} flush>
        <PagedTable
          label="Clicks"
          pages={pages}
          columns={COLUMNS}
          keyOf={idOf}
          empty={<Empty icon="link" title={group.whenEmpty} />}
        />
      </Card>
      {texting && (
        <FollowUp batch={batch} group={group} onClose={() => setTexting(false)}>
          This goes to those who were sent a short link and have {clicked ? 'opened it' : 'not opened it'}, as
          a new campaign.
        </FollowUp>
      )}
    </>
  );
}
