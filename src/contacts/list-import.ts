import { Injectable } from '@nestjs/common';
import type { Creator } from '../apps/origin.js';
import { Settings } from '../config/settings.js';
import { optedOutAmong } from '../consent/opt-out-checks.js';
import { Sql } from '../database/sql.js';
import { readCountry } from '../spreadsheets/file-options.dto.js';
import { importInSteps, readPhones } from '../spreadsheets/import-steps.js';
import {
  openContactList,
  PermissionTally,
  SpreadsheetError,
  type ContactList,
  type ContactRow,
} from '../spreadsheets/index.js';
import { NumberTally, RowCounts } from '../spreadsheets/number-tally.js';
import { LISTED_REJECTIONS } from '../spreadsheets/rejection.js';
import { SeenNumbers } from '../spreadsheets/seen-numbers.js';
import { ContactColumns, OWN_COLUMNS } from './contact-columns.js';
import { mergeRow, ImportFindings } from './contact-merge.js';
import { ContactStore, newContact } from './contact-store.js';
import { ImportedConsent } from './imported-consent.js';
import type { ListDto, ListImportDto, ListImportResultDto } from './list.dto.js';

const ALREADY_IN_LIST =
  'They are in the list now, so take them out of it, or leave them out of each campaign.';

interface Progress {
  file: ContactList;
  columns: ContactColumns;
  seen: SeenNumbers;
  numbers: NumberTally;
  repeats: RowCounts<'repeated'>;
  permissions: PermissionTally;
  findings: ImportFindings;
  consent: ImportedConsent | undefined;
  dryRun: boolean;
  maxRejections: number;
  result: ListImportResultDto;
}

/**
 * Adds a file's people to a list, in steps that commit separately. After an outage, uploading again finishes the job.
 */
@Injectable()
export class ListImport {
  constructor(
    private readonly sql: Sql,
    private readonly store: ContactStore,
    private readonly settings: Settings,
  ) {}

  async fromFile(
    list: ListDto,
    path: string,
    dto: ListImportDto,
    createdBy: Creator,
  ): Promise<ListImportResultDto> {
    const file = await this.open(path, dto);
    try {
      const columns = new ContactColumns(file, dto.nameColumn);
      const { phoneColumn, sheet, encoding } = file;
      const counts = {
        added: 0,
        updated: 0,
        rejected: 0,
        duplicates: 0,
        skipped: file.skipped,
        optedOut: 0,
        consented: 0,
      };
      const reading = { phoneColumn, nameColumns: columns.nameColumns, sheet, encoding };
      const result = { ...counts, rejections: [], warnings: [], ...reading };
      const progress: Progress = {
        file,
        columns,
        seen: new SeenNumbers(),
        numbers: new NumberTally(),
        repeats: new RowCounts(),
        permissions: new PermissionTally(file.columns),
        findings: new ImportFindings(),
        consent: ImportedConsent.of(list, dto, createdBy, file),
        dryRun: dto.dryRun ?? false,
        maxRejections: dto.maxRejections ?? LISTED_REJECTIONS,
        result,
      };
      await importInSteps(file, (rows) => this.step(list, rows, progress));
      const repeated = progress.repeats.warning(
        'repeated',
        'repeated_numbers',
        "an earlier row's number. A contact is one number, so the first row was kept.",
      );
      // Another import with `skipRows` would not undo this one, since an import removes nobody.
      const refusals = progress.permissions
        .warnings()
        .map((warning) =>
          dto.dryRun ? warning : { ...warning, message: `${warning.message} ${ALREADY_IN_LIST}` },
        );
      const { findings, numbers } = progress;
      const warnings = [
        refusals,
        progress.consent?.warnings() ?? [],
        file.warnings,
        findings.warnings(),
        numbers.warnings(phoneColumn),
        repeated ?? [],
      ];
      return { ...result, warnings: warnings.flat() };
    } finally {
      file.close();
    }
  }

  /** In an export, an attribute may hold numbers too, so there the phone column is not left to a guess. */
  private async open(path: string, dto: ListImportDto): Promise<ContactList> {
    const options = {
      ...dto,
      defaultCountry: readCountry(dto.defaultCountry) ?? this.settings.defaultCountry,
    };
    const isExport = (columns: readonly string[] = []): boolean =>
      !dto.phoneColumn && OWN_COLUMNS.every((name, index) => columns[index] === name);
    try {
      const file = await openContactList(path, options);
      if (!isExport(file.columns) || file.phoneColumn === 'phone') return file;
      file.close();
    } catch (error) {
      if (!(error instanceof SpreadsheetError) || !isExport(error.choices.columns)) throw error;
    }
    return openContactList(path, { ...options, phoneColumn: 'phone' });
  }

  private async step({ id, appId }: ListDto, rows: ContactRow[], progress: Progress): Promise<void> {
    const { file, columns, seen, numbers, repeats, permissions, findings, dryRun, result } = progress;
    const { readable, rejections } = readPhones(file, rows, columns.names);
    const phones = readable.map(({ phone }) => phone.e164);
    const optedOut = await optedOutAmong(this.sql, phones, appId);
    const kept = readable.filter(({ row, phone }) => {
      // Someone on the opt-out list is not texted anyway.
      if (!optedOut.has(phone.e164)) permissions.add(row.row, row.cells);
      const isRepeat = seen.firstRow(phone.e164, row.row);
      if (isRepeat) repeats.add('repeated', row.row);
      else numbers.add(row.row, phone);
      return !isRepeat;
    });

    const added = await this.store.change(appId, async (contacts, sql) => {
      const existing = await contacts.find(kept.map(({ phone }) => phone.e164));
      const stored = new Map(existing.map((contact) => [contact.phone, contact]));
      const merged = kept.map(({ row: { row, cells }, phone: { e164 } }) => ({
        row,
        ...mergeRow(columns, stored.get(e164) ?? newContact(e164), cells, optedOut.has(e164)),
      }));
      const ids = merged.map(({ contact }) => contact.id);
      const memberships = await contacts.memberships(ids, id);
      for (const { row, contact, findings: found, replaced } of merged) {
        const shared = memberships.get(contact.id)?.isInOthers ? replaced : [];
        findings.add(row, [
          ...shared.map((column) => ({ kind: 'changed_in_other_lists' as const, column })),
          ...found.filter(({ kind }) => kind !== 'renamed_contacts' || shared.length === 0),
        ]);
      }
      const people = kept.map(({ row, phone: { e164 } }) => ({
        row,
        phone: e164,
        isOptedOut: optedOut.has(e164),
      }));
      result.consented += (await progress.consent?.record(sql, people)) ?? 0;
      if (dryRun) return ids.filter((contactId) => !memberships.get(contactId)?.isInList).length;
      await contacts.save(merged.map(({ contact }) => contact));
      return contacts.join(ids, [id]);
    });

    result.added += added;
    result.updated += kept.length - added;
    result.rejected += rejections.length;
    result.duplicates += readable.length - kept.length;
    result.optedOut += kept.filter(({ phone }) => optedOut.has(phone.e164)).length;
    result.rejections.push(...rejections.slice(0, progress.maxRejections - result.rejections.length));
  }
}
