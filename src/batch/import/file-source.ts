import { invalidField } from '../../errors/problem.js';
import type { Envelope } from '../../messaging/composer.js';
import type { Template } from '../../sms/template.js';
import { openContactList, type ContactRow, type FileOptionsDto } from '../../spreadsheets/index.js';
import { CHUNK_ROWS, type RowSource, type SourceRow } from './source.js';

export async function openFileSource(
  path: string,
  template: Template,
  { defaultCountry, category }: Envelope,
  options: FileOptionsDto & { sendAtColumn?: string },
): Promise<RowSource> {
  const list = await openContactList(path, {
    ...options,
    defaultCountry,
    // The planner applies these to every kind of source, and records each row that they leave out.
    skipRows: undefined,
    // Variables with a fallback must have a column too, or a misspelt name would send the fallback to everyone.
    variables: template.variables.map(({ name }) => name),
  });
  try {
    if (list.rowCount === 0)
      throw invalidField('file', 'has a header but no rows; add one for each recipient');
    // Only marketing needs the recipient's zone. Other batches must not lose rows over a column that they never use.
    const homeColumn =
      category === 'marketing'
        ? (list.findColumn('recipientTimeZone') ?? list.findColumn('timeZone'))
        : undefined;
    const clockColumn = options.sendAtColumn ? list.findColumn('timeZone') : undefined;
    const { columns, phoneColumn, countryColumn, sheet, sheets, encoding, warnings } = list;
    return {
      columns,
      file: { columns, phoneColumn, countryColumn, sheet, sheets, encoding },
      warnings,
      close: () => list.close(),
      async *rows() {
        const read = (row: ContactRow): SourceRow => ({
          ...row,
          to: row.phone,
          phone: () => list.phoneOf(row),
          timeZone: row.cells[homeColumn ?? -1],
          clockZone: row.cells[clockColumn ?? -1]?.trim() || undefined,
        });
        // Chunks are filled, so that a series compares the rows of a small file all together.
        let chunk: SourceRow[] = [];
        for await (const rows of list.rows()) {
          for (const row of rows) {
            if (chunk.push(read(row)) < CHUNK_ROWS) continue;
            yield chunk;
            chunk = [];
          }
        }
        if (chunk.length > 0) yield chunk;
      },
    };
  } catch (error) {
    list.close();
    throw error;
  }
}
