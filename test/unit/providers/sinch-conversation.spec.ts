import { ConversationCallbackWebhooks, SinchClient } from '@sinch/sdk-core';
import { SettingsReader } from '../../../src/config/settings-reader.js';
import { readConversationSettings } from '../../../src/providers/sinch/conversation/conversation-settings.js';
import { gate, until } from '../../support/until.js';
import { jsonRequest, ODD_TEXT, outbound, PHONE, Rig } from './rig.js';

const rig = new Rig('sinch-conversation');
afterEach(() => jest.restoreAllMocks());

describe('settings', () => {
  const PLAN = { SINCH_SERVICE_PLAN_ID: 'plan', SINCH_API_TOKEN: 'abc', SINCH_WEBHOOK_TOKEN: 'x'.repeat(16) };

  it("keep a service plan working beside the project key that Sinch's own tools read", () => {
    expect(rig.adapter({ ...PLAN, SINCH_APP_ID: undefined }).capabilities.maxMedia).toBe(1);
  });

  it('refuse both kinds of credentials, and need the secret', () => {
    expect(() => rig.adapter(PLAN)).toThrow('SINCH_SERVICE_PLAN_ID cannot be set together with SINCH_APP_ID');
    expect(() => rig.adapter({ SINCH_WEBHOOK_SECRET: undefined })).toThrow(
      'SINCH_WEBHOOK_SECRET is required',
    );
    expect(() => rig.adapter({ SINCH_REGION: 'au' })).toThrow('SINCH_REGION must be one of us, eu, br');
  });

  it("give the region's host and the token host", () => {
    expect(readConversationSettings(new SettingsReader({ SINCH_REGION: 'eu' }))).toMatchObject({
      origin: 'https://eu.conversation.api.sinch.com',
      tokenOrigin: 'https://auth.sinch.com',
    });
  });
});

describe('the token', () => {
  /** A Sinch that numbers its tokens and takes those from `oldestValid` on. */
  async function numberedTokens(timeoutMs?: number) {
    const sinch = {
      asked: 0,
      oldestValid: 1,
      status: 200,
      held: Promise.resolve(),
      takenWith: [] as number[],
    };
    const provider = await rig.adapterOn(async ({ url, headers }, response) => {
      if (url === '/oauth2/token') {
        const body = JSON.stringify({ access_token: `t${++sinch.asked}`, expires_in: 1000 });
        await sinch.held;
        return void response.writeHead(sinch.status).end(body);
      }
      const token = Number(headers.authorization!.replace('Bearer t', ''));
      if (token < sinch.oldestValid) return void response.writeHead(401).end();
      sinch.takenWith.push(token);
      response.end('{"message_id":"01M"}');
    }, timeoutMs);
    const send = async (count = 1) =>
      (await Promise.all(Array.from({ length: count }, () => provider.send(outbound())))).map(
        ({ kind }) => kind,
      );
    return { sinch, provider, send };
  }

  const skipSeconds = (seconds: number) =>
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + seconds * 1000);

  it('is shared, and replaced once when many sends find it stale', async () => {
    const { sinch, send } = await numberedTokens();
    await send(20);
    sinch.oldestValid = 2;
    expect(await send(20)).toEqual(Array(20).fill('accepted'));
    expect(sinch).toMatchObject({ asked: 2, takenWith: [...Array(20).fill(1), ...Array(20).fill(2)] });
  });

  it('is renewed before it ends, while sends go on', async () => {
    const { sinch, send } = await numberedTokens();
    await send();
    const renewal = gate();
    sinch.held = renewal.opened;
    skipSeconds(900);
    expect(await send(3)).toEqual(Array(3).fill('accepted'));
    renewal.open();
    await until(async () => (await send()) && sinch.takenWith.at(-1) === 2);
    expect(sinch.asked).toBe(2);
  });

  it('is not used past its end', async () => {
    const { sinch, send } = await numberedTokens();
    await send();
    skipSeconds(1000);
    await send();
    expect(sinch.takenWith).toEqual([1, 2]);
  });

  it('is blamed on the account when a new one is refused too', async () => {
    const { sinch, provider } = await numberedTokens();
    sinch.oldestValid = Infinity;
    expect(await provider.send(outbound())).toMatchObject({ kind: 'not_taken', cause: 'account' });
    expect(sinch.asked).toBe(2);
  });

  it.each([
    [400, 'account'],
    [429, 'throttled'],
    [500, 'unavailable'],
  ])('leaves the message not taken when its host answers %d', async (status, cause) => {
    const { sinch, provider, send } = await numberedTokens();
    sinch.status = status;
    expect(await provider.send(outbound())).toMatchObject({ kind: 'not_taken', cause });
    sinch.status = 200;
    await send();
    expect(sinch.takenWith).toEqual([2]);
  });

  it('leaves the message not taken when its host is silent', async () => {
    const { sinch, send } = await numberedTokens(100);
    sinch.held = gate().opened;
    expect(await send()).toEqual(['not_taken']);
  });
});

describe('signatures', () => {
  const body = '{"message_delivery_report":{"message_id":"01M","status":"DELIVERED"}}';
  const headers = {
    'x-sinch-webhook-signature': 'rZTUoLUldMcgQhIQMUIMMPHV35Q4Av4lRIKBfqQ3u+o=',
    'x-sinch-webhook-signature-algorithm': 'HmacSHA256',
    'x-sinch-webhook-signature-nonce': 'n1',
    'x-sinch-webhook-signature-timestamp': '1768471200',
  };

  it("agree with the SDK on a vector, which passes only at the app's URLs", () => {
    const provider = rig.adapter({ SINCH_WEBHOOK_SECRET: 'demo-secret' });
    const { inbound, status } = provider.webhookUrls();
    const passes = (url: string) => provider.verifyWebhook({ url, headers, body: Buffer.from(body) }).genuine;
    expect(new ConversationCallbackWebhooks('demo-secret').validateAuthenticationHeader(headers, body)).toBe(
      true,
    );
    expect([inbound, status, `${status}/${outbound().id}`].map(passes)).toEqual([true, true, false]);
  });
});

describe('against the official SDK', () => {
  it('sends the same fields', async () => {
    const { url, settings, sender, received } = rig.simulator;
    const message = outbound({ text: ODD_TEXT, sensitive: true, expiresAt: new Date(0) });
    await rig.provider.send(message);
    const { conversation } = new SinchClient({
      projectId: settings.SINCH_PROJECT_ID,
      keyId: settings.SINCH_KEY_ID,
      keySecret: settings.SINCH_KEY_SECRET,
      conversationRegion: 'us',
      conversationHostname: url,
      conversationTemplatesHostname: url,
      authHostname: url,
    });
    const answer = await conversation.messages.sendTextMessage({
      sendMessageRequestBody: {
        app_id: settings.SINCH_APP_ID,
        recipient: { identified_by: { channel_identities: [{ channel: 'SMS', identity: PHONE }] } },
        message: { text_message: { text: ODD_TEXT } },
        channel_priority_order: ['SMS'],
        channel_properties: { SMS_SENDER: sender },
        message_metadata: message.id,
        processing_strategy: 'DISPATCH_ONLY',
        queue: 'HIGH_PRIORITY',
        ttl: 3,
      },
    });
    expect(answer.message_id).toBe(received[1].providerMessageId);
    expect(received[0].raw).toEqual(received[1].raw);
  });

  it("has the simulator's callbacks accepted and recognised", async () => {
    await rig.send({ receipts: ['queued', 'delivered'] });
    await rig.simulator.idle();
    await rig.inbound();
    const sdk = new ConversationCallbackWebhooks(rig.simulator.settings.SINCH_WEBHOOK_SECRET);
    expect(
      rig.callbacks.map(({ headers, body }) => [
        sdk.validateAuthenticationHeader(headers, body.toString()),
        sdk.parseEvent(JSON.parse(body.toString())).trigger,
      ]),
    ).toEqual(['MESSAGE_SUBMIT', 'MESSAGE_DELIVERY', 'MESSAGE_INBOUND'].map((trigger) => [true, trigger]));
  });
});

describe('events', () => {
  const inbound = (event: object) => rig.provider.readInbound(jsonRequest({ app_id: 'A', ...event }));

  it.each([
    [{ code: 'DELIVERY_REPORT_TIME_OUT' }, 'sent', undefined],
    [{ code: 'CHANNEL_REJECT' }, 'failed', { code: 'carrier_rejected', permanent: false }],
    [{ code: 'CHANNEL_BAD_CONFIGURATION' }, 'failed', { code: 'bad_credentials' }],
    [
      { code: 'CHANNEL_BAD_CONFIGURATION', sub_code: 'INACTIVE_SENDER' },
      'failed',
      { code: 'invalid_sender' },
    ],
    [
      { code: 'CHANNEL_BAD_CONFIGURATION', description: 'Bad originator' },
      'failed',
      { code: 'invalid_sender' },
    ],
    [{ code: 'NEW_REASON' }, 'failed', { code: 'unknown_error' }],
  ])('reads the failure %j', (reason, status, error) => {
    const report = { message_id: '01M', status: 'FAILED', metadata: 'not ours', reason };
    const [receipt] = rig.provider.readReceipts(jsonRequest({ message_delivery_report: report }));
    expect(receipt).toMatchObject({ status, messageId: undefined });
    expect(receipt.error).toEqual(error && expect.objectContaining(error));
  });

  it('keeps no text from a submit notification', async () => {
    await rig.send({ receipts: ['queued'] }, outbound({ text: 'k9x7q' }));
    expect(JSON.stringify(await rig.receipts())).toMatch(/^(?!.*k9x7q).*"submitted"/);
  });

  it('reads a choice as text, and an opt-out notice as an opt-out', () => {
    const person = { channel: 'SMS', identity: PHONE };
    const contact_message = { choice_response_message: { postback_data: 'STOP' } };
    expect(inbound({ message: { id: '1', channel_identity: person, contact_message } })).toMatchObject([
      { text: 'STOP' },
    ]);
    const notice = { request_id: '2', status: 'OPT_OUT_SUCCEEDED', ...person };
    expect(inbound({ opt_out_notification: notice })).toMatchObject([{ from: PHONE, intent: 'opt_out' }]);
  });

  it('drops other channels and other kinds', () => {
    const channel_identity = { channel: 'MESSENGER', identity: '12025550145' };
    expect(inbound({ message: { id: '1', channel_identity } })).toEqual([]);
    expect(inbound({ contact_create_notification: {} })).toEqual([]);
  });
});

it.each([
  [{ channel_credentials: [] }, 'no SMS channel'],
  [{ channel_credentials: [{ channel: 'SMS' }], webhooks: [] }, 'MESSAGE_DELIVERY and MESSAGE_INBOUND'],
])('fails the account check of the app %j', async (app, detail) => {
  const checks = await (await rig.answering(200, { id: 'A', ...app })).checkAccount();
  expect(checks.find(({ result }) => result === 'failed')?.detail).toContain(detail);
});
