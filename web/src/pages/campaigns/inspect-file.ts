import { whileUnchanged } from '../../api/chosen-file.js';
import { TextgateError } from '../../api/client.js';
import { aboutRows } from '../../api/row-wording.js';
import { BLANK_DRAFT, dryRun, type Draft } from './campaign-draft.js';

const HEAD_BYTES = 256 * 1024;
const NEWLINE = 10;

export interface Inspection {
  columns: string[];
  /** Empty when the person has to choose. */
  phoneColumn: string;
  /** Why the phone column should be checked. */
  doubt?: string;
  countryColumn?: string | null;
  timeColumns?: string[];
  sheets?: string[];
  sheet?: string | null;
  encoding?: string | null;
}

/** What the file holds, from a dry run of its first rows. */
export async function inspectFile({ file, sheet, encoding, defaultCountry }: Draft): Promise<Inspection> {
  const country = /^[a-z]{2}$/i.test(defaultCountry) ? defaultCountry : '';
  const inspect = async (part: File | undefined): Promise<Inspection> => {
    try {
      const report = await dryRun({
        ...BLANK_DRAFT,
        file: part,
        sheet,
        encoding,
        defaultCountry: country,
        text: 'Hello',
      });
      const doubt = report.warnings.find(({ code }) =>
        ['guessed_column', 'other_phone_columns', 'someone_elses_number'].includes(code),
      );
      const { columns, phoneColumn, sheets } = report;
      return {
        ...report,
        columns: columns ?? [],
        phoneColumn: phoneColumn ?? '',
        sheets: sheets ?? [],
        doubt: doubt && aboutRows(doubt.message),
      };
    } catch (error) {
      if (!(error instanceof TextgateError)) throw error;
      const { columns, sheets = [] } = error.problem;
      if (!columns && sheets.length < 2) throw error;
      return {
        columns: columns ?? [],
        phoneColumn: '',
        sheets,
        doubt: columns ? 'The file leaves this open.' : aboutRows(error.message),
      };
    }
  };
  if (!file || file.size <= HEAD_BYTES || /\.xlsx$/i.test(file.name)) return inspect(file);
  const head = new Uint8Array(await whileUnchanged(file, () => file.slice(0, HEAD_BYTES).arrayBuffer()));
  // The cut may fall inside a quoted cell; then only the whole file can be read.
  return inspect(new File([head.subarray(0, head.lastIndexOf(NEWLINE))], file.name)).catch(() =>
    inspect(file),
  );
}
