import { strictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context, Running } from '../support/context.js';
import { query } from '../support/lab.js';
import { percentile, seconds } from '../support/load.js';
import { call } from '../support/textgate.js';

const CONTACTS = 1_000_000;
const ROUNDS = 5;
const PROBE_PAUSE_MS = 10;

/** Dates, amounts and timestamps as text, the way they come from a spreadsheet. One contact in 20 has no visit. */
const FILL = `
  WITH made AS (
    INSERT INTO contacts (id, phone, name, attributes, words)
    SELECT lpad(to_hex(n), 32, '0')::uuid, '+1202' || 2000000 + n * 1299709 % 7000000, 'Customer ' || n,
      jsonb_strip_nulls(jsonb_build_object(
        'Clinic', (n % 7)::text,
        'Last visit', CASE WHEN n % 20 > 0 THEN to_char(current_date - (n * 7919 % 1499)::int, 'FMMM/FMDD/YYYY') END,
        'Spent', to_char(n * 104729 % 200003 / 100.0, 'FM$9,990.00'),
        'Joined', to_char(now() - n * interval '97 seconds', 'YYYY-MM-DD"T"HH24:MI:SS"Z"'))), ''
    FROM generate_series(1, ${CONTACTS}::bigint) n RETURNING id)
  INSERT INTO list_members SELECT $1::uuid, id FROM made`;

const LAPSED = { attribute: 'last_visit', olderThan: 'P1Y', dateOrder: 'mdy' };
const SPENT = { attribute: 'spent', above: 500 };
const JOINED = { attribute: 'joined', olderThan: 'P1Y' };

/** Counts filters over a list of a million contacts. */
export async function audiences(context: Context): Promise<void> {
  const { report } = context;
  report.section('Audiences in a list of 1,000,000 contacts');
  const server = await context.textgate();
  const { id: listId } = await call<{ id: string }>(server.url, '/lists', { name: 'Patients' });
  await query(server.databaseUrl, FILL, [listId]);
  await query(server.databaseUrl, 'VACUUM ANALYZE');
  await query(server.databaseUrl, 'CHECKPOINT');

  const count = async (filter: object[]): Promise<number> => {
    const answer = await call<{ total: number; size: number }>(server.url, '/audiences/preview', {
      listId,
      filter,
    });
    strictEqual(answer.total, CONTACTS);
    return answer.size;
  };
  const median = async (filter: object[]): Promise<number> => {
    const times: number[] = [];
    while (times.length < ROUNDS) times.push(await seconds(() => count(filter)));
    return percentile(times, 0.5);
  };

  strictEqual(await count([LAPSED, SPENT]), await expectedSize(server));
  report.target('Counting by a date and an amount, median', await median([LAPSED, SPENT]), 's', {
    atMost: 2,
  });
  report.figure('By timestamps that all differ and an amount, median', await median([JOINED, SPENT]), 's');
  report.figure('Without a filter, finding all attributes, median', await median([]), 's');
  const waits = await waitsDuring(server, median([LAPSED, SPENT]));
  report.target('Another request meanwhile, 99th percentile', percentile(waits, 0.99), 'ms', { atMost: 100 });
  report.target('Peak memory of the Node process', server.child.peakMegabytes, 'MB', { atMost: 400 });
  await server.discard();
}

/** A time counts only if the count is right, so PostgreSQL works it out too. */
async function expectedSize({ databaseUrl }: Running): Promise<number | undefined> {
  const [row] = await query<{ size: number }>(
    databaseUrl,
    `SELECT count(*)::int AS size FROM contacts
    WHERE to_date(attributes ->> 'Last visit', 'MM/DD/YYYY') < (now() AT TIME ZONE 'UTC' - interval '1 year')::date
      AND translate(attributes ->> 'Spent', '$,', '')::numeric > 500`,
  );
  return row?.size;
}

async function waitsDuring({ url }: Running, work: Promise<unknown>): Promise<number[]> {
  const waits: number[] = [];
  const done = work.then(() => true);
  do waits.push(1000 * (await seconds(() => call(url, '/lists'))));
  while (!(await Promise.race([done, sleep(PROBE_PAUSE_MS, false)])));
  return waits;
}
