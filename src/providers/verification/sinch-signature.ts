import { createHmac, hash } from 'node:crypto';

export interface SinchApplication {
  key: string;
  /** In base64, as the dashboard shows it. */
  secret: string;
}

const CONTENT_TYPE = 'application/json';

/** The headers of a request that is signed with an application's secret, which then need not travel. */
export function signedHeaders(
  { key, secret }: SinchApplication,
  request: { method: string; path: string; body?: string },
  timestamp = new Date().toISOString(),
): Record<string, string> {
  const { method, path, body } = request;
  const lines = [
    method,
    body ? hash('md5', body, 'base64') : '',
    CONTENT_TYPE,
    `x-timestamp:${timestamp}`,
    path,
  ];
  const signature = createHmac('sha256', Buffer.from(secret, 'base64'))
    .update(lines.join('\n'))
    .digest('base64');
  return {
    authorization: `Application ${key}:${signature}`,
    'content-type': CONTENT_TYPE,
    'x-timestamp': timestamp,
  };
}
