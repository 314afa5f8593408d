import type { Schemas } from '../../api/client.js';
import { isoTime, LOCAL_ZONE, localInputTime } from '../../lib/format.js';
import type { Category } from '../messages/send-options.js';
import { questionDraftOf, questionFrom, type QuestionDraft } from '../questions/question-draft.js';
import { fromCron, toCron, type Recurrence } from './recurrence.js';

export type Schedule = Schemas['ScheduleDetailDto'];

export interface Values extends Recurrence {
  name: string;
  /** A list's id, or an audience's after `AUDIENCE`. Empty keeps the recipients that the API gave. */
  recipients: string;
  text: string;
  mediaUrls: string[];
  shortenLinks: boolean;
  question: QuestionDraft;
  timeZone: string;
  category: Category;
  from: string;
  endAt: string;
}

export const AUDIENCE = 'audience:';

export function sourceOf({ recipients }: Values): { listId: string; audienceId: string } {
  return recipients.startsWith(AUDIENCE)
    ? { listId: '', audienceId: recipients.slice(AUDIENCE.length) }
    : { listId: recipients, audienceId: '' };
}

export function valuesOf(schedule: Schedule | undefined): Values {
  return {
    ...fromCron(schedule?.cron ?? '0 9 * * MON-FRI'),
    name: schedule?.name ?? '',
    recipients: schedule?.audienceId ? AUDIENCE + schedule.audienceId : (schedule?.listId ?? ''),
    text: schedule?.text ?? '',
    mediaUrls: schedule?.mediaUrls ?? [],
    shortenLinks: schedule?.shortenLinks ?? false,
    question: questionDraftOf(schedule?.question),
    timeZone: schedule?.timeZone ?? LOCAL_ZONE,
    category: schedule?.category ?? 'transactional',
    from: schedule?.from ?? '',
    endAt: schedule?.endAt ? localInputTime(schedule.endAt) : '',
  };
}

export function bodyOf(values: Values): Schemas['ScheduleCreateDto'] {
  const { name, text, mediaUrls, shortenLinks, timeZone, category, from, endAt } = values;
  const { listId, audienceId } = sourceOf(values);
  return {
    name: name || null,
    text,
    mediaUrls,
    shortenLinks,
    question: questionFrom(values.question) ?? null,
    timeZone,
    category,
    cron: toCron(values),
    from: from || null,
    listId: listId || undefined,
    audienceId: audienceId || undefined,
    endAt: isoTime(endAt) ?? null,
  };
}
