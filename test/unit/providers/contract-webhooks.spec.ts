import fc from 'fast-check';
import { isSetupFault } from '../../../src/providers/message-error.js';
import { UnreadableWebhookError, type WebhookRequest } from '../../../src/providers/sms-provider.js';
import { MAGIC_NUMBERS } from '../../../src/providers/simulation/magic-numbers.js';
import { assertReadOrRefused, damagedBody, damagedHeaders } from '../../support/bad-input.js';
import { SIMULATORS } from '../../support/simulated.js';
import {
  configure,
  ODD_TEXT,
  outbound,
  PHONE,
  PICTURE,
  PUBLIC_URL,
  queryFor,
  Rig,
  TOLL_FREE,
} from './rig.js';
import { expectValidReceipt, expectValidText } from './validity.js';
import { EACH_VENDOR } from './vendors.js';

const digits = (number: string | undefined): string | undefined => number?.replace('+', '');

describe.each(EACH_VENDOR)('webhooks from %s', (name, vendor) => {
  const rig = new Rig(name);
  const isReported = ([state]: readonly [string, unknown]) =>
    !vendor.noCreditReceipts || !state.includes('credit');
  const canArrive = ({ mediaUrls = [] }: { text: string; mediaUrls?: string[] }) =>
    !vendor.noInboundMms || mediaUrls.length === 0;

  describe('receipts', () => {
    it('follow a message to the phone', async () => {
      await rig.send({ receipts: ['queued', 'sent', 'delivered'] });
      const receipts = await rig.receipts();
      const { providerMessageId } = rig.simulator.received[0]!;

      expect(receipts).toMatchObject(
        [vendor.onItsWay ?? 'submitted', vendor.onItsWay ?? 'sent', 'delivered']
          // A phone says nothing of a text in its queue.
          .slice(vendor.isSim ? 1 : 0)
          .map((status) => ({ status, providerMessageId })),
      );
      expect(receipts.filter(({ error }) => error)).toEqual([]);
      expect(digits(receipts.at(-1)!.from)).toBe(vendor.echoesSender ? digits(vendor.sender) : undefined);
      expect(receipts.at(-1)!.price).toEqual(
        vendor.price === 'receipt'
          ? { amount: expect.stringMatching(/^0\.00\d+$/), currency: vendor.currency ?? 'USD' }
          : undefined,
      );
    });

    it('say why a message was not delivered', async () => {
      await rig.provider.send(outbound({ to: MAGIC_NUMBERS.undelivered.number }));
      expect((await rig.receipts()).at(-1)).toMatchObject({
        status: 'undelivered',
        error: { providerCode: expect.any(String), permanent: false },
      });
    });

    it.each(
      (
        [
          ['opted_out', /^opted_out$/],
          ['no_credit', /^(insufficient_credit|account_suspended)$/],
        ] as const
      ).filter(isReported),
    )('report %s', async (receipt, code) => {
      await rig.send({ receipts: [receipt] }, outbound({ from: TOLL_FREE }));
      expect(await rig.receipts()).toMatchObject([
        { status: 'failed', error: { code: vendor.isSim ? 'carrier_error' : expect.stringMatching(code) } },
      ]);
    });

    it.each(
      (
        [
          ['credit_limit', true],
          ['undelivered', false],
        ] as const
      ).filter(isReported),
    )('tell whether %s is a fault of the set-up', async (state, ofSetup) => {
      await rig.send({ receipts: [state] });
      expect((await rig.receipts()).map(({ error }) => isSetupFault(error!))).toEqual([ofSetup]);
    });

    it('price a text by its segments, and an MMS as one', async () => {
      const priceOf = async (fields: object): Promise<number> => {
        const message = outbound(fields);
        const outcome = await rig.provider.send(message);
        await rig.simulator.idle();
        if (vendor.price === 'answer') return Number(outcome.kind === 'accepted' && outcome.price?.amount);
        const receipt =
          vendor.price === 'lookUp'
            ? await rig.provider.lookUps!.find(queryFor(message, outcome))
            : (await rig.receipts()).at(-1);
        return Number(receipt!.price?.amount ?? 0);
      };
      const one = await priceOf({ text: 'a'.repeat(160) });
      expect(one > 0).toBe(vendor.price !== 'never');
      expect(await priceOf({ text: 'a'.repeat(161) })).toBeCloseTo(2 * one, 6);
      expect(await priceOf({ text: '你'.repeat(135) })).toBeCloseTo(3 * one, 6);
      if (!vendor.noMms) expect(await priceOf({ text: 'a'.repeat(161), mediaUrls: [PICTURE] })).toBe(one);
    });

    it("pass the guard at the URL for the vendor's console", async () => {
      await rig.send({ receipts: [] });
      const message = rig.simulator.received[0]!;
      await rig.simulator.postReceipt(message, 'delivered', rig.provider.webhookUrls().status);
      expect(await rig.receipts()).toMatchObject([{ providerMessageId: message.providerMessageId }]);
    });
  });

  describe('inbound', () => {
    it.each(
      [
        { from: PHONE, text: ODD_TEXT, mediaUrls: [] },
        {
          from: PHONE,
          text: 'Look',
          mediaUrls: Array.from({ length: vendor.noMms ? 1 : 12 }, (_, n) => PICTURE + n),
        },
        { from: PHONE, text: '', mediaUrls: [PICTURE] },
        { from: 'ACMEBANK', text: '', mediaUrls: [] },
        { from: '55512', text: 'a\u0000b', mediaUrls: [] },
      ].filter(canArrive),
    )('reads message %# as it was sent', async ({ from, text, mediaUrls }) => {
      const providerMessageId = '817790313235066447';
      const sent = { from, text, mediaUrls, providerMessageId };
      const request = await rig.inbound(sent, rig.provider.webhookUrls().inbound);
      const messages = rig.provider.readInbound(request);

      rig.expectGenuine(request);
      expect(messages).toMatchObject([{ providerMessageId, text, mediaUrls }]);
      expect([messages[0]!.from, messages[0]!.to].map(digits)).toEqual(
        [from, vendor.isSim ? '' : vendor.sender].map(digits),
      );
    });

    it.each([
      [`rcs:${PHONE}`, PHONE],
      [`WhatsApp:${PHONE}`, PHONE],
      [`novel:${PHONE}`, PHONE],
      ['tel:12025550145', '12025550145'],
      ['messenger:12025550145', 'messenger:12025550145'],
      ['rcs:acme_agent', 'rcs:acme_agent'],
    ])('reads the address %s as %s', async (address, read) => {
      const request = await rig.inbound({ from: address, to: address });
      expect(rig.provider.readInbound(request)).toMatchObject([{ from: read, to: vendor.isSim ? '' : read }]);
    });

    it.each([{ text: 'STOP' }, { text: '' }, { text: '', mediaUrls: [PICTURE] }])(
      'finds no receipt in %j',
      async (message) => {
        expect(rig.provider.readReceipts(await rig.inbound(message))).toEqual([]);
      },
    );

    it('finds no text in a receipt', async () => {
      await rig.send({ receipts: ['queued', 'sent', 'undelivered', 'delivered'] });
      await rig.simulator.idle();
      expect(rig.callbacks.map((request) => rig.provider.readInbound(request))).toEqual([[], [], [], []]);
    });

    it('leaves a keyword to a short code to us', async () => {
      const [message] = rig.provider.readInbound(await rig.inbound({ to: '55512', text: 'HELP' }));
      expect(rig.provider.answersKeyword(message!)).toBe(false);
    });

    it('leaves an ordinary text to us', async () => {
      const [message] = rig.provider.readInbound(await rig.inbound({ text: 'Can you stop by at 5?' }));
      expect(message!.intent).toBeUndefined();
      expect(rig.provider.answersKeyword(message!)).toBe(false);
    });

    it('knows that STOP to a toll-free number is answered for us', async () => {
      const [message] = rig.provider.readInbound(await rig.inbound({ to: '+18885550100', text: ' Stop ' }));
      expect(rig.provider.answersKeyword(message!)).toBe(!vendor.isSim);
    });

    it('sends a reply inline if it says it can, and else nothing', async () => {
      await rig.inbound();
      expect(rig.simulator.received).toEqual([]);

      const text = `${ODD_TEXT}</Message><Message>&amp;`;
      rig.reply = { id: outbound().id, to: PHONE, from: vendor.sender, text: `${text}\u0001\ud83d` };
      await rig.inbound();
      const { inlineReplies } = rig.provider.capabilities;
      expect(rig.simulator.received).toMatchObject(
        inlineReplies
          ? [{ to: PHONE, from: vendor.sender, text, callbackUrl: expect.stringContaining(rig.reply.id) }]
          : [],
      );
      expect((await rig.receipts()).at(-1)?.status).toBe(inlineReplies ? 'delivered' : undefined);
    });
  });

  it.each(['', '{}', '[]', 'null', '{"results":7}', '%ff=%'])('calls the body %j unreadable', (body) => {
    const request = { url: PUBLIC_URL, headers: {}, body: Buffer.from(body) };
    expect(() => rig.provider.readReceipts(request)).toThrow(UnreadableWebhookError);
    expect(() => rig.provider.readInbound(request)).toThrow(UnreadableWebhookError);
  });

  it('reads a damaged body as valid receipts and texts, or calls it unreadable', async () => {
    await rig.send({ receipts: ['undelivered', 'delivered'] });
    await rig.simulator.idle();
    await rig.inbound({ text: 'STOP', mediaUrls: vendor.noInboundMms ? [] : [PICTURE] });
    const requests = rig.callbacks.map((request) =>
      damagedBody(request.body).map((body) => ({ ...request, body })),
    );
    await assertReadOrRefused(fc.oneof(...requests), {
      read: (request) => [...rig.provider.readReceipts(request), ...rig.provider.readInbound(request)],
      isRefusal: (error) => error instanceof UnreadableWebhookError,
      check: (all) => all.forEach((one) => ('text' in one ? expectValidText(one) : expectValidReceipt(one))),
      numRuns: 60,
    });
  });

  describe('guard', () => {
    const passes = (request: WebhookRequest): boolean => rig.provider.verifyWebhook(request).genuine;

    it('refuses a request without credentials', async () => {
      const { body } = await rig.inbound();
      for (const query of ['', '?token=', '?token=%', '?token[]=1']) {
        expect(passes({ url: rig.inboundUrl + query, headers: {}, body })).toBe(false);
      }
    });

    it("refuses another account's request", async () => {
      const request = await rig.inbound();
      const other = rig.closeLater(await SIMULATORS[name]());
      expect(passes(request)).toBe(true);
      expect(rig.closeLater(configure(name, other.config)).verifyWebhook(request)).toEqual({
        genuine: false,
      });
    });

    it.each(['', 'é', ',,,', 'A'.repeat(5000)])('refuses credentials of odd shape %#', async (value) => {
      const request = await rig.inbound();
      const headers = Object.fromEntries(Object.keys(request.headers).map((header) => [header, value]));
      expect(passes({ ...request, headers, url: `${rig.inboundUrl}?token=${value}` })).toBe(false);
    });

    it('judges damaged credentials without throwing, and passes no changed token or signed body', async () => {
      const request = await rig.inbound();
      const { url, headers } = request;
      const property = fc.property(
        damagedHeaders({ url, ...headers }),
        fc.boolean(),
        ({ url = '', ...headers }, isChanged) => {
          const body = isChanged
            ? Buffer.from(request.body.toString().replace('Hello', 'STOP'))
            : request.body;
          const passed = passes({ url, headers, body });
          const isIntact = vendor.signsBody ? !isChanged : url.includes(request.url.split('token=')[1]!);
          expect(passed && !isIntact).toBe(false);
        },
      );
      fc.assert(property, { seed: 30, numRuns: 20 });
    });

    if (vendor.signsBody) {
      it('refuses a changed body', async () => {
        const request = await rig.inbound({ text: 'Hello' });
        const body = Buffer.from(request.body.toString().replace('Hello', 'STOP'));
        expect(passes({ ...request, body })).toBe(false);
      });
    }

    if (vendor.signsUrl) {
      it('refuses a receipt moved to another message or host', async () => {
        const message = outbound();
        await rig.provider.send(message);
        await rig.simulator.idle();
        const request = rig.callbacks[0]!;
        expect(passes(request)).toBe(true);
        expect(passes({ ...request, url: request.url.replace(message.id, outbound().id) })).toBe(false);
        expect(passes({ ...request, url: request.url.replace(PUBLIC_URL, 'http://app:3000') })).toBe(false);
      });
    }
  });
});
