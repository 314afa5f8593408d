import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createDatabase, query } from '../../support/database.js';
import { created, FAR_FUTURE } from '../../support/every-row.js';
import { runProgram } from '../../support/program.js';
import { Stack } from '../../support/stack.js';
import { readTables } from '../../support/tables.js';

describe('backup and restore', () => {
  const folder = mkdtempSync(join(tmpdir(), 'textgate-backup-'));
  const file = join(folder, 'backup.sql');
  const lost = new Stack();
  const restored = new Stack();
  const db = (stack: Stack, ...args: string[]) => runProgram(['db', ...args], stack.env);
  let due: any, later: any, schedule: any;

  beforeAll(async () => {
    await (await lost.prepare()).start({ ROLE: 'api' });
    due = await lost.send({
      text: `It's 你好 \\n\\\r\n--;\n-- End of dump\n\u2028`,
      metadata: { a: '\\"\n' },
    });
    later = await lost.send({ sendAt: FAR_FUTURE });
    schedule = await created(lost, '/schedules', {
      to: due.to,
      text: 'Hi',
      cron: '0 9 1 1 *',
      timeZone: 'UTC',
    });
    await lost.sql('UPDATE schedules SET next_run_at = now()');
    expect(await db(lost, 'dump', file)).toMatchObject({ code: 0 });
    await (await restored.prepare()).database.drop();
    restored.database = await createDatabase({ migrated: false });
  }, 120_000);
  afterAll(async () => {
    await restored.close().finally(() => lost.close());
    rmSync(folder, { recursive: true });
  });

  it('writes a file that only its owner can read', () => expect(statSync(file).mode & 0o077).toBe(0));

  it('refuses a database in use, a file that is cut short, and one that is no dump', async () => {
    const bad = join(folder, 'bad.sql');
    expect((await db(lost, 'restore', file)).stderr).toContain('not empty');
    writeFileSync(bad, readFileSync(file).subarray(0, -100));
    expect(await db(restored, 'restore', bad)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/cut short/),
    });
    writeFileSync(bad, 'CREATE TABLE other ();\n--;\n');
    expect((await db(restored, 'restore', bad)).stderr).toContain('was not made by');
    expect(await restored.sql(`SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
  });

  it('does not doubt the messages of a running installation', async () => {
    expect(await db(lost, 'doubt')).toMatchObject({ code: 1, stderr: expect.stringMatching(/is running/) });
    expect((await lost.message(due.id)).status).toBe('queued');
  });

  it('restores every message as it was, but does not send what may have been sent since', async () => {
    const { stdout } = await db(restored, 'restore', file);
    expect(stdout).toContain('now unknown: 1.');
    const [was, is] = await Promise.all([lost, restored].map(({ database }) => readTables(database.url)));
    expect(is.messages.find((row) => row.includes(later.id))).toBe(
      was.messages.find((row) => row.includes(later.id)),
    );

    await restored.start();
    const fresh = await restored.untilStatus((await restored.send()).id, 'delivered');
    expect(await restored.message(due.id)).toMatchObject({
      status: 'unknown',
      text: due.text,
      metadata: due.metadata,
    });
    expect(restored.plivo.received.map(({ to }) => to)).toEqual([fresh.to]);
    expect((await restored.get('/stats')).body.unknown).toBe(1);
    const { body } = await restored.get(`/schedules/${schedule.id}`);
    expect(body).toMatchObject({ lastBatchId: null, lastSkipReason: expect.stringContaining('backup') });
    expect(body.nextRuns).toHaveLength(5);
  }, 120_000);

  it('refuses to start after a restore that stopped halfway, until "db doubt" has finished it', async () => {
    const batch = await created(lost, '/batches', { text: 'Hi', recipients: [due.to], sendAt: FAR_FUTURE });
    await lost.sql(`UPDATE batches SET status = 'importing'`);
    const dueAfterLoss = await lost.send();
    await lost.sql(`UPDATE messages SET due_at = now() - interval '2 hours' WHERE id = $1`, [due.id]);
    const lostAt = new Date(Date.now() - 3_600_000).toISOString();
    await db(lost, 'dump', file);

    const database = await createDatabase({ migrated: false });
    const textgate = (...args: string[]) => runProgram(args, { ...lost.env, DATABASE_URL: database.url });
    // The load commits, and the doubting then fails.
    const obstacle = `ALTER TABLE messages ADD CONSTRAINT obstacle CHECK (status <> 'unknown');`;
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace(/^COMMIT;\n(?=-- End of dump\n$)/m, `${obstacle}\n--;\n$&`),
    );
    expect((await textgate('db', 'restore', file)).stderr).toContain('obstacle');
    await query(database.url, 'ALTER TABLE messages DROP CONSTRAINT obstacle');

    const refused = { code: 1, stderr: expect.stringContaining('Run "textgate db doubt"') };
    expect(await textgate('serve')).toMatchObject(refused);
    expect(await textgate('db', 'restore', file)).toMatchObject(refused);
    expect(await textgate('db', 'dump', file)).toMatchObject(refused);

    const { stdout } = await textgate('db', 'doubt', '--lost-at', lostAt);
    expect(stdout).toMatch(new RegExp(`now unknown: 1\\..*Batch ${batch.id} .*may have been sent`, 's'));
    const statusOf = async ({ id }: { id: string }) =>
      (await query(database.url, 'SELECT status FROM messages WHERE id = $1', [id]))[0].status;
    expect([await statusOf(due), await statusOf(dueAfterLoss)]).toEqual(['unknown', 'queued']);
    expect((await textgate('db', 'dump', file)).code).toBe(0);
    await database.drop();
  }, 120_000);
});
