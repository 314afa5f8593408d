import { readFileSync } from 'node:fs';
import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { fullFormats } from 'ajv-formats/dist/formats.js';

export const DOCUMENT = JSON.parse(readFileSync('openapi.json', 'utf8'));

const validators = new Map<object, ValidateFunction>();
let ajv: Ajv | undefined;

/** Follows a `$ref` within the document. */
export function resolved(node: any): any {
  if (!node?.$ref) return node;
  return node.$ref
    .split('/')
    .slice(1)
    .reduce((parent: any, name: string) => parent[name], DOCUMENT);
}

/** Where `value` departs from a schema of the document. A schema is compiled when it is first needed. */
export function faultsOf(schema: object, value: unknown, name: string): string[] {
  if (!validators.has(schema)) validators.set(schema, (ajv ??= createAjv()).compile(strict(schema)));
  const validate = validators.get(schema)!;
  if (validate(value)) return [];
  return validate.errors!.flatMap((error) => (isAboutMadeUpEvent(error, value) ? [] : wordsOf(error, name)));
}

function createAjv(): Ajv {
  const created = new Ajv({
    allErrors: true,
    discriminator: true,
    strict: false,
    // Addresses may be international, and a URL is whatever the WHATWG parser takes.
    formats: { ...fullFormats, email: true, uri: (text: string) => URL.canParse(text) },
    // These make compiling cheap, which every test file does anew.
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    code: { optimize: false },
  });
  for (const [name, schema] of Object.entries(DOCUMENT.components.schemas))
    created.addSchema(strict(schema), name);
  return created;
}

/** An OpenAPI 3.0 schema as JSON Schema, in which an object has no members but those listed. */
function strict(schema: any): any {
  if (schema.$ref) return { $ref: schema.$ref.split('/').at(-1) };
  if (schema.nullable && schema.allOf) return { if: { type: 'null' }, else: strict(schema.allOf[0]) };
  const copy = { ...schema };
  if (schema.properties) {
    const members = Object.entries(schema.properties);
    copy.properties = Object.fromEntries(members.map(([name, member]) => [name, strict(member)]));
    copy.additionalProperties ??= false;
  }
  for (const key of ['items', 'additionalProperties'])
    if (typeof schema[key] === 'object') copy[key] = strict(schema[key]);
  for (const key of ['oneOf', 'allOf']) if (schema[key]) copy[key] = schema[key].map(strict);
  // Ajv takes no `mapping`, and finds the same from each alternative's enum.
  if (schema.discriminator)
    Object.assign(copy, {
      type: 'object',
      discriminator: { propertyName: schema.discriminator.propertyName },
    });
  return copy;
}

/** `emit` writes events whose `data` is only a count, `n`, and a test's own fields. The rest of them is checked. */
function isAboutMadeUpEvent({ instancePath }: ErrorObject, root: any): boolean {
  let node = root;
  for (const name of instancePath.split('/').slice(1)) {
    if (name === 'data' && node.type && typeof node.data?.n === 'number') return true;
    node = node?.[name];
  }
  return false;
}

function wordsOf({ keyword, instancePath, params, message }: ErrorObject, name: string): string[] {
  // Without the index, a fault in every item of a list is told once.
  const place = name + instancePath.replace(/\/\d+(?=\/|$)/g, '[]').replaceAll('/', '.');
  if (keyword === 'if') return [];
  if (keyword === 'additionalProperties') return [`${place}.${params.additionalProperty} is not documented`];
  if (keyword === 'required') return [`${place}.${params.missingProperty} is missing`];
  return [`${place} ${message}`];
}
