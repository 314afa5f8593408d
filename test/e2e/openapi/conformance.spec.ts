import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { Client } from '../../support/client.js';
import { assertNoMismatches } from '../../support/conformance/mismatches.js';
import { openStream, useReceivers } from '../../support/events.js';

const ID = '0193f2a0-0000-7000-8000-000000000000';
const NOW = '2030-05-17T09:30:00.000Z';
const LIST = { id: ID, appId: null, name: 'A', size: 1, createdAt: NOW, updatedAt: NOW };
const BAD_EVENT = {
  id: ID,
  type: 'otp.verified',
  createdAt: NOW,
  data: { phone: '+12025550145', userId: null },
};
const PROBLEM = { 'content-type': 'application/problem+json' };
const problem = (status: number, code: string) => ({ status, title: 'A title', detail: 'A detail.', code });

let answer: [status: number, body: object, headers?: object];
const server = createServer((_, response) => {
  const [status, body, headers] = answer;
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
});
const client = new Client(() => `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
const newReceiver = useReceivers();

beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void server.close().closeAllConnections());

it('passes an answer that fits', async () => {
  answer = [200, LIST];
  await client.get(`/lists/${ID}`);
  expect(assertNoMismatches).not.toThrow();
});

it.each<[string, ...typeof answer]>([
  ['body.secret is not documented', 200, { ...LIST, secret: 1 }, {}],
  ['body.name is missing', 200, { ...LIST, name: undefined }, {}],
  ['body.size must be integer', 200, { ...LIST, size: 1.5 }, {}],
  ['body.createdAt must match format "date-time"', 200, { ...LIST, createdAt: 'today' }, {}],
  ['the content type text/html is not documented', 200, LIST, { 'content-type': 'text/html' }],
  ['the header Retry-After is not documented', 200, LIST, { 'retry-after': '1' }],
  ['the header Retry-After is missing', 429, problem(429, 'rate_limited'), PROBLEM],
  ['the status is not documented', 409, problem(409, 'list_in_use'), PROBLEM],
  ['the code app_paused is not documented', 403, problem(403, 'app_paused'), PROBLEM],
])('finds that %s', async (fault, ...given) => {
  answer = given;
  await client.get(`/lists/${ID}`);
  expect(assertNoMismatches).toThrow(`GET /api/v1/lists/{id} ${given[0]}: ${fault}`);
});

it("checks a socket's events by their type", async () => {
  new WebSocketServer({ server }).on('connection', (socket) => {
    socket.send(JSON.stringify(BAD_EVENT));
    socket.close();
  });
  await (
    await openStream(client)
  ).closed;
  expect(assertNoMismatches).toThrow('Socket frame otp.verified: event.data.purpose is missing');
});

it("checks a webhook's headers and event", async () => {
  const { url } = await newReceiver();
  await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(BAD_EVENT),
  });
  expect(assertNoMismatches).toThrow(/webhook-signature is missing\n.*body\.data\.purpose is missing/);
});
