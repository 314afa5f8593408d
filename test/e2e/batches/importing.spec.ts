import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { createBatch, newPhones, timesTexted, untilBatch, upload } from '../../support/batches.js';
import { API_KEY, newPhone } from '../../support/client.js';
import { useStack } from '../../support/stack.js';
import { until } from '../../support/until.js';
import { number, row, text, textRow, workbook } from '../../unit/spreadsheets/workbooks.js';

const spool = mkdtempSync(join(tmpdir(), 'textgate-spool-'));
const app = useStack({ env: { TMPDIR: spool } });
const dryRun = async (file, fields = {}) =>
  (await upload(app, file, { dryRun: true, ...fields }).expect(200)).body;
const batchCount = async () => (await app.all('/batches')).length;
const LATER = '2100-01-01T00:00:00Z';

afterEach(() => until(() => readdirSync(spool).length === 0));
afterAll(() => rmSync(spool, { recursive: true }));

it('sends nothing when a dry run is asked for in the URL', async () => {
  const before = await batchCount();
  const { body } = await app
    .post('/batches?dryRun=true', { text: 'Hi', recipients: [newPhone()] })
    .expect(400);
  expect(body.detail).toMatch(/dryRun belongs in the body/);
  expect(await batchCount()).toBe(before);
});

describe('a JSON list', () => {
  it('fills templates with exactly the values given, and never expands one again', async () => {
    const [a, b, c] = newPhones(3);
    const url = 'https://example.com/?a=1&b=2';
    const { id } = await createBatch(
      app,
      [
        { to: a, variables: { name: "O'Dell", url } },
        { to: b, variables: { Name: '{{url}} $& <b>', URL: 0 } },
        { to: c, variables: { name: null, url } },
      ],
      { text: 'Hi {{name|there}}: {{url}}', metadata: { campaign: 7 } },
    );
    await untilBatch(app, id, {
      status: 'completed',
      total: 3,
      counts: { delivered: 3 },
      progress: 1,
      eta: null,
    });
    expect([a, b, c].map((to) => app.receivedBy(to).map(({ text }) => text))).toEqual([
      [`Hi O'Dell: ${url}`],
      ['Hi {{url}} $& <b>: 0'],
      [`Hi there: ${url}`],
    ]);
    expect(await app.all('/messages', { batchId: id })).toMatchObject(
      Array(3).fill({ metadata: { campaign: 7 } }),
    );
  });

  it('merges the spellings of one phone, unless duplicates are allowed', async () => {
    const spellings = ['+61 0491 570 156', '0491 570 156', '+52 1 55 1234 5678', '+525512345678'];
    const merged = await createBatch(app, spellings, { defaultCountry: 'au', sendAt: LATER });
    expect(merged).toMatchObject({ status: 'scheduled', total: 2, duplicates: 2, rejected: 0 });
    expect(await app.all(`/batches/${merged.id}/rejections`)).toEqual([]);
    expect(await app.all(`/batches/${merged.id}/rejections`, { duplicates: true })).toEqual([
      { row: 2, value: '0491 570 156', reason: 'Row 1 has the same number.' },
      { row: 4, value: '+525512345678', reason: 'Row 3 has the same number.' },
    ]);
    const kept = await createBatch(app, spellings, {
      defaultCountry: 'AU',
      sendAt: LATER,
      allowDuplicates: true,
    });
    expect(kept).toMatchObject({ total: 4, duplicates: 0 });
  });

  it('lists bad rows with their reasons, page by page, and sends the others', async () => {
    const good = newPhone();
    const recipients = [
      'nobody',
      { to: good, variables: { name: ' ' } },
      { to: newPhone(), variables: { name: 'x'.repeat(1600) } },
      { to: newPhone(), variables: { name: 'Al' }, timeZone: 'Mars/Base' },
      { to: good, variables: { name: 'Bo' } },
    ];
    const { id } = await createBatch(app, recipients, { text: 'Hi {{name}}' });
    await untilBatch(app, id, { total: 1, rejected: 4, duplicates: 0, counts: { delivered: 1 } });
    expect(await app.all(`/batches/${id}/rejections`, { limit: 3 })).toMatchObject([
      { row: 1, value: 'nobody', reason: expect.stringMatching(/^The number /) },
      { row: 2, value: good, reason: expect.stringContaining('no value for {{name}}') },
      { row: 3, reason: expect.stringContaining('1603 characters') },
      { row: 4, reason: expect.stringContaining('time zone') },
    ]);
  });

  it('ends failed, with its rejections, when no row is accepted', async () => {
    const batch = await createBatch(app, ['2025550145']);
    expect(batch).toMatchObject({ status: 'failed', reason: 'no_recipients', total: 0, rejected: 1 });
    expect(await app.all(`/batches/${batch.id}/rejections`)).toHaveLength(1);
  });

  it.each([
    ['recipients', { recipients: [] }],
    ['recipients', { recipients: undefined }],
    ['recipients[1]', { recipients: ['+12025550145', 12025550146] }],
    ['recipients[0].name', { recipients: [{ to: '+12025550145', name: 'Al' }] }],
    ['recipients[0].variables.a', { recipients: [{ to: '+12025550145', variables: { a: {} } }] }],
    ['text', { text: undefined }],
    ['text', { text: 'Hi {{name' }],
    ['text', { text: 'Hi {{nmae}}' }],
    ['defaultCountry', { defaultCountry: 'UK' }],
    ['maxFailureRate', { maxFailureRate: 5 }],
    ['sendAt', { sendAt: '2100-01-01T09:00' }],
  ])('refuses a bad %s and stores nothing', async (field, fields) => {
    const before = await batchCount();
    const { body } = await app
      .post('/batches', { text: 'Hi', recipients: ['+12025550145'], ...fields })
      .expect(400);
    expect(body.errors).toMatchObject([{ field }]);
    expect(await batchCount()).toBe(before);
  });

  it('refuses more than 100,000 recipients', async () => {
    const recipients = Array(100_001).fill('+12025550145');
    const { body } = await app.post('/batches', { text: 'Hi', recipients }).expect(413);
    expect(body.detail).toContain('the limit is 100000');
  });

  it('takes a body of megabytes, and rejects the row that a huge value would blow up', async () => {
    const recipients = ['x'.repeat(2_000_000), 'x'].map((a) => ({ to: newPhone(), variables: { a } }));
    const batch = await createBatch(app, recipients, { text: '{{a}}'.repeat(320), sendAt: LATER });
    expect(batch).toMatchObject({ total: 1, rejected: 1 });
  });

  it('refuses a body over 32 MB by its stated length', async () => {
    const headers = {
      'x-api-key': API_KEY,
      'content-type': 'application/json',
      'content-length': 32 * 2 ** 20 + 1,
    };
    const call = request(`${app.url}/api/v1/batches`, { method: 'POST', headers });
    call.write('{');
    const [response] = await once(call, 'response');
    expect(await json(response)).toMatchObject({ status: 413, detail: expect.stringContaining('32 MB') });
    call.destroy();
  });
});

describe('an upload', () => {
  it('accepts Zoe and rejects the number that the spreadsheet rounded', async () => {
    const file = '\uFEFFphone;name\r\n+12025550145;Zoe\r\n4.47701E+11;Sam\r\n';
    const { body } = await upload(app, file, {
      text: 'Hi {{name}}\r\nBye',
      name: '',
      metadata: '{"a":1}',
    }).expect(202);
    await untilBatch(app, body.id, {
      total: 1,
      rejected: 1,
      name: null,
      metadata: { a: 1 },
      counts: { delivered: 1 },
    });
    expect(app.receivedBy('+12025550145')).toMatchObject([{ text: 'Hi Zoe\nBye' }]);
    expect(await app.all(`/batches/${body.id}/rejections`)).toEqual([
      { row: 3, value: '4.47701E+11', reason: expect.stringMatching(/spreadsheet/) },
    ]);
  });

  it('rejects only the row that has half an emoji', async () => {
    const file = Buffer.from(`\uFEFFphone,name\n${newPhone()},Zo\ud83d\n${newPhone()},Al😀\n`, 'utf16le');
    const { body } = await upload(app, file, { text: 'Hi {{name}}', sendAt: LATER }).expect(202);
    expect(body.total).toBe(1);
    expect(await app.all(`/batches/${body.id}/rejections`)).toMatchObject([
      { row: 2, reason: expect.stringContaining('emoji is cut in two') },
    ]);
  });

  it('refuses a variable without a column, even if it has a fallback', async () => {
    const file = `phone,First Name\n${newPhone()},\n`;
    const { body } = await upload(app, file, { text: 'Hi {{frist name|there}}' }).expect(400);
    expect(body.errors).toMatchObject([{ field: 'text' }]);
    expect(body.detail).toMatch(/"frist name".*"phone" and "First Name".*correct the name/);
    expect((await dryRun(file, { text: 'Hi {{first name|there}}' })).sample).toMatchObject([
      { text: 'Hi there' },
    ]);
  });

  it('reads a workbook as the sheet shows it', async () => {
    const rows = [textRow('Mobile', 'Name', 'Due'), row(number(12025550146), text('Al'), number(1250.5, 1))];
    const report = await dryRun(workbook(rows, { formats: ['$#,##0.00'] }), { text: '{{name}}: {{due}}' });
    expect(report.sample).toEqual([{ to: '+12025550146', text: 'Al: $1,250.50' }]);
  });

  it('reports on a dry run what would be sent, and stores nothing', async () => {
    await app.post('/opt-outs', { phone: '+13125550147' }).expect(201);
    const before = await batchCount();
    const file = `${readFileSync('docs/samples/customers.csv', 'utf8')}+1 202 555 0146,Twin,,,\n`;
    const report = await dryRun(file, { text: `Hi {{first_name}}${'!'.repeat(70)}` });
    expect(report).toMatchObject({
      total: 5,
      rejected: 1,
      duplicates: 1,
      optedOut: 1,
      // Zoë's name needs Unicode, and so a second segment.
      segments: 5,
      rejections: [{ row: 7, value: '+12125550150' }],
      columns: ['Phone', 'First Name', 'Last Name', 'Appointment', 'Balance'],
      phoneColumn: 'Phone',
    });
    expect(report.sample).toHaveLength(4);
    expect(await batchCount()).toBe(before);
  });

  it('shows only the first 20 of each list on a dry run', async () => {
    const report = await dryRun(['phone', ...newPhones(1500), ...Array(1500).fill('+1')].join('\n'));
    expect(report).toMatchObject({
      total: 1500,
      rejected: 1500,
      sample: { length: 20 },
      rejections: { length: 20 },
    });
  });

  it('gives the columns to choose from when two could hold the numbers', async () => {
    const file = 'Name,Mobile,Home Phone\nAl,+12025550145,+12025550146\n';
    const columns = ['Name', 'Mobile', 'Home Phone'];
    expect((await upload(app, file).expect(400)).body).toMatchObject({
      columns,
      errors: [{ field: 'phoneColumn' }],
    });
    const missing = await upload(app, file, { phoneColumn: 'mobile', text: '{{city}}' }).expect(400);
    expect(missing.body).toMatchObject({ columns, errors: [{ field: 'text' }] });
    expect(await dryRun(file, { phoneColumn: 'home_phone' })).toMatchObject({
      phoneColumn: 'Home Phone',
      sample: [{ to: '+12025550146' }],
    });
  });

  it('refuses a form that is not one list with known fields', async () => {
    const list = Buffer.from('+12025550145');
    const faults = [
      ['file', () => app.post('/batches').field({ text: 'Hi' })],
      ['file', () => upload(app, list).attach('file', list, 'more.csv')],
      ['file', () => upload(app, 'phone,name\n')],
      ['list', () => app.post('/batches').attach('list', list, 'list.csv')],
      ['colour', () => upload(app, list, { colour: 'red' })],
      ['text', () => upload(app, list).field({ text: 'Again' })],
      ['metadata', () => upload(app, list, { metadata: '{' })],
      ['body', () => app.post('/batches').type('multipart/form-data').send('x')],
      [
        'body',
        () =>
          app
            .post('/batches')
            .type('multipart/form-data; boundary=b')
            .send(
              '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n+12025550145\n+1202',
            ),
      ],
    ] as const;
    for (const [field, send] of faults)
      expect((await send().expect(400)).body.errors).toMatchObject([{ field }]);
  });

  it('refuses a file past its limit before the rest has been sent', async () => {
    const statusBeforeEnd = (headers: object, start: Buffer) =>
      new Promise((resolve, reject) => {
        const form = { 'x-api-key': API_KEY, 'content-type': 'multipart/form-data; boundary=b', ...headers };
        const call = request(
          `${app.url}/api/v1/batches`,
          { method: 'POST', headers: form },
          ({ statusCode }) => {
            resolve(statusCode);
            call.destroy();
          },
        );
        call
          .on('error', reject)
          .write('--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n');
        call.write(start);
      });
    expect(await statusBeforeEnd({ 'content-length': 300 * 2 ** 20 }, Buffer.from('phone'))).toBe(413);
    expect(await statusBeforeEnd({}, Buffer.alloc(26 * 2 ** 20, 'PK\x03\x04'))).toBe(413);
  });

  it('makes one batch for one Idempotency-Key and file, and refuses another file', async () => {
    const phones = newPhones(3);
    const send = (list: string[]) => upload(app, list.join('\n')).set('Idempotency-Key', 'spring');
    const answers = await Promise.all([1, 2, 3].map(() => send(phones).expect(202)));
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    await send(phones.slice(1)).expect(409);
    await untilBatch(app, answers[0].body.id, { status: 'completed' });
    expect(timesTexted(app, phones)).toEqual([1, 1, 1]);
  });
});

describe('an export', () => {
  const phones = newPhones(1100);
  const formula = '=HYPERLINK("http://example.com"),\n2';
  let path: string;
  const download = (query: string, encoding = 'identity') =>
    app.get(`${path}?${query}`).set('Accept-Encoding', encoding).responseType('blob').expect(200);

  beforeAll(async () => {
    // A batch on either side shows that the export keeps to its own rows.
    await createBatch(app, newPhones(1), { sendAt: LATER });
    path = `/batches/${(await createBatch(app, phones, { text: formula, sendAt: LATER })).id}/export`;
    await createBatch(app, newPhones(1), { sendAt: LATER });
  });

  it('has every recipient in order as NDJSON', async () => {
    const { body, type } = await download('format=ndjson');
    const lines = String(body)
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(type).toBe('application/x-ndjson');
    expect(lines.map(({ to }) => to)).toEqual(phones);
    expect(lines[1]).toMatchObject({ row: 2, text: formula, status: 'scheduled', error: null, price: null });
  });

  it('cannot run as a formula, and can be imported again', async () => {
    const { body } = await download('');
    expect(String(body)).toContain(`\r\n1,'${phones[0]},scheduled,,,"'=HYPERLINK(`);
    const report = await dryRun(body, { text: '{{text}}' });
    expect(report).toMatchObject({ total: 1100, rejected: 0, phoneColumn: 'to' });
    expect(report.sample[0]).toEqual({ to: phones[0], text: formula });
  });

  it('is compressed on request', async () => {
    const plain = String((await download('')).body);
    const encoded = await download('', 'gzip');
    expect(encoded.headers['content-encoding']).toBe('gzip');
    expect(String(encoded.body)).toBe(plain);
    const file = await download('gzip=true');
    expect(file.headers['content-disposition']).toMatch(/\.csv\.gz"$/);
    expect(String(gunzipSync(file.body))).toBe(plain);
  });
});
