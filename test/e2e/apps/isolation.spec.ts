import { execFile } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { promisify } from 'node:util';
import { Webhook } from 'standardwebhooks';
import { newApp, type TestApp } from '../../support/apps.js';
import { createBatch, newPhones, untilBatch } from '../../support/batches.js';
import { newPhone } from '../../support/client.js';
import { codeIn } from '../../support/codes.js';
import { openStream, useReceivers } from '../../support/events.js';
import { newIntegration } from '../../support/integrations.js';
import { newList } from '../../support/lists.js';
import { newOperator } from '../../support/operators.js';
import { runProgram } from '../../support/program.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

// The sandbox has every route.
const admin = useStack({ providers: [] });
const newReceiver = useReceivers();

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
/** Both apps text this person, from the same number. */
const PERSON = newPhone();

const textBack = async (from: string, text: string) =>
  (await admin.post('/sandbox/inbound', { from, text }).expect(200)).body;
const lastText = (to: string, pattern = /./) =>
  until(
    async () => (await admin.all('/sandbox/messages', { to })).find(({ text }) => pattern.test(text))?.text,
  );

/** Gives an app one of everything. Each text holds `word`. */
async function furnish(word: string) {
  const app = await newApp(admin);
  const { api } = app;
  const sent = await api.send({ to: PERSON, text: word, metadata: { word } });
  await api.untilStatus(sent.id, 'delivered');
  const inbound = await textBack(PERSON, `Thanks, ${word}`);
  const scheduled = await api.send({ text: word, sendAt: TOMORROW });
  const batch = await createBatch(api, [newPhone(), `${word} 1`], {
    text: word,
    name: word,
    sendAt: TOMORROW,
  });
  const cron = { cron: '0 9 1 1 *', timeZone: 'UTC' };
  const schedule = (await api.post('/schedules', { to: PERSON, text: word, ...cron }).expect(201)).body;

  const [leaver, listed] = [newPhone(), newPhone()];
  await api.untilStatus((await api.send({ to: leaver, text: word })).id, 'delivered');
  const stop = await textBack(leaver, `STOP\n${word}`);
  await api.post('/auth/send-otp', { phone: newPhone(), purpose: word }).expect(200);
  const listId = await newList(api, ['phone,name', `${listed},${word}`], word);
  await api
    .post(`/lists/${listId}/subscribe`, { phone: listed, confirmed: true, evidence: word })
    .expect(202);
  await api.post('/opt-outs', { phone: listed, note: word }).expect(201);
  const template = (await api.post('/templates', { name: word, text: word }).expect(201)).body;
  const filter = [{ attribute: 'name', is: word }];
  const audience = (await api.post('/audiences', { name: word, listId, filter }).expect(201)).body;
  const rule = (await api.post('/auto-replies', { keywords: [word], text: word }).expect(201)).body;
  const own = { address: word, provider: 'sandbox', appId: app.id, countries: ['GB'] };
  const sender = (await admin.post('/senders', own).expect(201)).body;
  const operator = await newOperator(admin, 'sender', word, app.id);
  await operator.api
    .patch(`/conversations/${inbound.conversationId}`, { assigneeId: operator.id })
    .expect(200);
  await operator.api.post(`/conversations/${inbound.conversationId}/notes`, { text: word }).expect(201);
  const [event] = (await api.get('/events?type=message.received').expect(200)).body.data;

  const ids = {
    messages: [sent.id, inbound.id, scheduled.id, stop.id],
    batches: [batch.id],
    schedules: [schedule.id],
    conversations: [inbound.conversationId, stop.conversationId],
    events: [event.id],
    lists: [listId],
    templates: [template.id],
    audiences: [audience.id],
    'auto-replies': [rule.id],
    senders: [sender.id],
  };
  const secrets = [word, app.id, app.keyId, operator.id, ...Object.values(ids).flat()];
  return { ...app, operator, word, ids, secrets, optedOut: [leaver, listed], scheduled, sent, inbound };
}

let [mine, theirs]: Awaited<ReturnType<typeof furnish>>[] = [];
let routes: { method: string; url: string; access: string; forApps?: boolean }[];

beforeAll(async () => {
  const listing = promisify(execFile)(process.execPath, ['test/support/list-routes.mjs'], { env: admin.env });
  mine = await furnish('apricot');
  theirs = await furnish('blueberry');
  routes = JSON.parse((await listing).stdout);
}, 120_000);

const leaks = (text: string) => theirs.secrets.filter((secret) => text.includes(secret));

const nameOf = ({ method, url }) => `${method} ${url.replace('/api/v1', '').replace(/\(.*\)/, '')}`;
const isForApps = ({ access, forApps }: any) => forApps || ['send', 'read', 'otp', 'key'].includes(access);

/** The two kinds of caller that an app has. */
const CALLERS = ['key', 'operator'] as const;
const clientOf = (caller: string) => (caller === 'key' ? mine.api : mine.operator.api);
const headersOf = (caller: string) =>
  caller === 'key' ? { 'x-api-key': mine.key } : mine.operator.api.headers;

describe('every route that an app may call', () => {
  const rule = { keywords: ['x'], text: 'x' };
  /** The status for the other app's ids, and a body that would pass. A new route needs a line here. */
  const COVERED: Record<string, [status: number, body?: object]> = {
    'GET /messages': [200],
    'POST /messages': [202, { to: newPhone(), text: 'Hello' }],
    'GET /messages/export': [200],
    'POST /messages/:id/retry': [404, {}],
    'POST /messages/preview': [200, { text: 'Hello' }],
    'GET /messages/:id': [404],
    'PATCH /messages/:id': [404, { text: 'Changed' }],
    'POST /messages/:id/cancel': [404],
    'PUT /messages/:id/answer': [404, { name: 'unclear' }],
    'GET /messages/:id/media/:index': [404],
    // It takes no id. uploads.spec.ts checks whose the file becomes.
    'POST /media': [400],
    'GET /batches': [200],
    'POST /batches': [202, { text: 'Hello', recipients: [newPhone()] }],
    'GET /batches/:id': [404],
    'PATCH /batches/:id': [404, { text: 'Changed' }],
    'POST /batches/:id/pause': [404],
    'POST /batches/:id/resume': [404],
    'POST /batches/:id/cancel': [404],
    'POST /batches/:id/retry': [404, {}],
    'GET /batches/:id/rejections': [404],
    'GET /batches/:id/answers': [404],
    'GET /batches/:id/export': [404],
    'GET /schedules': [200],
    'POST /schedules': [201, { to: PERSON, text: 'Hello', cron: '0 9 1 1 *', timeZone: 'UTC' }],
    'GET /schedules/:id': [404],
    'PATCH /schedules/:id': [404, { paused: true }],
    'DELETE /schedules/:id': [404],
    'GET /conversations': [200],
    'GET /conversations/:id': [404],
    'PATCH /conversations/:id': [404, { status: 'closed' }],
    'GET /conversations/:id/messages': [404],
    'POST /conversations/:id/messages': [404, { text: 'Hello' }],
    'GET /conversations/:id/notes': [404],
    'POST /conversations/:id/notes': [404, { text: 'Hello' }],
    'GET /contacts': [200],
    'GET /contacts/:phone': [404],
    'POST /contacts/:phone/remove': [404],
    'PUT /contacts/:phone': [200, {}],
    'GET /lists': [200],
    'POST /lists': [201, { name: 'List' }],
    'GET /lists/:id': [404],
    'PATCH /lists/:id': [404, { name: 'Changed' }],
    'DELETE /lists/:id': [404],
    'POST /lists/:id/import': [404],
    'GET /lists/:id/export': [404],
    'POST /lists/:id/subscribe': [404, { phone: newPhone(), confirmed: true, evidence: 'Paper' }],
    'POST /lists/:id/unsubscribe': [404, { phone: newPhone() }],
    'GET /consents': [200],
    'GET /consents/export': [200],
    'PUT /lists/:id/contacts/:phone': [404],
    'DELETE /lists/:id/contacts/:phone': [404],
    'GET /audiences': [200],
    'POST /audiences': [201, { name: 'All', filter: [] }],
    'POST /audiences/preview': [200, { filter: [] }],
    'GET /audiences/:id': [404],
    'PATCH /audiences/:id': [404, { name: 'Changed' }],
    'DELETE /audiences/:id': [404],
    'GET /templates': [200],
    'POST /templates': [201, { name: 'Note', text: 'Hello' }],
    'GET /templates/:id': [404],
    'PATCH /templates/:id': [404, { text: 'Changed' }],
    'DELETE /templates/:id': [404],
    'GET /opt-outs': [200],
    'POST /opt-outs': [201, { phone: newPhone() }],
    'GET /opt-outs/export': [200],
    'GET /opt-outs/:phone': [200],
    'GET /opt-outs/:phone/history': [200],
    'GET /events': [200],
    'GET /events/:id': [404],
    'GET /events/stream': [426],
    'POST /auth/send-otp': [200, { phone: newPhone() }],
    'POST /auth/verify-otp': [401, { phone: newPhone(), code: '000000' }],
    'GET /verifications': [200],
    'GET /verifications/countries': [200],
    'GET /stats': [200],
    'GET /api-keys/current': [200],
    // Its tools call the routes above, with the same key.
    'POST /mcp': [400, {}],
    'GET /mcp': [405],
    'DELETE /mcp': [405],
    'GET /usage': [200],
    'GET /conversations/assignees': [200],
    'GET /conversations/:id/assignees': [404],
    'GET /conversations/numbers': [200],
    'GET /auto-replies': [200],
    'POST /auto-replies': [201, { keywords: ['y'], text: 'y', enabled: false }],
    'GET /auto-replies/:id': [404],
    'PATCH /auto-replies/:id': [404, { text: 'Changed' }],
    'DELETE /auto-replies/:id': [404],
    'GET /senders': [200],
    'GET /senders/:id': [404],
    'GET /provider-types': [200],
    'GET /providers': [403],
    'GET /providers/:name': [403],
    'GET /metrics': [403],
    'GET /sandbox/messages': [403],
    'POST /sandbox/inbound': [403, { from: PERSON, text: 'START' }],
  };
  const open = () => routes.filter((route) => route.method !== 'HEAD' && isForApps(route));
  /** No role but admin has `otp`, and MCP takes no session. */
  const statusForOperator = ({ url, access }) => (access === 'otp' ? 403 : url === '/mcp' ? 401 : undefined);

  it('is covered here', () => {
    expect(open().map(nameOf).sort()).toEqual(Object.keys(COVERED).sort());
  });

  it.each(CALLERS)("shows its %s nothing of another app's, and changes nothing", async (caller) => {
    const { id: ruleId } = (await admin.post('/auto-replies', { ...rule, enabled: false }).expect(201)).body;
    const targets = {
      ...theirs.ids,
      'auto-replies': [ruleId, ...theirs.ids['auto-replies']],
      'opt-outs': theirs.optedOut,
      contacts: theirs.optedOut.slice(1),
      providers: ['sandbox'],
    };
    const state = () =>
      Promise.all(
        [
          '/batches',
          '/schedules',
          '/conversations',
          '/contacts',
          '/lists',
          '/templates',
          '/audiences',
          '/auto-replies',
        ].map((path) => theirs.api.all(path)),
      );
    await theirs.api.untilStatus((await theirs.api.all('/messages'))[0].id, 'delivered');
    const before = await state();

    // Last, as it gives this app a contact with that number.
    for (const route of open().sort((a, b) => Number(a.method === 'PUT') - Number(b.method === 'PUT'))) {
      const [usual, body] = COVERED[nameOf(route)];
      const status = (caller === 'operator' && statusForOperator(route)) || usual;
      for (const target of route.url.includes(':') ? targets[route.url.split('/')[3]] : ['']) {
        const path = route.url
          .replace(/:index.*/, '0')
          .replace(/:\w+/, target)
          .replace(':phone', theirs.optedOut[1]);
        const answer = await admin.http[route.method.toLowerCase()](path)
          .set(headersOf(caller))
          .send(body && 'phone' in body ? { ...body, phone: newPhone() } : body);
        expect([nameOf(route), answer.status, leaks(answer.text)]).toEqual([nameOf(route), status, []]);
      }
    }
    await mine.api.post(`/contacts/${theirs.optedOut[1]}/remove`).expect(204);
    expect(await state()).toEqual(before);
    expect(await theirs.api.message(theirs.scheduled.id)).toMatchObject(theirs.scheduled);
  });

  it.each(CALLERS)("is closed to its %s if it is the installation's", async (caller) => {
    const closed = routes.filter(({ access, forApps }) => access === 'admin' && !forApps);
    const statuses = new Set();
    for (const { method, url } of closed) {
      const path = url.replace(/:\w+(\([^)]*\))?/g, url.includes('/operators/') ? mine.operator.id : mine.id);
      statuses.add((await admin.http[method.toLowerCase()](path).set(headersOf(caller))).status);
    }
    expect([...statuses]).toEqual([403]);
  });

  it.each(CALLERS)("finds its %s nothing through a filter with the other's ids", async (caller) => {
    const api = clientOf(caller);
    const filters = [
      ...[`/messages?appId=${theirs.id}`, `/messages?batchId=${theirs.ids.batches[0]}`],
      ...[`/messages?conversationId=${theirs.ids.conversations[0]}`, `/messages?phone=${theirs.optedOut[0]}`],
      ...[`/messages?q=${theirs.word}`, `/messages?q=${theirs.optedOut[0].slice(2)}`],
      ...[`/consents?phone=${theirs.optedOut[1]}`, `/consents?listId=${theirs.ids.lists[0]}`],
      `/batches?series=${theirs.ids.batches[0]}`,
      ...['batches', 'schedules', 'conversations', 'auto-replies', 'audiences'].map(
        (list) => `/${list}?appId=${theirs.id}`,
      ),
      ...[
        `/conversations?assigneeId=${theirs.operator.id}`,
        `/conversations?q=${theirs.word}&includeTexts=true`,
      ],
    ];
    for (const path of filters)
      expect([path, (await api.get(path).expect(200)).body.data]).toEqual([path, []]);
    await api.get(`/events?appId=${theirs.id}`).expect(404);
    await api.get(`/conversations/numbers?appId=${theirs.id}`).expect(404);
    await api.get(`/stats?appId=${theirs.id}`).expect(404);
    await api.get(`/usage?appId=${theirs.id}`).expect(404);
    await api.get(`/senders?appId=${theirs.id}`).expect(404);
    await api.post('/messages/preview', { to: PERSON, text: 'Hello', appId: theirs.id }).expect(404);
    expect(await api.all('/contacts', { q: theirs.word })).toEqual([]);
    expect(leaks((await api.get(`/consents/export?listId=${theirs.ids.lists[0]}`).expect(200)).text)).toEqual(
      [],
    );
  });

  it.each(CALLERS)("keeps its %s from the other's list, template or batch", async (caller) => {
    const api = clientOf(caller);
    const [[listId], [templateId], [copyOf]] = [theirs.ids.lists, theirs.ids.templates, theirs.ids.batches];
    const cron = { cron: '0 9 1 1 *', timeZone: 'UTC' };
    const requests = [
      api.get(`/contacts?listId=${listId}`),
      api.put(`/contacts/${PERSON}`, { listIds: [listId] }),
      api.put(`/contacts/${PERSON}?appId=${theirs.id}`, {}),
      api.post('/messages', { to: PERSON, templateId }),
      api.post('/messages/preview', { templateId }),
      ...[{ listId, text: 'Hi' }, { copyOf }, { recipients: [PERSON], templateId }].map((body) =>
        api.post('/batches', body),
      ),
      api.post('/audiences/preview', { listId, filter: [] }),
      api.post('/audiences', { name: 'Theirs', listId, filter: [] }),
      api.patch(`/audiences/${mine.ids.audiences[0]}`, { listId }),
      api.post('/batches', { audienceId: theirs.ids.audiences[0], text: 'Hi' }),
      api.post('/schedules', { audienceId: theirs.ids.audiences[0], text: 'Hi', ...cron }),
      api.patch(`/schedules/${mine.ids.schedules[0]}`, { audienceId: theirs.ids.audiences[0] }),
      api.post('/schedules', { listId, text: 'Hi', ...cron }),
      api.patch(`/schedules/${mine.ids.schedules[0]}`, { listId }),
    ];
    expect((await Promise.all(requests)).map(({ status }) => status)).toEqual(requests.map(() => 404));
  });

  it('exports only its own, past the first page too', async () => {
    const apps = [await newApp(admin), await newApp(admin)];
    for (const { api } of apps) await createBatch(api, newPhones(600), { sendAt: TOMORROW });
    const { text } = await apps[1].api.get('/messages/export').expect(200);
    expect([text.trim().split('\n').length, text.includes(apps[0].id)]).toEqual([601, false]);
  });

  it('is scoped for a dashboard session too', async () => {
    const cookie = (await mine.api.post('/session').expect(201)).headers['set-cookie'][0].split(';')[0];
    const { text } = await admin.http.get('/api/v1/messages').set({ cookie, origin: admin.url }).expect(200);
    expect([text.includes(mine.word), leaks(text)]).toEqual([true, []]);
  });
});

describe("every route of an app's integration", () => {
  const PHONE = newPhone();
  const SECRET = 'zitadel-signing-key';
  const now = () => Math.floor(Date.now() / 1000);
  const bearer = (secret) => ({ authorization: `Bearer ${secret.replace('Bearer ', '')}` });
  /** For each type that is called at a URL with its id: a body that texts `to`, and the headers that show a secret. */
  const HOOKS: Record<
    string,
    [body: (to: string) => object, headers: (secret: string, body: string) => object]
  > = {
    webhook: [(to) => ({ to, text: 'Hello' }), bearer],
    alertmanager: [(to) => ({ groupKey: to, alerts: [{}] }), bearer],
    authentik: [(To) => ({ To, Body: '123456' }), bearer],
    logto: [(to) => ({ to, payload: { code: '123456' } }), bearer],
    supabase: [
      (phone) => ({ sms: { phone, otp: '123456' } }),
      (secret, body, time = now()) => ({
        ...{ 'webhook-id': 'a', 'webhook-timestamp': time },
        'webhook-signature': new Webhook(secret.slice(3)).sign('a', new Date(time * 1000), body),
      }),
    ],
    zitadel: [
      (recipientPhoneNumber) => ({ contextInfo: { recipientPhoneNumber }, args: { code: '123456' } }),
      (secret, body, time = now()) => ({
        'zitadel-signature': `t=${time},v1=${createHmac('sha256', secret).update(`${time}.${body}`).digest('hex')}`,
      }),
    ],
  };
  /** The status for the other app's ids in a request with this app's own login, and a form that would pass. */
  const TWILIO: Record<string, [status: number, form?: object]> = {
    'POST /2010-04-01/Accounts/:accountSid/Messages.json': [201, { To: PHONE, Body: 'Hello' }],
    'GET /2010-04-01/Accounts/:accountSid/Messages.json': [200],
    'GET /2010-04-01/Accounts/:accountSid/Messages/:sid.json': [404],
    'POST /2010-04-01/Accounts/:accountSid/Messages/:sid.json': [404, { Status: 'canceled' }],
    'DELETE /2010-04-01/Accounts/:accountSid/Messages/:sid.json': [405],
    'POST /v2/Services/:serviceSid/Verifications': [201, { To: newPhone(), Channel: 'sms' }],
    'GET /v2/Services/:serviceSid/Verifications/:sid': [404],
    'POST /v2/Services/:serviceSid/Verifications/:sid': [400],
    'POST /v2/Services/:serviceSid/VerificationCheck': [404, { To: PHONE, Code: '123456' }],
  };
  /** These refuse every call. */
  const UNKNOWN_PATHS = /^\/(2010-04-01|v2\/Services)(\/\*)?$/;

  const ofType = (start: string) =>
    routes.filter(({ method, url }) => method !== 'HEAD' && url.startsWith(start));
  /** One of this app's, and one of the other's. */
  const pairOf = (type: string, fields: (appId: string) => object = () => ({})) =>
    Promise.all([mine, theirs].map(({ id }) => newIntegration(admin, type, { appId: id, ...fields(id) })));
  const ownersOf = async (to: string) => [
    ...new Set((await admin.all('/messages', { to })).map(({ appId }) => appId)),
  ];

  it('is covered here', () => {
    const hooks = Object.keys(HOOKS).flatMap((type) => ofType(`/hooks/${type}/`));
    const others = routes.filter(
      (route) =>
        route.access === 'integration' &&
        route.method !== 'HEAD' &&
        !hooks.includes(route) &&
        !UNKNOWN_PATHS.test(route.url),
    );
    expect(others.map(nameOf).sort()).toEqual(
      [...Object.keys(TWILIO), 'GET /cgi-bin/sendsms', 'POST /cgi-bin/sendsms'].sort(),
    );
  });

  it.each(Object.keys(HOOKS))('sends a call from %s as its own app, and as no other', async (type) => {
    const [to, [bodyFor, headersFor]] = [newPhone(), HOOKS[type]];
    const [own, other] = await pairOf(
      type,
      (id) => ({ alertmanager: { to: [to] }, zitadel: { secret: SECRET + id } })[type] ?? {},
    );
    const secret = own.setup.secret ?? own.path.split('/').at(-1);
    const body = JSON.stringify(bodyFor(to));
    for (const { method, url } of ofType(`/hooks/${type}/`)) {
      const call = ({ id }) =>
        admin.http[method.toLowerCase()](url.replace(':id', id).replace(':secret', secret))
          .query(method === 'GET' ? bodyFor(to) : {})
          .set(headersFor(secret, body))
          .type('json')
          .send(method === 'GET' ? undefined : body);
      expect([url, (await call(other)).status, (await call(own)).status]).toEqual([url, 401, 200]);
    }
    expect(await ownersOf(to)).toEqual([mine.id]);
  });

  it("sends Kannel's calls as its own app, and never from the other's sender", async () => {
    const [[own, other], to] = [await pairOf('kannel'), newPhone()];
    const fields = { username: own.setup.username, password: own.setup.password, to };
    const get = (given) => admin.http.get(own.path).query({ ...given, text: 'Hello' });
    const post = (given) =>
      admin.http
        .post(own.path)
        .set(
          Object.fromEntries(
            Object.entries<string>(given).map(([name, value]) => [`x-kannel-${name}`, value]),
          ),
        )
        .type('text')
        .send('Hello');
    for (const call of [get, post]) {
      await call({ ...fields, username: other.setup.username }).expect(403);
      await call({ ...fields, from: theirs.word }).expect(403);
      await call(fields).expect(202);
    }
    expect(await ownersOf(to)).toEqual([mine.id]);
  });

  it("shows Twilio's callers nothing of another app's, and changes nothing", async () => {
    const [own, other] = (await pairOf('twilio')).map(({ setup }) => setup);
    const call = (name: string, login, ids, form?: object) => {
      const [method, url] = name.split(' ');
      const path = url
        .replace(':accountSid', ids.accountSid)
        .replace(':serviceSid', ids.verifyServiceSid)
        .replace(':sid', ids.sid);
      return admin.http[method.toLowerCase()](path)
        .auth(login.accountSid, login.authToken)
        .type('form')
        .send(form);
    };
    const [create, start] = Object.keys(TWILIO).filter((name) => TWILIO[name][0] === 201);
    const later = { To: PHONE, Body: theirs.word, ScheduleType: 'fixed', SendAt: TOMORROW };
    const message = (await call(create, other, other, later).expect(201)).body;
    const code = (
      await call(start, other, other, { To: PHONE, Channel: 'sms', CustomCode: '123456' }).expect(201)
    ).body;

    for (const [name, [status, form]] of Object.entries(TWILIO)) {
      const sid = name.includes('/v2/') ? code.sid : message.sid;
      const answer = await call(name, own, { ...own, sid }, form);
      expect([name, answer.status, leaks(answer.text)]).toEqual([name, status, []]);
      expect([400, 401, 404]).toContain((await call(name, own, { ...other, sid }, form)).status);
    }
    await call(create, own, own, { To: PHONE, Body: 'Hello', From: theirs.word }).expect(403);
    const [fetchMessage, fetchCode] = Object.keys(TWILIO).filter((name) => /^GET .*:sid/.test(name));
    await call(fetchMessage, other, { ...other, sid: message.sid }).expect(200, /"status":"scheduled"/);
    await call(fetchCode, other, { ...other, sid: code.sid }).expect(200, /"status":"pending"/);
  });

  it("cannot be given the other app's list or sender", async () => {
    const create = (fields) =>
      admin.post('/integrations', { name: 'Hook', type: 'webhook', appId: mine.id, ...fields });
    await create({ listId: theirs.ids.lists[0] }).expect(400);
    await create({ from: theirs.word }).expect(403);
  });
});

describe('every other route', () => {
  /** Why each needs no check against another app. A new route needs a reason here, or a test. */
  const EXEMPT = [
    // The same for everyone.
    /^GET \/(\*|assets\/.*|docs\b.*|openapi\.json|health\/\w+|join\/form\.css|auth\/jwks\.json)$/,
    // Users' accounts are the installation's, and each caller reaches only their own.
    /^\w+ \/auth\/(signup|login|refresh|logout|password|me|phone|2fa)\b/,
    // A person's own sign-in.
    /^\w+ \/(session|session-from-link|operators\/(accept|invitation|me\/.*))$/,
    // Providers are the installation's. Which app gets an inbound text is tested below.
    /^(GET|POST) \/webhooks\/:provider\/(inbound|status|status\/:messageId)$/,
    // Providers fetch a file without credentials. Its name is 128 random bits, which only its uploader is told.
    /^GET \/m\/:name$/,
  ];

  it('is tested here, or has a reason not to be', () => {
    const others = routes.filter(
      (route) =>
        route.method !== 'HEAD' && !isForApps(route) && !['admin', 'integration'].includes(route.access),
    );
    const unexplained = others.map(nameOf).filter((name) => !EXEMPT.some((pattern) => pattern.test(name)));
    expect(unexplained.sort()).toEqual(['GET /join/:id', 'GET /l/:token', 'POST /join/:id']);
  });

  it("gives a sign-up on a public form only to the list's app", async () => {
    const phone = newPhone();
    const signUp = { keywords: ['PLUMS'], prompt: 'Reply YES.', welcome: 'Welcome.', form: true };
    const { id } = (await mine.api.post('/lists', { name: 'Offers', signUp }).expect(201)).body;
    expect(leaks((await admin.http.get(`/join/${id}`).expect(200)).text)).toEqual([]);
    await admin.http
      .post(`/join/${id}`)
      .set(theirs.operator.api.headers)
      .type('form')
      .send({ phone })
      .expect(200);
    const seenBy = async ({ api }: TestApp) => [
      (await api.all('/consents', { phone })).length,
      (await api.all('/messages', { to: phone })).length,
    ];
    expect([await seenBy(mine), await seenBy(theirs)]).toEqual([
      [1, 1],
      [0, 0],
    ]);
  });

  it("tells only the message's app of a click on a short link", async () => {
    const { id, text } = await mine.api.send({ text: 'https://shop.example/sale', shortenLinks: true });
    await mine.api.untilStatus(id, 'delivered');
    const agent = 'Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0';
    await admin.http.get(new URL(text).pathname).set('user-agent', agent).expect(302);
    await until(async () => (await mine.api.all('/events', { type: 'link.clicked' }))[0]);
    expect(await theirs.api.all('/events', { type: 'link.clicked' })).toEqual([]);
  });
});

describe("a key that is no app's", () => {
  it.each(['messages', 'batches', 'schedules', 'conversations', 'events'])(
    'sees the %s of all, or of the app that it names',
    async (list) => {
      const idsOf = async (query = {}) => (await admin.all(`/${list}`, query)).map(({ id }) => id);
      expect(await idsOf()).toEqual(expect.arrayContaining([...mine.ids[list], ...theirs.ids[list]]));
      const filtered = await idsOf({ appId: mine.id });
      expect(filtered).toEqual(expect.arrayContaining(mine.ids[list]));
      expect(leaks(filtered.join())).toEqual([]);
    },
  );

  it('is told whose a thing is, and who made it', async () => {
    const owner = { appId: mine.id, createdBy: { kind: 'key', id: mine.keyId, name: 'Till' } };
    const [row] = await admin.all('/messages', { batchId: mine.ids.batches[0] });
    const [batch, schedule] = await Promise.all(
      ['batches', 'schedules'].map(async (list) => (await admin.get(`/${list}/${mine.ids[list][0]}`)).body),
    );
    expect([mine.sent, await admin.message(mine.sent.id), row, batch, schedule]).toMatchObject(
      Array(5).fill(owner),
    );
    expect(mine.inbound).toMatchObject({ appId: mine.id, createdBy: null });
    expect(await admin.send()).toMatchObject({ appId: null, createdBy: { name: 'API_KEY setting' } });
  });

  it("replies within an app's thread", async () => {
    const thread = mine.inbound.conversationId;
    const { body } = await admin
      .post(`/conversations/${thread}/messages`, { text: 'From staff' })
      .expect(202);
    expect(body).toMatchObject({
      appId: mine.id,
      conversationId: thread,
      createdBy: { name: 'API_KEY setting' },
    });
    const texts = (await mine.api.all(`/conversations/${thread}/messages`)).map(({ text }) => text);
    expect(texts).toEqual(['From staff', 'Thanks, apricot', 'apricot']);
  });
});

describe('an inbound text', () => {
  it('goes to the app that last texted the person, or else to the installation', async () => {
    const to = newPhone();
    expect((await textBack(to, 'Anyone?')).appId).toBeNull();
    const later = await mine.api.send({ to, sendAt: TOMORROW });
    await untilBatch(theirs.api, (await createBatch(theirs.api, [to])).id, { counts: { delivered: 1 } });
    expect((await textBack(to, 'Who is this?')).appId).toBe(theirs.id);

    await mine.api.patch(`/messages/${later.id}`, { sendAt: null }).expect(200);
    await mine.api.untilStatus(later.id, 'delivered');
    expect((await textBack(to, 'And this?')).appId).toBe(mine.id);
    await admin.untilStatus((await admin.send({ to })).id, 'delivered');
    expect((await textBack(to, 'Thanks')).appId).toBeNull();
  });

  it('stops every app with one STOP, whose history only its own app sees whole', async () => {
    const [to] = theirs.optedOut;
    await mine.api.untilStatus((await mine.api.send({ to })).id, 'suppressed');
    const messageOf = async ({ api }: TestApp) => (await api.all(`/opt-outs/${to}/history`))[0].messageId;
    expect([await messageOf(mine), await messageOf(theirs)]).toEqual([null, theirs.ids.messages[3]]);
  });
});

it('keeps codes apart', async () => {
  const phone = newPhone();
  await mine.api.post('/auth/send-otp', { phone }).expect(200);
  const code = codeIn(await lastText(phone));
  for (let guess = 0; guess < 6; guess++)
    await theirs.api.post('/auth/verify-otp', { phone, code }).expect(401);
  await admin.post('/auth/verify-otp', { phone, code }).expect(401);
  await theirs.api.post('/auth/send-otp', { phone }).expect(200);
  await mine.api.post('/auth/verify-otp', { phone, code }).expect(200);
  expect(await mine.api.all('/events', { type: 'otp.verified' })).toHaveLength(1);
  expect(await theirs.api.all('/events', { type: 'otp.verified' })).toEqual([]);
});

it('keeps idempotency keys and statistics apart', async () => {
  const apps = [await newApp(admin), await newApp(admin)];
  const body = { to: newPhone(), text: 'Hello' };
  for (const { api, id } of apps) {
    const answer = await api.post('/messages', body).set('idempotency-key', 'same').expect(202);
    expect(answer.body.appId).toBe(id);
  }
  await apps[0].api.send({ sendAt: TOMORROW });
  const stats = [
    apps[0].api.get('/stats'),
    apps[1].api.get('/stats'),
    admin.get(`/stats?appId=${apps[0].id}`),
  ];
  const seen = (await Promise.all(stats)).map(({ body }) => [body.totals.outbound, body.queue[1].scheduled]);
  expect(seen).toEqual([
    [2, 1],
    [1, 0],
    [2, 1],
  ]);
});

it("gives sockets and endpoints their app's events, whole, while the other app is busy", async () => {
  const receiver = await newReceiver();
  const endpoint = (await admin.post('/webhook-endpoints', { url: receiver.url, appId: mine.id }).expect(201))
    .body;
  const streams = await Promise.all(
    [mine, theirs].map(({ key }) =>
      openStream(admin, 'type=message.updated', { headers: { 'x-api-key': key } }),
    ),
  );
  const sent = await Promise.all(
    [theirs, mine].flatMap(({ api, word }) =>
      Array.from({ length: 10 }, async () => {
        const { id } = await api.send({ text: word });
        await api.get('/events').expect(200);
        return id;
      }),
    ),
  );
  const delivered = (events: any[]) =>
    until(() => {
      const done = events.filter(({ data }) => sent.includes(data.id) && data.status === 'delivered');
      return done.length >= 10 ? done.map(({ data }) => data.text) : undefined;
    });
  expect(await delivered(streams[0].events)).toEqual(Array(10).fill(mine.word));
  expect(await delivered(streams[1].events)).toEqual(Array(10).fill(theirs.word));
  await until(
    () =>
      receiver.calls.filter(({ event }) => sent.includes(event.data.id) && event.data.status === 'delivered')
        .length >= 10 || undefined,
  );
  expect(leaks(JSON.stringify([streams[0].events, receiver.calls]))).toEqual([]);

  await admin.post(`/webhook-endpoints/${endpoint.id}/deliveries/${theirs.ids.events[0]}/replay`).expect(404);
  await admin.post(`/webhook-endpoints/${endpoint.id}/deliveries/${mine.ids.events[0]}/replay`).expect(202);
  await admin.delete(`/webhook-endpoints/${endpoint.id}`);
  for (const { socket } of streams) socket.close();
});

describe("an app's key", () => {
  it.each<[object, string]>([
    [{ scopes: ['admin'] }, 'scopes'],
    [{ appId: '01900000-0000-7000-8000-000000000000' }, 'appId'],
    [{ expiresAt: '2020-01-01T00:00:00Z' }, 'expiresAt'],
  ])('is refused with %j', async (fields, field) => {
    const { body } = await admin.post('/api-keys', { appId: mine.id, ...fields }).expect(400);
    expect(body.errors).toMatchObject([{ field }]);
  });

  it('stops working when it expires', async () => {
    const { body } = await admin.post('/api-keys', { appId: mine.id, expiresAt: TOMORROW }).expect(201);
    await admin.as(body.key).get('/messages').expect(200);
    await admin.sql('UPDATE api_keys SET expires_at = now() WHERE id = $1', [body.id]);
    await until(() => admin.as(body.key).get('/messages').expect(401));
  });

  it("is made on the command line by the app's name", async () => {
    const { id } = await newApp(admin, { name: 'Front desk' });
    const create = (app: string) => runProgram(['keys', 'create', '--app', app, '--json'], admin.env);
    expect(JSON.parse((await create('front desk')).stdout)).toMatchObject({
      appId: id,
      scopes: ['send', 'read'],
    });
    expect(await create('Shop')).toMatchObject({ code: 2, stdout: expect.stringContaining('several apps') });
  });
});
