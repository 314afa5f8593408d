import type { FastifyRequest } from 'fastify';
import { invalidField, Problem } from '../../errors/problem.js';

const MAX_MEGABYTES = 5;
const MAX_BYTES = MAX_MEGABYTES * 1024 * 1024;
/** Room for the form's boundaries and the file's name. */
const MAX_FORM_BYTES = MAX_BYTES + 16 * 1024;

const PARSER_OPTIONS = {
  isPartAFile: () => true,
  // One byte over the maximum, so that `bytesOf` notices a file that is too large.
  limits: { fileSize: MAX_BYTES + 1 },
};

/** Reads a form whose only field is `file`. */
export async function receiveFile(request: FastifyRequest): Promise<Buffer> {
  if (Number(request.headers['content-length']) > MAX_FORM_BYTES) throw tooLarge();
  let content: Buffer | undefined;
  try {
    for await (const { fieldname = '', file } of request.isMultipart() ? request.files(PARSER_OPTIONS) : []) {
      if (fieldname !== 'file') throw invalidField(fieldname.slice(0, 100), 'is not known; send only "file"');
      if (content) throw invalidField('file', 'is given more than once; upload one file at a time');
      content = await bytesOf(file);
    }
  } catch (error) {
    // The rest of the body is drained, because many clients read no answer until they have sent everything.
    request.raw.unpipe().resume();
    if (error instanceof Problem || !(error instanceof Error)) throw error;
    throw invalidField('body', `is not a complete multipart form: ${error.message}`);
  }
  if (!content) throw invalidField('file', 'is required, in a multipart form');
  if (content.length === 0) throw invalidField('file', 'is empty');
  return content;
}

async function bytesOf(file: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of file) {
    size += chunk.length;
    if (size > MAX_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function tooLarge(): Problem {
  return new Problem(413, 'too_large', `The file is larger than ${MAX_MEGABYTES} MB.`);
}
