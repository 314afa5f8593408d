import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';

const app = useStack();
afterEach(() => app.sql('TRUNCATE opt_outs, opt_out_changes'));

const upload = (content: string | Buffer, fields: Record<string, string> = {}) =>
  app.post('/opt-outs/import').attach('file', Buffer.from(content), 'list.csv').field(fields);
const listed = async () => (await app.all('/opt-outs')).map(({ phone }) => phone).sort();
const manyPhones = (count: number) => Array.from({ length: count }, newPhone);

it('takes the good rows, and says what became of the others', async () => {
  await app.post('/opt-outs', { phone: '+12025550146' }).expect(201);
  const rows = [
    '\uFEFFphone;name',
    '+12025550145;Zoe',
    '4.47701E+11;Sam',
    '(202) 555-0145;Zoe',
    '202 555 0146;Al',
    ';Bo',
  ];
  const { body } = await upload(rows.join('\r\n'), { defaultCountry: 'us', note: 'Old system' }).expect(200);
  expect(body).toEqual({
    phoneColumn: 'phone',
    sheet: null,
    encoding: 'utf-8',
    warnings: [],
    total: 5,
    added: 1,
    alreadyListed: 2,
    rejected: 2,
    skipped: 0,
    rejections: [
      { row: 3, name: 'Sam', value: '4.47701E+11', reason: expect.stringMatching(/spreadsheet/) },
      { row: 6, name: 'Bo', value: '', reason: expect.stringMatching(/empty/) },
    ],
  });
  expect(await app.all('/opt-outs/+12025550145/history')).toMatchObject([
    { source: 'import', detail: 'Old system' },
  ]);
  expect((await app.get('/opt-outs/+12025550146')).body.source).toBe('api');
  await app.untilStatus((await app.send({ to: '+12025550145' })).id, 'suppressed');
});

it('leaves out the rows that say that they have not opted out', async () => {
  const [stays, leaves, both] = manyPhones(3);
  const { body } = await upload(
    `Phone,Opted Out,Do Not Text,Status\n${stays},FALSE,,Cancelled\n${leaves},TRUE,,\n${both},FALSE,yes,`,
  ).expect(200);
  expect(body).toMatchObject({ total: 2, added: 2, skipped: 1 });
  expect(body.warnings).toMatchObject([
    { code: 'not_opted_out', message: expect.stringMatching(/^Row 2 .*"Opted Out"/) },
  ]);
  expect(await listed()).toEqual([leaves, both].sort());
});

it.each([
  ['Unsubscribed', '', 'x', 'unmarked_rows'],
  ['Status', 'Subscribed', 'Unsubscribed', 'not_opted_out'],
  ['Accepts SMS Marketing', 'yes', 'no', 'not_opted_out'],
])(
  'warns of a doubtful row under %s in a dry run, with its remedy',
  async (column, doubtful, marked, code) => {
    const [stays, leaves] = manyPhones(2);
    const file = `Phone,${column}\n${stays},${doubtful}\n${leaves},${marked}\n${leaves},${marked}`;
    const { body } = await upload(file, { dryRun: 'true' }).expect(200);
    expect(body).toMatchObject({ added: 2, alreadyListed: 1, warnings: [{ code, count: 1 }] });
    expect(await listed()).toEqual([]);

    const skipRows = JSON.stringify(body.warnings[0].remedy.skipRows);
    expect((await upload(file, { skipRows }).expect(200)).body).toMatchObject({ skipped: 1, warnings: [] });
    expect(await listed()).toEqual([leaves]);
  },
);

it('exports what it imported, in a file that it reads back', async () => {
  const phones = manyPhones(4500);
  await upload(phones.join('\n')).expect(200);
  const { text, headers } = await app.get('/opt-outs/export').expect(200);
  expect(headers).toMatchObject({
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': 'attachment; filename="opt-outs.csv"',
  });
  await app.sql('TRUNCATE opt_outs');
  expect((await upload(text).expect(200)).body).toMatchObject({ total: 4500, added: 4500 });
  expect(await listed()).toEqual(phones);
});

it('takes the file as the body, with the options in the query', async () => {
  await app.post('/opt-outs/import?defaultCountry=AU', 'mobile\n0491 570 156').type('text/csv').expect(200);
  expect(await listed()).toEqual(['+61491570156']);
});

it('counts every bad row, and lists the first thousand', async () => {
  const { body } = await upload(['phone', newPhone(), ...Array(2500).fill('12')].join('\n')).expect(200);
  expect([body.added, body.rejected, body.rejections.length]).toEqual([1, 2500, 1000]);
});

it('adds nothing from a file that is broken at its end', async () => {
  const rows = manyPhones(3000).map((phone) => `${phone},Al`);
  await upload(['phone,name', ...rows, `${newPhone()},"Al`, `${newPhone()},Bo`].join('\n')).expect(400);
  expect(await listed()).toEqual([]);
});

it('says how far it got when the database fails, and finishes on a second upload', async () => {
  const phones = manyPhones(2500);
  await app.sql(`
    CREATE FUNCTION outage() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
    CREATE TRIGGER outage BEFORE INSERT ON opt_outs FOR EACH ROW WHEN (NEW.phone = '${phones.at(-1)}')
      EXECUTE FUNCTION outage()`);
  const { status, body } = await upload(phones.join('\n'));
  await app.sql('DROP FUNCTION outage CASCADE');
  expect([status, body.code, body.added]).toEqual([503, 'import_incomplete', body.throughRow]);
  expect(await listed()).toEqual(phones.slice(0, body.throughRow));

  expect((await upload(phones.join('\n')).expect(200)).body.alreadyListed).toBe(body.added);
  expect(await listed()).toEqual(phones);
});

it.each([
  ['file', () => upload('')],
  ['file', () => app.post('/opt-outs/import').field('note', 'No file')],
  ['file', () => app.post('/opt-outs/import')],
  ['defaultCountry', () => upload('+12025550145', { defaultCountry: 'America' })],
  ['phoneColumn', () => upload('phone\n+12025550145', { phoneColumn: 'mobile' })],
  ['colour', () => upload('+12025550145', { colour: 'red' })],
])('refuses a bad %s', async (field, call) => {
  expect((await call().expect(400)).body.errors[0].field).toBe(field);
  expect(await listed()).toEqual([]);
});
