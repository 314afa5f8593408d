import { STATUS_CODES } from 'node:http';
import type { ResponseObject, SchemaObject } from '@nestjs/swagger';
import { headerRefs, type HeaderName } from './headers.js';
import { hasParameter, type Operation } from './operation.js';

/** Gives the responses that a route declared their headers, and a description where they have none. */
export function describeSuccesses(operation: Operation): void {
  for (const [status, response] of Object.entries(operation.responses as Record<string, ResponseObject>)) {
    response.description ||= `${STATUS_CODES[status]}.`;
    // The WebSocket library writes the handshake itself.
    if (status === '101') continue;
    const names: HeaderName[] = ['X-Request-Id'];
    if (hasParameter(operation, 'Idempotency-Key')) names.push('Idempotent-Replayed');
    if (operation['x-etag']) names.push('ETag');
    if (isDownload(response)) names.push('Content-Disposition');
    response.headers = { ...headerRefs(...names), ...response.headers };
  }
  delete operation['x-etag'];
}

function isDownload({ content = {} }: ResponseObject): boolean {
  return Object.values(content).some(({ schema }) => (schema as SchemaObject).format === 'binary');
}
