import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { changeTypeOf, CHANGE_TYPES } from '../../../src/audit/change-types.js';
import { API_KEY, newPhone } from '../../support/client.js';
import { codeIn, newUser } from '../../support/codes.js';
import { newOperator } from '../../support/operators.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

// The sandbox has every route: its own, and those of accounts.
const app = useStack({ providers: [], env: { BCRYPT_COST: '4' } });

const SCOPES = ['send', 'read', 'otp', 'admin'];
const NO_SUCH_ID = '01900000-0000-7000-8000-000000000000';

/** Opening a route to everyone takes a line here. */
const PUBLIC = [
  /^GET \/(\*|assets\/.*|docs\b.*|openapi\.json|health\/(live|ready))$/,
  /^(GET \/(l\/:token|join\/(:id|form\.css))|POST \/join\/:id)$/,
  /^(GET|POST|DELETE) \/api\/v1\/session$/,
  /^POST \/api\/v1\/operators\/(accept|invitation)$/,
  /^POST \/api\/v1\/session-from-link$/,
  /^GET \/m\/:name$/,
  /^GET \/api\/v1\/auth\/jwks\.json$/,
  /^POST \/api\/v1\/auth\/(signup|login|login\/2fa|login\/phone|login\/phone\/verify|refresh|logout)$/,
  /^POST \/api\/v1\/auth\/password\/(forgot|reset)$/,
];
const ADMIN_ONLY = [
  /^\w+ \/api\/v1\/(api-keys(?!\/current)|audit-events|prefix-blocks|code-locks|users|webhook-endpoints|integrations)\b/,
  /^DELETE \/api\/v1\/contacts\b|^GET \/api\/v1\/contacts\/:phone\/export$/,
  /^\w+ \/api\/v1\/operators($|\/:id)/,
];
/** The rules that each role passes, beside `key` and `operator`. */
const ROLES = { admin: SCOPES, sender: ['send', 'read'], agent: ['read'], viewer: ['read'] };
/** All that an agent can do and a viewer cannot. */
const AGENTS_MAY =
  /^(PATCH \/api\/v1\/conversations\/:id|PUT \/api\/v1\/messages\/:id\/answer|POST \/api\/v1\/(conversations\/:id\/(messages|notes)|opt-outs|media|messages\/:id\/cancel))$/;
/** Changes by staff that need no line in `CHANGE_TYPES`. */
const AUDIT_THEMSELVES =
  /^\w+ \/api\/v1\/(api-keys|apps|operators|users|prefix-blocks|code-locks|providers|senders|integrations)\b|^DELETE \/api\/v1\/contacts\//;
const NEITHER_SEND_NOR_ALTER_CONSENT = /\/(mcp|preview|check|verify-otp|notes|sandbox\/inbound)$/;

interface Route {
  method: string;
  url: string;
  access?: string;
}

let routes: Route[];
/** The headers of each kind of caller. */
const callers: Record<string, Record<string, string>> = { nobody: {} };

const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
const nameOf = ({ method, url }: Route) => `${method.replace('HEAD', 'GET')} ${url}`;
const newKey = async (scopes: string[]) => (await app.post('/api-keys', { scopes }).expect(201)).body;

function call({ method, url }: Route, headers: Record<string, string>) {
  const path = url.replace(':provider', 'sandbox').replace(/:\w+(\([^)]*\))?|\*/g, NO_SUCH_ID);
  return app.http[method.toLowerCase()](path).set(headers);
}

function admits(route: Route, caller: string): boolean {
  const { access = '' } = route;
  if (access === 'user') return caller === 'user';
  if (route.url === '/mcp' && !caller.endsWith(' key')) return false;
  const role = /^(\w+) operator$/.exec(caller)?.[1];
  if (role === 'agent' && AGENTS_MAY.test(nameOf(route))) return true;
  if (role) return [...ROLES[role], 'key', 'operator'].includes(access);
  if (access === 'operator') return false;
  const scope = /^(\w+) (key|session)$/.exec(caller)?.[1] ?? '';
  if (!SCOPES.includes(scope) || access === 'provider' || access === 'integration') return false;
  return access === 'key' || scope === 'admin' || scope === access;
}

async function challengeToken(): Promise<string> {
  const { me, credentials } = await newUser(app);
  const phone = newPhone();
  await me.post('/auth/phone', { phone }).expect(200);
  const { text } = await until(async () => (await app.all('/sandbox/messages', { to: phone }))[0]);
  await me.post('/auth/phone/verify', { code: codeIn(text) }).expect(200);
  await me.post('/auth/2fa/enable').expect(200);
  return (await app.as(null).post('/auth/login', credentials).expect(200)).body.challengeToken;
}

beforeAll(async () => {
  const listing = promisify(execFile)(process.execPath, ['test/support/list-routes.mjs'], { env: app.env });
  for (const scope of SCOPES) callers[`${scope} key`] = bearer((await newKey([scope])).key);
  for (const role of Object.keys(ROLES))
    callers[`${role} operator`] = (await newOperator(app, role)).api.headers;
  const removed = await newOperator(app, 'sender');
  await app.delete(`/operators/${removed.id}`).expect(204);
  const invited = await app
    .post('/operators', { email: 'new@example.com', name: 'New', role: 'admin' })
    .expect(201);
  const revoked = await newKey(['admin']);
  await app.delete(`/api-keys/${revoked.id}`).expect(200);
  const signIn = await app
    .as((await newKey(['read'])).key)
    .post('/session')
    .expect(201);
  const { tokens } = await newUser(app);
  Object.assign(callers, {
    'read session': { cookie: signIn.headers['set-cookie'][0].split(';')[0], origin: app.url },
    'session of a removed person': removed.api.headers,
    'invite token': bearer(invited.body.inviteToken),
    'revoked key': bearer(revoked.key),
    'unknown key': bearer(`${API_KEY}x`),
    user: bearer(tokens.accessToken),
    'access token in X-API-Key': { 'x-api-key': tokens.accessToken },
    'refresh token': bearer(tokens.refreshToken),
    'challenge token': bearer(await challengeToken()),
  });
  routes = JSON.parse((await listing).stdout);
}, 120_000);

it('finds every documented route, and those outside the document', async () => {
  const { paths } = (await app.http.get('/openapi.json').expect(200)).body;
  const documented = Object.entries<object>(paths).flatMap(([path, operations]) =>
    Object.keys(operations).map((method) => `${method.toUpperCase()} ${path.replace(/\{(\w+)}/g, ':$1')}`),
  );
  expect(routes.map(nameOf)).toEqual(
    expect.arrayContaining([...documented, 'GET /openapi.json', 'GET /docs']),
  );
});

it('gives every route a rule', () => {
  const rules = [...SCOPES, 'key', 'operator', 'user', 'provider', 'integration', 'public'];
  expect(routes.filter(({ access }) => !rules.includes(access ?? ''))).toEqual([]);
});

it('gives each the rule of its kind', () => {
  const misruled = routes.filter((route) => {
    const { access, url } = route;
    if ((access === 'public') !== PUBLIC.some((pattern) => pattern.test(nameOf(route)))) return true;
    if ((access === 'provider') !== url.startsWith('/webhooks/')) return true;
    if ((access === 'integration') !== /^\/(hooks|cgi-bin|2010-04-01|v2)(\/|$)/.test(url)) return true;
    if ((access === 'otp') !== url.endsWith('-otp')) return true;
    if ((access === 'operator') !== url.startsWith('/api/v1/operators/me/')) return true;
    if (access === 'user') return !url.startsWith('/api/v1/auth/');
    if (access === 'read' && !/^(GET |POST \/api\/v1\/audiences\/preview$)/.test(nameOf(route))) return true;
    return ADMIN_ONLY.some((pattern) => pattern.test(nameOf(route))) && access !== 'admin';
  });
  expect(misruled).toEqual([]);
});

it('refuses every wrong kind of caller on every closed route', async () => {
  const admitted: string[] = [];
  for (const route of routes.filter(({ access }) => access !== 'public')) {
    const wrong = Object.keys(callers).filter((caller) => !admits(route, caller));
    const answers = await Promise.all(wrong.map((caller) => call(route, callers[caller])));
    answers.forEach(({ status }, index) => {
      if (status !== 401 && status !== 403) admitted.push(`${nameOf(route)} gave ${wrong[index]} ${status}`);
    });
  }
  expect(admitted).toEqual([]);
}, 120_000);

it('puts every export, and every change that staff can make, in the audit trail', () => {
  const changes = routes.filter(
    ({ method, url, access }) =>
      (!/GET|HEAD/.test(method) || (method === 'GET' && url.endsWith('/export'))) &&
      [...SCOPES, 'key'].includes(access!),
  );
  const recorded = changes.filter(({ method, url }) => changeTypeOf(method, url));
  expect(recorded).toHaveLength(Object.keys(CHANGE_TYPES).length);
  const others = changes.filter((route) => !recorded.includes(route)).map(nameOf);
  expect(
    others.filter((name) => !AUDIT_THEMSELVES.test(name) && !NEITHER_SEND_NOR_ALTER_CONSENT.test(name)),
  ).toEqual([]);
});

it('lets the right kinds through, so that those refusals mean something', async () => {
  const refused: string[] = [];
  const signsOut = (route: Route) => Number(nameOf(route) === 'DELETE /api/v1/operators/me/sessions');
  const closed = routes.filter(({ access }) => access !== 'public' && access !== 'provider');
  for (const route of closed.sort((a, b) => signsOut(a) - signsOut(b))) {
    const program = route.access === 'user' ? 'user' : `${route.access === 'key' ? 'otp' : route.access} key`;
    const right = [program, ...Object.keys(ROLES).map((role) => `${role} operator`)];
    for (const caller of right.filter((each) => admits(route, each))) {
      const { status } = await call(route, callers[caller]);
      if ([401, 403].includes(status) || status >= 500)
        refused.push(`${nameOf(route)} gave ${caller} ${status}`);
    }
  }
  expect(refused).toEqual([]);
}, 120_000);
