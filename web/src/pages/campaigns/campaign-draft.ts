import type { BatchParams, RequestOptions } from '#client';
import { whileUnchanged } from '../../api/chosen-file.js';
import { api, type Schemas } from '../../api/client.js';
import { isoTime, LOCAL_ZONE } from '../../lib/format.js';
import type { Category } from '../messages/send-options.js';
import { NO_QUESTION, questionDraftOf, questionFrom } from '../questions/question-draft.js';

export type DryRun = Schemas['DryRunDto'];

/** What to do about an earlier upload with the same rows. The form never keeps these, so each dry run asks anew. */
export const NO_REPLACEMENT = { series: '', cancelMissing: false, allowMassCancel: false, addsOnTop: false };

export const BLANK_DRAFT = {
  source: 'file' as 'file' | 'list' | 'audience' | 'copy',
  file: undefined as File | undefined,
  listId: '',
  audienceId: '',
  copyOf: '',
  /** In a copy of a canceled campaign, leaves out those whom the original reached. */
  onlyUnsent: false,
  phoneColumn: '',
  countryColumn: '',
  keyColumn: '',
  fromColumn: '',
  sheet: '',
  encoding: '',
  hiddenRows: '' as '' | 'skip' | 'include',
  skipRows: [] as Schemas['SkipRuleDto'][],
  defaultCountry: '',
  name: '',
  text: '',
  /** The form lists unfinished uploads here too, and a dry run gets only URLs. */
  mediaUrls: [] as string[],
  shortenLinks: false,
  question: NO_QUESTION,
  category: 'marketing' as Category,
  /** The category while each row has its own time. A reminder must not wait out quiet hours. */
  reminderCategory: 'transactional' as Category,
  sendAt: '',
  sendAtColumn: '',
  /** Empty means at the row's own time. Undefined until someone chooses. */
  sendBefore: undefined as string | undefined,
  dateOrder: '',
  timeZoneColumn: '',
  timeZone: LOCAL_ZONE,
  /** The person chose one time for all, although a column seems to hold a time for each row. */
  allAtOnce: false,
  expiresAt: '',
  rate: '',
  from: '',
  /** In percent. */
  maxFailureRate: '',
  allowDuplicates: false,
  smartEncoding: false,
  ...NO_REPLACEMENT,
};

export type Draft = typeof BLANK_DRAFT;

/** A column that holds the time to send, and not the time of an appointment. */
const SEND_TIME = /^(?:send|schedule|remind|deliver)/i;

/** Unless someone chooses otherwise, a reminder leaves a day before its appointment. */
export function leadTimeOf({ sendBefore, sendAtColumn }: Draft): string {
  return sendBefore ?? (SEND_TIME.test(sendAtColumn) ? '' : 'P1D');
}

export function categoryOf({ sendAtColumn, reminderCategory, category }: Draft): Category {
  return sendAtColumn ? reminderCategory : category;
}

/** The column with the dates, then those with the time of day and with AM or PM. A name may hold a comma itself. */
export function timeColumnsOf(sendAtColumn: string, columns: string[]): string[] {
  return columns.includes(sendAtColumn) ? [sendAtColumn] : sendAtColumn.split(',');
}

function paramsOf(draft: Draft): BatchParams {
  const {
    source,
    name,
    text,
    from,
    allowDuplicates,
    sendAtColumn,
    dateOrder,
    timeZone,
    timeZoneColumn,
    skipRows,
  } = draft;
  const { series, cancelMissing, allowMassCancel, keyColumn, fromColumn } = draft;
  const fields = {
    ...{ name, text, category: categoryOf(draft), from, allowDuplicates },
    ...(sendAtColumn
      ? { sendAtColumn, sendBefore: leadTimeOf(draft), dateOrder, timeZone, timeZoneColumn }
      : { sendAt: isoTime(draft.sendAt) }),
    // Sent even when empty, or a copy would keep the original's.
    mediaUrls: draft.mediaUrls,
    shortenLinks: draft.shortenLinks,
    question: questionFrom(draft.question),
    ...(series && { series, cancelMissing, allowMassCancel }),
    skipRows: skipRows.length > 0 ? skipRows : undefined,
    // Unticked leaves it to the server's setting.
    smartEncoding: draft.smartEncoding || undefined,
    expiresAt: isoTime(draft.expiresAt),
    rate: draft.rate && Number(draft.rate),
    maxFailureRate: draft.maxFailureRate && Number(draft.maxFailureRate) / 100,
  };
  const { file, phoneColumn, countryColumn, sheet, encoding, hiddenRows, defaultCountry, listId, copyOf } =
    draft;
  const recipients = {
    file: {
      file,
      phoneColumn,
      countryColumn,
      keyColumn,
      fromColumn,
      sheet,
      encoding,
      hiddenRows,
      defaultCountry,
    },
    list: { listId },
    audience: { audienceId: draft.audienceId },
    copy: { copyOf, onlyUnsent: draft.onlyUnsent },
  }[source];
  return Object.fromEntries(Object.entries({ ...fields, ...recipients }).filter(([, value]) => value !== ''));
}

const fileOf = ({ source, file }: Draft): File | undefined => (source === 'file' ? file : undefined);

/** Whether a campaign was canceled when only some of its texts had been sent. */
export function hasRest({ status, counts, total }: Schemas['BatchDto']): boolean {
  const stopped = counts.canceled + counts.queued + counts.scheduled;
  return status === 'canceled' && stopped > 0 && stopped < total;
}

/** The draft for a copy of a campaign: the same people and options, but not the same times. */
export function draftLike(batch: Schemas['BatchDto']): Draft {
  const { id, name, text, category, from, rate, maxFailureRate } = batch;
  return {
    ...BLANK_DRAFT,
    ...{ source: 'copy', copyOf: id, name: name ? `${name} (copy)` : '', text, category, from: from ?? '' },
    mediaUrls: batch.mediaUrls,
    shortenLinks: batch.shortenLinks ?? false,
    onlyUnsent: hasRest(batch),
    question: { ...questionDraftOf(batch.question), closesAt: undefined },
    // A reminder's copy starts with the same rules, once its column is chosen again.
    ...(batch.lastSendAt && {
      reminderCategory: category,
      sendBefore: batch.sendBefore ?? '',
      timeZone: batch.timeZone ?? LOCAL_ZONE,
    }),
    rate: String(rate ?? ''),
    maxFailureRate: maxFailureRate === null ? '' : String(Math.round(100 * maxFailureRate)),
  };
}

/** In a copy, an empty field keeps the original's value, which shows as its placeholder. */
export const kept = (value: string): { placeholder?: string } =>
  value ? { placeholder: `${value}, as in the original` } : {};

export function dryRun(draft: Draft, maxRejections?: number): Promise<DryRun> {
  return whileUnchanged(fileOf(draft), () => api.batches.dryRun({ ...paramsOf(draft), maxRejections }));
}

/** The server refuses unless the recipients and their texts are still those of the dry run. */
export function launch(
  draft: Draft,
  { digest }: DryRun,
  keyed: RequestOptions,
): Promise<Schemas['BatchDto']> {
  return whileUnchanged(fileOf(draft), () => api.batches.create({ ...paramsOf(draft), digest }, keyed));
}
