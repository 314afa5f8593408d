import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { MAGIC_NUMBERS } from '../../../src/providers/simulation/magic-numbers.js';
import { newPhone } from '../../support/client.js';
import {
  created,
  EVERY_ROW,
  FAR_FUTURE,
  makeEveryRow,
  PERSON,
  postStrayReceipt,
  REPEATABLE,
  untilBatch,
  WORD,
} from '../../support/every-row.js';
import { QUESTION, withReplies } from '../../support/questions.js';
import { useStack } from '../../support/stack.js';
import { readTables, tablesWith } from '../../support/tables.js';
import { gate, until } from '../../support/until.js';

/** More than an entry of an index can hold. */
const longDigits = String(7n ** 20_000n);
const NUMBER = /415\D{0,2}555\D?2671/;

/** A new table must join one of these lists, and the first must get its row in `makeEveryRow`. */
const HOLD_THE_NUMBER =
  `audiences batch_rejections consents contacts conversations event_chunks idempotency_keys inbound_parts integrations messages
  opt_out_changes opt_outs receipts sandbox_messages schedules stray_receipts users verifications`.split(
    /\s+/,
  );
const HOLD_A_TRACE =
  'audit_events batch_inputs batches conversation_notes event_outbox list_members message_callbacks message_words one_time_codes prefix_samples provider_states short_links uploads'.split(
    ' ',
  );
const HOLD_NOTHING =
  `_prisma_migrations api_keys apps auto_replies auto_reply_triggers batch_counts batch_responses batch_retries
  batch_watches dashboard_sessions event_head event_horizons hourly_stats installation lists login_challenges operators prefix_blocks
  rate_counters refusal_counts secret_record sessions sign_in_links sweep_runs tally_deltas templates webhook_deliveries webhook_endpoints
  unroutable_queues usage_alerts usage_counts usage_stats webhook_nonces word_backlog workers
  delivery_counts integration_calls integration_repeats message_parts provider_alerts provider_balances provider_usage providers sender_stats senders`.split(
    /\s+/,
  );

describe('erasing a person who is everywhere', () => {
  const app = useStack({ ...EVERY_ROW, env: { ...EVERY_ROW.env, DEFAULT_COUNTRY: 'US' } });
  const tables = () => readTables(app.database.url);
  let made: Awaited<ReturnType<typeof makeEveryRow>>;
  let before: Record<string, string[]>;
  let statsBefore: any;
  let answer: any;
  let exported: any;

  beforeAll(async () => {
    made = await makeEveryRow(app);
    await created(app, '/integrations', { name: 'On call', type: 'webhook', to: [PERSON] });
    await app.get('/events').expect(200);
    await app.sql(`UPDATE provider_states SET last_error = $1`, [{ message: `Provider: ${PERSON} is bad` }]);
    await app.sql(`INSERT INTO inbound_parts VALUES (gen_random_uuid(), 'link', $1, 1, '{}')`, [
      JSON.stringify([PERSON.slice(1), '555', 7, 2]),
    ]);
    exported = (await app.get(`/contacts/${PERSON}/export`).expect(200)).body;
    [before, statsBefore] = [await tables(), (await app.get('/stats')).body];
    answer = (await app.delete(`/contacts/${encodeURIComponent('(415) 555-2671')}`).expect(200)).body;
  }, 180_000);

  it('knows every table', () => {
    const known = [...HOLD_THE_NUMBER, ...HOLD_A_TRACE, ...HOLD_NOTHING];
    expect(Object.keys(before).filter((name) => !known.includes(name))).toEqual([]);
    expect(tablesWith(before, NUMBER).filter((name) => !HOLD_A_TRACE.includes(name))).toEqual(
      HOLD_THE_NUMBER,
    );
  });

  it('could export all of it before, without a secret and without other people', async () => {
    expect(Object.entries(exported).filter(([, part]: any) => !part || part.length === 0)).toEqual([]);
    expect(exported.messages).toHaveLength(answer.erased.messages);
    expect(exported.messages).toContainEqual(expect.objectContaining({ input: { name: WORD } }));
    expect(exported.messages).toContainEqual(
      expect.objectContaining({ links: [expect.stringContaining('shop.example')] }),
    );
    expect(exported.conversations[0].notes).toMatchObject([{ text: `Asks for ${WORD}` }]);
    expect(JSON.stringify(exported)).not.toMatch(/\$2b\$|\+1202200|subjectKey/);
    expect(await app.all('/audit-events', { type: 'export.person' })).toHaveLength(1);
  });

  it('leaves the number only in the opt-out list, and their texts nowhere', async () => {
    const after = await tables();
    expect(tablesWith(after, NUMBER)).toEqual(['opt_outs']);
    expect(tablesWith(after, new RegExp(`${WORD}|phoneEnding`))).toEqual([]);
    expect(tablesWith(after, new RegExp(`${WORD}|#${PERSON.slice(-4)}`, 'i'))).toEqual([]);
    expect([after.list_members, (await app.all('/lists'))[0].size]).toEqual([[], 0]);
    expect(after.one_time_codes).toHaveLength(2);
    expect(after.prefix_samples.filter((row) => row.includes('"+1415'))).toEqual([]);
  });

  it('answers what it removed, and finds nothing a second time', async () => {
    expect(answer).toMatchObject({ phone: PERSON, optedOut: true, canceled: 3, inFlight: 0 });
    expect(answer.erased).toMatchObject({ conversations: 1, batches: 1, rejections: 1, schedules: 2 });
    expect(Object.values(answer.erased)).not.toContain(0);
    const { body } = await app.delete(`/contacts/${PERSON}`).expect(200);
    expect(new Set(Object.values(body.erased))).toEqual(new Set([0]));
  });

  it("leaves other people's rows as they were", async () => {
    const after = await tables();
    for (const name of ['messages', 'conversations', 'sandbox_messages', 'batch_rejections', 'opt_outs']) {
      const others = before[name].filter((row) => !NUMBER.test(row) && !row.includes('"status": "unknown"'));
      expect(after[name]).toEqual(expect.arrayContaining(others));
    }
    expect(await app.all('/schedules')).toMatchObject([{ recipientCount: 1 }]);
  });

  it("keeps an integration's emptied recipients fixed", async () => {
    expect(await app.all('/integrations')).toMatchObject([{ to: [] }]);
  });

  it('keeps counts, exports and statistics adding up', async () => {
    const batch = await untilBatch(app, made.batches.scheduled, { canceled: 1, scheduled: 1 });
    expect(batch).toMatchObject({ total: 2, text: 'Hello {{name|there}}' });
    const { text } = await app.get(`/batches/${batch.id}/export`).expect(200);
    expect(text.trim().split('\n')).toHaveLength(3);
    expect(text).toContain('[erased],canceled');
    expect((await app.get('/stats')).body.totals).toEqual(statsBefore.totals);
  });

  it('keeps two-factor login on, and says so', async () => {
    const { id, credentials, recoveryCodes } = made.account;
    expect(answer.accounts).toHaveLength(2);
    expect(answer.accounts).toContainEqual({
      id,
      needsRecoveryCode: true,
      recoveryCodesLeft: recoveryCodes.length,
    });
    const { challengeToken, accessToken } = await created(app.as(null), '/auth/login', credentials);
    expect(accessToken).toBeUndefined();
    await app
      .as(null)
      .post('/auth/login/2fa', { challengeToken, recoveryCode: recoveryCodes[0] })
      .expect(200);
  });

  it('stores nothing from a late receipt or a repeated request', async () => {
    await postStrayReceipt(app, PERSON, `/webhooks/sandbox/status/${made.messages.first}`);
    await app.post('/messages', REPEATABLE.body).set('Idempotency-Key', REPEATABLE.key).expect(410);
    expect(tablesWith(await tables(), NUMBER)).toEqual(['opt_outs']);
  });

  it('still heeds their opt-out', async () => {
    await app.untilStatus((await app.send({ to: PERSON })).id, 'suppressed');
  });

  it('spares a longer number that begins with theirs', async () => {
    await created(app, '/batches', { text: 'Hi', recipients: ['+493012345678', '+493012345678'] });
    await postStrayReceipt(app, '+493012345678');
    const { body } = await app.delete('/contacts/+49301234567').expect(200);
    expect(new Set(Object.values(body.erased))).toEqual(new Set([0]));
  });

  it.each([
    ['+5491123456789', ['+54 11 2345 6789', '011 15 2345-6789']],
    ['+5511987654321', ['+55 11 8765-4321']],
    ['+201001234567', ['+٢٠ ١٠٠ ١٢٣ ٤٥٦٧', '۰۱۰۰۱۲۳۴۵۶۷', '＋２０１００１２３４５６７', 'هاتف ٠١٠٠١٢٣٤٥٦٧']],
    ['+919876543210', ['+९१ ९८७६५ ४३२१०', 'ফোন ৯৮৭৬৫৪৩২১০', '+𝟗𝟏𝟗𝟖𝟕𝟔𝟓𝟒𝟑𝟐𝟏𝟎']],
  ])('finds %s in rejections, however it was spelled', async (phone, spellings) => {
    const sameEnding = `+1202 2${phone.slice(-6)}`;
    const recipients = [phone, ...spellings, sameEnding, sameEnding];
    const { id } = await created(app, '/batches', { text: 'Hi', recipients, sendAt: FAR_FUTURE });
    await app.delete(`/contacts/${phone}`).expect(200);
    const rows = await app.sql('SELECT value FROM batch_rejections WHERE batch_id = $1 ORDER BY row', [id]);
    expect(rows.map(({ value }) => value)).toEqual([...spellings.map(() => '[erased]'), sameEnding]);
  });

  it('blanks a batch whose rows were all theirs and rejected, and none that was also for others', async () => {
    const to = newPhone();
    const make = async (word: string, rows: string[], others: object[] = []) => {
      const recipients = [...rows.map((number) => ({ to: number, variables: { when: '' } })), ...others];
      const body = { name: word, text: `${word} {{when}}`, metadata: { word }, recipients };
      return (await app.post('/batches', body).set('Idempotency-Key', `key-${word.length}`)).body;
    };
    const own = await make('Biopsy', [to, to.slice(2)]);
    expect(own).toMatchObject({ total: 0, rejected: 2 });
    const shared = [
      await make('Sale', [to, newPhone()]),
      await make('Opening', [to], [{ to: newPhone(), variables: { when: 'today' } }]),
    ];
    const { body } = await app.delete(`/contacts/${to}`).expect(200);
    expect(body.erased).toMatchObject({ batches: 1, rejections: 4 });
    expect(tablesWith(await tables(), /Biopsy/)).toEqual([]);
    for (const { id, name, text } of shared)
      expect((await app.get(`/batches/${id}`)).body).toMatchObject({ name, text });
  });

  it('forgets what they were asked, and keeps the count of answers', async () => {
    const [to, question] = [newPhone(), withReplies('About your gallstone')];
    await app.send({ to, question, reference: 'gallstone-1', sendAt: FAR_FUTURE });
    const recipients = [{ to, reference: 'gallstone-2' }, newPhone()];
    const shared = await created(app, '/batches', { text: 'Hi', question: QUESTION, recipients });
    await created(app, '/batches', { text: 'Hi', question, recipients: [to], sendAt: FAR_FUTURE });
    await untilBatch(app, shared.id, { delivered: 2 });
    await created(app, '/sandbox/inbound', { from: to, text: 'Yes' });
    await app.delete(`/contacts/${to}`).expect(200);
    expect(tablesWith(await tables(), /gallstone/)).toEqual([]);
    expect((await app.get(`/batches/${shared.id}`)).body.answers).toMatchObject({ confirmed: 1, silent: 1 });
  });

  it.each([
    ["a provider's error", 'message.updated', (to) => ({ error: { message: `Provider: ${to} is barred` } })],
    ['a text after a control character', 'batch.updated', (to) => ({ text: `\u0001${to.slice(1)}` })],
    ['a number among very long ones', 'batch.updated', (to) => ({ metadata: [longDigits, Number(to)] })],
  ])('finds the number in an event that holds it in %s', async (_, type, itemFor) => {
    const [to, id] = [newPhone(), randomUUID()];
    const items = JSON.stringify([{ id, ...itemFor(to) }]);
    await app.sql('INSERT INTO event_outbox (type, items) VALUES ($1, $2)', [type, items]);
    await app.get('/events?type=otp.verified').expect(200);
    expect(tablesWith(await tables(), new RegExp(to.slice(1)))).toEqual(['event_chunks']);
    expect((await app.delete(`/contacts/${to}`).expect(200)).body.erased.events).toBe(1);
    expect(tablesWith(await tables(), new RegExp(to.slice(1)))).toEqual([]);
    // It is no whole event, so later reads must not meet it.
    await app.sql(`DELETE FROM event_chunks WHERE items -> 0 ->> 'id' = $1`, [id]);
  });

  it('finishes on a repeat what a lost connection left', async () => {
    const [to, text] = [newPhone(), 'Your biopsy is clear'];
    await untilBatch(app, (await created(app, '/batches', { text, recipients: [to] })).id, { delivered: 1 });
    expect(JSON.stringify((await app.get('/events?type=batch.updated')).body)).toContain(text);

    // Stray receipts are deleted once the messages have been blanked.
    const blocker = new pg.Client(app.database.url);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK stray_receipts');
    const first = app.delete(`/contacts/${to}`).then(({ status }) => status);
    const cutOff = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE datname = current_database() AND wait_event = 'relation' AND query LIKE '%DELETE FROM stray_receipts%'`;
    await until(async () => (await app.sql(cutOff)).length > 0).finally(() => blocker.end());
    expect(await first).toBe(503);

    await app.delete(`/contacts/${to}`).expect(200);
    expect(tablesWith(await tables(), new RegExp(text))).toEqual([]);
  });

  it('takes their unknown messages out of the backlog and out of retries', async () => {
    const to = MAGIC_NUMBERS.timeout.number;
    const { id } = await created(app, '/batches', { text: 'Hi', recipients: [to] });
    await untilBatch(app, id, { unknown: 1 });
    await app.delete(`/contacts/${to}`).expect(200);
    expect((await app.get('/stats')).body).toMatchObject({ unknown: 0, counts: { unknown: 3 } });
    await app.post(`/batches/${id}/retry`, { includeUnknown: true }).expect(409);
  });

  it('waits for a schedule that is making its batch', async () => {
    const to = newPhone();
    const timing = { cron: '0 9 * * *', timeZone: 'UTC', startAt: FAR_FUTURE };
    const { id } = await created(app, '/schedules', { to, text: 'Hi', ...timing });
    await app.sql(`UPDATE schedules SET claimed_until = now() + interval '1 hour' WHERE id = $1`, [id]);
    expect((await app.delete(`/contacts/${to}`).expect(409)).body.code).toBe('schedule_running');
  });

  it('refuses a bad number, and a key that is not an admin', async () => {
    expect((await app.delete('/contacts/nobody').expect(400)).body.errors[0].field).toBe('phone');
    await app.as(made.readKey).delete(`/contacts/${PERSON}`).expect(403);
  });
});

describe('erasing a person during a provider call', () => {
  const app = useStack();

  it('does not try again when the provider did not take the message', async () => {
    const [to, { opened, open }] = [newPhone(), gate()];
    app.plivo.script = (message) => (message.to === to ? { answer: 429, answerAfter: opened } : {});
    const { id } = await app.send({ to });
    await until(() => app.plivo.requestCount === 1);
    expect((await app.delete(`/contacts/${to}`).expect(200)).body).toMatchObject({ inFlight: 1 });
    open();
    // A clean stop stores the outcome of every call.
    await app.server.program.signal('SIGTERM');
    const rows = await app.sql('SELECT status, to_number FROM messages WHERE id = $1', [id]);
    expect(rows).toEqual([{ status: 'unknown', to_number: '[erased]' }]);
  });
});
