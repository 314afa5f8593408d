import * as plivo from 'plivo';
import { Router } from '../../../src/messaging/router.js';
import { dltFields } from '../../../src/providers/plivo/plivo-dlt.js';
import { configuredSenders, SenderDirectory } from '../../../src/providers/senders.js';
import type { WebhookRequest } from '../../../src/providers/sms-provider.js';
import fixture from '../../fixtures/signature-vectors-plivo-twilio.json';
import { assertReadOrRefused, damagedJson } from '../../support/bad-input.js';
import { formRequest, ODD_TEXT, outbound, PHONE, PICTURE, PUBLIC_URL, Rig } from './rig.js';

const sdk = plivo as any;
const rig = new Rig('plivo');

describe('signatures', () => {
  const { vectors, variations } = fixture.plivo;
  const named = (name: string): any => vectors.find((vector) => vector.name === name);
  const [v2, v3] = [named('v2-plain'), named('v3-post-unicode')];
  const guard = (settings = {}) => rig.adapter({ PLIVO_AUTH_TOKEN: v2.authToken, ...settings });

  function requestOf({ scheme, url, params, nonce, signature }: any, form = ''): WebhookRequest {
    const version = scheme.toLowerCase();
    return formRequest(url, params, {
      [`x-plivo-signature-${form}${version}`]: signature,
      [`x-plivo-signature-${version}-nonce`]: nonce,
    });
  }

  it.each(vectors)('accepts $name, in both forms, under its token only', (vector) => {
    for (const form of ['', 'ma-']) {
      expect(guard().verifyWebhook(requestOf(vector, form))).toEqual({
        genuine: true,
        unboundNonce: vector.scheme === 'V2' ? vector.nonce : undefined,
      });
      expect(rig.provider.verifyWebhook(requestOf(vector, form))).toEqual({ genuine: false });
    }
  });

  it.each(variations)('agrees with the SDK on variation %# of $from', ({ from, change, accepted }) => {
    expect(guard().verifyWebhook(requestOf({ ...named(from), ...change })).genuine).toBe(accepted);
  });

  it.each([v2, v3])("checks a sub-account's $scheme Ma header with the main token", (vector) => {
    const subAccount = rig.adapter({ PLIVO_MAIN_AUTH_TOKEN: vector.authToken });
    expect(subAccount.verifyWebhook(requestOf(vector, 'ma-')).genuine).toBe(true);
    expect(subAccount.verifyWebhook(requestOf(vector)).genuine).toBe(false);
  });

  it('does not fall back to V2 when V3 is wrong', () => {
    const request = requestOf(v2);
    const headers = { ...request.headers, ...requestOf({ ...v3, nonce: '1' }).headers };
    expect(guard().verifyWebhook({ ...request, headers }).genuine).toBe(false);
  });

  it.each([
    [{}, { genuine: true, unboundNonce: v2.nonce }],
    [{ PLIVO_REQUIRE_V3: 'true' }, { genuine: false }],
    [{ PLIVO_MAIN_AUTH_TOKEN: 'not-the-signer' }, { genuine: false }],
    [{ PLIVO_AUTH_TOKEN: 'not-the-signer' }, { genuine: false }],
  ])("judges a sub-account's V2 beside the main account's V3, with %j", (settings, verdict) => {
    const request = requestOf(v2);
    const headers = {
      ...request.headers,
      ...requestOf({ ...v3, signature: 'of the main account' }, 'ma-').headers,
    };
    expect(guard(settings).verifyWebhook({ ...request, headers })).toEqual(verdict);
  });

  it('refuses V2 with PLIVO_REQUIRE_V3', () => {
    const strict = guard({ PLIVO_REQUIRE_V3: 'true' });
    expect([v2, v3].map((vector) => strict.verifyWebhook(requestOf(vector)).genuine)).toEqual([false, true]);
  });

  it.each(['/inbound', 'inbound'])('refuses V2 with %s moved from the path into the nonce', (end) => {
    const moved = { ...v2, url: v2.url.slice(0, -end.length), nonce: end + v2.nonce };
    expect(guard().verifyWebhook(requestOf(moved)).genuine).toBe(false);
  });
});

describe('against the official SDK', () => {
  it.each([
    ['an SMS', {}, {}, {}],
    ['an MMS', {}, { mediaUrls: [PICTURE] }, { type: 'mms', media_urls: [PICTURE] }],
    ['a code', {}, { sensitive: true, expiresAt: new Date(0) }, { log: 'false', messageExpiry: 5 }],
    ['a Powerpack', { PLIVO_POWERPACK_UUID: 'pack' }, {}, { src: undefined, powerpackUUID: 'pack' }],
  ])('sends the same fields for %s', async (_case, settings, ours, theirs) => {
    const { PLIVO_AUTH_ID: id, PLIVO_AUTH_TOKEN: token } = rig.simulator.settings;
    const client = new sdk.Client(id, token, { url: `${rig.simulator.url}/v1/Account/${id}` });
    const message = outbound({ text: ODD_TEXT, ...ours });
    await rig.adapter(settings).send(message);
    const created = await client.messages.create({
      src: rig.simulator.sender,
      dst: PHONE,
      text: ODD_TEXT,
      url: `${PUBLIC_URL}/webhooks/plivo/status/${message.id}`,
      method: 'POST',
      ...theirs,
    });

    const [fromAdapter, fromSdk] = rig.simulator.received;
    expect(fromAdapter!.raw).toEqual(fromSdk!.raw);
    expect(created.messageUuid).toEqual([fromSdk!.providerMessageId]);
  });

  it.each([
    ['bad_sender', 400],
    ['bad_callback_url', 400],
    ['address_not_allowed', 403],
  ] as const)("has the SDK read the simulator's %s", async (answer, status) => {
    const { PLIVO_AUTH_ID: id, PLIVO_AUTH_TOKEN: token } = rig.simulator.settings;
    const client = new sdk.Client(id, token, { url: `${rig.simulator.url}/v1/Account/${id}` });
    rig.simulator.script = () => ({ answer });
    const created = client.messages.create({ src: rig.simulator.sender, dst: PHONE, text: 'Hello' });
    await expect(created).rejects.toMatchObject({ status, apiID: expect.any(String) });
  });

  it.each([
    [{}, 'prepaid', { billingMode: 'prepaid', autoRecharge: false }],
    [{ autoRecharge: true }, 'auto_recharge', { billingMode: 'prepaid', autoRecharge: true }],
    [{ postpaid: true }, 'postpaid', { billingMode: 'postpaid' }],
  ])('reads the same account for %j', async (account, billing, theirs) => {
    const { PLIVO_AUTH_ID: id, PLIVO_AUTH_TOKEN: token } = rig.simulator.settings;
    const client = new sdk.Client(id, token, { url: `${rig.simulator.url}/v1/Account/${id}` });
    rig.simulator.account = { balance: 1.809, ...account };
    expect(await client.accounts.get()).toMatchObject({ cashCredits: '1.80900', ...theirs });
    expect(await rig.adapter({ PLIVO_CURRENCY: 'INR' }).balance!()).toEqual({
      amount: '1.809',
      currency: 'INR',
      billing,
    });
  });

  it("has the SDK accept the simulator's signatures", async () => {
    await rig.provider.send(outbound());
    await rig.inbound({ text: ODD_TEXT }, `${rig.inboundUrl}?z=a%20b&a=1`);
    await rig.simulator.idle();

    expect(rig.callbacks).toHaveLength(3);
    for (const { url, headers, body } of rig.callbacks) {
      const fields = Object.fromEntries(new URLSearchParams(body.toString()));
      const part = (name: string): unknown => headers[`x-plivo-signature-${name}`];
      const verdicts = (token?: string): boolean[] =>
        ['', 'ma-'].flatMap((form) => [
          sdk.validateSignature(url, part('v2-nonce'), part(`${form}v2`), token),
          sdk.validateV3Signature('POST', url, part('v3-nonce'), token, part(`${form}v3`), fields),
        ]);
      expect(verdicts(rig.simulator.settings.PLIVO_AUTH_TOKEN)).toEqual([true, true, true, true]);
      expect(verdicts('other')).toEqual([false, false, false, false]);
    }
  });
});

describe('quirks', () => {
  it.each([
    [202, { message_uuid: [], invalid_number: [PHONE] }, 'refused', 'invalid_number'],
    [400, { error: { src: ['is not yours'] } }, 'not_taken', 'invalid_sender'],
    [400, { error: 'Insufficient credit' }, 'not_taken', 'insufficient_credit'],
    [403, { error: 'Not allowed' }, 'not_taken', 'access_denied'],
    [403, { error: 'Destination country is barred' }, 'refused', 'country_not_enabled'],
    [400, { error: 'The destination country is not enabled' }, 'refused', 'country_not_enabled'],
    [400, { error: 'dst lacks a country code' }, 'refused', 'invalid_number'],
    [400, { error: 'The caller ID is not a valid phone number' }, 'not_taken', 'invalid_sender'],
    [400, { error: 'src and dst are the same' }, 'refused', 'invalid_sender'],
    [400, { error: { url: ['is not valid'] } }, 'not_taken', 'invalid_callback_url'],
    [400, { error: 'The text holds a blocked url' }, 'refused', 'invalid_message'],
    [403, 'Forbidden', 'not_taken', 'bad_credentials'],
    [500, { error: 'Insufficient credit' }, 'in_doubt', 'provider_error'],
  ])('reads %d %j as %s', async (status, body, kind, code) => {
    expect(await (await rig.answering(status, body)).send(outbound())).toMatchObject({
      kind,
      error: { code },
    });
  });

  it('drops an explanation that could quote a code', async () => {
    const provider = await rig.answering(400, { error: 'Bad words: 482913' });
    expect(JSON.stringify(await provider.send(outbound()))).toContain('482913');
    expect(JSON.stringify(await provider.send(outbound({ sensitive: true })))).not.toContain('482913');
  });

  it.each([
    [{ Status: 'rejected', ErrorCode: '030' }, 'failed', 'filtered'],
    [{ Status: 'undelivered', ErrorCode: '200' }, 'failed', 'opted_out'],
    [{ Status: 'undelivered', ErrorCode: '7777' }, 'undelivered', 'unknown_error'],
    [{ Status: 'constructor' }, undefined, undefined],
  ])('reads the receipt %j', (fields, status, code) => {
    const [receipt] = rig.provider.readReceipts(formRequest(PUBLIC_URL, fields));
    expect([receipt!.status, receipt!.error?.code]).toEqual([status, code]);
  });

  it('takes media counted from 1', () => {
    const fields = { MessageUUID: 'a', From: '1', To: '2', MediaCount: '2', Media2: 'y', Media1: 'x' };
    expect(rig.provider.readInbound(formRequest(PUBLIC_URL, fields))).toMatchObject([
      { mediaUrls: ['x', 'y'] },
    ]);
  });

  it.each([
    ['stop', PHONE, 'opt_out', true],
    ['START', PHONE, 'opt_in', true],
    ['REVOKE', PHONE, undefined, false],
    ['stop', '+447700900123', 'opt_out', false],
  ])('knows whether Plivo answers %s from %s', async (text, from, intent, answered) => {
    const [message] = rig.provider.readInbound(await rig.inbound({ text, from }));
    expect([message!.intent, rig.provider.answersKeyword(message!)]).toEqual([intent, answered]);
  });
});

describe('PLIVO_SENDER_ID beside a Powerpack', () => {
  const pooled = () => rig.adapter({ PLIVO_POWERPACK_UUID: 'pack' });

  it('is routed to Plivo, though another provider comes first', () => {
    const all = [
      { name: 'other', adapter: rig.adapter({ PLIVO_SENDER_ID: '+13125550100' }) },
      { name: 'plivo', adapter: pooled() },
    ];
    const configured = all.flatMap((provider) => configuredSenders(provider as any, provider.adapter));
    const router = new Router({ all, senders: new SenderDirectory([], configured) } as any, {} as any);
    const request = { country: 'US', provider: undefined, media: 0, encoding: 'gsm7', length: 2 } as const;
    expect(router.plan({ ...request, from: rig.simulator.sender })).toMatchObject({
      paths: [{ provider: { name: 'plivo' } }],
    });
  });

  it('is checked with the account', async () => {
    expect((await pooled().checkAccount())[1]).toMatchObject({ subject: 'sender', result: 'ok' });
  });
});

describe('India', () => {
  const to = '+919876543210';
  const DEFAULTS = { PLIVO_DLT_ENTITY_ID: '11', PLIVO_DLT_OTP_TEMPLATE_ID: '22' };

  it.each<[object, unknown[]]>([
    [
      { dlt: { entityId: '1', templateId: '2', templateCategory: 'service_explicit' } },
      ['1', '2', 'service_explicit'],
    ],
    [{ dlt: { templateId: '2' } }, ['11', '2', 'service_implicit']],
    [{ dlt: { templateId: '2' }, category: 'marketing' }, ['11', '2', 'promotional']],
    [{ dlt: null, category: 'otp' }, ['11', '22', 'service_implicit']],
    [{ dlt: null }, []],
    [{ dlt: { templateId: '2' }, to: '+12025550145' }, []],
  ])('sends %j with the DLT fields %j', async (fields, expected) => {
    await rig.adapter(DEFAULTS).send(outbound({ to, ...fields }));
    const { raw } = rig.simulator.received[0]!;
    expect([raw.dlt_entity_id, raw.dlt_template_id, raw.dlt_template_category].filter(Boolean)).toEqual(
      expected,
    );
  });

  it.each([
    [{ entityId: '1', templateId: 2 }, /templateId must be digits in quotes/],
    [{ templateId: '2' }, /PLIVO_DLT_ENTITY_ID/],
    [{ entityId: '1', template_id: '2' }, /only entityId, templateId/],
    ['2', /must be an object/],
  ])('refuses %j, and sends nothing', async (dlt, message) => {
    expect(await rig.provider.send(outbound({ to, dlt }))).toMatchObject({
      kind: 'refused',
      error: { code: 'invalid_message', message: expect.stringMatching(message) },
    });
    expect(rig.simulator.received).toEqual([]);
  });

  it('refuses a currency that does not exist', () => {
    expect(() => rig.adapter({ PLIVO_CURRENCY: 'rupees' })).toThrow('PLIVO_CURRENCY must be');
  });
});

it('sends damaged DLT ids only as digits, or says what is wrong', () =>
  assertReadOrRefused(
    damagedJson({ entityId: '1201', templateId: '1207', templateCategory: 'promotional' }),
    {
      read(dlt) {
        const read = dltFields(outbound({ to: '+919876543210', dlt }), {
          entityId: '1',
          otpTemplateId: undefined,
        });
        return 'fields' in read ? read.fields : void expect(read.fault).toMatch(/^metadata\.dlt/);
      },
      check: (fields) => expect(JSON.stringify(Object.values(fields))).toMatch(/^\["\d+","\d+",".*"\]$/),
    },
  ));
