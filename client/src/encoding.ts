/** `randomUUID` is missing in a page on plain HTTP. */
export function randomToken(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}

/** Lists are separated by commas. */
export function queryString(query: object = {}): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined && value !== null);
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

export interface Body {
  type: string;
  content: string | Blob;
}

/** With a `file` it is a form, and otherwise JSON. */
export function encodeBody(params: object): Body {
  const { file, ...fields } = params as { file?: unknown };
  if (file === undefined) return { type: 'application/json', content: JSON.stringify(params) };
  if (typeof (file as Blob | null)?.stream !== 'function') {
    throw new TypeError('file must be a Blob or a File. In Node.js, use openAsBlob(path) from node:fs.');
  }
  return multipart(fields, file as Blob);
}

/** Unlike FormData, a Blob has a known length and is read only as it is sent. */
function multipart(fields: object, file: Blob): Body {
  const boundary = `textgate-${randomToken()}`;
  const head = (name: string): string =>
    `--${boundary}\r\nContent-Disposition: form-data; name="${encodeURIComponent(name)}"`;
  const texts = Object.entries(fields)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(
      ([name, value]) =>
        `${head(name)}\r\n\r\n${typeof value === 'string' ? value : JSON.stringify(value)}\r\n`,
    );
  // The server tells the format from the content.
  const parts = [
    `${texts.join('')}${head('file')}; filename="list"\r\n\r\n`,
    file,
    `\r\n--${boundary}--\r\n`,
  ];
  return { type: `multipart/form-data; boundary=${boundary}`, content: new Blob(parts) };
}
