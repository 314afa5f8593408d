import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Settings } from '../config/settings.js';
import { retryingConflicts } from '../database/database-errors.js';
import { Sql } from '../database/sql.js';
import { valueOf } from '../errors/problem.js';
import { validated } from '../http/validation.js';
import { parseCountry } from '../sms/phone/countries.js';
import { importInSteps, readPhones } from '../spreadsheets/import-steps.js';
import { openContactList, type ContactRow } from '../spreadsheets/index.js';
import { findNames } from '../spreadsheets/columns.js';
import { NumberTally } from '../spreadsheets/number-tally.js';
import { LISTED_REJECTIONS } from '../spreadsheets/rejection.js';
import { SeenNumbers } from '../spreadsheets/seen-numbers.js';
import { withFile } from '../spreadsheets/upload/form.js';
import { Spool } from '../spreadsheets/upload/spool.js';
import { listedAmong } from './opt-out-checks.js';
import { OptOutMarks } from './opt-out-marks.js';
import { OptOutImportDto, type OptOutImportResultDto } from './opt-out.dto.js';
import { addOptOuts } from './opt-outs.sql.js';

/**
 * Adds a file's numbers in steps that commit one by one. In one long transaction, its rows would block a STOP
 * from any of those numbers until the end.
 */
@Injectable()
export class OptOutImport {
  constructor(
    private readonly sql: Sql,
    private readonly spool: Spool,
    private readonly settings: Settings,
  ) {}

  fromRequest(request: FastifyRequest): Promise<OptOutImportResultDto> {
    return withFile(request, this.spool, async (fields, path) =>
      this.fromFile(path, await validated(OptOutImportDto, fields, 'text')),
    );
  }

  private async fromFile(path: string, dto: OptOutImportDto): Promise<OptOutImportResultDto> {
    const defaultCountry = dto.defaultCountry
      ? valueOf('defaultCountry', parseCountry(dto.defaultCountry))
      : this.settings.defaultCountry;
    const list = await openContactList(path, { ...dto, defaultCountry, variables: [] });
    const tally = new NumberTally();
    const marks = new OptOutMarks(list.columns);
    const seen = new SeenNumbers();
    const result: OptOutImportResultDto = {
      total: 0,
      added: 0,
      alreadyListed: 0,
      rejected: 0,
      skipped: list.skipped,
      rejections: [],
      phoneColumn: list.phoneColumn,
      sheet: list.sheet,
      encoding: list.encoding,
      warnings: [...list.warnings],
    };
    const { maxRejections = LISTED_REJECTIONS } = dto;
    const names = findNames(list.columns);
    const store = async (step: ContactRow[]): Promise<void> => {
      const rows = step.filter((row) => row.problem || marks.isOptOut(row));
      const { readable, rejections } = readPhones(list, rows, names);
      for (const { row, phone } of readable) tally.add(row.row, phone);
      const phones = readable.map(({ phone }) => phone.e164);
      const added = dto.dryRun ? await this.countNew(phones, seen) : await this.add(phones, dto.note);
      result.skipped += step.length - rows.length;
      result.total += rows.length;
      result.added += added;
      result.alreadyListed += phones.length - added;
      result.rejected += rejections.length;
      result.rejections.push(...rejections.slice(0, maxRejections - result.rejections.length));
    };
    try {
      await importInSteps(list, store, result);
      result.warnings.push(...marks.warnings(), ...tally.warnings(list.phoneColumn));
      return result;
    } finally {
      list.close();
    }
  }

  private async countNew(phones: string[], seen: SeenNumbers): Promise<number> {
    const listed = await listedAmong(this.sql, phones);
    return phones.filter((phone) => !listed.get(phone) && !seen.firstRow(phone, 1)).length;
  }

  private add(phones: string[], note: string | undefined): Promise<number> {
    return retryingConflicts(() => addOptOuts(this.sql, phones, { source: 'import', detail: note }));
  }
}
