import type { MultipartValue } from '@fastify/multipart';
import type { FastifyRequest } from 'fastify';
import { invalidField } from '../../errors/problem.js';
import { asFormFault, parseJson } from '../../http/body-parsers.js';
import { fileTooLarge, SPREADSHEET_LIMITS } from '../limits.js';
import type { Spool, SpooledFile } from './spool.js';

type Fields = Record<string, unknown>;

const MAX_FIELD_BYTES = 32 * 1024;
const MAX_PARTS = 50;
const MAX_FORM_BYTES = SPREADSHEET_LIMITS.csvBytes + MAX_PARTS * MAX_FIELD_BYTES;

const PARSER_OPTIONS = {
  isPartAFile: (name?: string, _type?: string, filename?: string) =>
    name === 'file' || filename !== undefined,
  // One byte over the maximum, so that `Spool` notices a file that is too large and gives its own error.
  limits: { fileSize: SPREADSHEET_LIMITS.csvBytes + 1, fieldSize: MAX_FIELD_BYTES, parts: MAX_PARTS },
};

/** Receives a whole form, since fields may follow its `file`. The file is deleted when `use` ends. */
export async function withUpload<T>(
  request: FastifyRequest,
  spool: Spool,
  use: (fields: Fields, file: SpooledFile) => Promise<T>,
): Promise<T> {
  if (Number(request.headers['content-length']) > MAX_FORM_BYTES) {
    throw fileTooLarge('The file', SPREADSHEET_LIMITS.csvBytes);
  }
  const values = new Map<string, string[]>();
  let file: SpooledFile | undefined;
  try {
    try {
      for await (const part of request.parts(PARSER_OPTIONS)) {
        const name = part.fieldname ?? '';
        if (part.type === 'field') values.set(name, [...(values.get(name) ?? []), textOf(part)]);
        else if (name !== 'file')
          throw invalidField(name.slice(0, 100), 'cannot be a file; send the list as "file"');
        else if (file) throw invalidField('file', 'is given more than once; upload one list at a time');
        else file = await spool.save(part.file);
      }
    } catch (error) {
      // The rest of the body is drained, because many clients read no answer until they have sent everything.
      request.raw.unpipe().resume();
      throw asFormFault(error);
    }
    if (!file) throw invalidField('file', 'is required in a form; attach the list under that name');
    return await use(fieldsOf(values), file);
  } finally {
    if (file) await spool.remove(file.path);
  }
}

/** Takes a form with a `file`, or the file as the body. The fields come from the form or the query. */
export async function withFile<T>(
  request: FastifyRequest,
  spool: Spool,
  use: (fields: Fields, path: string) => Promise<T>,
): Promise<T> {
  const query = request.query as Fields;
  if (request.isMultipart())
    return withUpload(request, spool, (fields, { path }) => use({ ...query, ...fields }, path));
  if (!Buffer.isBuffer(request.body)) throw invalidField('file', 'is required, in a form or as the body');
  const { path } = await spool.save([request.body]);
  try {
    return await use({ ...query }, path);
  } finally {
    await spool.remove(path);
  }
}

function textOf({ fieldname, value, valueTruncated }: MultipartValue): string {
  if (valueTruncated)
    throw invalidField(fieldname.slice(0, 100), `is longer than ${MAX_FIELD_BYTES / 1024} KB`);
  // Browsers turn every line break into CRLF, which would cost a character each.
  return typeof value === 'string' ? value.replaceAll('\r\n', '\n') : JSON.stringify(value);
}

/** A blank field counts as left out, since that is how an HTML form sends it. */
function fieldsOf(values: Map<string, string[]>): Fields {
  return Object.fromEntries(
    [...values].flatMap(([name, all]): [string, unknown][] => {
      const [first = '', second] = all;
      if (second !== undefined) return [[name, all]];
      if (first === '') return [];
      const isJson = name === 'metadata' || (name === 'mediaUrls' && first.startsWith('['));
      return [[name, isJson ? parseJson(Buffer.from(first), name) : first]];
    }),
  );
}
