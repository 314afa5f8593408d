import fc from 'fast-check';
import smpp from 'smpp';
import { decodeDataSm, decodeShortMessage, encodeShortMessage } from '../../../src/providers/smpp/bodies.js';
import { joinPieces, readPiece, readReceipt } from '../../../src/providers/smpp/deliveries.js';
import { COMMAND, encodePdu, MalformedPduError, PduReader } from '../../../src/providers/smpp/pdu.js';
import { addressOf } from '../../../src/providers/smpp/submit.js';
import {
  ALPHABETS,
  decodeText,
  encodeText,
  LONG_TEXTS,
  unwrap,
} from '../../../src/providers/smpp/user-data.js';
import { encodeGsm, GSM_CODES } from '../../../src/sms/gsm.js';
import { measureText } from '../../../src/sms/segments.js';
import { assertReadOrRefused, damagedBytes } from '../../support/bad-input.js';
import { configure } from './rig.js';
import { assertOpensOrRefuses, expectValidReceipt } from './validity.js';

const RUNS = { seed: 34, numRuns: 200 };
const bytes = (maxLength: number) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const byte = fc.nat(255);
const word = fc.nat(0x7fff_ffff);
const address = fc.record({ ton: byte, npi: byte, address: fc.stringMatching(/^[ -~]{0,20}$/) });
const shortMessage = fc.record({
  ...{ source: address, destination: address, esmClass: byte, registeredDelivery: byte, dataCoding: byte },
  validity: fc.constantFrom('', '270102080000000+'),
  userData: bytes(254),
  tlvs: fc
    .array(
      fc.tuple(
        fc.oneof(fc.constantFrom(0x1e, 0x20c, 0x20e, 0x20f, 0x424, 0x427), fc.nat(0xffff)),
        bytes(300),
      ),
      { maxLength: 4 },
    )
    .map((pairs) => new Map(pairs)),
});
const textOf = (characters: string[]) =>
  fc
    .array(fc.constantFrom(...characters), { minLength: 1, maxLength: 700, size: 'max' })
    .map((all) => all.join(''));
const text = fc.oneof(
  textOf([...GSM_CODES.keys()]),
  textOf([...'a€[']),
  textOf([...'a@']),
  textOf([...'a你😀']),
);
const envelope = {
  source: addressOf('+447400123456'),
  destination: addressOf('555'),
  validity: '',
  registeredDelivery: 0,
};
const config: any = { receiptIds: 'auto', alphabet: 'gsm' };

it('finds the same PDUs however the stream is cut', () => {
  const pdu = fc.record({ command: word, status: word, sequence: word, body: bytes(60) });
  fc.assert(
    fc.property(fc.array(pdu), fc.array(fc.nat(400)), (pdus, cuts) => {
      const stream = Buffer.concat(pdus.map(encodePdu));
      const starts = [0, ...cuts.sort((a, b) => a - b)];
      const reader = new PduReader();
      expect(starts.flatMap((start, n) => [...reader.read(stream.subarray(start, starts[n + 1]))])).toEqual(
        pdus,
      );
    }),
    RUNS,
  );
});

it.each([0, 15, 70_000, 0xffff_ffff])('refuses the length %d at once, after the PDUs before it', (length) => {
  const good = { command: COMMAND.enquireLink, status: 0, sequence: 1, body: Buffer.alloc(0) };
  const bad = Buffer.alloc(16);
  bad.writeUInt32BE(length);
  const pdus = new PduReader().read(Buffer.concat([encodePdu(good), bad]));
  expect(pdus.next().value).toEqual(good);
  expect(() => pdus.next()).toThrow(MalformedPduError);
});

it('reads back any short message that it wrote', () => {
  fc.assert(
    fc.property(
      shortMessage,
      (message) => void expect(decodeShortMessage(encodeShortMessage(message))).toEqual(message),
    ),
    RUNS,
  );
});

it('calls a damaged body malformed, or else reads it without throwing', () => {
  const damaged = fc.tuple(shortMessage, fc.nat(), byte, fc.nat(20)).map(([message, at, value, cut]) => {
    const body = encodeShortMessage(message);
    body[at % body.length] = value;
    return body.subarray(0, body.length - (cut > 5 ? 0 : cut));
  });
  let read = 0;
  fc.assert(
    fc.property(
      fc.oneof(damaged, bytes(40)),
      fc.constantFrom(decodeShortMessage, decodeDataSm),
      (body, decode) => {
        let message;
        try {
          message = decode(body);
        } catch (error) {
          return void expect(error).toBeInstanceOf(MalformedPduError);
        }
        read++;
        expect(readReceipt(message, config).part!.ids.length).toBeGreaterThan(0);
        expect(joinPieces('id', [readPiece(message).piece], 'gsm').text).toEqual(expect.any(String));
      },
    ),
    { ...RUNS, numRuns: 1000 },
  );
  expect(read).toBeGreaterThan(100);
});

it('cuts any text into parts that each fit an SMS and make sense alone', () => {
  fc.assert(
    fc.property(
      text,
      fc.constantFrom(...ALPHABETS),
      fc.constantFrom(...LONG_TEXTS),
      (sent, alphabet, longTexts) => {
        const parts = encodeText(sent, { alphabet, longTexts }, 7);
        expect(parts.map((part) => decodeText(unwrap(part).bytes, part.dataCoding, alphabet)).join('')).toBe(
          sent,
        );
        if (longTexts === 'payload') return void expect(parts).toHaveLength(1);
        if (alphabet === 'gsm') expect(parts).toHaveLength(measureText(sent).segments);
        for (const [index, part] of parts.entries()) {
          const { bytes: data, place } = unwrap(part);
          const room = part.dataCoding === 8 ? [140, 134] : [160, 153];
          expect(data.length).toBeLessThanOrEqual(room[parts.length > 1 ? 1 : 0]);
          expect(place).toEqual(
            parts.length > 1 ? { reference: 7, count: parts.length, number: index + 1 } : undefined,
          );
        }
      },
    ),
    RUNS,
  );
});

it('writes what the smpp package reads as the same text', () => {
  fc.assert(
    fc.property(text, fc.constantFrom(...LONG_TEXTS), (sent, longTexts) => {
      const read = encodeText(sent, { alphabet: 'gsm', longTexts }, 7).map((part) => {
        const body = encodeShortMessage({ ...envelope, ...part });
        const pdu = new smpp.PDU(encodePdu({ command: COMMAND.submitSm, status: 0, sequence: 1, body }));
        return (pdu.message_payload ?? pdu.short_message).message;
      });
      expect(read.join('')).toBe(sent);
    }),
    RUNS,
  );
});

it.each([
  [0x00, 'latin1', Buffer.from('é@', 'latin1')],
  [0x03, 'gsm', Buffer.from('é@', 'latin1')],
  [0x01, 'gsm', encodeGsm('é@')],
  [0x11, 'gsm', encodeGsm('é@')],
  [0xf1, 'gsm', encodeGsm('é@')],
  [0x19, 'gsm', Buffer.from('00e90040', 'hex')],
  [0xe0, 'gsm', Buffer.from('00e90040', 'hex')],
] as const)('decodes the coding %d where the alphabet is %s', (coding, alphabet, data) => {
  expect(decodeText(data, coding, alphabet)).toBe('é@');
});

it.each([
  ['auto', '255', ['255', 'ff', '597']],
  ['auto', 'x-1', ['x-1']],
  ['same', '255', ['255']],
  ['decimal', '18446744073709551615', ['ffffffffffffffff']],
  ['hex', 'FF', ['255']],
])('with receiptIds %s, looks for the id %s as %j', (receiptIds, id, ids) => {
  const userData = Buffer.from(`id:${id} stat:DELIVERED text:481516 id:1`);
  const receipt = readReceipt(
    { ...envelope, esmClass: 4, dataCoding: 8, userData, tlvs: new Map() },
    { ...config, receiptIds },
  );
  expect(receipt).toMatchObject({ status: 'delivered', part: { ids } });
  expect(JSON.stringify(receipt)).not.toContain('481516');
});

it.each([
  ['00004096', ['00004096']],
  ['268435456', ['268435456', '10000000', '10339177558']],
])('converts only a long id when the receipt names no recipient: %s', (id, ids) => {
  const source = { ton: 0, npi: 0, address: '' };
  const userData = Buffer.from(`id:${id} stat:DELIVRD`);
  const message = { ...envelope, source, esmClass: 4, dataCoding: 0, userData, tlvs: new Map() };
  expect(readReceipt(message, { ...config, receiptIds: 'auto' }).part).toEqual({ ids, numbers: [] });
});

it.each([
  [{ host: 'smpp://smsc.example:2775' }, 'config.host must be a host name'],
  [{ port: 0 }, 'config.port must be from 1 to 65535'],
  [{ password: 'pä\0ss' }, /^config.password must be at most 64 ASCII characters$/],
  [{ errorCodes: { '0x400': 'broke' } }, "config.errorCodes must have Textgate's error codes"],
])('refuses the config %j', (change, message) => {
  const good = { host: 'smsc.example', port: 2775, systemId: 'id', password: 'secret' };
  expect(() => configure('smpp', { ...good, ...change })).toThrow(message);
});

it('takes a damaged config, or names the member that is wrong', () =>
  assertOpensOrRefuses('smpp', [
    {
      host: 'smsc.example',
      port: 2775,
      systemId: 'id',
      password: 'secret',
      errorCodes: { '0x400': 'filtered' },
    },
  ]));

it("reads a receipt's damaged text as a valid receipt, which quotes nothing of our own text", () => {
  const labels = damagedBytes(
    Buffer.from('id:0A1B2C3D4E sub:001 dlvrd:001 submit date:2601020304 stat:DELIVRD err:000'),
    Buffer.from('id:1234567890 stat:UNDELIV err:011'),
  );
  return assertReadOrRefused(fc.tuple(labels, fc.constantFrom('auto', 'same', 'decimal', 'hex')), {
    read([start, receiptIds]) {
      const userData = Buffer.concat([start, Buffer.from(' Text:Zq id:Zq stat:REJECTZq err:Zq')]);
      const message = { ...envelope, esmClass: 4, dataCoding: 0, userData, tlvs: new Map() };
      const receipt = readReceipt(message, { ...config, receiptIds });
      expect(JSON.stringify(receipt)).not.toMatch(/Zq/i);
      return receipt.status && receipt;
    },
    check: expectValidReceipt,
  });
});

it('finds a part only at a place that its text has, whatever its header', () => {
  const parts = damagedBytes(Buffer.of(5, 0, 3, 7, 2, 1, 65), Buffer.of(9, 1, 1, 0, 8, 4, 0, 7, 3, 3, 65));
  return assertReadOrRefused(parts, {
    read: (userData) =>
      readPiece({ ...envelope, esmClass: 0x40, dataCoding: 0, userData, tlvs: new Map() }).part,
    check: ({ number, count }) => expect(number >= 1 && number <= count && count > 1).toBe(true),
  });
});
