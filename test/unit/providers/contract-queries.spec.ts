import fc from 'fast-check';
import { driverOf, SETTINGS_DRIVERS } from '../../../src/providers/definitions.js';
import { fieldsWith } from '../../../src/providers/driver.js';
import { ProviderHttp } from '../../../src/providers/transport/provider-http.js';
import { ProviderQueryError } from '../../../src/providers/transport/queries.js';
import { damagedBody } from '../../support/bad-input.js';
import { providerOf } from '../../support/simulated.js';
import { outbound, PICTURE, queryFor, Rig, TOLL_FREE } from './rig.js';
import { assertOpensOrRefuses, expectValidOutcome, expectValidReceipt } from './validity.js';
import { EACH_VENDOR } from './vendors.js';

describe.each(EACH_VENDOR)('asking %s', (name, vendor) => {
  const rig = new Rig(name);
  const settingsDriver = SETTINGS_DRIVERS.find(({ type }) => type === providerOf(name));
  const senderSetting = settingsDriver ? `${providerOf(name).toUpperCase()}_SENDER_ID` : 'senderId';
  const currency = vendor.currency ?? 'USD';

  describe('and getting a damaged answer', () => {
    afterEach(() => jest.restoreAllMocks());

    /** Runs `call` against the simulator, and then again and again with one of its answers damaged. */
    async function withDamage(call: () => Promise<unknown>, check: (value: any) => void) {
      const request = jest.spyOn(ProviderHttp.prototype, 'request');
      await call();
      const answers = await Promise.all(request.mock.results.map(({ value }) => value));
      const damaged = answers.map((answer, at) =>
        damagedBody(answer.body).map((body) => answers.with(at, { ...answer, body: body.toString() })),
      );
      const property = fc.asyncProperty(fc.oneof(...damaged), async (given) => {
        let next = 0;
        request.mockImplementation(async () => given[next++] ?? given.at(-1));
        await call().then(check, (error) => expect(error).toBeInstanceOf(ProviderQueryError));
      });
      await fc.assert(property, { seed: 30, numRuns: 20 });
      request.mockRestore();
    }

    it('gives a send a valid outcome', async () => {
      for (const behaviour of [{ receipts: [] }, { answer: 'invalid_number' as const }])
        await withDamage(() => rig.send(behaviour).catch(String), expectValidOutcome);
    });

    if (vendor.sendsOnly) return;

    it('finds a valid receipt, balance and state of the account, or none', async () => {
      const { provider } = rig;
      const message = outbound();
      const query = queryFor(message, await rig.send({ receipts: [], lookUp: 'undelivered' }, message));
      if (provider.lookUps)
        await withDamage(
          () => provider.lookUps!.find(query),
          (found) => found && expectValidReceipt(found),
        );
      // A check reports any exception as its finding, and gives the balance in its first.
      await withDamage(
        () => provider.checkAccount(),
        (checks) =>
          expect(JSON.stringify(checks)).not.toMatch(
            /undefined|NaN|\[object|Cannot (read|convert)|is not (a function|iterable)/,
          ),
      );
    });
  });

  it('opens with a damaged config, or names the member that is wrong', () =>
    assertOpensOrRefuses(providerOf(name), [rig.simulator.config]));

  describe('about a message', () => {
    if (vendor.noLookUps) {
      it('says that it cannot', () => expect(rig.provider.lookUps).toBeUndefined());
      return;
    }

    it.each([
      ['queued', 'submitted'],
      ['sent', 'sent'],
      ['delivered', 'delivered'],
      ['undelivered', 'undelivered'],
      ['opted_out', 'failed'],
    ] as const)('finds one that is %s, and keeps no copy of its text', async (lookUp, status) => {
      const message = outbound({ from: TOLL_FREE, text: 'Your code is k9x7q' });
      const query = queryFor(message, await rig.send({ receipts: [], lookUp }, message));
      const receipt = await rig.provider.lookUps!.find(query);

      expect(receipt).toMatchObject({ status, providerMessageId: query.providerMessageId });
      expect(receipt?.error?.code === 'opted_out').toBe(lookUp === 'opted_out' && !vendor.isSim);
      expect(JSON.stringify(receipt)).not.toContain('k9x7q');
    });

    it('finds an MMS, with the price where there is one', async () => {
      const message = outbound({ mediaUrls: vendor.noMms ? [] : [PICTURE] });
      const outcome = await rig.send({ lookUp: 'delivered' }, message);
      const receipt = await rig.provider.lookUps!.find({ ...queryFor(message, outcome), hasMedia: true });
      expect(receipt?.status).toBe('delivered');
      expect(receipt?.price).toEqual(
        vendor.price === 'never' ? undefined : { amount: expect.stringMatching(/^0\.00\d+$/), currency },
      );
    });

    it('has no evidence when the provider has no record', async () => {
      const message = outbound();
      const outcome = await rig.send({ lookUp: 'absent' }, message);
      expect(await rig.provider.lookUps!.find(queryFor(message, outcome))).toBeUndefined();
    });

    it('finds a send whose answer was lost only by our id, never by number and time', async () => {
      const message = outbound();
      await rig.send({ answer: 'reset', taken: true, receipts: [] }, message);
      const { providerMessageId } = rig.simulator.received[0]!;

      expect(rig.provider.lookUps!.byOurId ?? false).toBe(vendor.findsByOurId);
      expect(await rig.provider.lookUps!.find(queryFor(message))).toEqual(
        vendor.findsByOurId ? expect.objectContaining({ status: 'submitted', providerMessageId }) : undefined,
      );
      expect(await rig.provider.lookUps!.find(queryFor(outbound()))).toBeUndefined();
    });

    it('rejects, naming no secret, when the provider cannot be asked', async () => {
      const query = { ...queryFor(outbound()), providerMessageId: 'abc' };
      const wrong = rig.adapter({ [vendor.secretSetting]: 'wrong-secret' });
      await expect(wrong.lookUps!.find(query)).rejects.toThrow(/^\w+ answered HTTP 401\.$/);
      await expect((await rig.answering(429, {})).lookUps!.find(query)).rejects.toThrow('HTTP 429');
      await expect((await rig.answering(200, 'Welcome')).lookUps!.find(query)).rejects.toThrow(
        'could not be read',
      );
      await expect((await rig.adapterOn(() => undefined, 100)).lookUps!.find(query)).rejects.toThrow(
        'not be asked',
      );
      await rig.simulator.goDown();
      await expect(rig.provider.lookUps!.find(query)).rejects.toThrow('could not be asked');
    });
  });

  if (vendor.sendsOnly) {
    it('checks only that the gateway can be reached, and sends nothing', async () => {
      const credentials = async () => (await rig.provider.checkAccount())[0]?.result;
      expect(await credentials()).toBe('skipped');
      expect(rig.simulator.received).toEqual([]);
      await rig.simulator.goDown();
      expect(await credentials()).toBe('failed');
    });
    return;
  }

  describe('about the account', () => {
    it('passes good settings, and sends nothing', async () => {
      expect(await rig.provider.checkAccount()).toMatchObject([
        { subject: 'credentials', result: 'ok' },
        { subject: 'sender', result: vendor.checksSender ? 'ok' : 'skipped' },
        ...(vendor.webhookCheck ? [{ subject: 'webhook', result: vendor.webhookCheck }] : []),
      ]);
      expect(rig.simulator.received).toEqual([]);
    });

    it('names the setting when the credentials are wrong', async () => {
      expect(await rig.adapter({ [vendor.secretSetting]: 'wrong-secret' }).checkAccount()).toMatchObject([
        { result: 'failed', detail: expect.stringContaining(vendor.secretSetting) },
        { result: 'skipped' },
      ]);
    });

    it("does not pass a sender that is not the account's", async () => {
      const [, sender] = await rig.adapter({ [senderSetting]: '+12025550199' }).checkAccount();
      expect(sender?.result).toBe(vendor.checksSender ? 'failed' : 'skipped');
    });

    it('checks each other sender by itself', async () => {
      const checks = await rig.provider.checkAccount(['+12025550199', vendor.sender, 'Acme']);
      expect(checks.filter(({ sender }) => sender)).toMatchObject([
        { sender: '+12025550199', result: vendor.checksSender ? 'failed' : 'skipped' },
        { sender: vendor.sender, result: vendor.checksSender ? 'ok' : 'skipped' },
        { sender: 'Acme', result: 'skipped' },
      ]);
    });

    it('fails when the provider is down, or the base URL is some other service', async () => {
      expect((await (await rig.answering(200, {})).checkAccount())[0]?.result).toBe('failed');
      await rig.simulator.goDown();
      expect((await rig.provider.checkAccount())[0]?.result).toBe('failed');
    });
  });

  describe('about the balance', () => {
    if (providerOf(name) === 'sinch' || vendor.isSim) {
      it('offers no way to', () => expect('balance' in rig.provider).toBe(false));
      return;
    }

    it.each([100, 0, 12.5, -3.25])('reads %d, and shows it in the check of the account', async (balance) => {
      const { requestCount } = rig.simulator;
      rig.simulator.account = { balance };
      expect(await rig.provider.balance!()).toMatchObject({ amount: String(balance), currency });
      expect((await rig.provider.checkAccount())[0]?.detail).toContain(`. Credit: ${balance} ${currency}.`);
      expect(rig.simulator.requestCount).toBe(requestCount);
    });

    it('rejects when the provider cannot be asked', async () => {
      await expect(rig.adapter({ [vendor.secretSetting]: 'wrong-secret' }).balance!()).rejects.toThrow(
        'HTTP 401',
      );
      await expect((await rig.answering(200, {})).balance!()).rejects.toThrow('could not be read');
    });
  });

  if (!settingsDriver) {
    describe('config', () => {
      it('names every member that is missing', () => {
        const required = fieldsWith(driverOf(name)!, 'required');
        expect(required).toContain(vendor.secretSetting);
        for (const member of required) {
          expect(() => rig.adapter({ [member]: undefined })).toThrow(`config.${member} is required`);
        }
      });

      it('refuses a secret that cannot go in a header, without quoting it', () => {
        expect(() => rig.adapter({ [vendor.secretSetting]: 'two\nlines' })).toThrow(
          new RegExp(`^config.${vendor.secretSetting} must be [\\w ]+$`),
        );
      });

      it('reads the sender in any usual spelling, and needs none', () => {
        expect(rig.adapter({ senderId: '1 (202) 555-0199' }).sender).toBe('+12025550199');
        expect(rig.adapter({ senderId: undefined }).sender).toBeNull();
        expect(() => rig.adapter({ senderId: 'A name that is too long' })).toThrow('config.senderId');
      });
    });
    return;
  }

  describe('settings', () => {
    it('names every one that is missing', () => {
      const { credentialSettings } = settingsDriver;
      for (const setting of [
        ...credentialSettings.filter((one) => one in rig.simulator.settings),
        senderSetting,
      ]) {
        expect(() => rig.adapter({ [setting]: undefined })).toThrow(`${setting} is required`);
      }
    });

    it('refuses a secret that cannot go in a header, without quoting it', () => {
      expect(() => rig.adapter({ [vendor.secretSetting]: 'two\nlines' })).toThrow(
        new RegExp(`^Bad settings: ${vendor.secretSetting} must be [\\w ]+\\.$`),
      );
    });

    it('reads the sender in any usual spelling', () => {
      expect(rig.adapter({ [senderSetting]: '1 (202) 555-0199' }).sender).toBe('+12025550199');
      expect(() => rig.adapter({ [senderSetting]: 'A name that is too long' })).toThrow(senderSetting);
    });

    it("reads the sender as it does a message's from", () => {
      const read = (sender: string, country?: string) =>
        rig.adapter({ [senderSetting]: sender, DEFAULT_COUNTRY: country }).sender;
      expect(read('(202) 555-0100', 'US')).toBe('+12025550100');
      expect(() => read('(202) 555-0100')).toThrow(`${senderSetting} must be a number with its country code`);
      expect(read('+44 (0)7400 123456')).toBe('+447400123456');
      expect(read('+5215512345678')).toBe('+525512345678');
      expect([read('55512'), read('Acme Ltd.')]).toEqual(['55512', 'Acme Ltd.']);
    });
  });
});
