import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { invalidField } from '../../errors/problem.js';
import { Composer, type Envelope } from '../../messaging/composer.js';
import type { Template } from '../../sms/template.js';
import { quoteNames } from '../../spreadsheets/columns.js';
import { PermissionTally, type Warning } from '../../spreadsheets/index.js';
import { columnsOfRule, rowSkipper } from '../../spreadsheets/skip-rows.js';
import { invalidFile } from '../../spreadsheets/spreadsheet-error.js';
import { textWarnings } from '../../templates/text-warnings.js';
import { parseTime } from '../../time/times.js';
import type { BatchOptionsDto } from '../batch-requests.dto.js';
import { RowTimes } from '../reminders/row-times.js';
import { ColumnsOfTimes, unusedTimes } from '../reminders/time-columns.js';
import { ListTally } from './list-tally.js';
import { MeaninglessValues } from './meaningless-values.js';
import { RowReplies } from './row-replies.js';
import { RowSenders } from './row-senders.js';
import { candidatesOf, screen, type RowReaders, type Screened } from './screening.js';
import type { RowSource, SourceRow } from './source.js';

export interface BatchPlan {
  chunks: AsyncIterable<Screened>;
  isTimed: boolean;
  /** The column that gives each row's time, or several columns with commas between them. */
  sendAtColumn: string | null;
  /** The columns that could serve as `sendAtColumn`. */
  timeColumns: string[];
  times: RowTimes | undefined;
  /** Complete once `chunks` has ended. */
  warnings: () => Warning[];
}

/** Plans how a source's rows become messages. Bad options throw a 400 before any row is used. */
@Injectable()
export class BatchPlanner {
  constructor(
    private readonly composer: Composer,
    private readonly senders: RowSenders,
    private readonly settings: Settings,
  ) {}

  async plan(
    dto: BatchOptionsDto,
    envelope: Envelope,
    template: Template,
    source: RowSource,
  ): Promise<BatchPlan> {
    const isTimed = dto.sendAtColumn !== undefined || source.hasOwnTimes === true;
    assertTimesAgree(dto, source, isTimed);
    const { skipRows = [], allowDuplicates, sendBefore } = dto;
    const named = [...skipRows.map(({ column }) => column), dto.keyColumn ?? [], dto.fromColumn ?? []].flat();
    const readers =
      named.length > 0 && (await learnColumns(source, named)) ? readersOf(dto, source.columns) : {};
    const sample = await firstChunk(source);
    const judged = new ColumnsOfTimes(source.columns, sample);
    const columns = dto.sendAtColumn === undefined ? undefined : judged.find(dto.sendAtColumn);
    const shown = template.variables.map(({ key }) => key);
    const times = isTimed
      ? await RowTimes.open(source, judged, columns, envelope, { ...dto, shown })
      : undefined;
    const timeColumns = judged.candidates();

    // With a local time, `timeZone` is the sender's zone. Without one, it can only be meant as the recipients' zone.
    const hasLocalTime = isTimed || [dto.sendAt, dto.expiresAt].some((time) => time && !parseTime(time).ok);
    const defaultZone = hasLocalTime ? undefined : envelope.timeZone;
    const tally = new ListTally(
      dto.text ?? '',
      envelope.defaultCountry,
      this.settings.replies.optOutKeywords,
      source.file?.phoneColumn,
    );
    const permissions = new PermissionTally(source.columns);
    const values = new MeaninglessValues(template, source.columns);
    const replies = new RowReplies(envelope.question, source.columns);
    const rules = {
      allowDuplicates,
      isSeries: dto.series !== undefined,
      sendBefore,
      defaultZone,
      senders: this.senders,
    };
    const watchers = { tally, times, values, replies, permissions };
    const candidates = candidatesOf(source, template, { ...readers, times });
    return {
      chunks: screen(this.composer, envelope, candidates, { ...rules, ...watchers }),
      times,
      isTimed,
      sendAtColumn: columns?.map((index) => source.columns[index ?? -1]).join() ?? null,
      timeColumns,
      warnings: () => [
        ...permissions.warnings(),
        ...textWarnings(dto.text ?? '', source.columns),
        ...values.warnings(),
        ...replies.warnings(),
        ...(times?.warnings() ?? unusedTimes(source.isFollowUp ? [] : timeColumns)),
        ...(source.warnings ?? []),
        ...tally.warnings(),
      ],
    };
  }
}

function assertTimesAgree(dto: BatchOptionsDto, source: RowSource, isTimed: boolean): void {
  if (dto.sendAtColumn !== undefined && (dto.sendAt || source.hasOwnTimes)) {
    throw invalidField('sendAtColumn', 'cannot be given together with sendAt');
  }
  const lone = (['sendBefore', 'dateOrder', 'timeZoneColumn'] as const).find(
    (field) => dto[field] !== undefined,
  );
  if (lone && !isTimed) throw invalidField(lone, 'needs sendAtColumn, or recipients with their own sendAt');
}

/**
 * A source that is not a file learns its columns as it is read, so it is read until it has these. Resolves with whether
 * it has any rows.
 */
async function learnColumns(source: RowSource, names: string[]): Promise<boolean> {
  let hasRows = false;
  for await (const rows of source.rows()) {
    hasRows ||= rows.length > 0;
    if (hasRows && (source.file || names.every((name) => columnsOfRule(source.columns, name).length > 0)))
      break;
  }
  return hasRows;
}

function readersOf(dto: BatchOptionsDto, columns: readonly string[]): RowReaders {
  const placeOf = (field: 'keyColumn' | 'fromColumn'): number | undefined => {
    const name = dto[field];
    if (name === undefined) return undefined;
    const places = columnsOfRule(columns, name);
    if (places.length === 1) return places[0];
    const fault = places.length > 1 ? 'Several columns are named' : 'There is no column';
    throw invalidFile(`${fault} ${quoteNames([name])}. The columns are ${quoteNames(columns)}.`, field, {
      columns,
    });
  };
  return {
    skipper: dto.skipRows?.length ? rowSkipper(dto.skipRows, columns) : undefined,
    keyColumn: placeOf('keyColumn'),
    fromColumn: placeOf('fromColumn'),
  };
}

async function firstChunk(source: RowSource): Promise<SourceRow[]> {
  for await (const rows of source.rows()) if (rows.length > 0) return rows;
  return [];
}
