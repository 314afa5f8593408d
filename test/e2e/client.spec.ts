import { readFileSync } from 'node:fs';
import { WebSocket } from 'ws';
import * as client from '#client';
import { newPhones } from '../support/batches.js';
import { API_KEY, newPhone } from '../support/client.js';
import { emit, mark, upTo, useReceivers } from '../support/events.js';
import { useFlakyProxies } from '../support/flaky-proxy.js';
import { useStack } from '../support/stack.js';
import { gate, until } from '../support/until.js';

const stack = useStack({ env: { WEBHOOK_ALLOW_PRIVATE: 'true' } });
const newProxy = useFlakyProxies(stack);
const newReceiver = useReceivers();

const connect = (options: client.ClientOptions = {}) =>
  new client.Textgate({ baseUrl: stack.url, apiKey: API_KEY, ...options });
const failure = (call: Promise<unknown>): Promise<any> =>
  call.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );

it('has a method for every route, and gives a key to just those that take one', async () => {
  const called = new Map<string, boolean>();
  const fetch = async (url: string, { method, headers }: any) => {
    called.set(`${method} ${new URL(url).pathname.replaceAll('/ID', '/{}')}`, 'idempotency-key' in headers);
    return Response.json({});
  };
  const resources = Object.entries(connect({ fetch })).filter(([name]) => name !== 'routes');
  for (const [name, method] of resources.flatMap(([, resource]) => Object.entries<any>(resource))) {
    if (['wait', 'stream', 'connect'].includes(name)) continue;
    // As many ids as it asks for.
    await method()
      .catch(() => method('ID'))
      .catch(() => method('ID', 'ID'));
  }
  const documented = Object.entries<object>(JSON.parse(readFileSync('openapi.json', 'utf8')).paths)
    .filter(([path]) => path.startsWith('/api/v1') && !path.endsWith('/stream'))
    .flatMap(([path, operations]) =>
      Object.entries<any>(operations).map(([method, operation]) => [
        `${method.toUpperCase()} ${path.replace(/{\w+}/g, '{}')}`,
        /Idempotency-?Key/.test(JSON.stringify(operation.parameters ?? [])),
      ]),
    );
  expect(Object.fromEntries(called)).toEqual(Object.fromEntries(documented));
});

describe('when answers are lost', () => {
  it('texts nobody twice, by any way of sending', async () => {
    const tries = new Map<unknown, number>();
    const proxy = await newProxy(({ headers }) => {
      const key = headers['idempotency-key'];
      tries.set(key, (tries.get(key) ?? 0) + 1);
      return (['lose', 'cut', 524] as const)[tries.get(key)! - 1];
    });
    const { messages, batches, conversations, otp } = connect({ baseUrl: proxy.url });
    const [singles, listed, filed, [writer, user]] = [
      newPhones(10),
      newPhones(5),
      newPhones(5),
      newPhones(2),
    ];
    await stack.inbound({ from: writer, text: 'Hello?' });
    const [thread] = await stack.all('/conversations', { contact: writer });
    await Promise.all([
      ...singles.map((to) => messages.create({ to, text: 'Hi' })),
      batches.create({ text: 'Hi', recipients: listed }),
      batches.create({ text: 'Hi', file: new Blob([['phone', ...filed].join('\n')]) }),
      conversations.reply(thread.id, { text: 'Hi' }),
      otp.send({ phone: user }),
    ]);

    expect([...tries.values()]).toEqual(Array(14).fill(4));
    const everyone = [...singles, ...listed, ...filed, writer, user];
    await until(() => everyone.every((phone) => stack.receivedBy(phone).length > 0));
    const stored = (await stack.all('/messages', { direction: 'outbound' })).map(({ to }) => to);
    expect(stored.sort()).toEqual(everyone.sort());
  });

  it('gives up in doubt, with the key that makes another try safe', async () => {
    const params = { to: newPhone(), text: 'Hi' };
    const error = await failure(
      connect({ baseUrl: (await newProxy(['lose'])).url, retrySeconds: 0 }).messages.create(params),
    );
    expect([error instanceof client.ConnectionError, error.inDoubt]).toEqual([true, true]);
    await connect().messages.create(params, { idempotencyKey: error.idempotencyKey });
    expect(await stack.all('/messages', { to: params.to })).toHaveLength(1);
  });

  it('repeats a read, but no write that takes no key', async () => {
    const proxy = await newProxy([503, 'cut', undefined, 'lose']);
    const { lists } = connect({ baseUrl: proxy.url });
    const { id } = await connect().lists.create({ name: 'Once' });
    await lists.list();
    expect(await failure(lists.del(id))).toMatchObject({
      code: 'connection_failed',
      inDoubt: true,
    });
    expect(proxy.requests.map(({ method }) => method)).toEqual(['GET', 'GET', 'GET', 'DELETE']);
  });

  it('waits as long as Retry-After asks, unless that is longer than it may try', async () => {
    const proxy = await newProxy([429, undefined, 429]);
    const send = (retrySeconds: number) =>
      connect({ baseUrl: proxy.url, retrySeconds }).messages.create({ to: newPhone(), text: 'Hi' });
    await send(30);
    expect(proxy.requests[1].at - proxy.requests[0].at).toBeGreaterThanOrEqual(1990);
    expect(await failure(send(1))).toMatchObject({
      name: 'RateLimitError',
      retryAfterSeconds: 2,
      inDoubt: false,
    });
  });

  it('does not wait out the pause between two codes, nor for a server that never was there', async () => {
    const [phone, onRetry] = [newPhone(), jest.fn()];
    await connect().otp.send({ phone });
    expect((await failure(connect({ retrySeconds: 600, onRetry }).otp.send({ phone }))).code).toBe(
      'resend_too_soon',
    );
    const gone = await newProxy();
    gone.close();
    const error = await failure(
      connect({ baseUrl: gone.url, onRetry }).messages.create({ to: phone, text: 'Hi' }),
    );
    expect([error.message, error.inDoubt, onRetry.mock.calls]).toEqual([
      expect.stringContaining('ECONNREFUSED'),
      false,
      [],
    ]);
  });
});

it('throws an error of its kind, with what the server said', async () => {
  const textgate = connect();
  const invalid = await failure(textgate.messages.create({ to: '12', text: 'Hi' }));
  expect(invalid).toBeInstanceOf(client.InvalidRequestError);
  expect(invalid).toMatchObject({
    status: 400,
    problem: { errors: [{ field: 'to' }] },
    requestId: expect.any(String),
  });
  expect(await failure(textgate.optOuts.retrieve(newPhone()))).toBeInstanceOf(client.NotFoundError);
  expect(await failure(connect({ apiKey: 'wrong' }).messages.list())).toBeInstanceOf(
    client.AuthenticationError,
  );
  const elsewhere = connect({ fetch: async () => new Response('<h1>Welcome</h1>') });
  expect(await failure(elsewhere.messages.list())).toBeInstanceOf(client.UnexpectedAnswerError);
  for (const id of ['', '..', undefined])
    expect((await failure(textgate.messages.retrieve(id as string))).name).toBe('TypeError');
});

it('uploads, waits, pages and downloads', async () => {
  const { batches, messages } = connect();
  const phones = newPhones(7);
  const file = new Blob([['Phone;Name', ...phones.map((phone) => `${phone};Zoë`)].join('\n')]);
  const params = { file, text: 'Hi {{name}},\nsee you', metadata: { order: 17 }, rate: 6000 };
  const { digest, sample } = await batches.dryRun(params);
  expect(sample[0].text).toBe('Hi Zoë,\nsee you');
  expect((await failure(batches.create({ ...params, text: 'Bye', digest }))).code).toBe(
    'changed_since_dry_run',
  );

  const { id } = await batches.create({ ...params, digest });
  expect(await batches.wait(id)).toMatchObject({ status: 'completed', metadata: { order: 17 }, rate: 6000 });
  expect(phones.map((phone) => stack.receivedBy(phone).length)).toEqual(phones.map(() => 1));
  const listed = [];
  for await (const { to } of messages.list({ batchId: id, limit: 3 })) listed.push(to);
  expect(listed).toEqual(phones.toReversed());
  expect(await (await batches.export(id)).text()).toContain(phones[6]);
});

it('stops waiting at the time limit, and tells what it last saw', async () => {
  const { messages } = connect();
  const provider = gate();
  stack.plivo.script = () => ({ answerAfter: provider.opened });
  const { id } = await messages.create({ to: newPhone(), text: 'Hi' });
  await stack.untilStatus(id, 'sending');
  expect(await failure(messages.wait(id, { timeoutMs: 2000 }))).toMatchObject({
    name: 'WaitTimeoutError',
    last: { status: 'sending' },
  });
  provider.open();
  expect((await messages.wait(id)).status).toBe('delivered');
});

describe('the event stream', () => {
  it.each(['a socket that breaks', 'polling'])('skips and repeats nothing with %s', async (way) => {
    const sockets: WebSocket[] = [];
    class Watched extends WebSocket {
      constructor(url: string, options?: object) {
        if (way === 'polling') throw new Error('Not here');
        super(url, options);
        this.once('open', () => sockets.push(this));
      }
    }
    const after = await mark(stack);
    await emit(stack, 300);
    const [seen, stop] = [[] as any[], new AbortController()];
    const reading = (async () => {
      const stream = connect({ WebSocket: Watched }).events.stream({ after, type: ['otp.verified'] }, stop);
      for await (const event of stream) seen.push(event.data);
    })();
    for (const round of [1, 2]) {
      await until(() => (way === 'polling' ? seen.length >= 300 : sockets.length === round));
      await emit(stack, 5);
      await until(() => seen.length >= 295 + 10 * round);
      sockets.at(-1)?.terminate();
      await emit(stack, 5);
    }
    await until(() => seen.length >= 320);
    stop.abort();
    await reading;
    expect(seen.map(({ n }) => n)).toEqual([300, 5, 5, 5, 5].flatMap(upTo));
  });

  it('throws for a key that may not read', async () => {
    const { key } = await connect().apiKeys.create({ scopes: ['send'] });
    expect(await failure(connect({ apiKey: key, WebSocket }).events.stream().next())).toBeInstanceOf(
      client.PermissionError,
    );
  });
});

it("verifies the server's webhooks, through a rotation, and refuses any other", async () => {
  const [{ webhookEndpoints }, receiver] = [connect(), await newReceiver()];
  const endpoint = await webhookEndpoints.create({ url: receiver.url, events: ['message.received'] });
  const { secret } = await webhookEndpoints.rotateSecret(endpoint.id);
  await stack.inbound({ from: newPhone(), text: 'Ça va? 🎉' });
  const { body, headers } = await until(() => receiver.calls[0]);
  expect(await client.verifyWebhook(body, headers, secret)).toMatchObject({ data: { text: 'Ça va? 🎉' } });
  await client.verifyWebhook(Buffer.from(body), new Headers(headers), endpoint.secret);

  const forged = [
    client.verifyWebhook(body.replace('va', 'pas'), headers, secret),
    client.verifyWebhook(body, { ...headers, 'webhook-id': 'other' }, secret),
    client.verifyWebhook(body, { ...headers, 'webhook-signature': 'v1,!' }, secret),
    client.verifyWebhook(body, {}, secret),
    client.verifyWebhook(body, headers, `whsec_${btoa('another secret')}`),
    client.verifyWebhook(body, headers, secret, { toleranceSeconds: -1 }),
  ].map(failure);
  expect((await Promise.all(forged)).map(({ name }) => name)).toEqual(Array(6).fill('SignatureError'));
  expect((await failure(client.verifyWebhook(body, headers, ''))).name).toBe('TypeError');
});

it('uploads a question, sets an answer by hand, and pages through the answers', async () => {
  const textgate = connect();
  const phones = newPhones(3);
  const file = new Blob([['phone', ...phones].join('\n')]);
  const question = client.CONFIRM_OR_DECLINE;
  const { id } = await textgate.batches.create({ text: 'Coming?', file, question, series: 'party' });
  await textgate.batches.wait(id);
  expect(await client.findSeries(textgate, 'party')).toEqual([id]);

  const rows: client.AnswerRow[] = [];
  for await (const row of textgate.batches.answers(id, { limit: 2 })) rows.push(row);
  expect(rows.map(({ to }) => to).sort()).toEqual(phones.toSorted());
  await textgate.messages.setAnswer(rows[0].id, { name: 'declined' });
  expect(await textgate.batches.answers(id, { answer: 'declined' })).toMatchObject({
    data: [{ id: rows[0].id }],
    answers: { confirmed: 0, declined: 1, silent: 2 },
  });
  expect(await (await textgate.batches.export(id, { answer: 'declined' })).text()).toContain('declined');
});
