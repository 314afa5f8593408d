import { Textgate } from '#client';
import { BASE_PATH } from '../../../api/base.js';
import { once } from '../../../api/idempotency.js';

type OnProgress = (share: number) => void;

/** Stores the file and resolves with its URL. */
export async function uploadFile(file: File, signal: AbortSignal, onProgress: OnProgress): Promise<string> {
  const client = new Textgate({
    baseUrl: location.origin + BASE_PATH,
    retrySeconds: 0,
    fetch: (url, init) => sendWithProgress(url, init, onProgress),
  });
  const { url } = await once(['upload', file.name, file.size, file.lastModified], (keyed) =>
    client.media.upload({ file }, { ...keyed, signal }),
  );
  return url;
}

/** Stands in for `fetch`, which does not tell how much of a body has been sent. */
function sendWithProgress(url: string, init: RequestInit, onProgress: OnProgress): Promise<Response> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', url);
    new Headers(init.headers).forEach((value, name) => request.setRequestHeader(name, value));
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onload = () => {
      const headers = { 'content-type': request.getResponseHeader('content-type') ?? '' };
      resolve(new Response(request.responseText, { status: request.status, headers }));
    };
    request.onerror = request.onabort = () => reject(new Error('The upload broke off.'));
    init.signal?.addEventListener('abort', () => request.abort());
    request.send(init.body as Blob);
  });
}
