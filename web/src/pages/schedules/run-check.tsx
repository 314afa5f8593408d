import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { HELD_STILL } from '../../api/as-shown.js';
import { api, type Schemas } from '../../api/client.js';
import { aboutRows } from '../../api/row-wording.js';
import { explain } from '../../api/wording.js';
import { count, plural } from '../../lib/format.js';
import { Notice } from '../../ui/states.js';
import { WarningNotice } from '../../ui/warning.js';
import { recipientsOf } from '../campaigns/departure.js';

const NAMED = 5;
/** These warnings are about a campaign's own send time, which a schedule does not have. */
const NOT_FOR_SCHEDULES = ['unused_send_time', 'already_waiting', 'over_limit'];

export type RunContent = Pick<Schemas['ScheduleDto'], 'text' | 'category' | 'from'> &
  Partial<Pick<Schemas['ScheduleDto'], 'mediaUrls' | 'provider' | 'smartEncoding' | 'question'>> & {
    listId: string;
  };

/** What a run would make of the list as it is now, from the dry run of a campaign with the same text. */
export function RunCheck({
  listId,
  text,
  category,
  from,
  mediaUrls,
  provider,
  smartEncoding,
  question,
}: RunContent): ReactNode {
  const params = {
    ...{ listId, text, category, mediaUrls },
    from: from || undefined,
    provider: provider ?? undefined,
    smartEncoding: smartEncoding ?? undefined,
    question: question ?? undefined,
    maxRejections: NAMED,
  };
  const { data: report, error } = useQuery({
    queryKey: ['schedules', 'run', params],
    queryFn: () => api.batches.dryRun(params),
    ...HELD_STILL,
  });
  if (error) return <Notice tone="warn">{explain(error)}</Notice>;
  if (!report) return <p className="muted">Checking the list…</p>;

  const { total, rejected, rejections, optedOut, warnings } = report;
  return (
    <>
      {rejected + optedOut > 0 && (
        <Notice
          tone="warn"
          title={`A run now would text ${count(recipientsOf(report))} of ${plural(total + rejected, 'contact')}.`}
        >
          {optedOut > 0 && `${plural(optedOut, 'has', 'have')} opted out.`}
          {rejections.map(({ row, name, value, reason }) => (
            <p key={row}>
              <bdi>{name ?? value}</bdi> is left out: {aboutRows(reason)}
            </p>
          ))}
          {rejected > rejections.length && <p>And {count(rejected - rejections.length)} more.</p>}
        </Notice>
      )}
      {warnings
        .filter(({ code }) => !NOT_FOR_SCHEDULES.includes(code))
        .map((warning) => (
          <WarningNotice key={warning.message} warning={warning} isOfList>
            {warning.code === 'do_not_text' && 'Take them out of the list, or each run texts them.'}
          </WarningNotice>
        ))}
    </>
  );
}
