import { rowsListedIn } from '../../spreadsheets/row-lists.js';
import type { WarnedRecipientDto, Warning } from '../../spreadsheets/warning.js';
import type { RowSource } from './source.js';

/** Says who the rows in a stored list's warnings are. Only for answers, as a stored warning names nobody. */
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
