import type { Parsed } from './parsed.js';
import type { ProblemCode } from './problem-codes.js';

export interface FieldError {
  field: string;
  message: string;
}

interface ProblemExtras {
  errors?: FieldError[];
  retryAfterSeconds?: number;
  /** More members of the answer, beside the standard ones. */
  members?: Record<string, unknown>;
}

/** An error for the client, sent as `application/problem+json`. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    readonly code: ProblemCode,
    detail: string,
    readonly extras: ProblemExtras = {},
  ) {
    super(detail);
  }
}

/** `reason` reads on from the field's name: `fieldError('to', 'is too short')`. */
export function fieldError(field: string, reason: string): FieldError {
  return { field, message: `${field} ${reason}` };
}

export function invalidFields(errors: FieldError[]): Problem {
  const detail = errors.map(({ message }) => message.replace(/\.$/, '')).join('; ');
  return new Problem(400, 'invalid_request', `${detail}.`, { errors });
}

export function invalidField(field: string, reason: string): Problem {
  return invalidFields([fieldError(field, reason)]);
}

/** The parsed value, or a 400 that names the field. */
export function valueOf<T>(field: string, parsed: Parsed<T>): T {
  if (parsed.ok) return parsed.value;
  throw invalidField(field, parsed.reason);
}

export function notFound(what: string): Problem {
  return new Problem(404, 'not_found', `There is no such ${what}.`);
}

/** The other record that stands in the way, so that a page can name it and link to it. */
export interface Related {
  kind: 'schedule' | 'auto_reply' | 'message' | 'audience';
  id: string;
  name: string | null;
}

export function conflict(code: ProblemCode, detail: string, related?: Related): Problem {
  return new Problem(409, code, detail, related && { members: { related } });
}

export function tooLarge(detail: string): Problem {
  return new Problem(413, 'too_large', detail);
}

export function tooManyRequests(code: ProblemCode, detail: string, retryAfterSeconds: number): Problem {
  return new Problem(429, code, detail, { retryAfterSeconds: Math.max(1, Math.ceil(retryAfterSeconds)) });
}

export function unavailable(detail: string): Problem {
  return new Problem(503, 'unavailable', detail, { retryAfterSeconds: 2 });
}
