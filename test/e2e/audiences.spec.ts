import fc from 'fast-check';
import { OPERATORS } from '../../src/audiences/filter/condition.js';
import { newApp } from '../support/apps.js';
import { newPhones, timesTexted, untilBatch } from '../support/batches.js';
import { importInto, newList } from '../support/lists.js';
import { useStack } from '../support/stack.js';
import { readTables, tablesWith } from '../support/tables.js';
import { until } from '../support/until.js';

const app = useStack({ env: { DEFAULT_COUNTRY: 'US' } });

const TODAY = new Date().toISOString().slice(0, 10);
const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const YEARLY = { text: 'Hello', cron: '0 9 1 1 *', timeZone: 'UTC' };
const LAPSED = [
  { attribute: 'clinic', is: 3 },
  { attribute: 'last_visit', olderThan: 'P1Y' },
];

const preview = async (body: object, api: any = app) =>
  (await api.post('/audiences/preview', body).expect(200)).body;
const save = async (body: object) =>
  (await app.post('/audiences', { name: 'Lapsed', ...body }).expect(201)).body;
const codesOf = ({ warnings }: any) => warnings.map(({ code }: any) => code);

async function patients() {
  const phones = newPhones(6);
  const rows = ['Ana,3,3/26/2020', `Bo,3,${TODAY}`, 'Cy,4,soon', 'Di,3,soon', 'Ed,3,', 'Flo,03,26 Mar 2020'];
  const listId = await newList(app, [
    'phone,name,Clinic,Last Visit',
    ...rows.map((row, index) => `${phones[index]},${row}`),
  ]);
  return { phones, listId };
}

async function run(id: string) {
  const before = (await app.get(`/schedules/${id}`)).body.lastBatchId;
  await app.sql('UPDATE schedules SET next_run_at = now() WHERE id = $1', [id]);
  const batchId = await until(async () => {
    const { lastBatchId } = (await app.get(`/schedules/${id}`)).body;
    return lastBatchId !== before && lastBatchId;
  });
  return untilBatch(app, batchId, { status: 'completed' });
}

describe('a preview', () => {
  it('counts who is in, and shows who cannot be judged or has no value', async () => {
    const { phones, listId } = await patients();
    expect(await preview({ listId, filter: LAPSED })).toMatchObject({
      ...{ total: 6, size: 2, unreadable: 1, attributes: ['Clinic', 'Last Visit'] },
      sample: [{ phone: phones[0], attributes: { Clinic: '3' } }, { name: 'Flo' }],
      unreadableSample: [{ name: 'Di', attribute: 'last_visit', value: 'soon', reason: 'is not a date' }],
      warnings: [
        { code: 'unreadable_values', count: 1 },
        { code: 'empty_values', count: 1, message: expect.stringMatching(/left out.*orEmpty/) },
      ],
    });
    const withNew = await preview({ listId, filter: [LAPSED[0], { ...LAPSED[1], orEmpty: true }] });
    expect([withNew.size, codesOf(withNew)]).toEqual([3, ['unreadable_values']]);
  });

  it('warns of an attribute that nobody has, and reads a number as it is typed', async () => {
    const { phones, listId } = await patients();
    expect((await preview({ listId, filter: [{ attribute: 'Clinc', isNot: 3 }] })).warnings).toMatchObject([
      { code: 'unknown_attribute', message: expect.stringMatching(/"Clinc".*"Clinic"/) },
    ]);
    const filter = [{ attribute: 'Phone', is: phones[1].slice(2) }];
    expect(await preview({ listId, filter })).toMatchObject({ sample: [{ name: 'Bo' }], warnings: [] });
  });

  it('agrees with a campaign over many pages, whatever the spelling of an attribute', async () => {
    const { api } = await newApp(app);
    const lines = (count: number) =>
      newPhones(count).map((phone, index) => `${phone},"${['$5', '1.234,50', '?', ''][index % 4]}"`);
    const listId = await newList(api, ['phone,Total Spent', ...lines(4400)]);
    await importInto(api, listId, ['phone,total_spent', ...lines(400)].join('\n')).expect(200);
    await newList(api, ['phone,totalSpent', ...lines(4)]);
    const filter = [{ attribute: 'TOTAL-SPENT', above: 10 }];
    expect(await preview({ listId, filter }, api)).toMatchObject({
      total: 4800,
      size: 1200,
      unreadable: 1200,
    });
    expect(await preview({ filter }, api)).toMatchObject({ total: 4804, size: 1201 });
    const { body } = await api.post('/batches', { listId, filter, text: 'Hi', dryRun: true }).expect(200);
    expect(body).toMatchObject({ total: 1200, rejected: 1200 });
  });

  it.each<[unknown, RegExp]>([
    ['clinic = 3', /must be a JSON list/],
    [[{ is: 3 }], /condition 1 needs an attribute/],
    [[{ attribute: 'a', equals: 3 }], /unknown member "equals"/],
    [[{ attribute: 'a', above: 1, below: 5 }], /both above and below/],
    [[{ attribute: 'a', above: '1,234' }], /may mean 1234 or 1.234/],
    [[{ attribute: 'a', before: '03/04/2025' }], /two dates/],
    [[{ attribute: 'a', olderThan: '1 year' }], /such as P1Y/],
    [[{ attribute: 'a', is: '' }], /use empty/],
    [[{ attribute: 'phone', is: '12' }], /has a number that/],
  ])('refuses %j', async (filter, cause) => {
    expect((await app.post('/audiences/preview', { filter }).expect(400)).body.detail).toMatch(cause);
  });

  it('answers any filter with a count or a 400', async () => {
    const { listId } = await patients();
    const odd = fc.constantFrom(
      "O'Brien",
      '$1',
      '\0',
      '\ud800',
      '__proto__',
      'Clinic',
      'P1Y',
      '{"a",b}',
      '\\',
    );
    const condition = fc
      .tuple(odd, fc.constantFrom(...OPERATORS), fc.oneof(odd, fc.jsonValue({ maxDepth: 1 })))
      .map(([attribute, operator, value]) => ({ attribute, [operator]: value }));
    const property = fc.asyncProperty(fc.array(condition, { minLength: 1, maxLength: 2 }), async (filter) => {
      const { status, body } = await app.post('/audiences/preview', { listId, filter });
      expect([status, body.total ?? body.errors[0].field.split('[')[0]]).toEqual(
        status === 200 ? [200, 6] : [400, 'filter'],
      );
    });
    await fc.assert(property, { seed: 5, numRuns: 120 });
  });
});

describe('an audience', () => {
  it('is counted when it is read, and guards against a lost edit', async () => {
    const { listId } = await patients();
    const { id } = await save({ listId, filter: LAPSED });
    const { body, headers } = await app.get(`/audiences/${id}`).expect(200);
    expect(body).toMatchObject({ listId, filter: LAPSED, size: 2, unreadable: 1 });
    const edit = () => app.patch(`/audiences/${id}`, { filter: [LAPSED[0]] }).set('If-Match', headers.etag);
    expect((await edit().expect(200)).body.size).toBe(5);
    await edit().expect(412);
    expect(await app.all('/audiences')).toContainEqual(expect.objectContaining({ id, size: null }));
  });

  it('is texted, with a rejected row for a value that cannot be read', async () => {
    const { phones, listId } = await patients();
    const { id: audienceId } = await save({ listId, filter: LAPSED });
    const { body } = await app.post('/batches', { audienceId, text: 'Hi {{name}}' }).expect(202);
    const batch = await untilBatch(app, body.id, { status: 'completed', audienceId, listId, filter: LAPSED });
    expect([timesTexted(app, phones), codesOf(batch)]).toEqual([
      [1, 0, 0, 0, 0, 1],
      expect.arrayContaining(['unreadable_values', 'empty_values']),
    ]);
    expect(await app.all(`/batches/${body.id}/rejections`)).toMatchObject([
      { value: phones[3], name: 'Di', reason: expect.stringContaining('"last_visit" is not a date') },
    ]);
    await app.post('/batches', { audienceId, listId, text: 'Hi' }).expect(400);
    await app.post('/batches', { audienceId, filter: LAPSED, text: 'Hi' }).expect(400);
  });

  it("keeps its list's rule on consent", async () => {
    const { listId } = await patients();
    await app.patch(`/lists/${listId}`, { requireConsent: true }).expect(200);
    const { id: audienceId } = await save({ listId, filter: LAPSED });
    const { body } = await app.post('/batches', { audienceId, text: 'Hi', dryRun: true }).expect(200);
    expect(body).toMatchObject({ total: 2, withoutConsent: 2 });
    const schedule = (await app.post('/schedules', { ...YEARLY, audienceId }).expect(201)).body;
    expect((await run(schedule.id)).counts.suppressed).toBe(2);
  });

  it("covers its owner's contacts without a list, and tells a key that only sends nothing of them", async () => {
    const [shop, other] = [await newApp(app), await newApp(app)];
    for (const { api } of [shop, other]) await newList(api, ['phone,name', `${newPhones(1)[0]},Secret`]);
    const filter = [{ attribute: 'name', is: 'Secret' }];
    const audience = (await shop.api.post('/audiences', { name: 'All', filter }).expect(201)).body;
    const later = { audienceId: audience.id, text: 'Hi {{name}}', sendAt: TOMORROW };
    expect((await app.post('/batches', later).expect(202)).body).toMatchObject({ appId: shop.id, total: 1 });

    const sender = app.as((await app.post('/api-keys', { scopes: ['send'], appId: shop.id })).body.key);
    const batch = await sender.post('/batches', later).expect(202);
    const [message] = await app.all('/messages', { batchId: batch.body.id });
    const canceled = await sender.post(`/messages/${message.id}/cancel`).expect(200);
    expect(batch.text + canceled.text).not.toContain('Secret');
    const listId = await newList(shop.api);
    await sender.post('/audiences', { name: 'Guess', filter }).expect(403);
    await sender.patch(`/audiences/${audience.id}`, { filter }).expect(403);
    await sender.post('/batches', { listId, filter, text: 'Hi' }).expect(403);
    await sender.post('/schedules', { ...YEARLY, listId, filter }).expect(403);
  });
});

describe('a schedule', () => {
  it('reads its audience anew at each run, and keeps it and its list from being deleted', async () => {
    const { phones, listId } = await patients();
    const { id: audienceId } = await save({ listId, filter: LAPSED });
    const { body } = await app.post('/schedules', { ...YEARLY, audienceId }).expect(201);
    expect(body).toMatchObject({ audienceId, listId: null, recipients: null, recipientCount: 2 });
    expect(codesOf(body)).toContain('empty_values');
    expect(await run(body.id)).toMatchObject({ audienceId, listId, total: 2, rejected: 1 });
    await app.patch(`/audiences/${audienceId}`, { filter: [{ attribute: 'Clinic', is: '4' }] }).expect(200);
    await run(body.id);
    expect(timesTexted(app, phones)).toEqual([1, 0, 1, 0, 0, 1]);
    expect((await app.get(`/schedules/${body.id}`)).body.recipientCount).toBe(1);

    expect((await app.delete(`/audiences/${audienceId}`).expect(409)).body.code).toBe('audience_in_use');
    expect((await app.delete(`/lists/${listId}`).expect(409)).body.related.kind).toBe('audience');
    for (const path of [`/schedules/${body.id}`, `/audiences/${audienceId}`, `/lists/${listId}`])
      await app.delete(path).expect(204);
  });

  it('keeps its own filter until that is cleared, or it has no list', async () => {
    const [one, other] = [await patients(), await patients()];
    const given = { ...YEARLY, listId: one.listId, filter: LAPSED };
    const { id } = (await app.post('/schedules', given).expect(201)).body;
    const edit = async (fields: object) => (await app.patch(`/schedules/${id}`, fields).expect(200)).body;
    expect(await edit({ listId: other.listId })).toMatchObject({ filter: LAPSED, recipientCount: 2 });
    expect(await run(id)).toMatchObject({ filter: LAPSED, total: 2 });
    expect(await edit({ filter: null })).toMatchObject({ filter: null, recipientCount: 6 });
    await Promise.all([edit({ filter: LAPSED }), edit({ text: 'Changed' })]);
    expect((await app.get(`/schedules/${id}`)).body).toMatchObject({ filter: LAPSED, text: 'Changed' });
    expect(await edit({ to: one.phones[0] })).toMatchObject({ filter: null, listId: null });
    await app.patch(`/schedules/${id}`, { filter: LAPSED }).expect(400);
  });
});

it('erases a number inside a filter without widening it, but not during a run', async () => {
  const { phones, listId } = await patients();
  const filter = [{ attribute: 'phone', is: [phones[0]] }];
  const { id: audienceId } = await save({ filter });
  const guardian = [{ attribute: 'Guardian', isNot: phones[0].slice(2) }];
  await app
    .post('/schedules', { ...YEARLY, listId, filter: guardian })
    .set('Idempotency-Key', 'one')
    .expect(201);
  const { id } = (await app.post('/schedules', { ...YEARLY, audienceId }).expect(201)).body;
  await run(id);
  const claim = (seconds: number) =>
    app.sql('UPDATE schedules SET claimed_until = now() + make_interval(secs => $2) WHERE id = $1', [
      id,
      seconds,
    ]);

  await claim(60);
  expect((await app.delete(`/contacts/${phones[0]}`).expect(409)).body.code).toBe('schedule_running');
  await claim(-1);
  await app.delete(`/contacts/${phones[0]}`).expect(200);
  expect(tablesWith(await readTables(app.database.url), new RegExp(phones[0].slice(2)))).toEqual([]);
  const { body } = await app.get(`/audiences/${audienceId}`).expect(200);
  expect(body).toMatchObject({ size: 0, filter: [{ is: ['[erased]'] }] });
  await app.patch(`/audiences/${audienceId}`, { filter: body.filter }).expect(200);
});
