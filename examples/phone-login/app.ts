// A web app that logs people in by phone, and shows each the texts that they have sent it.
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { SignatureError, TextgateError, verifyWebhook, type Textgate } from 'textgate-client';

const PURPOSE = 'login';
const MAX_BODY_BYTES = 64 * 1024;
const FILES: Record<string, [name: string, type: string]> = {
  'GET /': ['index.html', 'text/html'],
  'GET /login.js': ['login.js', 'text/javascript'],
  'GET /style.css': ['style.css', 'text/css'],
};

type Route = (request: IncomingMessage, response: ServerResponse) => Promise<object> | object;

/** A message that the visitor may be shown. */
class Refused extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly waitSeconds?: number,
  ) {
    super(message);
  }
}

/** The API key stays in here: a page must never hold one. */
export function createApp(textgate: Textgate, webhookSecret: () => string): Server {
  // A real app keeps these in its database.
  const phonesBySession = new Map<string, string>();
  const textsByEvent = new Map<string, { from?: string | null; text?: string }>();

  const routes: Record<string, Route> = {
    'POST /login/start': async (request) => {
      const { phone } = await readForm(request);
      const clientIp = request.socket.remoteAddress;
      const { resendAt } = await textgate.otp.send({ phone, purpose: PURPOSE, clientIp });
      // In seconds, as the visitor's clock may be wrong.
      return { waitSeconds: Math.ceil((Date.parse(resendAt) - Date.now()) / 1000) };
    },

    'POST /login/verify': async (request, response) => {
      const { phone, code } = await readForm(request);
      await textgate.otp.verify({ phone, code, purpose: PURPOSE });
      const session = randomUUID();
      phonesBySession.set(session, phone);
      response.setHeader('set-cookie', `example_session=${session}; HttpOnly; SameSite=Strict; Path=/`);
      return {};
    },

    'GET /me': (request) => {
      const phone = phonesBySession.get(sessionOf(request));
      return {
        phone,
        texts: [...textsByEvent.values()].filter(({ from }) => from === phone).map(({ text }) => text),
      };
    },

    'POST /logout': (request) => ({ ended: phonesBySession.delete(sessionOf(request)) }),

    'POST /webhooks/textgate': async (request) => {
      const event = await verifyWebhook(await readBody(request), request.headers, webhookSecret());
      // By its id, as an event may come twice.
      if (event.type === 'message.received') textsByEvent.set(event.id, event.data);
      return {};
    },
  };

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const name = `${request.method} ${request.url}`;
    response.setHeader('content-security-policy', "default-src 'self'; img-src data:");
    if (name in FILES) {
      const [file, type] = FILES[name];
      response.setHeader('content-type', `${type}; charset=utf-8`);
      return void response.end(await readFile(new URL(`public/${file}`, import.meta.url)));
    }
    if (!(name in routes)) throw new Refused(404, 'There is no such page.');
    sendJson(response, 200, await routes[name](request, response));
  }

  return createServer((request, response) => {
    answer(request, response).catch((error: unknown) => {
      const { status, message, waitSeconds } = forVisitor(error);
      sendJson(response, status, { error: message, waitSeconds });
    });
  });
}

/** Textgate words its errors for you, the developer. These are for the person at the page. */
function forVisitor(error: unknown): Refused {
  if (error instanceof Refused) return error;
  if (error instanceof SignatureError) return new Refused(401, error.message);
  if (error instanceof TextgateError) {
    const { code, status, retryAfterSeconds } = error;
    if (code === 'invalid_code') return new Refused(400, 'That code is wrong or has expired.');
    if (code === 'opted_out')
      return new Refused(409, 'This number has opted out. Text START to us, then try again.');
    if (code === 'invalid_request' || code === 'number_refused')
      return new Refused(400, 'We cannot text that number. Please check it.');
    if (code === 'resend_too_soon')
      return new Refused(429, 'A code was just sent. Enter that one.', retryAfterSeconds);
    if (status === 429) return new Refused(429, 'Too many tries. Please wait a while.', retryAfterSeconds);
  }
  console.error(error);
  return new Refused(503, 'Logging in does not work right now. Please try again shortly.');
}

async function readForm(request: IncomingMessage): Promise<{ phone: string; code: string }> {
  const form = new URLSearchParams((await readBody(request)).toString());
  // One spelling for each person, and the one in which webhooks name them.
  const phone = (form.get('phone') ?? '').replace(/\(0\)|[\s().-]/g, '');
  if (!/^\+\d+$/.test(phone))
    throw new Refused(400, 'Begin with + and the country code, as in +1 202 555 0145.');
  return { phone, code: form.get('code') || '-' };
}

async function readBody(request: IncomingMessage): Promise<Buffer> {
  let body = Buffer.alloc(0);
  for await (const chunk of request as AsyncIterable<Buffer>) {
    body = Buffer.concat([body, chunk]);
    if (body.length > MAX_BODY_BYTES) throw new Refused(413, 'That is too much.');
  }
  return body;
}

function sessionOf({ headers }: IncomingMessage): string {
  return /\bexample_session=([\w-]+)/.exec(headers.cookie ?? '')?.[1] ?? '';
}

function sendJson(response: ServerResponse, status: number, value: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
}
