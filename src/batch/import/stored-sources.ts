import { Injectable } from '@nestjs/common';
import { Selections, type Selected, type Target } from '../../audiences/selection/selections.js';
import { membersOf } from '../../contacts/contacts.sql.js';
import { Sql } from '../../database/sql.js';
import { refuse, type Parsed } from '../../errors/parsed.js';
import { invalidField } from '../../errors/problem.js';
import type { Envelope } from '../../messaging/composer.js';
import { ERASED } from '../../messaging/sql/retired.sql.js';
import { filler, variableKey, type Template } from '../../sms/template.js';
import { cellError } from '../../spreadsheets/cells.js';
import { quoteNames } from '../../spreadsheets/columns.js';
import { rowsListedIn } from '../../spreadsheets/row-lists.js';
import type { WarnedRecipientDto, Warning } from '../../spreadsheets/warning.js';
import type { BatchState } from '../batch-views.js';
import type { OutcomeRow, Cells } from '../batch.sql.js';
import { RowSelections, type Selection } from '../row-selection.js';
import { CHUNK_ROWS, readTemplate, timeBefore, type RowSource, type SourceRow } from './source.js';
import { inBraces, VariableColumns } from './variable-columns.js';

export interface CopyRules {
  /** Keeps only the rows that the batch's cancel at this time stopped. */
  stoppedAt?: Date;
  keepsSenders: boolean;
  /** Each new text shares its answer and its appointment with the text that it copies. */
  asksAgain: boolean;
}

/** Recipients that are in the database already. The caller has checked whose they are. */
@Injectable()
export class StoredSources {
  constructor(
    private readonly sql: Sql,
    private readonly selections: RowSelections,
    private readonly audiences: Selections,
  ) {}

  /** A contact that the filter cannot judge becomes a rejected row. */
  async ofContacts(target: Target, template: Template): Promise<RowSource & { size?: number }> {
    const wholeListId = target.filter.length === 0 ? target.listId : null;
    const now = new Date();
    const count = wholeListId ? undefined : await this.audiences.count(target, now);
    const pages = (): AsyncIterable<Selected[]> =>
      wholeListId ? membersOf(this.sql, wholeListId) : this.audiences.contacts(target, now);
    const columns = new VariableColumns(template);
    columns.cellsOf({ phone: '', name: '' });
    async function* rows(): AsyncGenerator<SourceRow[]> {
      let row = 0;
      for await (const contacts of pages()) {
        yield contacts.map(({ phone, name, attributes, timeZone, unreadable }) => ({
          row: ++row,
          to: phone,
          name: name ?? undefined,
          cells: columns.cellsOf({ ...attributes, phone, name }),
          timeZone: timeZone ?? undefined,
          clockZone: timeZone ?? undefined,
          problem:
            unreadable &&
            `The filter cannot judge this contact: ${quoteNames([unreadable.attribute])} ${unreadable.reason}.`,
        }));
      }
    }

    let read = 0;
    for await (const chunk of rows()) {
      read += chunk.length;
      if (columns.missing().length === 0) break;
    }
    const missing = read > 0 ? columns.missing() : [];
    const lack = `uses ${inBraces(missing)}, which no contact in the ${wholeListId ? 'list' : 'audience'} has`;
    if (missing.some(({ hasFallback }) => !hasFallback)) {
      throw invalidField('text', `${lack}; they have ${quoteNames(columns.names)}`);
    }
    columns.addMissing();
    const warning = {
      code: 'unknown_variable',
      message: `The text ${lack}, so all get the fallback.`,
      count: read,
    };
    const warnings = [...(count?.warnings ?? []), ...(missing.length > 0 ? [warning] : [])];
    return { columns: columns.names, rows, isList: true, warnings, size: count?.size };
  }

  /** The selected rows of a batch, except those that were erased or superseded. */
  ofBatch(selection: Selection, template: Template, envelope: Envelope, rules: CopyRules): RowSource {
    const { columns, batches } = selection;
    assertHasColumns(template, columns);
    const { selections } = this;
    const zoneColumn = columns.map(variableKey).indexOf('timezone');
    const isCopied = (row: OutcomeRow): boolean =>
      row.to !== ERASED && !row.superseded && (!rules.stoppedAt || wasStopped(row, rules.stoppedAt));
    async function* rows(): AsyncGenerator<SourceRow[]> {
      let count = 0;
      for await (const page of selections.pages(selection, true, CHUNK_ROWS)) {
        yield page.filter(isCopied).map(({ row, to, cells, timeZone, ownZone, appointment, ...earlier }) => ({
          // The rows of several batches share numbers.
          row: batches.length > 1 ? ++count : row,
          to,
          cells: cells ?? [],
          timeZone: timeZone ?? undefined,
          clockZone: cells?.[zoneColumn]?.trim() || (ownZone ?? undefined),
          reference: earlier.reference ?? undefined,
          from: rules.keepsSenders ? (earlier.ownSender ?? undefined) : undefined,
          repeats: rules.asksAgain ? earlier.firstId : undefined,
          time: rules.asksAgain && appointment ? timeBefore(appointment, appointment, envelope) : undefined,
        }));
      }
    }
    return { columns, rows, isFollowUp: (selection.filter.answer ?? selection.filter.clicked) !== null };
  }
}

/** A message that was canceled singly, before its batch was, should not be sent at all. */
function wasStopped({ status, updatedAt }: OutcomeRow, canceledAt: Date): boolean {
  if (status === 'canceled') return updatedAt >= canceledAt;
  // A large batch's messages are canceled a step at a time.
  return status === 'queued' || status === 'scheduled';
}

/** Checks that a batch's stored rows have a column for each variable of a new text. */
function assertHasColumns({ variables }: Template, columns: readonly string[]): void {
  const keys = columns.map(variableKey);
  const missing = variables.filter(({ key }) => !keys.includes(key));
  if (missing.length > 0) {
    const kept = columns.length > 0 ? `its columns are ${quoteNames(columns)}` : 'it has kept no columns';
    throw invalidField('text', `uses ${inBraces(missing)}, which the batch does not have; ${kept}`);
  }
  const twice = variables.filter(({ key }) => keys.indexOf(key) !== keys.lastIndexOf(key));
  if (twice.length > 0) throw invalidField('text', `uses ${inBraces(twice)}, but two columns have that name`);
}

/** Fills a new template from the stored cells of a batch's rows. */
export function newTexts(
  { columns, mediaUrls }: BatchState,
  text: string,
): (row: { cells: Cells }) => Parsed<string> {
  const template = readTemplate({ text, mediaUrls });
  assertHasColumns(template, columns);
  const fill = filler(template, columns);
  const used = template.variables.map(({ key, name }) => ({
    name,
    place: columns.map(variableKey).indexOf(key),
  }));
  return ({ cells }) => {
    const broken = used.find(({ name, place }) => cellError(cells?.[place] ?? '', name));
    return broken ? refuse(`would show a spreadsheet's error for {{${broken.name}}}`) : fill(cells ?? []);
  };
}

/**
 * Adds the contacts behind the row numbers in a list's warnings. Use it only in answers: stored warnings name nobody.
 */
export async function withRecipients(warnings: Warning[], source: RowSource): Promise<Warning[]> {
  const wanted = new Set(warnings.flatMap(({ message }) => rowsListedIn(message)));
  if (!source.isList || wanted.size === 0) return warnings;
  const found = new Map<number, WarnedRecipientDto>();
  for await (const rows of source.rows()) {
    for (const { row, to, name = null } of rows)
      if (wanted.has(row)) found.set(row, { row, phone: to, name });
    if (found.size === wanted.size) break;
  }
  return warnings.map((warning) => {
    const recipients = rowsListedIn(warning.message).flatMap((row) => found.get(row) ?? []);
    return recipients.length > 0 ? { ...warning, recipients } : warning;
  });
}
