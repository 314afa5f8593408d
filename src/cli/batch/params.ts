import { basename } from 'node:path';
import type { BatchParams, Schemas } from '#client';
import { isId } from '../../database/ids.js';
import { openListFile } from '../../spreadsheets/list-file.js';
import { asBadInput } from '../as-bad-input.js';
import { badInput } from '../exit.js';
import { optionName } from '../remote/failures.js';
import { mediaUrlsOf } from '../remote/media.js';
import { messageFields, type RemoteOptions, type Session } from '../remote/session.js';
import { conditionsOf } from './filter.js';

const MAX_NAME_LENGTH = 200;

/** The options that have the name and type of one of the API's fields. */
type PassedOn = Pick<BatchParams, 'text' | 'name' | 'allowDuplicates' | 'defaultCountry'> &
  Pick<BatchParams, 'sendAtColumn' | 'timeZoneColumn' | 'sendBefore' | 'dateOrder'> &
  Pick<BatchParams, 'phoneColumn' | 'countryColumn' | 'sheet' | 'encoding' | 'hiddenRows'> &
  Pick<BatchParams, 'series' | 'keyColumn' | 'fromColumn' | 'cancelMissing' | 'allowMassCancel'>;

export interface BatchOptions extends RemoteOptions, PassedOn {
  template?: string;
  list?: string;
  filter?: string[];
  audience?: string;
  copyOf?: string;
  onlyUnsent?: boolean;
  answer?: string;
  clicked?: boolean;
  notClicked?: boolean;
  skipRows?: string[];
  rate?: string;
  concurrency?: string;
  maxFailureRate?: string;
}

/** Turns the options into the API's fields. The server validates their values. */
export async function paramsOf(
  path: string | undefined,
  options: BatchOptions,
  session: Session,
): Promise<BatchParams> {
  const { text, copyOf, defaultCountry, allowDuplicates, sendAtColumn, sendBefore, dateOrder } = options;
  const { phoneColumn, countryColumn, sheet, encoding, hiddenRows, timeZoneColumn } = options;
  const { series, keyColumn, fromColumn, cancelMissing, allowMassCancel } = options;
  const fields = {
    ...messageFields(options),
    ...{ text, allowDuplicates, sendAtColumn, sendBefore, dateOrder, name: options.name },
    ...{ defaultCountry, phoneColumn, countryColumn, sheet, encoding, hiddenRows, timeZoneColumn },
    ...{ series, keyColumn, fromColumn, cancelMissing, allowMassCancel },
    skipRows: options.skipRows?.flatMap(skipRulesOf),
    concurrency: asNumber(options.concurrency),
    maxFailureRate: asNumber(options.maxFailureRate),
    rate: asNumber(options.rate),
    templateId: await idOf(session, 'template', options.template),
  };
  if (path === undefined)
    return {
      ...fields,
      copyOf,
      onlyUnsent: options.onlyUnsent,
      answer: options.answer,
      clicked: options.notClicked ? false : options.clicked,
      listId: await idOf(session, 'list', options.list),
      audienceId: await idOf(session, 'audience', options.audience),
      filter: options.filter?.flatMap((condition) => conditionsOf(condition, dateOrder)),
      // Without a column of times, the order can only be meant for the filter.
      dateOrder: options.filter && sendAtColumn === undefined ? undefined : dateOrder,
      mediaUrls: await mediaUrlsOf(options, session),
    };

  const { file, isWorkbook } = await openListFile(path).catch(asBadInput);
  // The server takes a form's blank field as left out, so `--send-at "$UNSET"` would send at once.
  const [blank] = Object.entries(fields).find(([name, value]) => value === '' && name !== 'text') ?? [];
  if (blank) throw badInput(`${optionName(blank)} must not be empty.`);
  fields.name ??= basename(path).slice(0, MAX_NAME_LENGTH);
  // A warning about hidden rows would come after the texts are sent, so the server must refuse the file instead.
  if (isWorkbook && !options.dryRun) fields.hiddenRows ??= 'refuse';
  return { ...fields, file, mediaUrls: await mediaUrlsOf(options, session) };
}

/** `Status=Cancelled,Deceased`, or the API's JSON for a name or value that holds `=` or a comma. */
export function skipRulesOf(text: string): Schemas['SkipRuleDto'][] {
  const [, column, values = ''] = /^([^[{=][^=]*)=(.*)$/s.exec(text) ?? [];
  if (column) return [{ column, values: values.split(',') }];
  try {
    return [JSON.parse(text) as Schemas['SkipRuleDto']].flat();
  } catch {
    throw badInput(
      '--skip-rows must be a column and its values, such as Status=Cancelled,Deceased, or JSON.',
    );
  }
}

/** Text that is not a number is passed on unchanged, so that the server refuses it. */
function asNumber(text: string | undefined): number | undefined {
  return (/^\d*\.?\d+$/.test(text ?? '') ? Number(text) : text) as number | undefined;
}

/** The id of the list, audience or template that an option names. */
async function idOf(
  session: Session,
  kind: 'list' | 'audience' | 'template',
  name: string | undefined,
): Promise<string | undefined> {
  if (name === undefined || isId(name.trim())) return name?.trim();
  const { data } = await session.call<{ data: { id: string; name: string }[] }>((client, request) =>
    client[`${kind}s`].list({ limit: 1000 }, request),
  );
  const [found, ...others] = data.filter((each) => each.name.toLowerCase() === name.toLowerCase());
  if (!found) throw badInput(`There is no ${kind} named "${name}".`);
  if (others.length > 0)
    throw badInput(
      `Several ${kind}s are named "${name}". Give one's id: ${[found, ...others].map(({ id }) => id).join(', ')}.`,
    );
  return found.id;
}
