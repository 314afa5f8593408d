import { Textgate, TextgateError } from '#client';
import { idleSeconds } from './activity.js';
import { BASE_PATH } from './base.js';

export { TextgateError, type Schemas } from '#client';

export const api = new Textgate({
  baseUrl: location.origin + BASE_PATH,
  // Reads are repeated by the query cache, and a send only when the person asks.
  retrySeconds: 0,
  fetch: (url, init) =>
    fetch(url, {
      ...init,
      headers: { ...init.headers, 'x-idle-seconds': String(idleSeconds()) },
    }).catch(() => {
      throw new TextgateError(
        'connection_failed',
        'Textgate cannot be reached. Check your connection and try again.',
      );
    }),
});
