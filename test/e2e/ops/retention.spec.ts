import { firstIdAt } from '../../../src/database/ids.js';
import { MAGIC_NUMBERS } from '../../../src/providers/simulation/magic-numbers.js';
import { newPhone } from '../../support/client.js';
import { created, FAR_FUTURE, untilBatch } from '../../support/every-row.js';
import { Stack } from '../../support/stack.js';
import { textFrom, threadOf } from '../../support/texting.js';
import { until } from '../../support/until.js';

const AGED_TABLES = `^(messages|message_words|receipts|batch.*|conversations|tally_deltas|hourly_stats|audit_events|opt_out.*|consents|short_links)$`;
const AGE_DAYS = 40;

/** Moves the times before `boundary`, and the ids that are made of them, far into the past. */
async function age(app: Stack, boundary: Date): Promise<void> {
  const columns = await app.sql(
    `SELECT table_name AS "table", column_name AS name, udt_name AS type FROM information_schema.columns
    WHERE table_name IN (SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename ~ $1)
      AND udt_name IN ('uuid', 'timestamptz') AND column_name <> 'digest'`,
    [AGED_TABLES],
  );
  const updates = columns.map(({ table, name, type }) => {
    const hex = `replace(${name}::text, '-', '')`;
    const millis = `('x' || left(${hex}, 12))::bit(48)::bigint - ${AGE_DAYS * 86_400_000}`;
    return type === 'uuid'
      ? `UPDATE ${table} SET ${name} = (lpad(to_hex(${millis}), 12, '0') || right(${hex}, 20))::uuid
        WHERE ${name} < '${firstIdAt(boundary)}'`
      : `UPDATE ${table} SET ${name} = ${name} - interval '${AGE_DAYS * 24} hours' WHERE ${name} < '${boundary.toISOString()}'`;
  });
  await app.sql(['SET LOCAL session_replication_role = replica', ...updates].join(';'));
}

describe('retention', () => {
  const app = new Stack({ env: { PROVIDER_TIMEOUT_MS: '60000' } });
  const [gone, chatty, waiting, late, optedOut, doubtful, joined] = Array.from({ length: 7 }, newPhone);
  const stats = async () => {
    const since = new Date(Date.now() - (AGE_DAYS + 2) * 86_400_000).toISOString();
    return (await app.get('/stats').query({ since }).expect(200)).body;
  };
  const batch = (name: string, recipients: unknown[], more = {}) =>
    created(app, '/batches', { name, text: 'Hello', recipients, ...more });
  const delivered = async (to: string) => app.untilStatus((await app.send({ to })).id, 'delivered');
  const senders = async () => (await app.get('/usage?since=2020-01-01&groupBy=sender').expect(200)).body.data;
  let linked: any;
  let statsBefore: any;
  let sendersBefore: any;

  beforeAll(async () => {
    await (await app.prepare()).start();
    app.plivo.script = ({ to }) => (to === doubtful ? { answer: 500, lookUp: 'absent' } : undefined);
    // More rows that must stay than one step reads, ahead of those that must go.
    const crowd = Array.from({ length: 1100 }, newPhone);
    await batch('waits', [...crowd, 'rejected'], { sendAt: FAR_FUTURE });
    const canceled = await batch('canceled', [...crowd, ...crowd], { sendAt: FAR_FUTURE });
    await created(app, `/batches/${canceled.id}/cancel`);
    await untilBatch(app, canceled.id, { canceled: crowd.length });

    for (const [name, sendAt] of [['retried'], ['retry waits', FAR_FUTURE]]) {
      const source = await batch(name!, [doubtful, { to: newPhone(), variables: { name } }]);
      await untilBatch(app, source.id, { unknown: 1, delivered: 1 });
      const retry = await created(app, `/batches/${source.id}/retry`, { includeUnknown: true, sendAt });
      await untilBatch(app, retry.id, sendAt ? { scheduled: 1 } : { unknown: 1 });
    }
    await Promise.all([gone, chatty, late].map(delivered));
    const inDoubt = await app.untilStatus((await app.send({ to: doubtful })).id, 'unknown');
    const again = await created(app, `/messages/${inDoubt.id}/retry`, {
      includeUnknown: true,
      sendAt: FAR_FUTURE,
    });
    await created(app, `/messages/${again.id}/cancel`);
    await app.untilStatus((await app.send({ to: MAGIC_NUMBERS.invalid.number })).id, 'failed');
    await app.send({ to: waiting, sendAt: FAR_FUTURE });
    await Promise.all([gone, chatty].map((from) => textFrom(app, from, 'Old news')));
    await created(app, '/opt-outs', { phone: optedOut });
    const signUp = { keywords: ['JOIN'], prompt: 'Reply YES to join.', welcome: 'Welcome.' };
    await created(app, '/lists', { name: 'Offers', signUp });
    for (const text of ['JOIN', 'Yes please', 'Stop, please!']) {
      await textFrom(app, joined, text);
      await until(async () =>
        (await app.all('/messages', { to: joined })).every(({ status }) => status === 'delivered'),
      );
    }
    linked = await app.send({ to: gone, text: 'https://shop.example/sale', shortenLinks: true });
    await app.untilStatus(linked.id, 'delivered');
    await created(app, '/api-keys', { name: 'Audited', scopes: ['read'] });
    await app.all('/batches');
    const boundary = new Date(Date.now() + 1);
    await until(() => new Date() > boundary);
    await textFrom(app, chatty, 'Fresh news');
    statsBefore = await stats();
    sendersBefore = await senders();
    await app.server.program.signal('SIGTERM');

    await age(app, boundary);
    await app.sql(`INSERT INTO message_callbacks SELECT id, id, 'https://example.com' FROM messages`);
    await app.sql('UPDATE messages SET updated_at = now() WHERE to_number = $1', [late]);
    const { program } = await app.start({ RETENTION_DAYS: '30' });
    await until(() => /Retention has deleted|"retention\\" failed/.test(program.stdout));
  }, 240_000);
  afterAll(() => app.close());

  it('keeps only the messages that wait, are new, or changed lately', async () => {
    const singles = await app.sql('SELECT to_number, text FROM messages WHERE batch_id IS NULL ORDER BY id');
    expect(singles).toMatchObject([{ to_number: late }, { to_number: waiting }, { text: 'Fresh news' }]);
    expect(await app.sql('SELECT FROM receipts WHERE message_id NOT IN (SELECT id FROM messages)')).toEqual(
      [],
    );
    for (const orphans of [
      'id FROM message_words',
      'id FROM batch_inputs',
      'message_id FROM batch_retries',
      'message_id FROM message_callbacks',
    ])
      expect(await app.sql(`SELECT ${orphans} EXCEPT SELECT id FROM messages`)).toEqual([]);
  });

  it('deletes finished batches whole, and keeps whole those that wait or whose retry does', async () => {
    const batches = await app.all('/batches');
    expect(batches.map(({ name, total }) => [name, total])).toEqual([
      ['retry waits', 1],
      ['retry waits', 2],
      ['waits', 1100],
    ]);
    const ids = batches.map(({ id }) => id);
    for (const table of ['messages', 'batch_totals', 'batch_rejections', 'batch_retries']) {
      expect(await app.sql(`SELECT FROM ${table} WHERE batch_id <> ALL ($1)`, [ids])).toEqual([]);
    }
    expect(await app.sql('SELECT FROM messages WHERE batch_id IS NOT NULL')).toHaveLength(1103);
  });

  it('deletes emptied threads, and counts as unread only what is left', async () => {
    const contacts = (await app.all('/conversations')).map(({ contact }) => contact);
    // The last still shows a message of a batch that was kept.
    expect(contacts.sort()).toEqual([chatty, waiting, late, doubtful]);
    expect(await threadOf(app, chatty)).toMatchObject({ unread: 1 });
  });

  it('keeps the totals, and takes deleted messages out of the backlog', async () => {
    const { totals, counts, spend, failures, queue } = statsBefore;
    expect(statsBefore.unknown).toBe(4);
    expect(await stats()).toMatchObject({ totals, counts, spend, failures, queue, unknown: 1 });
    expect(sendersBefore).toMatchObject([{ key: app.plivo.sender }]);
    expect(await senders()).toEqual(sendersBefore);
  });

  it('keeps opt-outs with their history, and shortens the audit trail', async () => {
    expect(await app.all(`/opt-outs/${optedOut}/history`)).toHaveLength(1);
    await app.get(`/opt-outs/${optedOut}`).expect(200);
    await until(async () => (await app.all('/audit-events')).length === 0);
  });

  it('keeps what a person agreed to, and their own words', async () => {
    expect(await app.all('/messages', { from: joined })).toEqual([]);
    expect((await app.all('/consents', { phone: joined })).reverse()).toMatchObject([
      { state: 'pending', wording: 'Reply YES to join.', evidence: { text: 'JOIN' } },
      { state: 'confirmed', wording: 'Reply YES to join.', evidence: { text: 'Yes please' } },
      { state: 'withdrawn', evidence: { text: 'Stop, please!' } },
    ]);
    expect(await app.all(`/opt-outs/${joined}/history`)).toMatchObject([{ text: 'Stop, please!' }]);
  });

  it("keeps a deleted message's link working", async () => {
    await app.get(`/messages/${linked.id}`).expect(404);
    await app.http
      .get(new URL(linked.text).pathname)
      .expect(302)
      .expect('location', 'https://shop.example/sale');
  });

  it('refuses to export or retry a batch that is partly gone', async () => {
    const [{ id }] = await app.sql(
      `UPDATE batches SET reason = 'retention' WHERE status = 'completed' RETURNING id`,
    );
    await app.get(`/batches/${id}/export`).expect(410);
    await app.get(`/batches/${id}/rejections`).expect(410);
    await app.post(`/batches/${id}/retry`, { includeUnknown: true }).expect(410);
  });
});
