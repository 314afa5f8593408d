import { createHmac } from 'node:crypto';
import Client, { WebHookEventType } from 'android-sms-gateway';
import { SmsGateDevice } from '../../../src/providers/smsgate/smsgate-device.js';
import { JsonQueries, ProviderQueryError } from '../../../src/providers/transport/queries.js';
import { assertReadOrRefused, damagedBody } from '../../support/bad-input.js';
import { configure, jsonRequest, outbound, PHONE, queryFor, Rig } from './rig.js';
import { expectValidText } from './validity.js';

const rig = new Rig('smsgate');

it("has a simulator that the project's own client can use", async () => {
  const call = (method: string) => async (url: string, a?: any, b?: any) => {
    const [body, headers] = method === 'GET' ? [undefined, a] : [JSON.stringify(a), b];
    const answer = await fetch(url, { method, headers, body });
    if (!answer.ok) throw new Error(`HTTP ${answer.status}`);
    return answer.json();
  };
  const { username, password } = rig.simulator.config as any;
  const http: any = { get: call('GET'), post: call('POST') };
  const client = new Client(username, password, http, `${rig.simulator.url}/3rdparty/v1`);
  rig.simulator.script = () => ({ receipts: [] });
  const request = { id: 'first', message: 'Hello', phoneNumbers: [PHONE] };

  expect(await client.send(request)).toMatchObject({ id: 'first', state: 'Pending' });
  await expect(client.send(request)).rejects.toThrow('409');
  expect(await client.getState('first')).toMatchObject({
    recipients: [{ phoneNumber: PHONE, state: 'Pending' }],
  });
  expect(await client.getDevices()).toHaveLength(1);
  const webhook = { event: WebHookEventType.SystemPing, url: 'https://example.com/ping' };
  await client.registerWebhook(webhook);
  expect(await client.getWebhooks()).toMatchObject([webhook]);
});

it('takes 409 as proof of an earlier attempt', async () => {
  const message = outbound();
  expect((await rig.send({ answer: 'reset', taken: true }, message)).kind).toBe('in_doubt');
  expect(await rig.send({}, message)).toEqual({ kind: 'accepted', providerMessageId: message.id });
  expect(rig.simulator.received).toHaveLength(1);
});

it("keeps a code's text out of what it stores of a look-up, and its life short", async () => {
  const message = outbound({
    text: 'Code 481516',
    sensitive: true,
    expiresAt: new Date(Date.now() + 300_500),
  });
  await rig.send({}, message);
  expect(rig.simulator.received[0].raw.ttl).toBeLessThanOrEqual(300);
  const receipt = await rig.provider.lookUps!.find(queryFor(message));
  expect(receipt).toMatchObject({ messageId: message.id });
  expect(JSON.stringify(receipt)).not.toContain('481516');
});

it.each([
  ['Send result: RESULT_ERROR_LIMIT_EXCEEDED', 'failed', 'rate_limited'],
  ['Send result: RESULT_RIL_MODEM_ERR', 'failed', 'carrier_error'],
  ['TTL expired', 'failed', 'expired'],
  ['Delivery result from SC +4478: 70', 'undelivered', 'handset_unreachable'],
  ['Something new', 'failed', 'unknown_error'],
])('reads the reason "%s"', (reason, status, code) => {
  const request = jsonRequest({ event: 'sms:failed', payload: { messageId: 'm', reason } });
  expect(rig.provider.readReceipts(request)).toMatchObject([{ status, error: { code, permanent: false } }]);
});

it('ignores texts to another SIM or phone, and reads those of older apps', () => {
  const provider = rig.adapter({ simNumber: 2, deviceId: 'ours' });
  const read = (deviceId: string, payload: object) =>
    provider.readInbound(jsonRequest({ id: 'e', deviceId, event: 'sms:received', payload }));
  const text = { sender: PHONE, message: 'Hi' };
  expect(read('ours', { ...text, simNumber: 1 })).toEqual([]);
  expect(read('other', { ...text, simNumber: 2 })).toEqual([]);
  expect(read('ours', { phoneNumber: PHONE, message: 'Hi' })).toMatchObject([{ from: PHONE, text: 'Hi' }]);
});

it('checks the signature if it has the key, and else the token', () => {
  const { signingKey, webhookToken } = rig.simulator.config as any;
  const body = Buffer.from('{"event":"system:ping"}');
  const signature = createHmac('sha256', signingKey).update(`${body.toString()}1700000000`).digest('hex');
  const signed = {
    url: rig.inboundUrl,
    body,
    headers: { 'x-signature': signature, 'x-timestamp': '1700000000' },
  };
  const withToken = { url: `${rig.inboundUrl}?token=${webhookToken}`, body, headers: {} };
  const verdicts = (provider = rig.provider) =>
    [signed, withToken].map((each) => provider.verifyWebhook(each).genuine);
  expect(verdicts()).toEqual([true, false]);
  expect(verdicts(rig.adapter({ signingKey: undefined }))).toEqual([false, true]);
});

it.each([
  [{ baseUrl: '192.168.1.20:8080' }, 'config.baseUrl must be an http or https URL'],
  [{ simNumber: 4 }, 'config.simNumber must be from 1 to 3'],
  [{ senderId: 'Clinic' }, 'config.senderId'],
])('refuses the config %j', (change, message) => {
  expect(() => configure('smsgate', { ...rig.simulator.config, ...change })).toThrow(message);
});

it("reads a phone's damaged inbox as valid texts, and none of them twice", () => {
  const entry = { sender: PHONE, contentPreview: 'STOP', createdAt: '2026-01-02T03:04:05Z' };
  return assertReadOrRefused(damagedBody(JSON.stringify([1, 2].map((id) => ({ ...entry, id })))), {
    async read(inbox) {
      const get: any = async (path) => ({
        kind: 'answered',
        status: 200,
        body: path.includes('inbox') ? String(inbox) : '[]',
      });
      const urls = () => ({ inbound: '', status: '' });
      const device = new SmsGateDevice(
        { baseUrl: rig.simulator.url } as any,
        {} as any,
        new JsonQueries('SMSGate', { get }),
        urls,
      );
      const { texts, cursor } = await device.newTexts([]);
      expect((await device.newTexts(cursor)).texts).toEqual([]);
      return texts;
    },
    isRefusal: (error) => error instanceof ProviderQueryError,
    check: (texts) => texts.forEach(expectValidText),
    numRuns: 50,
  });
});
