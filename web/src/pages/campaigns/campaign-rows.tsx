import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import { usePages } from '../../api/paging.js';
import { count, humanize } from '../../lib/format.js';
import { Tabs } from '../../ui/controls.js';
import { Card } from '../../ui/page.js';
import { DownloadRejections, MAX_REJECTIONS, rejectionColumns, type Rejection } from '../../ui/rejections.js';
import { Empty } from '../../ui/states.js';
import { PagedTable } from '../../ui/table.js';
import { MessageTable } from '../messages/message-table.js';
import { STATUSES, type Batch } from './campaign.js';

export function CampaignRows({ batch }: { batch: Batch }): ReactNode {
  const views = {
    messages: 'Messages',
    rejected: `Rejected (${count(batch.rejected)})`,
    duplicates: `Duplicates (${count(batch.duplicates)})`,
    skipped: `Left out (${count(batch.skipped ?? 0)})`,
  };
  const [view, setView] = useState<keyof typeof views>('messages');
  const [status, setStatus] = useState<(typeof STATUSES)[number]>();
  return (
    <>
      <div className="spread wrap">
        <Tabs label="Rows to show" choices={views} value={view} onChange={setView} />
        {view !== 'messages' && Boolean(batch[view]) && (
          <DownloadRejections
            key={view}
            total={batch[view] ?? 0}
            source={batch.name ?? ''}
            kind={view}
            load={() => allLeftOut(batch.id, view)}
          />
        )}
        {view === 'messages' && (
          <div>
            <select
              aria-label="Status"
              value={status ?? ''}
              onChange={({ target }) => setStatus(STATUSES.find((name) => name === target.value))}
            >
              <option value="">Any status</option>
              {STATUSES.map((name) => (
                <option key={name} value={name}>
                  {humanize(name)}
                </option>
              ))}
            </select>
          </div>
        )}
      </div>
      <Card flush>
        {view === 'messages' ? (
          <MessageTable
            filters={{ batchId: batch.id, status }}
            empty={<Empty icon="message" title="No such messages" />}
          />
        ) : (
          <LeftOut key={view} id={batch.id} kind={view} />
        )}
      </Card>
    </>
  );
}

const NONE_LEFT_OUT = {
  rejected: 'No row was rejected',
  duplicates: 'No number was listed twice',
  skipped: 'No row was left out',
};

type LeftOutKind = keyof typeof NONE_LEFT_OUT;

const queryFor = (kind: LeftOutKind): object => ({
  duplicates: kind === 'duplicates',
  skipped: kind === 'skipped',
});

async function allLeftOut(id: string, kind: LeftOutKind): Promise<Rejection[]> {
  const rows: Rejection[] = [];
  for await (const row of api.batches.listRejections(id, { ...queryFor(kind), limit: 1000 })) {
    if (rows.push(row) === MAX_REJECTIONS) break;
  }
  return rows;
}

function LeftOut({ id, kind }: { id: string; kind: LeftOutKind }): ReactNode {
  const pages = usePages(['batches', id, 'rejections', kind], (page) =>
    api.batches.listRejections(id, { ...queryFor(kind), ...page }),
  );
  const empty = <Empty icon="check" title={NONE_LEFT_OUT[kind]} />;
  return (
    <PagedTable
      label="Rows left out"
      pages={pages}
      columns={rejectionColumns(pages.query.data?.data)}
      keyOf={({ row }) => row}
      empty={empty}
    />
  );
}
