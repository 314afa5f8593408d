import { z } from 'zod';
import { QUESTION } from '../asking.js';
import { SERIES_INPUT } from '../series.js';
import { id, optionalText, PARALLEL_FILES, SEND_OPTIONS } from '../tool.js';
import { FILTER } from './audiences.js';

/** Inline recipients are stored in the preview token, which a model has to copy. */
const MAX_INLINE = 200;
const MAX_FILES = 20;

const RECIPIENT = z.union([
  z.string(),
  z.strictObject({
    to: z.string(),
    variables: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
    sendAt: z.string().optional(),
    reference: z.string().optional(),
  }),
]);

export const INPUT = {
  text: z.string().min(1).optional().describe('With {{column}} or {{column|fallback}}.'),
  templateId: id.optional().describe('Instead of text.'),
  recipients: z.array(RECIPIENT).min(1).max(MAX_INLINE).optional().describe('Numbers such as +12025550145.'),
  listId: id.optional().describe('A stored list, from find_contacts.'),
  filter: FILTER,
  audienceId: id.optional().describe('From list_audiences, in place of listId and filter.'),
  name: optionalText('A name for the batch.'),
  ...SEND_OPTIONS,
  defaultCountry: optionalText('Such as US, for numbers in national form. Ask the user rather than guess.'),
  sendAtColumn: optionalText("The column with each row's own time, or two as Date,Time."),
  timeZoneColumn: optionalText("The column with the zone of each row's time."),
  sendBefore: optionalText("Sends that long before each row's time, such as P1D."),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional(),
  skipRows: z
    .array(
      z.strictObject({ column: z.string(), values: z.array(z.union([z.string(), z.number(), z.boolean()])) }),
    )
    .optional()
    .describe("Leaves out rows with these values. A warning's remedy gives them."),
  allowDuplicates: z
    .boolean()
    .optional()
    .describe('Texts a number once for each of its rows, as for siblings.'),
  rate: z.int().min(1).optional().describe('The most messages a minute.'),
  fromColumn: optionalText("The column with each row's sender."),
  question: QUESTION,
  ...SERIES_INPUT,
};

export const FILE_INPUT = {
  files: z
    .array(z.string().min(1))
    .min(1)
    .max(MAX_FILES)
    .optional()
    .describe(
      'CSV or xlsx files in the configured folder. Each becomes a batch, so a number in two of them is texted twice.',
    ),
  parallelFiles: PARALLEL_FILES,
  phoneColumn: optionalText('The column with the numbers, if it is not found.'),
  countryColumn: optionalText("The column with each number's country."),
  sheet: optionalText("A workbook's sheet."),
  encoding: optionalText("A CSV file's encoding."),
  hiddenRows: z.enum(['include', 'skip']).optional(),
};
