import { createHash, createHmac, generateKeyPairSync } from 'node:crypto';
import { Auth } from '@vonage/auth';
import { verifySignature } from '@vonage/jwt';
import { Messages, MMSImage, SMS } from '@vonage/messages';
import { decodeJwt, SignJWT, UnsecuredJWT } from 'jose';
import { driverOf } from '../../../src/providers/definitions.js';
import { shapeErrors } from '../../../src/providers/driver-config.js';
import { UnreadableWebhookError, type WebhookRequest } from '../../../src/providers/sms-provider.js';
import { assertReadOrRefused, damagedBody } from '../../support/bad-input.js';
import { formRequest, jsonRequest, ODD_TEXT, outbound, PHONE, PICTURE, Rig, serve } from './rig.js';
import { expectValidReceipt, expectValidText } from './validity.js';

const rig = new Rig('vonage');
const config = () => rig.simulator.config as Record<string, string>;
const passes = (request: WebhookRequest, provider = rig.provider) => provider.verifyWebhook(request).genuine;
const tokenIn = (authorization = ''): string => authorization.replace('Bearer ', '');

const OLDER_TEXT = {
  msisdn: PHONE.slice(1),
  to: '17325550100',
  messageId: '0A0000000123ABCD1',
  text: 'STOP a&b=c ü',
  type: 'unicode',
  'message-timestamp': '2026-01-02 03:04:05',
};

function sdk(credentials: object, apiHost = rig.simulator.url): Messages {
  const client = new Messages(new Auth(credentials), { apiHost });
  expect(new URL((client as any).config.apiHost).hostname).toBe('127.0.0.1');
  return client;
}

describe("Vonage's SDK", () => {
  it.each([
    ['an SMS', [], (fields: any) => new SMS({ ...fields, text: ODD_TEXT })],
    [
      'an MMS',
      [PICTURE],
      (fields: any) => new MMSImage({ ...fields, image: { url: PICTURE, caption: ODD_TEXT } }),
    ],
  ])('sends the same request as the adapter for %s', async (_, mediaUrls, build) => {
    const message = outbound({ text: ODD_TEXT, mediaUrls });
    await rig.provider.send(message);
    const [ours] = rig.simulator.received;
    const { apiKey, apiSecret } = config();
    const { messageUUID } = await sdk({ apiKey, apiSecret }).send(
      build({
        from: rig.simulator.sender.slice(1),
        to: PHONE.slice(1),
        clientRef: message.id,
        webhookUrl: ours!.callbackUrl,
        webhookVersion: 'v1',
      }),
    );
    expect(rig.simulator.received[1]).toEqual({ ...ours, providerMessageId: messageUUID });
  });

  it("accepts the simulator's token, under its secret only", async () => {
    const token = tokenIn((await rig.inbound()).headers.authorization);
    expect([config().signatureSecret!, 'other'].map((key) => verifySignature(token, key))).toEqual([
      true,
      false,
    ]);
  });
});

describe('an application', () => {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    publicKeyEncoding: { type: 'spki', format: 'pem' },
  });
  const application = { applicationId: 'app-1', privateKey };

  it("signs sends as the SDK does, with or without the key's line breaks", async () => {
    const tokens: string[] = [];
    const { url } = rig.closeLater(
      await serve(({ headers }, response) => {
        tokens.push(tokenIn(headers.authorization));
        response.writeHead(202, { 'content-type': 'application/json' }).end('{"message_uuid":"a"}');
      }),
    );
    await sdk(application, url).send(new SMS({ from: 'Acme', to: PHONE.slice(1), text: 'Hi' }));
    for (const key of [privateKey, privateKey.replaceAll('\n', ''), privateKey.replaceAll('\n', ' ')])
      await rig.adapter({ ...application, privateKey: key, baseUrl: url }).send(outbound());

    expect(tokens.map((token) => verifySignature(token, publicKey))).toEqual([true, true, true, true]);
    const [theirs, ours] = tokens.map((token) => decodeJwt(token));
    expect(Object.keys(ours!).sort()).toEqual(Object.keys(theirs!).sort());
    expect(ours!.application_id).toBe('app-1');
  });

  it('needs both its id and a real key, which may be long', () => {
    expect(shapeErrors(driverOf('vonage')!, application)).toEqual([]);
    expect(() => rig.adapter({ applicationId: 'app-1' })).toThrow('config.privateKey is required');
    expect(() => rig.adapter({ privateKey })).toThrow('config.applicationId is required');
    expect(() => rig.adapter({ ...application, privateKey: publicKey })).toThrow('config.privateKey must be');
  });
});

describe('the guard', () => {
  it("needs the body's hash in a token signed as HS256", async () => {
    const request = await rig.inbound();
    const claims = { payload_hash: createHash('sha256').update(request.body).digest('hex') };
    const secret = new TextEncoder().encode(config().signatureSecret);
    const signed = (payload: any, alg = 'HS256') =>
      new SignJWT(payload).setProtectedHeader({ alg }).sign(secret);
    const tokens = [
      await signed(claims),
      await signed({}),
      await signed(claims, 'HS512'),
      new UnsecuredJWT(claims).encode(),
    ];
    expect(
      tokens.map((token) => passes({ ...request, headers: { authorization: `Bearer ${token}` } })),
    ).toEqual([true, false, false, false]);
  });

  it('takes a URL token only when told to', () => {
    const unsigned = (query: string) => formRequest(rig.inboundUrl + query, OLDER_TEXT);
    const query = `?token=${config().webhookToken}`;
    expect(rig.provider.webhookUrls().inbound).toBe(rig.inboundUrl);
    expect([passes(unsigned('')), passes(unsigned(query))]).toEqual([false, false]);

    const lenient = rig.adapter({ unsignedWebhooks: true });
    expect(lenient.webhookUrls().inbound).toBe(rig.inboundUrl + query);
    expect(['', `${query}0`, query].map((one) => passes(unsigned(one), lenient))).toEqual([
      false,
      false,
      true,
    ]);
  });
});

describe("the SMS API's webhooks", () => {
  // Written out, because `@vonage/auth` signs only requests, and joins their fields in another way.
  const SIGNED =
    '&message-timestamp=2026-01-02 03:04:05&messageId=0A0000000123ABCD1&msisdn=12025550145' +
    '&text=STOP a_b_c ü&to=17325550100&type=unicode';

  it.each(['md5 hash', 'md5', 'sha1', 'sha256', 'sha512'])(
    'pass when signed by %s, unless changed',
    (method) => {
      const sign = (secret: string): string =>
        (method === 'md5 hash'
          ? createHash('md5').update(SIGNED + secret)
          : createHmac(method, secret).update(SIGNED)
        ).digest('hex');
      const sig = sign(config().signatureSecret!);
      const asForm = (changes: object) => formRequest(rig.inboundUrl, { ...OLDER_TEXT, sig, ...changes });

      const genuine = [asForm({}), asForm({ sig: sig.toUpperCase() }), jsonRequest({ ...OLDER_TEXT, sig })];
      expect(genuine.filter((request) => !passes(request))).toEqual([]);
      const changed = [{ text: 'START' }, { status: 'delivered' }, { sig: '' }, { sig: sign('other') }];
      expect(changed.filter((changes) => passes(asForm(changes)))).toEqual([]);
    },
  );

  it('hold a text, as a form or as JSON, which is stored without its signature', () => {
    const fields = { ...OLDER_TEXT, sig: 'abc' };
    for (const request of [formRequest(rig.inboundUrl, fields), jsonRequest(fields)]) {
      expect(rig.provider.readReceipts(request)).toEqual([]);
      expect(rig.provider.readInbound(request)).toEqual([
        {
          providerMessageId: OLDER_TEXT.messageId,
          from: OLDER_TEXT.msisdn,
          to: OLDER_TEXT.to,
          text: OLDER_TEXT.text,
          mediaUrls: [],
          receivedAt: new Date('2026-01-02T03:04:05Z'),
          raw: OLDER_TEXT,
        },
      ]);
    }
  });

  it('are read as valid receipts and texts when damaged, or are unreadable', () => {
    const receipt = JSON.stringify({
      ...OLDER_TEXT,
      status: 'failed',
      'client-ref': outbound().id,
      sig: '00',
    });
    return assertReadOrRefused(damagedBody(receipt, formRequest('', { ...OLDER_TEXT, sig: '00' }).body), {
      read(body) {
        const request = { url: rig.inboundUrl, headers: {}, body };
        expect(passes(request)).toBe(false);
        return [...rig.provider.readReceipts(request), ...rig.provider.readInbound(request)];
      },
      isRefusal: (error) => error instanceof UnreadableWebhookError,
      check: ([one]) => ('text' in one ? expectValidText(one) : expectValidReceipt(one)),
    });
  });

  it('hold a receipt, which is not mistaken for a text', () => {
    const { id } = outbound();
    const request = jsonRequest({ ...OLDER_TEXT, text: undefined, status: 'delivered', 'client-ref': id });
    expect(rig.provider.readInbound(request)).toEqual([]);
    expect(rig.provider.readReceipts(request)).toMatchObject([
      { messageId: id, status: 'delivered', from: OLDER_TEXT.to },
    ]);
  });
});

it('finds our id in the signed body of a receipt', async () => {
  const message = outbound();
  await rig.provider.send(message);
  expect((await rig.receipts()).at(-1)?.messageId).toBe(message.id);
});

it.each([
  ['a.MP4?v=1', 'video'],
  ['a.mp3', 'audio'],
  ['a.vcf', 'vcard'],
  ['a?name=b.mp4', 'image'],
])('sends the file %s as %s', async (name, kind) => {
  await rig.provider.send(outbound({ mediaUrls: [`https://media.example.com/${name}`] }));
  expect(rig.simulator.received[0]!.raw).toMatchObject({ channel: 'mms', message_type: kind });
});

it("does not read a refusal's code as a receipt's", async () => {
  const problem = {
    type: 'https://developer.vonage.com/api-errors/messages#1060',
    title: 'Invalid client ref',
  };
  expect(await (await rig.answering(422, problem)).send(outbound())).toMatchObject({
    kind: 'refused',
    error: { code: 'invalid_message', providerCode: '1060' },
  });
});
