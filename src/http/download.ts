import { pipeline, Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { BooleanField, ChoiceField } from './fields.js';
import { attachment } from './file-names.js';
import { ApiFile } from './openapi/decorators.js';

export type ExportFormat = 'csv' | 'ndjson';

const MEDIA_TYPES = {
  csv: 'text/csv; charset=utf-8',
  ndjson: 'application/x-ndjson',
  json: 'application/json; charset=utf-8',
};
const TAKES_GZIP = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i;

export class ExportQuery {
  @ChoiceField(['csv', 'ndjson'], { optional: true, description: 'The default is `csv`.' })
  format?: ExportFormat;

  @BooleanField({
    optional: true,
    description: 'Gives a .gz file. `Accept-Encoding: gzip` is also honoured.',
  })
  gzip?: boolean;
}

export function ApiDownload(): MethodDecorator {
  return ApiFile('text/csv', 'application/x-ndjson', 'application/gzip');
}

/** Streams a file. The next piece is made only when the client has read the previous piece. */
export async function sendDownload(
  reply: FastifyReply,
  name: string,
  { format = 'csv', gzip = false }: { format?: keyof typeof MEDIA_TYPES; gzip?: boolean },
  pieces: AsyncIterable<string>,
): Promise<void> {
  const encode = !gzip && TAKES_GZIP.test(reply.request.headers['accept-encoding'] ?? '');
  if (encode) reply.header('content-encoding', 'gzip');
  const text = Readable.from(pieces, { objectMode: false });
  await reply
    .type(gzip ? 'application/gzip' : MEDIA_TYPES[format])
    .header('vary', [reply.getHeader('vary') ?? [], 'accept-encoding'].flat().join(', '))
    .header('content-disposition', attachment(`${name}.${format}${gzip ? '.gz' : ''}`))
    // On an error, the pipeline destroys the gzip stream, which passes the error on to the reply.
    .send(gzip || encode ? pipeline(text, createGzip(), () => {}) : text);
}
