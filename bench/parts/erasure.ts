import type { Context, Running } from '../support/context.js';
import { EVENTS, history } from '../support/history.js';
import { query } from '../support/lab.js';
import { percentile, seconds } from '../support/load.js';
import { API_KEY } from '../support/textgate.js';

const PEOPLE = 11;

interface History {
  rows: number;
  server: Running;
  people: string[];
  times: number[];
}

export async function erasure(context: Context): Promise<void> {
  const { report } = context;
  report.section(`Erasing one person from a year of messages, median of ${PEOPLE}`);
  const both = [await filled(context, 100_000), await filled(context, 1_000_000)];
  // In turn, so that both meet the same noise.
  for (let person = 0; person < PEOPLE; person++) {
    for (const { server, people, times } of both)
      times.push(await seconds(() => erase(server.url, people[person])));
  }
  const [few = NaN, many = NaN] = both.map(({ rows, times }) => {
    const median = percentile(times, 0.5) * 1000;
    report.figure(`Among ${rows.toLocaleString('en-US')} messages`, median, 'ms');
    return median;
  });
  report.target('Ten times the rows', many / few, '×', { atMost: 2 });
  for (const { server } of both) await server.discard();
}

async function filled(context: Context, rows: number): Promise<History> {
  const databaseUrl = await context.lab.database();
  for (const step of [history(rows), EVENTS, 'VACUUM', 'CHECKPOINT']) await query(databaseUrl, step);
  const people = await query<{ phone: string }>(
    databaseUrl,
    `SELECT DISTINCT phone FROM (
      SELECT to_number AS phone FROM messages WHERE to_number LIKE '+1202%' AND error IS NOT NULL LIMIT 100) failed`,
  );
  // A worker would be busy with the history's counts and words.
  const server = await context.textgate({ ROLE: 'api' }, databaseUrl);
  return { rows, server, people: people.map(({ phone }) => phone), times: [] };
}

async function erase(url: string, phone: string | undefined): Promise<void> {
  const answer = await fetch(`${url}/api/v1/contacts/${phone}`, {
    method: 'DELETE',
    headers: { 'x-api-key': API_KEY },
  });
  const { erased } = (await answer.json()) as { erased?: { messages: number; events: number } };
  if (!erased?.messages || !erased.events)
    throw new Error(`Erasure answered ${answer.status}, and did not find both messages and events.`);
}
