// These statements fetch values and compare none. The only part of a filter that they see is which attributes to
// fetch, and those go as parameters, in the spellings that the contacts have.
import { Prisma } from '../../generated/prisma/client.js';
import type { AttributeNames } from './attribute-names.js';

const { sql, join, raw } = Prisma;

/** A list's members, or without a list all contacts of the owner. Raw SQL is not narrowed, so Prisma must have found the list. */
export type Population = { listId: string } | { listId: null; appId: string | null };

/** The contacts after one id, up to and including another. */
export interface Range {
  afterId: string;
  lastId: string;
}

/** The phones, and for each key the values as JSON, with a line for each contact. All are null for an empty range. */
export type PageRow = Record<'phones' | `key${number}`, string | null>;

const OWN_COLUMNS = new Map([
  ['phone', sql`phone`],
  ['name', sql`name`],
  ['timezone', sql`time_zone`],
]);

export function isOwnColumn(key: string): boolean {
  return OWN_COLUMNS.has(key);
}

function ownedBy(appId: string | null): Prisma.Sql {
  return appId === null ? sql`app_id IS NULL` : sql`app_id = ${appId}::uuid`;
}

/** The id that ends a page of `rows` contacts. There is none if fewer are left. */
export function endOfPage(population: Population, afterId: string, rows: number): Prisma.Sql {
  const ids =
    population.listId === null
      ? sql`SELECT id FROM contacts WHERE ${ownedBy(population.appId)}`
      : sql`SELECT contact_id AS id FROM list_members WHERE list_id = ${population.listId}::uuid`;
  return sql`SELECT id FROM (${ids}) ids WHERE id > ${afterId}::uuid ORDER BY id OFFSET ${rows - 1} LIMIT 1`;
}

/** One row for the whole page, since the driver takes longer over a row than a filter does. */
export function pageOf(
  population: Population,
  { afterId, lastId }: Range,
  keys: readonly string[],
  names: AttributeNames,
): Prisma.Sql {
  const inRange = (id: Prisma.Sql): Prisma.Sql => sql`${id} > ${afterId}::uuid AND ${id} <= ${lastId}::uuid`;
  // Not a join: the planner takes some ranges for one row, and then compares every contact with every member.
  const belongs =
    population.listId === null
      ? sql`${ownedBy(population.appId)} AND ${inRange(sql`id`)}`
      : sql`id = ANY (ARRAY(
          SELECT contact_id FROM list_members WHERE list_id = ${population.listId}::uuid AND ${inRange(sql`contact_id`)}))`;
  const columns = keys.map(
    (key, index) => sql`string_agg(${cellOf(key, names)}, chr(10)) AS ${raw(`key${index}`)}`,
  );
  return sql`
    SELECT string_agg(phone, chr(10)) AS phones, ${join(columns)} FROM (
      SELECT phone, name, time_zone, attributes FROM contacts WHERE ${belongs} ORDER BY id) c`;
}

/**
 * A contact's value as JSON. Where no known spelling finds one, it is an object of the attributes whose names are still
 * unknown, since one of those may be another spelling. That saves a pass over all contacts for their names.
 */
function cellOf(key: string, names: AttributeNames): Prisma.Sql {
  const own = OWN_COLUMNS.get(key);
  if (own) return sql`coalesce(to_json(${own})::text, 'null')`;
  const known = names.spellingsOf(key).map((name) => sql`attributes -> ${name}::text`);
  return sql`coalesce(${join([...known, sql`attributes - ${names.allSpellings()}::text[]`])})::text`;
}
