import type { IncomingHttpHeaders } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import fc from 'fast-check';
import { gatewayOf } from '../../../src/providers/http/gateway.js';
import { HTTP } from '../../../src/providers/http/http-driver.js';
import { UnreadableWebhookError, type SmsProvider } from '../../../src/providers/sms-provider.js';
import { assertReadOrRefused, damagedBody, damagedText } from '../../support/bad-input.js';
import { configure, outbound, PHONE, PUBLIC_URL, serve } from './rig.js';
import { assertOpensOrRefuses, expectValidOutcome, expectValidReceipt, expectValidText } from './validity.js';

const TOKEN = 'token-0123456789abcdef';
const FIELDS = { to: '{{to}}', text: '{{text}}' };
const BASE = {
  url: 'https://sms.example.net/',
  fields: FIELDS,
  accepted: { pattern: '^OK' },
  webhookToken: TOKEN,
};
const LOGIN = { fields: undefined, accepted: undefined, username: 'me', password: 'p{{id}}&w' };
const RUNS = { seed: 27, numRuns: 100 };

let server: Awaited<ReturnType<typeof serve>>;
let seen: { method: string; url: string; headers: IncomingHttpHeaders; body: string };
let reply: [status: number, body: string];
const open: SmsProvider[] = [];

beforeAll(async () => {
  server = await serve(async (request, response) => {
    seen = {
      method: request.method!,
      url: request.url!,
      headers: request.headers,
      body: await textOf(request),
    };
    response.writeHead(reply[0]).end(reply[1]);
  });
});
beforeEach(() => void (reply = [200, 'OK']));
afterEach(() => Promise.all(open.splice(0).map((provider) => provider.close())));
afterAll(() => server.close());

function gateway({ path = '/', ...config }: any = {}): SmsProvider {
  open.push(configure('http', { ...BASE, url: server.url + path, ...config }));
  return open.at(-1)!;
}

function answered(config: object, status: number, body: string, message = {}) {
  reply = [status, body];
  return gateway(config).send(outbound({ traced: true, ...message }));
}

const form = (text: string) => Object.fromEntries(new URLSearchParams(text));
const query = () => form(seen.url.split('?')[1]!);

describe('a request', () => {
  const hostile = fc.constantFrom(
    '{{to}}',
    '{{',
    '"',
    '\\',
    '&x=',
    '+',
    '%41',
    '#',
    '?',
    '/',
    '..',
    '\r\n',
    '$&',
    ' ',
  );
  const texts = fc
    .array(fc.oneof(hostile, fc.string({ unit: 'binary', maxLength: 4 })), { maxLength: 8 })
    .map((parts) => parts.join(''));

  it.each<[string, object, () => unknown, (text: string) => unknown]>([
    [
      'the path',
      { path: '/a/{{text}}/b' },
      () => seen.url.split('/').map(decodeURIComponent),
      (text) => ['', 'a', text, 'b'],
    ],
    [
      'the URL’s query',
      { path: '/?t=<{{ text }}>&k=a%26b' },
      query,
      (text) => ({ t: `<${text}>`, k: 'a&b' }),
    ],
    ['a query', { path: '/?k=1', format: 'query' }, query, (text) => ({ k: '1', to: PHONE, text })],
    ['a form', { format: 'form' }, () => form(seen.body), (text) => ({ to: PHONE, text })],
    [
      'nested JSON',
      { fields: { list: [{ to: ['{{to}}'], body: { text: '"{{text}}"' } }], n: 7, on: true } },
      () => JSON.parse(seen.body),
      (text) => ({ list: [{ to: [PHONE], body: { text: `"${text}"` } }], n: 7, on: true }),
    ],
    [
      'JSON in a form',
      { format: 'form', fields: { data: FIELDS } },
      () => JSON.parse(form(seen.body).data!),
      (text) => ({ to: PHONE, text }),
    ],
    [
      'a header',
      { headers: { 'X-Text': '<{{text}}>' } },
      () => decodeURIComponent(seen.headers['x-text'] as string),
      (text) => `<${text}>`,
    ],
  ])('carries any text unchanged in %s', async (_, config, read, expected) => {
    const provider = gateway(config);
    await fc.assert(
      fc.asyncProperty(texts, async (text) => {
        expect(await provider.send(outbound({ text }))).toMatchObject({ kind: 'accepted' });
        expect(read()).toEqual(expected(text));
      }),
      RUNS,
    );
  });

  it('has each variable', async () => {
    const names = [
      'toDigits',
      'toNational',
      'from',
      'fromDigits',
      'textHex',
      'isUnicode',
      'id',
      'callbackUrl',
    ];
    const message = outbound({ to: '+447400123456', from: '+12025550100', text: 'Я😀' });
    await gateway({ fields: Object.fromEntries(names.map((name) => [name, `{{${name}}}`])) }).send(message);
    expect(JSON.parse(seen.body)).toEqual({
      toDigits: '447400123456',
      toNational: '07400123456',
      from: '+12025550100',
      fromDigits: '12025550100',
      textHex: '042FD83DDE00',
      isUnicode: true,
      id: message.id,
      callbackUrl: `${PUBLIC_URL}/webhooks/http/status/${message.id}?token=${TOKEN}`,
    });
  });

  it('sends a login as Basic auth', async () => {
    await gateway({ username: 'me', password: 'pw', method: 'PUT' }).send(outbound());
    expect(seen).toMatchObject({ method: 'PUT', headers: { authorization: `Basic ${btoa('me:pw')}` } });
  });
});

describe('a verdict', () => {
  const BY_PATH = {
    accepted: { path: 'r[0].code', values: [0] },
    refused: { path: 'r.0.code', values: ['11', '12'] },
    notTaken: { pattern: 'busy' },
    errorCodes: { 11: 'invalid_number' },
  };
  const BY_STATUS = {
    accepted: { status: [200] },
    refused: { pattern: '^ERR' },
    notTaken: { pattern: 'busy' },
  };

  it.each([
    [BY_PATH, 200, '\uFEFF{"r":[{"code":0}]}', 'accepted', 'accepted'],
    [BY_PATH, 200, '{"r":[{"code":11}]}', 'refused', 'refused'],
    [BY_PATH, 401, '{"r":[{"code":12}]}', 'refused', 'refused'],
    [BY_PATH, 200, 'busy', 'not_taken', 'notTaken'],
    [BY_PATH, 200, '{"r":[{"code":13}]}', 'in_doubt', null],
    [BY_PATH, 200, '{"r":[{"code":0,"note":"busy"}]}', 'in_doubt', null],
    [BY_PATH, 200, '{"r":[{"code":11,"code":0}]}', 'in_doubt', null],
    [BY_PATH, 200, '['.repeat(100_000), 'in_doubt', null],
    [BY_PATH, 500, 'busy', 'in_doubt', null],
    [BY_PATH, 302, '', 'in_doubt', null],
    [BY_PATH, 401, '', 'not_taken', null],
    [{ notTaken: { status: [500], pattern: 'busy' } }, 500, 'busy', 'not_taken', 'notTaken'],
    [BY_STATUS, 200, 'fine', 'accepted', 'accepted'],
    [BY_STATUS, 200, 'ERR 5', 'refused', 'refused'],
    [{ accepted: { path: 'id' } }, 200, '{"id":7}', 'accepted', 'accepted'],
    [{ accepted: { path: 'id' } }, 200, '{"id":0}', 'in_doubt', null],
    [{ accepted: { path: 'constructor.name' } }, 200, '{}', 'in_doubt', null],
  ])('of case %#', async (config, status, body, kind, rule) => {
    expect(await answered(config, status, body)).toMatchObject({ kind, trace: { rule } });
  });

  it('does not send again because the answer quotes a word of the text', async () => {
    const outcome = await answered(BY_STATUS, 200, 'Sent: I am busy', { text: 'I am busy' });
    expect(outcome.kind).toBe('in_doubt');
  });

  it('is permanent only for a reason that we know', async () => {
    expect(await answered(BY_PATH, 200, '{"r":[{"code":11}]}')).toMatchObject({
      error: { code: 'invalid_number', providerCode: '11', permanent: true },
    });
    expect(await answered(BY_PATH, 200, '{"r":[{"code":12}]}')).toMatchObject({
      error: { permanent: false },
    });
  });

  it.each([
    [{ accepted: { path: 'id' }, idPath: 'id' }, '{"id":12345678901234567890123}', '12345678901234567890123'],
    [{ idPattern: 'OK (\\d+)' }, 'OK 007', '007'],
    [{ idPattern: 'OK (\\d+)' }, 'OK', 'ours'],
  ])('has the id of case %#', async (config, body, providerMessageId) => {
    expect(await answered(config, 200, body, { id: 'ours' })).toMatchObject({ providerMessageId });
  });

  it.each(['^(a+)+$', '(a|aa)*(a?){60}b$'])('is quick with the pattern %s', async (pattern) => {
    const before = process.cpuUsage().user;
    await answered({ accepted: { pattern } }, 200, `${'a'.repeat(7990)}!${'a'.repeat(200_000)}`);
    expect(process.cpuUsage().user - before).toBeLessThan(3e6);
  });
});

describe('a secret', () => {
  const secrets = fc
    .array(fc.constantFrom('Qz', 'xJ', '7Z', '&', '+', ' ', '"', '\\', '/', 'é', '%', '<'), {
      minLength: 2,
      maxLength: 8,
    })
    .map((parts) => `Zq${parts.join('')}Zq`);
  const quotings = fc.constantFrom<(secret: string) => string>(
    (secret) => secret,
    (secret) => encodeURIComponent(`pw=${secret}`),
    (secret) => new URLSearchParams({ secret }).toString(),
    (secret) => JSON.stringify(secret),
  );

  it('is in no outcome, wherever it is set and however the answer quotes it', () =>
    fc.assert(
      fc.asyncProperty(
        secrets,
        quotings,
        fc.nat(3),
        fc.constantFrom('OK', 'ERR'),
        async (secret, quote, place, word) => {
          const config = [
            { path: `/${encodeURIComponent(secret)}` },
            { path: `/?pw=${encodeURIComponent(secret)}` },
            { fields: { ...FIELDS, auth: [{ pw: secret }] } },
            { username: 'me', password: secret },
          ][place];
          const rules = { refused: { pattern: '^ERR (.*)' }, idPattern: 'OK (.*)' };
          const outcome = await answered({ ...config, ...rules }, 200, `${word} ${quote(secret)}`);
          expect(JSON.stringify(outcome)).not.toMatch(new RegExp(`Zq|${TOKEN}`));
        },
      ),
      RUNS,
    ));

  it('is masked when it is a number, or part of a header', async () => {
    const config = { fields: { ...FIELDS, pin: 918273 }, headers: { Authorization: 'Bearer sesame' } };
    const { trace } = await answered(config, 200, 'OK 918273 SESAME');
    expect(trace).toMatchObject({
      answer: { body: 'OK *** ***' },
      request: { headers: { authorization: '***' } },
    });
    expect(trace!.request.body).toContain('"pin":"***"');
  });

  it('includes a one-time code that a refusal quotes', async () => {
    const outcome = await answered({ refused: { pattern: '^ERR.*' } }, 200, 'ERR 482913', {
      sensitive: true,
      traced: false,
    });
    expect(outcome).toEqual({
      kind: 'refused',
      error: expect.objectContaining({ providerCode: 'HTTP 200' }),
    });
  });
});

const at = (path: string, more = '', body = '') => ({
  url: `${PUBLIC_URL}/webhooks/http/${path}?token=${TOKEN}${more}`,
  headers: {},
  body: Buffer.from(body),
});

describe('a callback', () => {
  const CALLBACKS = {
    receipts: { statusField: 'state', idField: 'id', statuses: { DELIVRD: 'delivered' } },
    inbound: { fromField: 'from', textField: 'text', idField: 'id', country: 'gb' },
  };

  it.each([
    at('status', '&state=delivrd&id=12345678901234567890'),
    at('status', '?state=DELIVRD&id=12345678901234567890'),
    at('status', '', 'state=DELIVRD&id=12345678901234567890&from=1&text=482913'),
    at('status', '&state=DELIVRD', '{"id":12345678901234567890}'),
    at('inbound', '', '[{"state":"DELIVRD","id":12345678901234567890}]'),
  ])('is a receipt in case %#', (request) => {
    const provider = gateway(CALLBACKS);
    const receipts = provider.readReceipts(request);
    expect(provider.verifyWebhook(request).genuine).toBe(true);
    expect(receipts).toMatchObject([{ status: 'delivered', providerMessageId: '12345678901234567890' }]);
    expect(JSON.stringify(receipts)).not.toMatch(/482913|token/);
    expect(provider.readInbound(request)).toEqual([]);
  });

  it.each([
    at('inbound', '&from=07400123456&text=caf%C3%A9&state=new'),
    at('inbound', '', 'from=+447400123456&text=caf%C3%A9'),
    at('status', '', '{"from":447400123456,"text":"café"}'),
  ])('is an inbound text in case %#', (request) => {
    expect(gateway(CALLBACKS).readInbound(request)).toMatchObject([{ from: '+447400123456', text: 'café' }]);
  });

  it('is read in the character set that the config names', () => {
    const provider = gateway({ ...CALLBACKS, inbound: { ...CALLBACKS.inbound, charset: 'latin1' } });
    expect(provider.readInbound(at('inbound', '', 'from=1&text=caf%E9'))).toMatchObject([{ text: 'café' }]);
  });

  it('may be a list inside the body', () => {
    const provider = gateway({
      inbound: { fromField: 'a.from', textField: 'text', toField: 'to', listPath: 'all' },
    });
    const all = ['x', 'y'].map((text) => ({ a: { from: PHONE }, text }));
    expect(provider.readInbound(at('inbound', '', JSON.stringify({ to: '555', all })))).toMatchObject([
      { to: '555', text: 'x' },
      { to: '555', text: 'y' },
    ]);
  });

  it('is unreadable when the text is in another field than the config says', () => {
    const request = at('inbound', '&from=07400123456&body=STOP&state=new');
    expect(() => gateway(CALLBACKS).readInbound(request)).toThrow(UnreadableWebhookError);
  });
});

describe('a preset', () => {
  it.each([
    ['1', 'delivered'],
    ['2', 'undelivered'],
    ['4', 'sent'],
    ['8', 'sent'],
    ['16', 'failed'],
    ['%d', undefined],
  ])("reads Kannel's event %s as %s", (event, status) => {
    const [receipt] = gateway({ ...LOGIN, preset: 'kannel' }).readReceipts(at('status', `&status=${event}`));
    expect(receipt!.status).toBe(status);
  });

  it('gives way to members, and to fields one by one', async () => {
    const config = {
      ...LOGIN,
      preset: 'kannel',
      fields: { smsc: 'a', 'dlr-mask': null },
      accepted: BASE.accepted,
    };
    expect(await answered(config, 200, 'OK')).toMatchObject({ kind: 'accepted' });
    expect(seen.url).toMatch(/^\/cgi-bin\/sendsms\?/);
    expect(query()).toMatchObject({ smsc: 'a', text: 'Hello', password: LOGIN.password });
    expect(query()).not.toHaveProperty('dlr-mask');
  });

  const JASMIN = { ...LOGIN, preset: 'jasmin' };

  it('sends Unicode to Jasmin in hexadecimal alone', async () => {
    expect(await answered(JASMIN, 200, 'Success "a-1"', { text: 'Я' })).toMatchObject({
      providerMessageId: 'a-1',
    });
    expect(seen.url).toBe('/send');
    expect(form(seen.body)).toMatchObject({ to: PHONE.slice(1), 'hex-content': '042F', coding: '8' });
    expect(form(seen.body)).not.toHaveProperty('content');
  });

  it.each([
    [403, 'Cannot charge submit_sm', 'not_taken', 'insufficient_credit'],
    [403, 'User throughput exceeded', 'not_taken', 'rate_limited'],
    [403, 'Authentication failure', 'not_taken', 'bad_credentials'],
    [412, 'No route found', 'refused', 'carrier_error'],
    [500, 'Unknown error', 'in_doubt', 'provider_error'],
  ])("reads Jasmin's %d %s", async (status, words, kind, code) => {
    expect(await answered(JASMIN, status, `Error "${words}"`)).toMatchObject({ kind, error: { code } });
  });

  it("reads and answers Jasmin's callbacks", async () => {
    const provider = gateway(JASMIN);
    const statusOf = (word: string) =>
      provider.readReceipts(at('status', '', `id=a&message_status=${word}`))[0]!.status;
    expect(['ESME_ROK', 'ESME_RTHROTTLED', 'ESME_RINVDSTADR'].map(statusOf)).toEqual([
      'sent',
      'submitted',
      'failed',
    ]);
    const inbound = at('inbound', '', 'id=a&from=12025550145&to=555&content=%04%2F%00+&coding=%08');
    expect(provider.readInbound(inbound)).toMatchObject([{ text: 'Я ' }]);
    expect(await provider.answerWebhook()).toEqual({ contentType: 'text/plain', body: 'ACK/Jasmin' });
  });
});

it.each<[string, object]>([
  ['url', { url: 'https://{{to}}.example.net/' }],
  ['url', { url: 'https://me:hunter2@example.net/' }],
  ['url', { url: 'https://example.net\\hunter2' }],
  ['url', { url: 'https://example.net/?a=hunter2#b' }],
  ['url', { url: 'ftp://example.net/hunter2' }],
  ['url', { url: 'https://example.net/?a={{hunter2}}' }],
  ['url', { url: 'https://example.net/?a={{text}' }],
  ['format', { method: 'GET', format: 'json' }],
  ['headers.Host', { headers: { Host: 'hunter2' } }],
  ['headers.X', { headers: { X: 'hunter2\r\nY: 1' } }],
  ['headers', { headers: { 'X: hunter2': 'a' } }],
  ['fields', { fields: { to: '{{to}}' } }],
  ['fields.a.0', { fields: { ...FIELDS, a: ['{{password}}'] } }],
  ['unicodeFields', { unicodeFields: { text: null } }],
  ['accepted', { accepted: undefined }],
  ['accepted', { accepted: {} }],
  ['accepted.value', { accepted: { path: 'a', value: 1 } }],
  ['accepted.values', { accepted: { values: ['1'], status: [200] } }],
  ['accepted.status.0', { accepted: { status: ['200'] } }],
  ['refused.pattern', { refused: { pattern: '(a)\\1' } }],
  ['refused.pattern', { refused: { pattern: '\\pL{1000}' } }],
  ['refused.pattern', { refused: { pattern: 'a'.repeat(201) } }],
  ['idPath', { idPath: 'a..b' }],
  ['idPattern', { idPattern: '\\d+' }],
  ['errorCodes.1', { errorCodes: { 1: 'oops' } }],
  ['receipts.statuses.OK', { receipts: { statusField: 's', statuses: { OK: 'arrived' } } }],
  ['inbound.textField', { inbound: { fromField: 'f' } }],
  ['inbound.charsets.2', { inbound: { fromField: 'f', textField: 't', charsets: { 2: 'gsm' } } }],
  ['password', { preset: 'kannel', username: 'me' }],
])('a bad config.%s is named and not quoted (%#)', (field, changes) => {
  const reading = HTTP.read({ ...BASE, ...changes });
  expect(reading).toMatchObject({ ok: false, errors: [{ field: `config.${field}` }] });
  expect(JSON.stringify(reading)).not.toContain('hunter2');
});

describe('damaged input', () => {
  const CONFIG: any = {
    ...BASE,
    url: 'https://sms.example.net/a/{{id}}?key=k%26&from={{from}}',
    headers: { 'X-Key': 'key {{to}}' },
    fields: { ...FIELDS, more: [{ pin: 1234 }] },
    accepted: { path: 'r[0].code', values: [0], status: [200] },
    refused: { pattern: '^ERR (.*)' },
    notTaken: { path: 'r.0.wait', pattern: '(busy)+' },
    idPath: '$.r[0].id',
    idPattern: '^id-(.+)',
    errorCodes: { 11: 'invalid_number' },
    receipts: {
      listPath: 'all',
      statusField: 's',
      idField: 'id',
      errorField: 'e',
      statuses: { 'UN*': 'undelivered' },
    },
    inbound: {
      fromField: 'from',
      textField: 'text',
      charsetField: 'c',
      charsets: { 8: 'utf-16be' },
      country: 'gb',
    },
  };

  it('in a config is named, or still makes a request that HTTP can carry', () => {
    const { url, webhookToken } = CONFIG;
    const configs = [
      CONFIG,
      { ...CONFIG, format: 'query' },
      { ...LOGIN, url, webhookToken, preset: 'kannel' },
    ];
    return assertOpensOrRefuses('http', configs, 150, (config) => {
      const send = { id: 'id', to: PHONE, from: 'A B', text: 'é\r\n"', callbackUrl: PUBLIC_URL };
      const { path, headers, body } = gatewayOf(config).request.fill(send);
      expect(path).toMatch(/^\/[!"$-~]*$/);
      expect(Object.values(headers).join()).toMatch(/^[ -~]*$/);
      if (headers['content-type'] === 'application/json') expect(() => JSON.parse(body!)).not.toThrow();
    });
  });

  it('in an answer gives a valid outcome, and a second send only if the answer says so', () => {
    const { answers } = gatewayOf(CONFIG);
    const bodies = fc.oneof(
      damagedBody('{"r":[{"code":0,"id":"id-7"}]}', '{"r":[{"code":5,"wait":"busy"}]}').map(String),
      damagedText('ERR 11', 'ERR no such number'),
    );
    return assertReadOrRefused(bodies, {
      read(body) {
        const { outcome } = answers.read(
          { kind: 'answered', status: 200, retryAfter: body, body },
          outbound(),
        );
        return outcome.kind === 'in_doubt' ? undefined : outcome;
      },
      check(outcome, body) {
        expectValidOutcome(outcome);
        expect(body).toMatch({ accepted: /"code":0/, refused: /^ERR /, not_taken: /busy/ }[outcome.kind]);
      },
    });
  });

  it('in a callback gives valid receipts and texts, or is unreadable', () => {
    const { callbacks } = gatewayOf(CONFIG);
    const bodies = damagedBody(
      '{"all":[{"s":"UNDELIV","id":7,"e":"11"},{"s":"SENT","id":"8"}]}',
      '[{"from":"07400123456","text":"café"}]',
      'from=07400123456&text=%04%2F&c=8',
    );
    return assertReadOrRefused(fc.tuple(bodies, fc.boolean(), damagedText('text/plain; charset=latin1')), {
      read: ([body, inQuery, type]) =>
        callbacks.read(
          inQuery
            ? at('inbound', `&${body.toString('latin1')}`)
            : { ...at('status'), headers: { 'content-type': type }, body },
        ),
      isRefusal: (error) => error instanceof UnreadableWebhookError,
      check({ receipts, inbound }) {
        receipts.forEach(expectValidReceipt);
        inbound.forEach(expectValidText);
      },
    });
  });
});
