import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import pg from 'pg';
import { newApp } from '../../support/apps.js';
import { afterAnotherBatch, newPhones, timesTexted, untilBatch, upload } from '../../support/batches.js';
import { newPhone, type Client } from '../../support/client.js';
import { answerTo, inHours, QUESTION, rowsOf } from '../../support/questions.js';
import { useStack } from '../../support/stack.js';
import { textFrom } from '../../support/texting.js';
import { gate, until } from '../../support/until.js';

const app = useStack({ env: { PROVIDER_TIMEOUT_MS: '60000' } });

interface Visit {
  id: string;
  phone: string;
  at: string;
  name?: string;
  status?: string;
  from?: string;
}

let lastId = 0;
const march = (day: number, clock = '09:00') => `2035-03-${String(day).padStart(2, '0')} ${clock}`;
const visit = (at: string, more: Partial<Visit> = {}): Visit => ({
  id: `V${++lastId}`,
  phone: newPhone(),
  at,
  ...more,
});
const fileOf = (visits: Visit[]) =>
  [
    'Id,Phone,When,Name,Status,Line',
    ...visits.map((v) => [v.id, v.phone, v.at, v.name ?? 'Ann', v.status, v.from].join()),
  ].join('\n');
const REMINDER = {
  text: 'Hi {{name}}, see you at {{when}}.',
  sendAtColumn: 'When',
  sendBefore: 'P1D',
  timeZone: 'America/New_York',
};
const SKIP = { skipRows: JSON.stringify([{ column: 'Status', values: ['Cancelled'] }]) };
const changes = (added: number, changed: number, unchanged: number, canceled: number) => ({
  added,
  changed,
  unchanged,
  canceled,
});
const codesOf = ({ warnings }: any) => warnings.map(({ code }) => code);

/** The nightly job of a new series. */
function newSeries(common: object = { keyColumn: 'Id' }, api: Client = app) {
  const series = `diary ${randomUUID()}`;
  const call = (visits: Visit[], fields: object = {}) =>
    upload(api, fileOf(visits), { ...REMINDER, series, cancelMissing: true, ...common, ...fields });
  const run = async (visits: Visit[], fields: any = {}) =>
    (await call(visits, fields).expect(fields.dryRun ? 200 : 202)).body;
  return { series, call, run };
}

/** The texts that each person has got or will get. */
async function plannedFor(visits: Visit[]): Promise<string[]> {
  const rows = await app.sql(
    `SELECT to_number, text FROM messages WHERE to_number = ANY ($1) AND status <> 'canceled'
      AND batch_id NOT IN (SELECT id FROM batches WHERE status = 'importing')`,
    [visits.map(({ phone }) => phone)],
  );
  return rows.map(({ to_number, text }) => `${to_number} ${text}`).sort();
}
const textsOf = (visits: Visit[]) =>
  visits.map(({ phone, name = 'Ann', at }) => `${phone} Hi ${name}, see you at ${at}.`).sort();
const whenSent = (batch: any) => untilBatch(app, batch.id, { counts: { delivered: batch.total } });

describe('a later run', () => {
  it('adds, replaces, cancels and leaves alone, and its dry run says so first', async () => {
    const { run, series } = newSeries();
    const [same, moved, renamed, gone, before, after] = [
      march(10),
      march(10),
      march(11),
      march(12, '23:30'),
      march(9, '23:59'),
      march(13, '00:00'),
    ].map((at) => visit(at));
    const first = await run([same, moved, renamed, gone, before, after]);
    expect(first).toMatchObject({ series, total: 6, changes: changes(6, 0, 0, 0) });

    const next = [same, { ...moved, at: march(12) }, { ...renamed, name: 'Bo' }, visit(march(11))];
    const dry = await run(next, { dryRun: true });
    expect(dry).toMatchObject({ total: 3, changes: changes(1, 2, 1, 1), warnings: [] });
    expect(dry.changeSample).toMatchObject([
      {
        change: 'changed',
        reference: moved.id,
        was: '2035-03-10T14:00:00.000Z',
        at: '2035-03-12T13:00:00.000Z',
      },
      { change: 'changed', reference: renamed.id },
      { change: 'canceled', to: gone.phone, at: null },
    ]);
    await untilBatch(app, first.id, { counts: { scheduled: 6 } });

    expect(await run(next, { digest: dry.digest })).toMatchObject({ total: 3, changes: dry.changes });
    const standing = [...next, before, after];
    expect(await plannedFor([...standing, gone])).toEqual(textsOf(standing));
    await untilBatch(app, first.id, { counts: { scheduled: 3, canceled: 3 } });
    const [old] = await app.all('/messages', { reference: gone.id });
    expect(await app.message(old.id)).toMatchObject({
      superseded: true,
      timeline: [{}, { reason: 'superseded' }],
    });

    expect(await run(next)).toMatchObject({
      status: 'completed',
      total: 0,
      progress: 1,
      changes: changes(0, 0, 4, 0),
    });
    expect((await run([...next, gone])).changes).toEqual(changes(1, 0, 4, 0));
    expect(await app.all('/batches', { series })).toHaveLength(4);
  });

  it('cancels a missing row only if asked, and a skipped row always', async () => {
    const { run } = newSeries({ keyColumn: 'Id', cancelMissing: false, ...SKIP });
    const visits = [10, 10, 10, 10].map((day) => visit(march(day)));
    const [stays, missing, skipped, rebooked] = visits;
    await run(visits);
    const next = [
      stays,
      { ...skipped, status: 'cancelled' },
      { ...rebooked, at: march(8), status: 'Cancelled' },
      rebooked,
    ];
    expect((await run(next)).changes).toEqual(changes(0, 0, 2, 1));
    expect(await plannedFor(visits)).toEqual(textsOf([stays, missing, rebooked]));
  });

  it('texts again only for a new time or number once the text has left', async () => {
    const { run } = newSeries({ keyColumn: 'Id', question: JSON.stringify(QUESTION) });
    const visits = [1, 2, 3, 4].map(() => visit(inHours(5)));
    const [renamed, moved, renumbered, away] = visits;
    const first = await whenSent(await run(visits));
    const next = [
      { ...renamed, name: 'Bo' },
      { ...moved, at: inHours(6) },
      { ...renumbered, phone: newPhone() },
    ];
    const second = await whenSent(await run(next));
    expect(second.changes).toEqual(changes(0, 2, 1, 0));
    expect(codesOf(second)).toEqual(
      expect.arrayContaining(['changed_after_sending', 'missing_after_sending']),
    );
    await untilBatch(app, first.id, { answers: { silent: 1 } });

    // The new text replaces the question about the old time, and a reply about a removed row is for a person.
    for (const { phone } of [moved, away]) await textFrom(app, phone, 'YES');
    expect(
      await Promise.all(
        [...(await rowsOf(app, first)), ...(await rowsOf(app, second))].map((row) => answerTo(app, row)),
      ),
    ).toEqual([undefined, undefined, undefined, 'unclear', 'confirmed', undefined]);

    const third = await run([...next, away]);
    expect([third.changes, codesOf(third)]).toEqual([changes(0, 0, 4, 0), ['changed_after_sending']]);
    expect(
      timesTexted(
        app,
        visits.map(({ phone }) => phone),
      ),
    ).toEqual([1, 2, 1, 1]);
    const { body } = await app.get(`/batches/${first.id}/answers?wholeSeries=true`).expect(200);
    expect(body.answers).toEqual({ confirmed: 1, declined: 0, unclear: 1, silent: 2 });
    expect(body.data.map(({ reference }) => reference).sort()).toEqual(visits.map(({ id }) => id).sort());
    const again = await app.post('/batches', {
      copyOf: second.id,
      wholeSeries: true,
      answer: 'silent',
      dryRun: true,
    });
    expect(again.body.sample.map(({ text }) => text.slice(0, 6))).toEqual(['Hi Ann', 'Hi Ann']);
  });

  it("does not take a reply for one sibling's answer when the other's row has moved", async () => {
    const { run } = newSeries({ keyColumn: 'Id', question: JSON.stringify(QUESTION) });
    const [phone, at] = [newPhone(), inHours(5)];
    const [ann, bo] = ['Ann', 'Bo'].map((name) => visit(at, { phone, name }));
    const first = await whenSent(await run([ann, bo]));
    await run([{ ...ann, at: march(10) }, bo]);
    await textFrom(app, phone, 'NO');
    expect((await rowsOf(app, first)).map(({ answer }) => answer.name)).toEqual(['unclear', 'unclear']);
  });

  it('follows a row whose id changes, and skips the appointments that are just over', async () => {
    const { run } = newSeries();
    const near = visit(inHours(5), { id: '1045' });
    await whenSent(await run([near]));
    const over = visit(inHours(-3));
    for (const row of [{ id: '1045.0', name: 'Bo' }, { id: 'B2' }, { id: 'B2', name: 'Cy' }])
      expect(await run([{ ...near, ...row }, over])).toMatchObject({
        rejected: 0,
        skipped: 1,
        changes: changes(0, 0, 1, 0),
      });
    // Another appointment takes the slot, far down the file.
    const others = Array.from({ length: 1000 }, () => visit(march(10)));
    await run([{ ...near, id: 'B2', at: march(10) }, ...others, { ...near, id: 'B3' }]);
    expect(await plannedFor([near])).toEqual(textsOf([near, { ...near, at: march(10) }]));
  });

  it('does not repeat a text that has left when its row moves away and back', async () => {
    const { run } = newSeries();
    const near = visit(inHours(5));
    await whenSent(await run([near]));
    await run([{ ...near, at: march(10) }]);
    expect(await run([near])).toMatchObject({ total: 0, changes: changes(0, 1, 0, 0) });
    expect(await plannedFor([near])).toEqual(textsOf([near]));
  });

  it('respects what staff did to one text, but plans anew what a canceled batch held', async () => {
    const { run } = newSeries();
    const visits = [10, 10, 10].map((day) => visit(march(day)));
    const first = await run(visits);
    const [canceled, edited] = await rowsOf(app, first);
    await app.post(`/messages/${canceled.id}/cancel`).expect(200);
    await app.patch(`/messages/${edited.id}`, { text: 'By hand' }).expect(200);
    await app.post(`/batches/${first.id}/pause`).expect(200);
    const second = await run(visits);
    expect([second.changes, codesOf(second)]).toEqual([changes(0, 0, 3, 0), ['waiting_but_paused']]);
    await app.post(`/batches/${first.id}/cancel`).expect(200);
    expect((await run(visits)).changes).toEqual(changes(2, 0, 1, 0));
  });

  it('keeps the text of a row that cannot be read, unless the row has plainly moved', async () => {
    const { run } = newSeries();
    const visits = [10, 10, 10, 10].map((day) => visit(march(day)));
    const [fine, noTime, noPhone, past] = visits;
    await run(visits);
    const next = await run([
      fine,
      { ...noTime, at: 'soon' },
      { ...noPhone, phone: '12' },
      { ...past, at: '2020-03-10 09:00' },
      { ...fine, phone: newPhone() },
    ]);
    expect(next).toMatchObject({
      rejected: 4,
      changes: changes(0, 0, 1, 1),
      warnings: [{ code: 'rejected_but_waiting', count: 2 }],
    });
    expect((await app.all(`/batches/${next.id}/rejections`)).at(-1).reason).toMatch(/^Row 2 has the same id/);
    expect(await plannedFor(visits)).toEqual(textsOf([fine, noTime, noPhone]));
  });

  it('refuses to cancel most of what waits, unless that is confirmed', async () => {
    const { run, call } = newSeries();
    const visits = [10, 14, 11, 12, 13, 11].map((day) => visit(march(day)));
    await run(visits);
    const cutOff = [...visits.slice(0, 2), visit(march(12))];
    await call([]).expect(400);
    expect((await run(cutOff, { dryRun: true })).warnings).toMatchObject([
      { code: 'cancels_most', count: 4, remedy: { allowMassCancel: true } },
    ]);
    expect((await call(cutOff).expect(409)).body).toMatchObject({
      code: 'cancels_most',
      detail: expect.stringContaining('4 of the 6'),
    });
    expect(await plannedFor([...visits, ...cutOff])).toEqual(textsOf(visits));
    expect((await run(cutOff, { allowMassCancel: true })).changes).toEqual(changes(1, 0, 2, 4));
  });

  it('stops the retry of a row that has moved', async () => {
    const { run } = newSeries();
    app.plivo.script = () => ({ receipts: ['undelivered'] });
    const near = visit(inHours(5));
    const first = await run([near]);
    await untilBatch(app, first.id, { counts: { undelivered: 1 } });
    const { body: retry } = await app.post(`/batches/${first.id}/retry`, { sendAt: inHours(1) }).expect(202);
    await run([{ ...near, at: march(10) }]);
    await app.patch(`/messages/${(await rowsOf(app, retry))[0].id}`, { sendAt: null }).expect(200);
    await untilBatch(app, retry.id, { counts: { canceled: 1 } });
    expect(timesTexted(app, [near.phone])).toEqual([1]);
  });

  it("is compared only with its own app's series, and can come as JSON", async () => {
    const [north, south] = [await newApp(app), await newApp(app)];
    const body = {
      text: 'Ready',
      series: 'results',
      sendAt: inHours(5),
      recipients: [{ to: newPhone(), reference: 'R1' }],
    };
    const seen = [];
    for (const api of [north.api, south.api, app, north.api])
      seen.push((await api.post('/batches', body).expect(202)).body.changes.added);
    expect(seen).toEqual([1, 1, 1, 0]);
  });

  it.each([
    [{ keyColumn: 'Ref' }, 'keyColumn'],
    [{ fromColumn: 'Sender' }, 'fromColumn'],
    [{ cancelMissing: true }, 'cancelMissing'],
    [{ series: ' ' }, 'series'],
  ])('refuses %j', async (fields, field) => {
    const { body } = await upload(app, fileOf([visit(march(10))]), { ...REMINDER, ...fields }).expect(400);
    expect(body.errors).toMatchObject([{ field }]);
  });

  it.each([[{ keyColumn: 'Id' }], [{ allowDuplicates: true }]])(
    'leaves exactly the last file waiting, with %j',
    async (fields) => {
      const row = fc.record({
        person: fc.nat(2),
        day: fc.integer({ min: 10, max: 12 }),
        status: fc.constantFrom('', '', 'Cancelled'),
      });
      const diaries = fc.array(
        fc
          .shuffledSubarray([0, 1, 2, 3, 4])
          .chain((ids) => fc.tuple(...ids.map((id) => fc.tuple(fc.constant(id), row)))),
        { minLength: 3, maxLength: 4 },
      );
      const property = fc.asyncProperty(diaries, async (nights) => {
        const { run } = newSeries({ ...fields, ...SKIP, allowMassCancel: true });
        const phones = newPhones(3);
        const ends = [visit(march(9)), visit(march(13))];
        for (const night of nights) {
          const visits = night.map(([id, { person, day, status }]) => ({
            id: `A${id}`,
            name: `Child ${id}`,
            phone: phones[person],
            at: march(day),
            status,
          }));
          await run([...ends, ...visits]);
          expect(await plannedFor(phones.map((phone) => visit('', { phone })))).toEqual(
            textsOf(visits.filter(({ status }) => !status)),
          );
        }
      });
      await fc.assert(property, { seed: 30, numRuns: 8 });
    },
  );
});

describe('a sheet without ids or a series', () => {
  it('is offered to replace the upload that it overlaps, and is compared by number and time', async () => {
    const visits = [visit(inHours(5)), ...[10, 10, 11, 11].map((day) => visit(march(day)))];
    const { body: first } = await upload(app, fileOf(visits), REMINDER).expect(202);
    await untilBatch(app, first.id, { counts: { delivered: 1 } });
    const corrected = [visits[0], visits[1], { ...visits[2], at: march(11) }, visits[3]];
    const { body: dry } = await upload(app, fileOf(corrected), { ...REMINDER, dryRun: true }).expect(200);
    const remedy = { series: first.id, cancelMissing: true };
    expect(dry.warnings[0]).toMatchObject({ code: 'already_waiting', count: 3, remedy });

    const { body: second } = await upload(app, fileOf(corrected), { ...REMINDER, ...remedy }).expect(202);
    expect(second.changes).toEqual(changes(1, 0, 3, 2));
    expect(codesOf(second)).not.toContain('already_waiting');
    // Any batch's id stands for its series, and ids may come later.
    const { body: third } = await upload(app, fileOf(corrected), {
      ...REMINDER,
      series: second.id,
      keyColumn: 'Id',
    });
    expect(third).toMatchObject({ series: first.id, changes: { added: 0 } });
    expect(await plannedFor(visits)).toEqual(textsOf(corrected));
  });
});

describe("a row's own sender", () => {
  it("sends it, gives it to that sender's app, and outlasts an edit and a copy", async () => {
    const clinic = await newApp(app);
    const [own, shared] = ['+13125550181', '+13125550182'];
    await app.post('/senders', { address: own, provider: 'plivo', appId: clinic.id }).expect(201);
    const visits = [own, '(312) 555-0182', '', '+1'].map((from) => visit(march(10), { from }));
    const fields = { fromColumn: 'Line', defaultCountry: 'US' };
    const batch = await newSeries(fields).run(visits);
    expect(await app.all(`/batches/${batch.id}/rejections`)).toMatchObject([
      { row: 5, reason: expect.stringMatching(/^The sender/) },
    ]);
    await app.patch(`/batches/${batch.id}`, { text: 'New' }).expect(200);
    const { body: copy } = await app.post('/batches', { copyOf: batch.id, sendAt: inHours(0) }).expect(202);
    await whenSent(copy);
    for (const each of [batch, copy])
      expect(await rowsOf(app, each)).toMatchObject([
        { from: own, appId: clinic.id, text: 'New' },
        { from: shared, appId: null },
        { appId: null },
      ]);
    expect(
      await app.sql(`SELECT 1 FROM messages WHERE batch_id = $1 AND strpos(queue, $2) > 0`, [
        batch.id,
        clinic.id,
      ]),
    ).toHaveLength(1);

    const foreign = await newSeries(fields, (await newApp(app)).api).run(visits.slice(0, 2), {
      dryRun: true,
    });
    expect(foreign.rejections).toMatchObject([{ row: 2, reason: "The sender is another app's sender." }]);
  });
});

describe('runs that meet', () => {
  /** Starts a run that sticks after its comparison, because its one rejection meets a locked table. */
  async function stalled(series: ReturnType<typeof newSeries>, visits: Visit[]) {
    const lock = new pg.Client(app.database.url);
    await lock.connect();
    await lock.query('BEGIN; LOCK TABLE batch_rejections IN SHARE MODE');
    const answer = series.call([...visits, visit('never')]).then(
      ({ body }) => body,
      () => undefined,
    );
    await until(
      async () =>
        (
          await lock.query(
            `SELECT FROM pg_locks WHERE NOT granted AND relation = 'batch_rejections'::regclass AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
          )
        ).rowCount,
    );
    return { answer, release: () => lock.end() };
  }

  it('take turns, in any process', async () => {
    const [first, second] = [app.server, await app.start()];
    const { series } = newSeries();
    const visits = Array.from({ length: 1500 }, (_, index) => visit(index < 20 ? inHours(5) : march(10)));
    const runs = await Promise.all(
      [first, second, first, second].map((server) =>
        newSeries({ keyColumn: 'Id', series }, server).run(visits),
      ),
    );
    expect(runs.map(({ changes }) => changes.added).sort()).toEqual([0, 0, 0, 1500]);
    expect(await plannedFor(visits)).toEqual(textsOf(visits));
    await first.program.signal('SIGTERM');
  });

  it('drop a corrected text if the first one leaves during the import', async () => {
    const series = newSeries();
    const [renamed, moved] = [visit(march(10)), visit(march(10))];
    const rows = await rowsOf(app, await series.run([renamed, moved]));
    const next = [
      { ...renamed, name: 'Bo' },
      { ...moved, at: march(11) },
    ];
    const { answer, release } = await stalled(series, next);
    for (const { id } of rows) {
      await app.patch(`/messages/${id}`, { sendAt: null }).expect(200);
      await app.untilStatus(id, 'delivered');
    }
    await release();
    expect((await answer).changes).toEqual(changes(0, 1, 1, 0));
    expect(await plannedFor(next)).toEqual(textsOf([renamed, moved, next[1]]));
    expect((await series.run(next)).changes).toEqual(changes(0, 0, 2, 0));
  });

  it('never send a replaced text that a provider had given back', async () => {
    const { run } = newSeries();
    const near = visit(inHours(5));
    const call = gate();
    app.plivo.script = () => ({ answer: 429, answerAfter: call.opened });
    const first = await run([near]);
    await untilBatch(app, first.id, { counts: { sending: 1 } });
    await run([{ ...near, at: march(10) }]);
    call.open();
    await untilBatch(app, first.id, { counts: { canceled: 1 } });
  });

  it('change nothing if one is killed, and the next does it all', async () => {
    const series = newSeries();
    const visits = [10, 10, 10].map((day) => visit(march(day)));
    await series.run(visits);
    const next = [visits[0], { ...visits[1], at: march(11) }, visit(inHours(5))];
    const { release } = await stalled(series, next);
    await app.server.program.signal('SIGKILL');
    await release();
    await app.start();
    await afterAnotherBatch(app);
    expect(await plannedFor([...visits, ...next])).toEqual(textsOf(visits));
    expect((await series.run(next)).changes).toEqual(changes(1, 1, 1, 1));
    expect(await plannedFor([...visits, ...next])).toEqual(textsOf(next));
  });
});
