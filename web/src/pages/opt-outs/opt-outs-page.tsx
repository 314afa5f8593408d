import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { useFilters } from '../../lib/filters.js';
import { Action } from '../../ui/action.js';
import { Button } from '../../ui/button.js';
import { Search, Time } from '../../ui/controls.js';
import { DownloadLink } from '../../ui/download-link.js';
import { Card, Page } from '../../ui/page.js';
import { Empty } from '../../ui/states.js';
import { PagedTable, type Column } from '../../ui/table.js';
import { LookUp } from '../consent/look-up.js';
import { contactPath } from '../contacts/contact.js';
import { AddOptOut, ImportOptOuts } from './opt-out-dialogs.js';
import { OPT_OUT_SOURCES, Reach, Widen, type OptOut } from './reach.js';

export function OptOutsPage(): ReactNode {
  const [{ q }, choose] = useFilters('q');
  const [dialog, setDialog] = useState<ReactNode>();
  const close = (): void => setDialog(undefined);
  const pages = usePages(['opt-outs', { q }], (page) => api.optOuts.list({ q, ...page }));
  const columns: Column<OptOut>[] = [
    {
      title: 'Number',
      cell: ({ phone }) => (
        <Link className="row-link numeric" to={contactPath(phone, null)}>
          {phone}
        </Link>
      ),
    },
    {
      title: 'Blocks',
      kind: 'prose',
      cell: (row) => (
        <>
          <Reach scopes={row.scopes} />
          <p className="hint">{OPT_OUT_SOURCES[row.source]}</p>
          <Widen optOut={row} />
        </>
      ),
    },
    { title: 'Since', cell: ({ createdAt }) => <Time at={createdAt} /> },
    { title: 'Actions', kind: 'actions', cell: (row) => <OptBackIn phone={row.phone} /> },
  ];
  const empty = q ? (
    <Empty icon="search" title="No opt-out matches">
      Search takes a whole number, or its last four or more digits.
    </Empty>
  ) : (
    <Empty icon="ban" title="Nobody has opted out">
      Whoever texts STOP is listed here. Moving from another service? Import its list first.
    </Empty>
  );
  const actions = (
    <>
      <LookUp />
      <DownloadLink path="/opt-outs/export" />
      <Button icon="upload" needs="admin" onClick={() => setDialog(<ImportOptOuts onClose={close} />)}>
        Import
      </Button>
      <Button
        look="primary"
        icon="plus"
        needs="send"
        onClick={() => setDialog(<AddOptOut onClose={close} />)}
      >
        Add number
      </Button>
    </>
  );
  return (
    <Page
      title="Opt-outs"
      description="Checked at the moment of sending. Open a number to see its history."
      actions={actions}
    >
      <div className="toolbar">
        <Search label="Phone number" value={q} onSearch={(next) => choose({ q: next })} />
      </div>
      <Card flush>
        <PagedTable
          label="Opt-outs"
          pages={pages}
          columns={columns}
          keyOf={(row) => row.phone}
          empty={empty}
        />
      </Card>
      {dialog}
    </Page>
  );
}

function OptBackIn({ phone }: { phone: string }): ReactNode {
  const body =
    'They will be texted again. Do this only if they have asked for it. Consent to a list is not renewed.';
  return (
    <Action
      small
      needs="admin"
      ask={{ title: `Opt ${phone} back in?`, body, yes: 'Opt back in', danger: true }}
      id={`opt-in/${phone}`}
      run={() => api.optOuts.del(phone)}
      failed={`${phone} was not opted back in.`}
      done={`${phone} can be texted again`}
      changes={['opt-outs', 'consents', 'contacts']}
    >
      Remove
    </Action>
  );
}
