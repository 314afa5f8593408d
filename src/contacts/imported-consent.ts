import type { Creator } from '../apps/origin.js';
import { KNOWN_STATES, recordConsents, type ConsentStep } from '../consent/records/consents.sql.js';
import type { SqlRunner } from '../database/sql.js';
import { invalidField } from '../errors/problem.js';
import { quoteNames } from '../spreadsheets/columns.js';
import type { ContactList, ContactRow, Warning } from '../spreadsheets/index.js';
import { RowCounts } from '../spreadsheets/number-tally.js';
import { permissionReader, saysYes } from '../spreadsheets/permission-words.js';
import { invalidFile } from '../spreadsheets/spreadsheet-error.js';
import { dateReadings } from '../time/stored-dates.js';
import { DAY_MS } from '../time/zone-offset.js';
import type { ListDto, ListImportDto } from './list.dto.js';

/** An earlier date is no consent: programs write 1899-12-30 or 1970-01-01 for "never". */
const FIRST_CONSENT = Date.parse('2000-01-01');

/** Records the consent that a file's people gave elsewhere. A file never outweighs a withdrawal, whose date it cannot know. */
export class ImportedConsent {
  private readonly rows = new RowCounts<'lacking' | 'withdrawn'>();
  private readonly readers: ReturnType<typeof permissionReader>[];
  private readonly column: number | undefined;

  private constructor(
    private readonly list: ListDto,
    private readonly dto: ListImportDto,
    private readonly createdBy: Creator,
    file: ContactList,
  ) {
    const { columns } = file;
    const { consentColumn: name } = dto;
    this.readers = columns.map(permissionReader);
    this.column = name === undefined ? undefined : file.findColumn(name);
    if (name === undefined || this.column !== undefined) return;
    const message = `The file has no column ${quoteNames([name])}. Its columns are ${quoteNames(columns)}.`;
    throw invalidFile(message, 'consentColumn', { columns });
  }

  /** Undefined if the import brings no consent. */
  static of(
    list: ListDto,
    dto: ListImportDto,
    createdBy: Creator,
    file: ContactList,
  ): ImportedConsent | undefined {
    if (dto.consentSource !== undefined) return new ImportedConsent(list, dto, createdBy, file);
    const lone = (['consentWording', 'consentColumn'] as const).find((field) => dto[field] !== undefined);
    if (lone) throw invalidField(lone, 'needs consentSource, which says where these people agreed');
    return undefined;
  }

  /** Resolves with how many records it adds. Someone who has confirmed already gets no second record. */
  async record(
    sql: SqlRunner,
    people: { row: ContactRow; phone: string; isOptedOut: boolean }[],
  ): Promise<number> {
    const { id: listId, appId } = this.list;
    const known = await sql.run(KNOWN_STATES, { phones: people.map(({ phone }) => phone), listId, appId });
    const states = new Map(known.map(({ phone, state }) => [phone, state]));
    const { consentSource: source, consentWording: wording, dryRun } = this.dto;
    const agreed = { state: 'confirmed', source: 'import', wording, createdBy: this.createdBy } as const;
    const steps: ConsentStep[] = [];
    for (const {
      row: { row, cells },
      phone,
      isOptedOut,
    } of people) {
      const cell = cells[this.column ?? -1]?.trim();
      if (!this.agrees(cell, cells)) this.rows.add('lacking', row);
      else if (states.get(phone) === 'confirmed') continue;
      else if (isOptedOut || states.get(phone) === 'withdrawn') this.rows.add('withdrawn', row);
      else steps.push({ ...agreed, phone, evidence: { source, row, cell } });
    }
    if (!dryRun) await recordConsents(sql, listId, steps);
    return steps.length;
  }

  warnings(): Warning[] {
    return [
      this.rows.warning(
        'lacking',
        'no_consent',
        'no yes or date of consent, or a cell that says not to text them. No consent is recorded for them.',
      ),
      this.rows.warning(
        'withdrawn',
        'consent_not_renewed',
        'a person who has opted out or withdrawn before. A file does not renew their consent, so they must sign up again.',
      ),
    ].filter((warning) => warning !== undefined);
  }

  private agrees(cell: string | undefined, cells: string[]): boolean {
    if (this.readers.some((read, index) => read?.(cells[index]?.trim() ?? '') === 'refused')) return false;
    return cell === undefined || saysYes(cell) || isPastDate(cell);
  }
}

/** A bare number does not count, as it may be an id. */
function isPastDate(cell: string): boolean {
  const now = new Date();
  const days = /^\d{1,7}(\.\d+)?$/.test(cell) ? [] : dateReadings(cell, undefined, now.getUTCFullYear());
  return days.some(({ day }) => day * DAY_MS > FIRST_CONSENT && (day - 1) * DAY_MS <= +now);
}
