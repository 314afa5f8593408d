// Bad input for property tests. It is made by damaging valid input, since random input fails a parser's first check.
import fc from 'fast-check';

const piece = fc.constantFrom(
  ...'0123456789 \t\n\0.,:;+-=&%/\\?#@$"\'<>()[]{}|aeZé٣😀\u200b\u202f\ud83d',
  ...[
    '',
    '',
    '',
    '00',
    '-1',
    '99',
    '1e999',
    '9'.repeat(25),
    '%FF',
    '%00',
    '%C3',
    '{{',
    '}}',
    '{{text}}',
    '$&',
  ],
  ...['\r\n', 'null', '__proto__', 'constructor', 'x'.repeat(300)],
);

/** `toString` is hidden in one of them, so that turning it into a string or a number throws. */
const ODD_VALUES = [
  null,
  true,
  false,
  0,
  -1,
  1.5,
  1e300,
  '',
  'constructor',
  [],
  [null],
  [[]],
  {},
  { toString: 1 },
];

/** Not biased towards the start of a text, as fast-check's numbers are. */
const place = fc.noBias(fc.nat(1e6));
const edit = fc.record({ at: place, cut: fc.constantFrom(0, 0, 1, 1, 1, 2, 5, 1e6), piece });
const upToThree = <T>(item: fc.Arbitrary<T>) =>
  fc.oneof(fc.tuple(item), fc.array(item, { minLength: 1, maxLength: 3 }));

function edited(text: string, { at, cut, piece }: { at: number; cut: number; piece: string }): string {
  const start = at % (text.length + 1);
  return text.slice(0, start) + piece + text.slice(start + cut);
}

/** One of the texts, with a few characters added, dropped or replaced, or with its end cut off. */
export function damagedText(...texts: string[]): fc.Arbitrary<string> {
  return fc
    .tuple(fc.constantFrom(...texts), upToThree(edit))
    .map(([text, edits]) => edits.reduce(edited, text));
}

export function damagedBytes(...samples: Buffer[]): fc.Arbitrary<Buffer> {
  const byte = fc.nat(255).map((code) => String.fromCharCode(code));
  const ofByte = fc.record({ at: place, cut: fc.nat(1), piece: byte });
  return fc
    .tuple(fc.constantFrom(...samples), upToThree(fc.oneof(edit, ofByte)))
    .map(([bytes, edits]) => Buffer.from(edits.reduce(edited, bytes.toString('latin1')), 'latin1'));
}

function membersOf(parent: any): [parent: any, name: string][] {
  if (typeof parent !== 'object' || parent === null) return [];
  return Object.keys(parent).flatMap((name): [any, string][] => [[parent, name], ...membersOf(parent[name])]);
}

/** One of the objects or lists, with a few members at any depth dropped, damaged or given another type. */
export function damagedJson(...samples: object[]): fc.Arbitrary<any> {
  const change = fc.record({
    at: place,
    edit,
    isEdit: fc.boolean(),
    odd: fc.constantFrom(undefined, ...ODD_VALUES),
  });
  return fc.tuple(fc.constantFrom(...samples), upToThree(change)).map(([sample, changes]) => {
    const copy = structuredClone(sample);
    for (const { at, edit, isEdit, odd } of changes) {
      const members = membersOf(copy);
      const [parent, name] = members[at % members.length] ?? [{}, ''];
      const value = parent[name];
      parent[name] = isEdit && typeof value === 'string' ? edited(value, edit) : structuredClone(odd);
    }
    return JSON.parse(JSON.stringify(copy));
  });
}

export function damagedHeaders(headers: object): fc.Arbitrary<Record<string, string>> {
  return damagedJson(headers).map((all) =>
    Object.fromEntries(Object.entries<any>(all).filter(([, value]) => typeof value === 'string')),
  );
}

/** One of the JSON bodies or forms, damaged in its fields or, less often, in its bytes. */
export function damagedBody(...bodies: (string | Buffer)[]): fc.Arbitrary<Buffer> {
  const asForm = (fields: object) =>
    new URLSearchParams(
      Object.entries(fields).map(([name, value]) => [
        name,
        typeof value === 'string' ? value : JSON.stringify(value),
      ]),
    ).toString();
  const inFields = bodies
    .map(String)
    .map((body) =>
      /^[[{]/.test(body)
        ? damagedJson(JSON.parse(body)).map((value) => JSON.stringify(value))
        : damagedJson(Object.fromEntries(new URLSearchParams(body))).map(asForm),
    );
  return fc.oneof(
    { weight: 3, arbitrary: fc.oneof(...inFields).map((body) => Buffer.from(body)) },
    { weight: 1, arbitrary: damagedBytes(...bodies.map((body) => Buffer.from(body))) },
  );
}

interface Parser<Input> {
  /** It may refuse by giving undefined, an empty list or `ok: false`. */
  read(input: Input): any;
  /** Tells the product's own refusal from any other exception. Without it, nothing may be thrown. */
  isRefusal?(error: any): boolean;
  /** Asserts that what was read is valid. */
  check(value: any, input: Input): unknown;
  numRuns?: number;
}

/** Asserts that each input is read as a valid value or refused, and that both happen. */
export async function assertReadOrRefused<Input>(
  inputs: fc.Arbitrary<Input>,
  { read, isRefusal, check, numRuns = 120 }: Parser<Input>,
): Promise<void> {
  let taken = 0;
  const property = fc.asyncProperty(inputs, async (input) => {
    let value;
    try {
      value = await read(input);
    } catch (error) {
      if (!isRefusal?.(error)) throw error;
    }
    if (value === undefined || value.ok === false || value.length === 0) return;
    taken++;
    await check(value, input);
  });
  await fc.assert(property, { seed: 30, numRuns });
  expect(taken).toBeGreaterThan(numRuns / 20);
  expect(taken).toBeLessThan(numRuns);
}
