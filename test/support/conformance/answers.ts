import { DOCUMENT, faultsOf, resolved } from './schemas.js';

type Headers = Record<string, string | string[] | undefined>;

export interface Answer {
  status: number;
  headers: Headers;
  body: any;
}

/** From a worker, or for a route that is switched off. Any operation can get it, as its `default` says. */
const NOT_SERVED = /^(No route answers|This process is a worker)/;

// The fewest parameters first, so that /messages/export is not taken for /messages/{id}.
const PATHS = Object.keys(DOCUMENT.paths)
  .sort((a, b) => a.split('{').length - b.split('{').length)
  .map((path) => ({ path, pattern: new RegExp(`^${path.replace(/\{\w+}/g, '[^/]*')}/?$`) }));

const WEBHOOK = DOCUMENT.paths['/api/v1/webhook-endpoints'].post.callbacks.event['{$request.body#/url}'].post;
const FRAME = DOCUMENT.paths['/api/v1/events/stream'].get.responses[101];

export function answerMismatches(method: string, url: string, answer: Answer): string[] {
  const { status, body } = answer;
  if (status === 404 && NOT_SERVED.test(body?.detail)) return [];
  // Without the query, and without the path of PUBLIC_URL.
  const called = url.replace(/\?.*/s, '').replace(/^(\/[\w-]+)*?(?=\/api\/v1\/)/, '');
  const path = PATHS.find(({ path, pattern }) => DOCUMENT.paths[path][method] && pattern.test(called))?.path;
  const route = `${method.toUpperCase()} ${path ?? called} ${status}`;
  // The dashboard's pages are no part of the API.
  if (!path)
    return called.startsWith('/api/v1/') && status < 400 ? [`${route}: the route is not documented`] : [];

  const response = resolved(DOCUMENT.paths[path][method].responses[status]);
  if (!response) return [`${route}: the status is not documented${body?.code ? ` (code ${body.code})` : ''}`];
  const faults = [...responseHeaderFaults(response, answer), ...contentFaults(response, answer)];
  if (status >= 400 && !response['x-codes'].includes(body?.code))
    faults.push(`the code ${body?.code} is not documented`);
  return faults.map((fault) => `${route}: ${fault}`);
}

export function frameMismatches(event: any): string[] {
  const faults = faultsOf(FRAME.content['application/json'].schema, event, 'event');
  return faults.map((fault) => `Socket frame ${event.type}: ${fault}`);
}

export function webhookMismatches(headers: Headers, event: any): string[] {
  const faults = [
    ...WEBHOOK.parameters.flatMap((header: any) => headerFaults(header.name, header, headers)),
    ...contentFaults(WEBHOOK.requestBody, { headers, body: event }),
  ];
  return faults.map((fault) => `Webhook ${event.type}: ${fault}`);
}

/** Only the headers that the document knows count: it leaves out those of HTTP itself, CORS and browser policy. */
function responseHeaderFaults(response: any, { headers }: Answer): string[] {
  return Object.keys(DOCUMENT.components.headers).flatMap((name) => {
    const header = resolved(response.headers?.[name]);
    if (header) return headerFaults(name, header, headers);
    return name.toLowerCase() in headers ? [`the header ${name} is not documented`] : [];
  });
}

function headerFaults(name: string, { required, schema }: any, headers: Headers): string[] {
  const value = headers[name.toLowerCase()];
  if (value === undefined) return required ? [`the header ${name} is missing`] : [];
  return faultsOf(schema, schema.type === 'integer' ? Number(value) : String(value), `the header ${name}`);
}

function contentFaults({ content }: any, { headers, body }: Omit<Answer, 'status'>): string[] {
  const type = headers['content-type']?.toString().split(';')[0];
  if (!type) return content ? ['the content type is missing'] : [];
  if (!content?.[type]) return [`the content type ${type} is not documented`];
  return /[/+]json$/.test(type) ? faultsOf(content[type].schema, body, 'body') : [];
}
