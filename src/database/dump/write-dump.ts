import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { VERSION } from '../../config/package-info.js';
import { StartupError } from '../../errors/startup-error.js';
import { appliedMigrations, MIGRATIONS_FOLDER } from '../migrations.js';
import { END_OF_STATEMENT, FOOTER, HEADER, assertRestoreFinished } from './format.js';

interface Table {
  /** All names here are already quoted for SQL. */
  name: string;
  columns: string[];
  parents: string[];
  hasFiles: boolean;
}

const FETCH_ROWS = 200;
const STATEMENT_CHARACTERS = 1_000_000;
const SESSION = `SET timezone = 'UTC'; SET datestyle = 'ISO'; SET client_encoding = 'UTF8'; SET statement_timeout = 0;
SET standard_conforming_strings = on; SET idle_in_transaction_session_timeout = 0`;

/** Prisma makes this table itself, so no migration has it. */
const LEDGER = `CREATE TABLE _prisma_migrations (
  id varchar(36) PRIMARY KEY, checksum varchar(64) NOT NULL, finished_at timestamptz,
  migration_name varchar(255) NOT NULL, logs text, rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(), applied_steps_count integer NOT NULL DEFAULT 0)`;

const TABLES = `
  SELECT oid::regclass::text AS name,
    ARRAY(SELECT quote_ident(attname) FROM pg_attribute
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns,
    ARRAY(SELECT confrelid::regclass::text FROM pg_constraint
      WHERE conrelid = c.oid AND contype = 'f' AND confrelid <> c.oid) AS parents,
    EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND atttypid = 'bytea'::regtype) AS "hasFiles"
  FROM pg_class c WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace ORDER BY relname`;

const SEQUENCES = `
  SELECT format('SELECT setval(%L, %s)', quote_ident(sequencename), last_value) AS statement
  FROM pg_sequences WHERE schemaname = 'public' AND last_value IS NOT NULL ORDER BY sequencename`;

/**
 * The database at one instant, for PostgreSQL 15 or later: the migrations that it has had, then its rows.
 * The job queue is left out, as jobs are only wake-up calls and the next start makes it again.
 */
export async function* dumpText(client: pg.Client): AsyncGenerator<string> {
  await assertRestoreFinished(client);
  const migrations = await appliedMigrations(client);
  if (migrations.length === 0) throw new StartupError('The database is empty, so there is nothing to dump.');
  await client.query(`${SESSION}; BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`);
  const tables = parentsFirst((await client.query<Table>(TABLES)).rows);

  yield `${HEADER}, made by ${VERSION} at ${new Date().toISOString()}\n`;
  yield terminated(`${SESSION}; BEGIN`);
  for (const name of migrations) {
    yield `${readFileSync(join(MIGRATIONS_FOLDER, name, 'migration.sql'), 'utf8')}\n${terminated('')}`;
  }
  yield terminated(LEDGER);
  // Some migrations insert rows.
  yield terminated(`TRUNCATE ${tables.map(({ name }) => name).join(', ')}`);
  for (const table of tables) yield* inserts(client, table);
  for (const { statement } of (await client.query<{ statement: string }>(SEQUENCES)).rows) {
    yield terminated(statement);
  }
  yield `${terminated('ANALYZE ' + tables.map(({ name }) => name).join(', '))}COMMIT;\n${FOOTER}\n`;
  await client.query('COMMIT');
}

async function* inserts(client: pg.Client, { name, columns, hasFiles }: Table): AsyncGenerator<string> {
  // An uploaded file is up to 10 MB as text, so a full fetch of them would not fit in memory.
  const fetchRows = hasFiles ? 1 : FETCH_ROWS;
  const asText = columns.map((column) => `${column}::text`).join();
  await client.query(`DECLARE dumped NO SCROLL CURSOR FOR SELECT ${asText} FROM ${name}`);
  let values: string[] = [];
  let length = 0;
  const flush = (): string => {
    const statement = `INSERT INTO ${name} (${columns.join(', ')}) VALUES\n${values.join(',\n')}`;
    [values, length] = [[], 0];
    return terminated(statement);
  };
  for (let more = true; more;) {
    const { rows } = await client.query<(string | null)[]>({
      text: `FETCH ${fetchRows} FROM dumped`,
      rowMode: 'array',
    });
    for (const row of rows) {
      const tuple = `(${row.map(literal).join(', ')})`;
      values.push(tuple);
      length += tuple.length;
      if (length > STATEMENT_CHARACTERS) yield flush();
    }
    more = rows.length === fetchRows;
  }
  if (values.length > 0) yield flush();
  await client.query('CLOSE dumped');
}

/** On one line, so that no text can pass for the end of a statement. */
function literal(value: string | null): string {
  if (value === null) return 'NULL';
  const quoted = value.replaceAll("'", "''");
  const escaped = quoted.replace(/[\\\n\r\u2028\u2029]/g, (character) => {
    return character === '\\' ? '\\\\' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
  return escaped === quoted ? `'${quoted}'` : `E'${escaped}'`;
}

function terminated(statement: string): string {
  return `${statement};\n${END_OF_STATEMENT}\n`;
}

function parentsFirst(tables: Table[]): Table[] {
  const depth = (table: Table): number =>
    Math.max(
      0,
      ...tables.filter(({ name }) => table.parents.includes(name)).map((parent) => depth(parent) + 1),
    );
  return tables.toSorted((a, b) => depth(a) - depth(b));
}
