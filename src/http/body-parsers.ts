import type { FastifyInstance, FastifyRequest } from 'fastify';
import { invalidField, Problem } from '../errors/problem.js';
import { unstorableReason } from '../sms/text.js';

const MAX_DEPTH = 20;
const UTF8 = new TextDecoder('utf-8', { fatal: true });
const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

/** Clients send JSON. The body of a provider or an integration stays bytes, since its signature may cover them. */
export function installBodyParsers(fastify: FastifyInstance): void {
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (request, body: Buffer, done) => {
    let parsed: unknown;
    try {
      parsed = parseBody(request, body);
    } catch (error) {
      return done(error as Error);
    }
    done(null, parsed);
  });
}

function parseBody(request: FastifyRequest, body: Buffer): unknown {
  const { access, rawBody } = request.routeOptions.config;
  if (access === 'provider' || access === 'integration' || rawBody) return body;
  if (body.length === 0 || request.is404) return undefined;
  if (!/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(request.headers['content-type'] ?? '')) {
    throw new Problem(
      415,
      'unsupported_media_type',
      'Send the body as JSON, with "Content-Type: application/json".',
    );
  }
  return parseJson(body, 'body');
}

/** Parses JSON that is safe to walk and to store. Otherwise throws a 400 that names `field` or the faulty part. */
export function parseJson(bytes: Buffer, field: string): unknown {
  if (isTooDeep(bytes)) throw invalidField(field, `is nested more than ${MAX_DEPTH} deep`);
  let text: string;
  let value: unknown;
  try {
    text = UTF8.decode(bytes);
  } catch {
    throw invalidField(field, 'is not valid UTF-8');
  }
  try {
    value = JSON.parse(text);
  } catch (error) {
    const place = /at position \d+/.exec((error as Error).message)?.[0];
    throw invalidField(field, place ? `is not valid JSON: the fault is ${place}` : 'is not valid JSON');
  }
  // Valid JSON in valid UTF-8 can hold an unstorable character only as an escape.
  if (text.includes('\\u')) assertStorable(value, field === 'body' ? '' : field);
  return value;
}

/** Scans the bytes, so that a megabyte of brackets is refused before it is parsed. */
function isTooDeep(bytes: Buffer): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    if (byte === QUOTE) inString = !inString;
    else if (inString) index += byte === BACKSLASH ? 1 : 0;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    else if ((byte === OPEN_LIST || byte === OPEN_OBJECT) && ++depth > MAX_DEPTH) return true;
  }
  return false;
}

function assertStorable(value: unknown, path: string): void {
  if (typeof value === 'string') {
    const reason = unstorableReason(value);
    if (reason) throw invalidField(path || 'body', reason);
  } else if (typeof value === 'object' && value !== null) {
    for (const [key, inner] of Object.entries(value)) {
      assertStorable(key, path);
      assertStorable(inner, Array.isArray(value) ? `${path}[${key}]` : path ? `${path}.${key}` : key);
    }
  }
}

/** Turns the multipart parser's errors into a 400. A system error, such as a full disk, stays as it is. */
export function asFormFault(error: unknown): unknown {
  if (error instanceof Problem || !(error instanceof Error) || 'syscall' in error) return error;
  return invalidField('body', `is not a complete multipart form: ${error.message}`);
}
