// What the rest of Textgate relies on in whatever an adapter has read.
import { isId } from '../../../src/database/ids.js';
import { driverOf } from '../../../src/providers/definitions.js';
import { shapeErrors } from '../../../src/providers/driver-config.js';
import { ERROR_CODES } from '../../../src/providers/message-error.js';
import { assertReadOrRefused, damagedJson } from '../../support/bad-input.js';

const STATUSES = [undefined, 'submitted', 'sent', 'delivered', 'undelivered', 'failed'];

function expectValidParts({ error, price }: any): void {
  if (price) expect(`${price.amount} ${price.currency}`).toMatch(/^\d+(\.\d+)? [A-Z]{3}$/);
  if (!error) return;
  expect(ERROR_CODES).toContain(error.code);
  expect(`${error.message} ${error.providerCode}`).toMatch(/^(?!.*\[object).{1,600}$/s);
}

export function expectValidReceipt(receipt: any): void {
  const { status, error, messageId, providerMessageId = '', from = '' } = receipt;
  expect(STATUSES).toContain(status);
  expect([typeof providerMessageId, typeof from, messageId === undefined || isId(messageId)]).toEqual([
    'string',
    'string',
    true,
  ]);
  expect(error !== undefined).toBe(status === 'failed' || status === 'undelivered');
  expectValidParts(receipt);
}

export function expectValidText(message: any): void {
  const { providerMessageId, from, to, text, mediaUrls, receivedAt } = message;
  expect(
    [providerMessageId, from, to, text, ...mediaUrls].filter((value) => typeof value !== 'string'),
  ).toEqual([]);
  expect(providerMessageId).not.toBe('');
  expect(receivedAt?.getTime()).not.toBeNaN();
  expectValidParts(message);
}

export function expectValidOutcome(outcome: any): void {
  if (outcome.kind === 'accepted') expect(outcome.providerMessageId).toMatch(/./s);
  else expect(outcome.error).toBeDefined();
  expectValidParts(outcome);
}

/** Reads damaged configs as the API does. `use` must connect to nothing, since a damaged address could be anyone's. */
export function assertOpensOrRefuses(
  type: string,
  configs: object[],
  numRuns = 30,
  use?: (config: any) => void,
): Promise<void> {
  const driver = driverOf(type)!;
  return assertReadOrRefused(damagedJson(...configs), {
    read(given) {
      const errors = shapeErrors(driver, given);
      const config: any = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
      const reading = errors.length > 0 ? { ok: false, errors } : driver.read(config);
      if (!reading.ok) expect(reading.errors[0]!.message).toMatch(/^config\.\w/);
      return { ...reading, config };
    },
    async check({ connect, config }) {
      await connect({
        webhookBase: () => 'https://sms.example.com',
        timeoutMs: 1000,
        connections: 1,
      }).close();
      use?.(config);
    },
    numRuns,
  });
}
