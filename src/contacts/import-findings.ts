import { quoteNames } from '../spreadsheets/columns.js';
import type { Warning } from '../spreadsheets/index.js';
import { RowCounts } from '../spreadsheets/number-tally.js';

/** Each warning by its code. The words read on from "Row 3 has". */
const WARNINGS = {
  changed_in_other_lists: (columns: string): string =>
    `the number of a contact who is in another list too, and another value in ${columns}. A number is one contact, so the other lists get the new values. To keep them apart, make a campaign from each file itself.`,
  renamed_contacts: (columns: string): string =>
    `the number of a stored contact, but another name in ${columns}. The new name replaces the old. If two people share the number, make a campaign from the file itself.`,
  kept_old_values: (columns: string): string =>
    `no value for ${columns}, so the contact keeps the old one. If that is out of date, fill in the cell and import again, or edit the contact.`,
  unknown_time_zones: (columns: string): string =>
    `a value in ${columns} that is not a known time zone, so it is not used. Write a name such as America/New_York, and import again.`,
  cell_errors: (columns: string): string =>
    `a spreadsheet error such as #N/A in ${columns}, so that cell is not used. Correct it, and import again.`,
  long_cells: (columns: string): string =>
    `more in ${columns} than a contact can hold, so that cell is not used. A name takes 200 characters, and the attributes 4 KB in all. Shorten it, and import again.`,
};

/** Something in a row's column that the person who imports it should know. */
export interface Finding {
  kind: keyof typeof WARNINGS;
  column: string;
}

/** Gathers an import's findings into one warning of each kind. */
export class ImportFindings {
  private readonly rows = new RowCounts<Finding['kind']>();
  private readonly columns = new Map<Finding['kind'], Set<string>>();

  add(row: number, findings: Finding[]): void {
    for (const kind of new Set(findings.map((finding) => finding.kind))) this.rows.add(kind, row);
    for (const { kind, column } of findings)
      this.columns.set(kind, (this.columns.get(kind) ?? new Set()).add(column));
  }

  warnings(): Warning[] {
    return [...this.columns].flatMap(
      ([kind, columns]) => this.rows.warning(kind, kind, WARNINGS[kind](quoteNames([...columns]))) ?? [],
    );
  }
}
