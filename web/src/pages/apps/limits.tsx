import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, type Schemas } from '../../api/client.js';
import { count, plural, shortTime } from '../../lib/format.js';
import { useSession } from '../../session/session.js';
import { Status } from '../../ui/badge.js';
import { Time } from '../../ui/controls.js';
import { Card } from '../../ui/page.js';
import { Notice } from '../../ui/states.js';
import { Table, type Column } from '../../ui/table.js';
import { Usage } from './app.js';

export type Limit = Schemas['LimitDto'];

const PERIODS = { day: { name: 'daily', now: 'today' }, month: { name: 'monthly', now: 'this month' } };

export const keyOfLimit = ({ appId, period }: Limit): string => `${appId} ${period}`;

export function LimitNotice({ limit: shown, action }: { limit: Limit; action?: ReactNode }): ReactNode {
  const { appName, period, limit, used, refused, resetsAt } = shown;
  const owner = appName === null ? 'The installation' : `“${appName}”`;
  const { name, now } = PERIODS[period];
  return (
    <Notice
      tone="warn"
      title={`${owner} has ${used < limit ? 'reached' : 'used up'} its limit.`}
      action={action}
    >
      It has sent {plural(used, 'segment')} {now}, and its {name} limit is {count(limit)}.{' '}
      {limit > 0 ? `That resets at ${shortTime(resetsAt)}.` : 'Only codes leave until that is raised.'}{' '}
      {refused > 0 && `${plural(refused, 'request was', 'requests were')} refused. `}
      Texts that do not fit are refused or wait, and a campaign pauses until someone resumes it.
    </Notice>
  );
}

const COLUMNS: Column<Limit>[] = [
  {
    title: 'Limit',
    kind: 'wide',
    cell: ({ appName, period }) => (
      <>
        <bdi>{appName ?? 'The whole installation'}</bdi>
        <p className="hint">Segments {PERIODS[period].now}</p>
      </>
    ),
  },
  { title: 'Used', kind: 'labelled', cell: (limit) => <Usage used={limit.used} limit={limit} /> },
  { title: 'Refused', kind: 'labelled', cell: ({ refused }) => count(refused) },
  { title: 'Resets', kind: 'labelled', cell: ({ resetsAt }) => <Time at={resetsAt} /> },
  { title: 'Status', cell: ({ reached }) => <Status status={reached ? 'limit_reached' : 'has_room'} /> },
];

/** How the limits stand now. Every role can see it, although only an admin can list the apps. */
export function LimitsCard({ installationOnly = false }: { installationOnly?: boolean }): ReactNode {
  const { data } = useQuery({ queryKey: ['stats', 'limits'], queryFn: () => api.stats.retrieve() });
  const isAppKey = Boolean(useSession().appId);
  const rows = data?.limits.filter(({ appId }) => !installationOnly || appId === null) ?? [];
  if (rows.length === 0) return null;
  const title = installationOnly ? 'Limits for all apps together' : 'Limits';
  const isLimited = rows.some(({ appId }) => appId === null);
  const hint = isLimited
    ? 'The installation’s limits are set on the server'
    : 'The installation as a whole has none';
  return (
    <Card title={title} aside={!isAppKey && <span className="hint">{hint}</span>} flush>
      <Table label={title} columns={COLUMNS} rows={rows} keyOf={keyOfLimit} />
    </Card>
  );
}
