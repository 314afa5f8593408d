import { createHmac } from 'node:crypto';
import { FASTIFY_ROUTE_CONFIG_METADATA } from '@nestjs/platform-fastify/constants.js';
import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { isId } from '../../src/database/ids.js';
import { Problem, valueOf } from '../../src/errors/problem.js';
import { RelayedCodes } from '../../src/integrations/relayed-codes.js';
import { ignoredTwiml } from '../../src/integrations/twilio/callbacks.js';
import { readListQuery } from '../../src/integrations/twilio/list-query.js';
import { readNewMessage } from '../../src/integrations/twilio/new-message.js';
import { MESSAGES_ROUTE } from '../../src/integrations/twilio/routes.js';
import { ALERTMANAGER } from '../../src/integrations/types/alertmanager.js';
import { AUTHENTIK } from '../../src/integrations/types/authentik.js';
import { fillCodes } from '../../src/integrations/types/kannel-codes.js';
import { loginOf, readSendsms } from '../../src/integrations/types/kannel-request.js';
import { LOGTO } from '../../src/integrations/types/logto.js';
import { SUPABASE } from '../../src/integrations/types/supabase.js';
import { WEBHOOK } from '../../src/integrations/types/webhook.js';
import { ZITADEL } from '../../src/integrations/types/zitadel.js';
import { cutToSegments } from '../../src/sms/shorten.js';
import { measureText } from '../../src/sms/segments.js';
import { unstorableReason } from '../../src/sms/text.js';
import { parseTime } from '../../src/time/times.js';
import {
  assertReadOrRefused,
  damagedBody,
  damagedBytes,
  damagedHeaders,
  damagedText,
} from '../support/bad-input.js';

// The readers need none of these, which take seconds to load.
jest.mock('../../src/apps/app-directory.js', () => ({}));
jest.mock('../../src/auth/otp/code-sender.js', () => ({}));
jest.mock('../../src/integrations/integration-texts.js', () => ({}));
jest.mock('../../src/messaging/composer.js', () => ({}));

const PHONE = '+12025550145';
const ID = '01900000-0000-7000-8000-000000000000';
const HEX = ID.replaceAll('-', '');
const FORM = 'application/x-www-form-urlencoded';
const RUNS = { seed: 30, numRuns: 100 };

const isRefusal = (error) => error instanceof Problem && error.status === 400;
const form = (fields) => new URLSearchParams(fields).toString();
const get = (query): any => ({ method: 'GET', url: `/?${query}`, headers: {}, isMultipart: () => false });
const post = (body, type = FORM, headers = {}) => ({
  ...get(''),
  ...{ method: 'POST', headers: { 'content-type': type, ...headers }, body: Buffer.from(body) },
});
const texts = damagedText('Grüße 😀 a+b&to=1 100% {{to}}').filter(
  (text) => !unstorableReason(text) && text !== '',
);
const isTime = (time) => time === undefined || +valueOf('time', parseTime(time)) > Date.now() - 60_000;

/** What a type's route asks to be sent. */
async function sentBy({ controllers: [Controller] }: any, method: string, request, integration = {}) {
  let sent;
  const send = async (_, given) => ({ messageIds: [(sent = given)] });
  await new Controller({ send })[method](request, { integration });
  return sent;
}

describe("Twilio's API", () => {
  const message = { To: PHONE, From: '+12025550100', Body: 'Grüße' };

  it('reads a damaged message as one that can be stored, or refuses it', () => {
    const SendAt = new Date(Date.now() + 86_400_000).toISOString();
    const bodies = damagedBody(
      form({ ...message, MediaUrl: 'https://a.example/a.png', SmartEncoded: 'true', ValidityPeriod: '600' }),
      form({
        ...message,
        MessagingServiceSid: `MG${HEX}`,
        ScheduleType: 'fixed',
        SendAt,
        RiskCheck: 'disable',
      }),
    );
    return assertReadOrRefused(bodies, {
      read: (body) => readNewMessage(post(body)),
      isRefusal,
      check({ to, text = '', from = '', mediaUrls, sendAt, expiresAt }) {
        expect(unstorableReason(to[0] + text + from)).toBeUndefined();
        expect([mediaUrls.every((url) => URL.canParse(url)), isTime(sendAt), isTime(expiresAt)]).toEqual([
          true,
          true,
          true,
        ]);
      },
    });
  });

  it.each([
    ['body', post],
    ['query', get],
  ])('takes a text in the %s unchanged, and never guesses at its bytes', (_, requestOf) => {
    const escaped = (bytes) => bytes.toString('hex').replace(/../g, '%$&');
    return assertReadOrRefused(damagedBytes(Buffer.from('Grüße 😀 a+b&To=1 100%')), {
      read: (bytes) => readNewMessage(requestOf(`To=1&Body=${escaped(bytes)}`)),
      isRefusal,
      check: ({ text = '' }, bytes) => expect(Buffer.from(text)).toEqual(bytes),
    });
  });

  it('quotes only the name of a verb from damaged TwiML', () =>
    assertReadOrRefused(damagedText('<Response><Message to="1">Hi</Message></Response>'), {
      read: (answer) => ignoredTwiml({ kind: 'inbound' } as any, answer),
      check: (notice, answer) => expect(answer).toContain(/^[^<]+(<[A-Za-z]{1,20})>[^<>]+$/.exec(notice)[1]),
    }));

  it('reads a damaged list query as a range of ids with a link to itself, or refuses it', () => {
    const queries = damagedBody(
      form({ To: PHONE, From: 'Acme', DateSent: '2026-01-02', PageSize: '20' }),
      form({
        'DateSent>': '1970-01-02',
        'DateSent<': '2026-01-02T03:04:05Z',
        Page: '1',
        PageToken: `PASM${HEX}`,
      }),
    );
    return assertReadOrRefused(queries, {
      read: (query) => readListQuery(get(query), 'US'),
      isRefusal,
      check({ where, page, pageSize, afterId, linkTo }) {
        expect([isId(where.firstId), isId(where.beforeId), pageSize >= 1 && pageSize <= 1000]).toEqual([
          true,
          true,
          true,
        ]);
        expect(readListQuery(get(linkTo(page, afterId)), 'US')).toMatchObject({ where, page, pageSize });
      },
    });
  });

  it('finds an account only in a login that names it', () =>
    assertReadOrRefused(damagedText(`AC${HEX}:${HEX}`), {
      read: (login) => {
        const authorization = `Basic ${Buffer.from(login).toString('base64')}`;
        return MESSAGES_ROUTE.credential({ headers: { authorization }, params: {} } as any).id;
      },
      check: (id, login) =>
        expect([isId(id), login.split(':')[0]]).toEqual([true, `AC${id.replaceAll('-', '')}`]),
    }));
});

describe("Kannel's sendsms", () => {
  const fields = {
    user: HEX,
    pass: 'x',
    to: `${PHONE} 12025550146`,
    from: 'Acme',
    validity: '10',
    deferred: '5',
  };

  it('reads a damaged call as numbers, a text and times, or refuses it', () => {
    const queries = damagedBody(
      form({ ...fields, text: 'Grüße', charset: 'utf-8', 'dlr-mask': '31' }),
      form({ ...fields, text: '\0H\0i', coding: '2' }),
    );
    const headers = Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [`x-kannel-${name}`, value]),
    );
    const posts = fc
      .tuple(
        damagedBytes(Buffer.from('Grüße')),
        damagedHeaders({ ...headers, 'content-type': 'text/plain; charset=latin1' }),
      )
      .map(([body, all]) => post(body, '', all));
    return assertReadOrRefused(
      fc.oneof(
        queries.map((query) => get(query.toString('latin1'))),
        posts,
      ),
      {
        read: (request) => ({ ...loginOf(request), ...readSendsms(request) }),
        isRefusal,
        check({ to, text, sendAt, expiresAt, dlrMask }) {
          expect(to.join()).toMatch(/^\S+$/);
          expect([text.isWellFormed(), isTime(sendAt), isTime(expiresAt), dlrMask]).toEqual([
            true,
            true,
            true,
            dlrMask & 255,
          ]);
        },
      },
    );
  });

  it("takes any text unchanged, and gives it back unchanged in a callback's URL", () => {
    const property = fc.property(texts, (text) => {
      expect(readSendsms(get(form({ text, to: PHONE })))).toMatchObject({ to: [PHONE], text });
      const message = { from: PHONE, to: '555', text, createdAt: 0 };
      const callback: any = {
        kind: 'inbound',
        message,
        url: 'https://a.example/?b=%b&p=%p',
        integration: { id: ID },
      };
      expect(Object.fromEntries(new URL(fillCodes(callback)).searchParams)).toEqual({ b: text, p: PHONE });
    });
    fc.assert(property, RUNS);
  });
});

describe('any webhook', () => {
  it('reads a damaged body as a text and its recipients, or refuses it', () => {
    const bodies = damagedBody(
      JSON.stringify({ Recipients: [PHONE, 12025550146], msg: 'Down', host: 'db', monitor: { id: 1 } }),
      form({ to: `${PHONE};${PHONE}`, text: 'Down', host: 'db' }),
    );
    return assertReadOrRefused(fc.tuple(bodies, fc.constantFrom(null, '{{host}}: {{text}}')), {
      read: ([body, text]) => sentBy(WEBHOOK, 'post', post(body), { text }),
      isRefusal,
      check({ text, to }) {
        expect(text).toMatch(/^(?!.*\[object)./s);
        expect(to.filter((phone) => /^\s*$|[,;]/.test(phone))).toEqual([]);
      },
    });
  });

  it('never takes a text for a template or for more fields', () => {
    const requests = [
      (fields) => get(form(fields)),
      (fields) => post(form(fields)),
      (fields) => post(JSON.stringify(fields)),
    ];
    const property = fc.asyncProperty(texts, fc.constantFrom(...requests), async (text, requestOf) => {
      const sent = await sentBy(WEBHOOK, 'post', requestOf({ to: PHONE, text }), { text: '<{{text|}}>' });
      expect(sent).toMatchObject({ to: [PHONE], text: `<${text.trim() && text}>` });
    });
    return fc.assert(property, RUNS);
  });
});

it("reads a damaged call of Alertmanager's as one line that can be cut to a segment, or refuses it", () => {
  const alert = {
    status: 'firing',
    labels: { alertname: 'Disk' },
    annotations: { summary: 'Full “now” 🔥' },
  };
  const bodies = damagedBody(
    JSON.stringify({ status: 'firing', truncatedAlerts: 2, alerts: [alert] }),
    JSON.stringify({ title: 'Disk', groupKey: 'a', commonLabels: { job: 'db' }, alerts: [alert, alert] }),
  );
  return assertReadOrRefused(fc.tuple(bodies, fc.constantFrom(null, '! {{name}} {{job}} {{summary}}')), {
    read: ([body, text]) => sentBy(ALERTMANAGER, 'notify', post(body), { text }),
    isRefusal,
    check({ text }) {
      expect(text).toMatch(/^(?!.*(\[object|undefined|NaN))\S.*$/);
      expect([unstorableReason(text), measureText(cutToSegments(text, 1)).segments]).toEqual([undefined, 1]);
    },
    numRuns: 200,
  });
});

it.each(
  [
    [
      SUPABASE,
      { sms: { otp: '123456', phone: '12025550145' }, metadata: { uuid: ID, ip_address: '192.0.2.1' } },
    ],
    [AUTHENTIK, { To: PHONE, Body: 123456, Message: 'Use 123456' }],
    [LOGTO, { to: '12025550145', payload: { code: '123456', locale: 'de' }, ip: '2001:db8::1' }],
    [
      ZITADEL,
      {
        contextInfo: { recipientPhoneNumber: PHONE },
        args: { OTP: '123456' },
        templateData: { text: 'Use it' },
      },
    ],
  ].map(([kind, body]: any[]) => [kind.type, kind.controllers[0], body]),
)(
  'reads a damaged call from %s as a number and a code that can be stored, or refuses it',
  (_, Controller, body) => {
    let admitted;
    const sender: any = { readPhone: (typed) => typed, admit: (request) => (admitted = request) };
    const controller = new Controller(
      new RelayedCodes(sender, { originOf() {} } as any, { appFor() {} } as any),
    );
    return assertReadOrRefused(damagedBody(JSON.stringify(body)), {
      read: (bytes) => controller.send(post(bytes), { integration: {} }).then(() => admitted),
      isRefusal,
      check({ phone, given: { code, text = '', repeatKey } }) {
        for (const value of [phone, code + text, repeatKey]) expect(value).toMatch(/^[^\0\p{Cs}]+$/u);
        expect(code.length).toBeLessThanOrEqual(64);
      },
    });
  },
);

it('judges damaged signatures without throwing, and passes none for another body', () => {
  const [now, secret] = [Math.floor(Date.now() / 1000), SUPABASE.newSecret!()];
  const signed = {
    'zitadel-signature': `t=${now},v1=${createHmac('sha256', secret).update(`${now}.{}`).digest('hex')}`,
    ...{ 'webhook-id': 'a', 'webhook-timestamp': `${now}` },
    'webhook-signature': new Webhook(secret.slice(3)).sign('a', new Date(now * 1000), '{}'),
  };
  const routes = [SUPABASE, ZITADEL].map(
    ({ controllers: [Controller] }) =>
      Reflect.getMetadata(FASTIFY_ROUTE_CONFIG_METADATA, Controller!.prototype.send).integration,
  );
  return assertReadOrRefused(
    fc.tuple(damagedHeaders(signed), fc.constantFrom(...routes), fc.constantFrom('{}', '{ }')),
    {
      read: ([headers, route, body]) => route.isSigned(post(body, '', headers), secret) || undefined,
      check: (_, [, , body]) => expect(body).toBe('{}'),
    },
  );
});
