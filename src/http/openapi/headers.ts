import type { HeaderObject, ReferenceObject } from '@nestjs/swagger';

const text = { type: 'string' };

export const HEADERS = {
  'X-Request-Id': {
    description:
      "Names the request in the log. It is the request's own `X-Request-Id`, if that is up to 100 letters, digits and `_.:-`. Missing only when the URL cannot be read.",
    schema: text,
  },
  'Retry-After': { description: 'Seconds to wait.', required: true, schema: { type: 'integer', minimum: 1 } },
  'Idempotent-Replayed': {
    description:
      'Present when this is the stored answer to an earlier request with the same `Idempotency-Key`.',
    schema: { type: 'string', enum: ['true'] },
  },
  ETag: {
    description:
      'Names this version of the fields that can be edited, for `If-Match`. It needs the scope `read`.',
    schema: text,
  },
  'Content-Disposition': { description: 'With a file: `attachment`, and its name.', schema: text },
  'Set-Cookie': { description: 'Sets or clears the session cookie.', required: true, schema: text },
  'WWW-Authenticate': {
    description: 'How to send credentials.',
    required: true,
    schema: { type: 'string', enum: ['Bearer'] },
  },
} satisfies Record<string, HeaderObject>;

export type HeaderName = keyof typeof HEADERS;

export function headerRefs(...names: HeaderName[]): Record<string, ReferenceObject> {
  return Object.fromEntries(names.map((name) => [name, { $ref: `#/components/headers/${name}` }]));
}
