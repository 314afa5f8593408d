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

type Schedule = Schemas['ScheduleDto'];

export type RunContent = Pick<Schedule, 'text' | 'category' | 'from' | 'listId' | 'audienceId'> &
  Partial<
    Pick<Schedule, 'mediaUrls' | 'provider' | 'smartEncoding' | 'question' | 'shortenLinks' | 'filter'>
  >;

/** What a run would make of the list or audience as it is now, from the dry run of a campaign with the same text. */
export function RunCheck(content: RunContent): ReactNode {
  const { listId, audienceId, filter, text, category, from, mediaUrls, shortenLinks } = content;
  const { provider, smartEncoding, question } = content;
  const params = {
    ...(audienceId ? { audienceId } : { listId: listId ?? undefined, filter: filter ?? undefined }),
    ...{ text, category, mediaUrls, shortenLinks },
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
  if (!report) return <p className="muted">Checking the {audienceId ? 'audience' : 'list'}…</p>;

  const { total, rejected, rejections, optedOut, withoutConsent, warnings } = report;
  return (
    <>
      {rejected + optedOut + withoutConsent > 0 && (
        <Notice
          tone="warn"
          title={`A run now would text ${count(recipientsOf(report))} of ${plural(total + rejected, 'contact')}.`}
        >
          {optedOut > 0 && `${plural(optedOut, 'has', 'have')} opted out. `}
          {withoutConsent > 0 &&
            `${plural(withoutConsent, 'has', 'have')} no consent on record, which the list requires.`}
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
