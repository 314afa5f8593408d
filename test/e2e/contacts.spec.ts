import { readFileSync } from 'node:fs';
import { newApp } from '../support/apps.js';
import { createBatch, newPhones, timesTexted, untilBatch } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { importInto, newList } from '../support/lists.js';
import { useStack } from '../support/stack.js';
import { textFrom, threadOf } from '../support/texting.js';
import { until } from '../support/until.js';

const app = useStack({ env: { DEFAULT_COUNTRY: 'US' } });

const TOMORROW = new Date(Date.now() + 86_400_000).toISOString();
const contact = async (phone: string) => (await app.get(`/contacts/${phone}`).expect(200)).body;
const sizeOf = async (id: string) => (await app.get(`/lists/${id}`).expect(200)).body.size;
const phonesOf = async (query: object) => (await app.all('/contacts', query)).map(({ phone }) => phone);
const keyWith = async (...scopes: string[]) =>
  app.as((await app.post('/api-keys', { scopes }).expect(201)).body.key);
const newTemplate = async (text: string, more = {}) =>
  (await app.post('/templates', { name: 'Note', text, ...more }).expect(201)).body;

describe('a contact', () => {
  it('is left alone by a request that may only create', async () => {
    const phone = newPhone();
    const create = (name: string) => app.put(`/contacts/${phone}`, { name }).set('If-None-Match', '*');
    await create('Ana').expect(200);
    expect((await create('Bo').expect(412)).body.code).toBe('contact_exists');
    expect((await contact(phone)).name).toBe('Ana');
  });

  it("takes a corrected number, and cancels its owner's texts that wait for the old one", async () => {
    const [wrong, right, taken] = newPhones(3);
    const listId = await newList(app, ['phone,name,Room', `${wrong},Ana,4`, `${taken},Bo,5`]);
    const other = await newApp(app);
    const later = { to: wrong, text: 'Later', sendAt: TOMORROW };
    const own = (await app.post('/messages', later).expect(202)).body;
    const foreign = (await other.api.post('/messages', later).expect(202)).body;
    const statusOf = async ({ id }: { id: string }) => (await app.get(`/messages/${id}`)).body.status;

    expect((await app.put(`/contacts/${wrong}`, { phone: taken }).expect(409)).body.code).toBe(
      'contact_exists',
    );
    await app.put(`/contacts/${right}`, { phone: newPhone() }).expect(404);
    expect(await statusOf(own)).toBe('scheduled');

    await app.put(`/contacts/${wrong}`, { phone: right }).expect(200);
    expect(await contact(right)).toMatchObject({ name: 'Ana', attributes: { Room: '4' }, listIds: [listId] });
    await app.get(`/contacts/${wrong}`).expect(404);
    expect(await phonesOf({ q: right })).toEqual([right]);
    expect([await statusOf(own), await statusOf(foreign)]).toEqual(['canceled', 'scheduled']);
  });

  it('is put back into one list, and keeps its others', async () => {
    const phone = newPhone();
    const listIds = [await newList(app, ['phone', phone]), await newList(app)];
    for (let time = 0; time < 2; time++) await app.put(`/lists/${listIds[1]}/contacts/${phone}`).expect(204);
    expect([(await contact(phone)).listIds, await sizeOf(listIds[1])]).toEqual([listIds, 1]);
    await app.put(`/lists/${listIds[1]}/contacts/${newPhone()}`).expect(404);
  });

  it('keeps the note of an opt-out that was listed already, once', async () => {
    const phone = newPhone();
    await app.post('/opt-outs', { phone }).expect(201);
    for (const note of ['Rang again', 'Rang again', undefined])
      await app.post('/opt-outs', { phone, note }).expect(200);
    expect((await app.all(`/opt-outs/${phone}/history`)).map(({ detail }) => detail)).toEqual([
      'Rang again',
      null,
    ]);
  });

  it('is made, changed in part, moved between lists and removed', async () => {
    const [one, two] = [await newList(app), await newList(app)];
    const attributes = JSON.parse('{"Room": 4, "__proto__": "x", "constructor": true}');
    const { body } = await app
      .put('/contacts/(415) 555-0101', {
        name: 'Zoë Quill',
        attributes,
        timeZone: 'europe/paris',
        listIds: [one],
      })
      .expect(200);
    expect(body).toMatchObject({
      phone: '+14155550101',
      timeZone: 'Europe/Paris',
      listIds: [one],
      optedOut: false,
    });
    expect(Object.entries(body.attributes).sort()).toEqual(Object.entries(attributes).sort());

    await app.put('/contacts/+14155550101', { timeZone: null, listIds: [two, two] }).expect(200);
    expect(await contact(body.phone)).toMatchObject({
      id: body.id,
      name: 'Zoë Quill',
      timeZone: null,
      listIds: [two],
      attributes: { Room: 4 },
    });
    expect([await sizeOf(one), await sizeOf(two)]).toEqual([0, 1]);
    for (const q of ['zoe', 'QUI zo', '0101', '415-555-0101'])
      expect([q, await phonesOf({ q })]).toEqual([q, [body.phone]]);
    expect([await phonesOf({ q: 'uill' }), await phonesOf({ q: 'zoe', listId: one })]).toEqual([[], []]);

    await app.delete(`/lists/${one}/contacts/${body.phone}`).expect(404);
    await app.delete(`/lists/${two}/contacts/${body.phone}`).expect(204);
    await app.put(`/contacts/${body.phone}`, { listIds: [one] }).expect(200);
    await app.post(`/contacts/${body.phone}/remove`).expect(204);
    await app.get(`/contacts/${body.phone}`).expect(404);
    expect([await sizeOf(one), await sizeOf(two)]).toEqual([0, 0]);
  });

  it.each<[object, number]>([
    [{ attributes: { a: { b: 1 } } }, 400],
    [{ attributes: { a: 'x'.repeat(5000) } }, 400],
    [{ attributes: { 'First Name': 'a', first_name: 'b' } }, 400],
    [{ attributes: { Name: 'a' } }, 400],
    [{ attributes: { a: '\0' } }, 400],
    [{ timeZone: 'EST' }, 400],
    [{ listIds: ['01900000-0000-7000-8000-000000000000'] }, 404],
  ])('is not stored with a fault, case %#', async (fields, status) => {
    const phone = newPhone();
    await app.put(`/contacts/${phone}`, fields).expect(status);
    await app.get(`/contacts/${phone}`).expect(404);
  });

  it("names its messages and threads, and finds them, but not another app's", async () => {
    const [phone, other] = [newPhone(), await newApp(app)];
    await other.api.untilStatus((await other.api.send({ to: phone })).id, 'delivered');
    await app.put(`/contacts/${phone}`, { name: 'Ingrid Larch' }).expect(200);
    const sent = await app.untilStatus((await app.send({ to: phone })).id, 'delivered');
    await textFrom(app, phone, 'Thanks');
    expect(sent.contactName).toBe('Ingrid Larch');
    expect((await app.all('/messages', { q: 'larch' })).map(({ text }) => text)).toEqual(['Thanks', 'Hello']);
    for (const q of ['thanks larch', `Ingrid ${phone.slice(-4)} thanks`])
      expect(await app.all('/messages', { q })).toMatchObject([{ text: 'Thanks' }]);
    expect(await app.all('/messages', { q: 'larch goodbye' })).toEqual([]);
    expect(await app.all('/contacts', { q: `ingr ${phone.slice(-5)}` })).toMatchObject([{ phone }]);
    expect(await app.all('/contacts', { q: `astrid ${phone.slice(-5)}` })).toEqual([]);
    expect((await app.all('/conversations', { q: 'ingr' })).map(({ contactName }) => contactName)).toEqual([
      'Ingrid Larch',
      null,
    ]);
    expect(
      JSON.stringify([await other.api.all('/messages'), await other.api.all('/conversations')]),
    ).not.toContain('Larch');
    expect(await other.api.all('/messages', { q: 'larch' })).toEqual([]);
  });

  it('is found without the strokes of its letters, also if an earlier release stored it', async () => {
    const phone = newPhone();
    const { id } = (await app.put(`/contacts/${phone}`, { name: 'Søren Łukasz Đặng' }).expect(200)).body;
    const sent = await app.untilStatus(
      (await app.send({ to: phone, text: 'Velkommen til Ærø' })).id,
      'delivered',
    );
    const expectFound = async () => {
      for (const q of ['soren', 'SØREN', 'lukasz dang']) {
        expect(await phonesOf({ q })).toEqual([phone]);
        expect(await app.all('/conversations', { q })).toMatchObject([{ contact: phone }]);
      }
      for (const q of ['aero', 'Ærø', 'soren'])
        expect(await app.all('/messages', { q })).toMatchObject([{ id: sent.id }]);
    };
    await expectFound();

    await app.sql(`UPDATE contacts SET words = 'søren łukasz đang' WHERE id = $1`, [id]);
    await app.sql(`UPDATE message_words SET words = 'velkommen til ærø #${phone.slice(-4)}' WHERE id = $1`, [
      sent.id,
    ]);
    expect(await phonesOf({ q: 'soren' })).toEqual([]);
    await app.sql(readFileSync('prisma/migrations/20261226000310_plain_letters/migration.sql', 'utf8'));
    await expectFound();
  });

  it('is not shown to a key that can only send', async () => {
    const [phone, sender] = [newPhone(), await keyWith('send')];
    const listId = await newList(app, ['phone,name,diagnosis', `${phone},Ingrid,Sprain`]);
    const { id: templateId } = await newTemplate('{{name|-}} {{diagnosis|-}}');
    const batch = (await sender.post('/batches', { listId, templateId, sendAt: TOMORROW }).expect(202)).body;
    const [row] = await app.all('/messages', { batchId: batch.id });
    const answers = [
      await sender.put(`/contacts/${phone}`, {}).expect(200),
      await sender.post('/messages', { to: phone, templateId }).expect(202),
      await sender.post(`/messages/${row.id}/cancel`).expect(200),
      await sender.post('/batches', { listId, templateId, dryRun: true }).expect(403),
      await sender.post('/batches', { copyOf: batch.id, dryRun: true }).expect(403),
    ];
    expect(answers.map(({ text }) => text).join()).not.toMatch(/Ingrid|Sprain/);
  });
});

describe('an import', () => {
  it('adds, updates on a second run, accounts for every row, and lifts no opt-out', async () => {
    const [a, b, c, d] = newPhones(4);
    await app.post('/opt-outs', { phone: b }).expect(201);
    const id = await newList(app);
    const header = 'Patients of the clinic\n\nFirst Name;Last Name;Mobile;Time Zone;Doctor';
    const rows = [
      `Ada;Birch;${a};America/Chicago;Room 1`,
      `Bo;;${b};;Room 2`,
      `Cy;Ash;12;;`,
      `Di;Ash;${c};Mars;`,
      `Twin;Birch;${a};;`,
      `Ed;Ash;${d};;#N/A`,
    ];
    const first = (await importInto(app, id, [header, ...rows].join('\n')).expect(200)).body;
    expect(first).toMatchObject({
      added: 4,
      updated: 0,
      rejected: 1,
      duplicates: 1,
      optedOut: 1,
      nameColumns: ['First Name', 'Last Name'],
    });
    expect(first.rejections.map(({ row }) => row)).toEqual([6]);
    expect(first.warnings).toMatchObject([
      { code: 'unknown_time_zones', message: expect.stringMatching(/^Row 7 .*"Time Zone"/) },
      { code: 'cell_errors', message: expect.stringMatching(/^Row 9 .*"Doctor"/) },
      { code: 'repeated_numbers', count: 1 },
    ]);
    expect([(await contact(c)).timeZone, (await contact(d)).attributes.Doctor]).toEqual([null, undefined]);
    expect(await contact(a)).toMatchObject({
      name: 'Ada Birch',
      timeZone: 'America/Chicago',
      attributes: { 'First Name': 'Ada', Doctor: 'Room 1' },
    });

    const second = await importInto(app, id, `phone,DOCTOR,last_name,name\n${a},Room 9,,\n${c},,,Di`).expect(
      200,
    );
    expect(second.body).toMatchObject({ added: 0, updated: 2 });
    const { name, attributes } = await contact(a);
    expect([name, attributes]).toEqual([
      'Ada Birch',
      { 'First Name': 'Ada', 'Last Name': 'Birch', DOCTOR: 'Room 9' },
    ]);
    expect([await sizeOf(id), (await contact(b)).optedOut]).toEqual([4, true]);
  });

  const warningsOf = async (listId: string, lines: string[], fields = {}) =>
    (await importInto(app, listId, lines.join('\n'), fields).expect(200)).body.warnings;

  it('keeps a contact whose zone is in the words of another program, or whose note is too long', async () => {
    const phone = newPhone();
    const lines = ['Phone,Time Zone,Notes,Room', `${phone},Eastern Time (US & Canada),${'x'.repeat(5000)},4`];
    expect(await warningsOf(await newList(app), lines)).toMatchObject([
      { code: 'long_cells', message: expect.stringContaining('"Notes"') },
    ]);
    const { timeZone, attributes } = await contact(phone);
    expect([timeZone, attributes]).toEqual(['America/New_York', { Room: '4' }]);
  });

  it('warns of a column that says not to text someone, in a dry run too, and leaves them out on request', async () => {
    const [id, ana, bo] = [await newList(app), newPhone(), newPhone()];
    const lines = ['Phone,Accepts SMS Marketing', `${ana},yes`, `${bo},no`];
    const dry = (await importInto(app, id, lines.join('\n'), { dryRun: 'true' }).expect(200)).body;
    expect(dry).toMatchObject({
      added: 2,
      warnings: [{ code: 'do_not_text', message: expect.stringMatching(/^Row 3 .*"Accepts SMS Marketing"/) }],
    });
    await app.get(`/contacts/${ana}`).expect(404);

    const skipRows = JSON.stringify(dry.warnings[0].remedy.skipRows);
    const { body } = await importInto(app, id, lines.join('\n'), { skipRows }).expect(200);
    expect([body.skipped, body.warnings, await phonesOf({ listId: id })]).toEqual([1, [], [ana]]);
    expect((await warningsOf(id, lines))[0].message).toMatch(/They are in the list now/);
  });

  it.each([
    ['the same values', 'another', 'Name,Date,Time', 'Ana,3/26/2035,9:30 AM', []],
    ['a new appointment', 'the same', 'Name,Date,Time', 'Ana Birch,4/20/2035,2:00 PM', []],
    ['a further column', 'another', 'Room', '4', []],
    ['another person', 'another', 'Name,Date,Time', 'Leo,4/20/2035,2:00 PM', ['changed_in_other_lists']],
    ['another person', 'the same', 'Name,Date,Time', 'Leo,4/20/2035,2:00 PM', ['renamed_contacts']],
    ['an empty time', 'the same', 'Name,Date,Time', 'Ana,4/20/2035,', ['kept_old_values']],
    ['a date alone', 'the same', 'Date', '4/20/2035', ['kept_old_values']],
  ])('judges %s for a stored number in %s list', async (_, where, header, row, codes) => {
    const phone = newPhone();
    const first = await newList(app, ['Phone,Name,Date,Time', `${phone},Ana,3/26/2035,9:30 AM`]);
    const warnings = await warningsOf(where === 'another' ? await newList(app) : first, [
      `Phone,${header}`,
      `${phone},${row}`,
    ]);
    expect(warnings.map(({ code }) => code)).toEqual(codes);
    for (const { message } of warnings) expect(message).toMatch(/^Row 2 .*"(?:Name|Time)"/);
  });

  it('reads the opt-outs that an export marks, and minds only those that the opt-out list lacks', async () => {
    const [ana, bo] = newPhones(2);
    const id = await newList(app, ['phone,name', `${ana},Ana`, `${bo},Bo`]);
    await app.post('/opt-outs', { phone: bo }).expect(201);
    const exported = async () => (await app.get(`/lists/${id}/export`).expect(200)).text.trim().split('\r\n');
    const lines = await exported();
    expect(lines).toEqual(['phone,name,timeZone,optedOut', `'${ana},Ana,,false`, `'${bo},Bo,,true`]);
    expect(await warningsOf(id, lines)).toEqual([]);
    expect([(await contact(ana)).attributes, (await contact(bo)).attributes]).toEqual([{}, {}]);

    await app.delete(`/opt-outs/${bo}`).expect(204);
    expect(await warningsOf(id, lines)).toMatchObject([{ code: 'do_not_text', count: 1 }]);
    const campaign = await app.post('/batches', { listId: id, text: 'Hi', dryRun: true }).expect(200);
    expect(campaign.body.warnings).toMatchObject([{ code: 'do_not_text', count: 1 }]);
    expect(await exported()).toEqual(lines);
  });

  it('keeps sizes exact when several run at once', async () => {
    const [id, phones] = [await newList(app), newPhones(2500)];
    const files = [phones, phones.toReversed(), phones.slice(1000)].map((each) =>
      ['phone', ...each].join('\n'),
    );
    const answers = await Promise.all(files.map((file) => importInto(app, id, file).expect(200)));
    expect(answers.reduce((sum, { body }) => sum + body.added, 0)).toBe(2500);
    expect([await sizeOf(id), (await phonesOf({ listId: id })).length]).toEqual([2500, 2500]);
    expect(
      (await app.post('/batches', { listId: id, text: 'Hi', dryRun: true }).expect(200)).body.total,
    ).toBe(2500);
  });

  it('reads its own export back, with awkward values and other numbers in it', async () => {
    const [source, copy] = [await newApp(app), await newApp(app)];
    const [from, to] = [await newList(source.api), await newList(copy.api)];
    const people = [
      {
        name: '=Zoë "Z"',
        timeZone: 'Asia/Tokyo',
        attributes: { Mobile: newPhone(), Note: 'a;b,\nc', '2': '-5' },
      },
      { name: null, timeZone: null, attributes: { Mobile: newPhone(), Country: 'France' } },
    ];
    for (const person of people)
      await source.api.put(`/contacts/${newPhone()}`, { ...person, listIds: [from] }).expect(200);
    const { text } = await source.api.get(`/lists/${from}/export`).expect(200);
    await copy.api.post(`/lists/${to}/import`, text).type('text/csv').expect(200);
    const shape = async ({ api }) =>
      (await api.all('/contacts')).map(({ phone, name, timeZone, attributes }) => ({
        phone,
        name,
        timeZone,
        attributes,
      }));
    expect(await shape(copy)).toEqual(await shape(source));
  });
});

describe('a list', () => {
  it('names the people whom its campaign or its schedule would leave out or should not text', async () => {
    const [ana, bo, cy] = newPhones(3);
    const listId = await newList(app, [
      'phone,name,Room,Do Not Text',
      `${ana},Ana,4,`,
      `${bo},Bo,,`,
      `${cy},Cy,6,yes`,
    ]);
    const content = { listId, text: 'Room {{room}}' };
    const refusal = { code: 'do_not_text', recipients: [{ row: 3, phone: cy, name: 'Cy' }] };
    const rejections = [{ row: 2, value: bo, name: 'Bo' }];
    const { body: report } = await app.post('/batches', { ...content, dryRun: true }).expect(200);
    expect(report).toMatchObject({ rejections, warnings: [refusal] });
    const { body: batch } = await app.post('/batches', { ...content, sendAt: TOMORROW }).expect(202);
    expect(await app.all(`/batches/${batch.id}/rejections`)).toMatchObject(rejections);
    expect(JSON.stringify(batch.warnings)).not.toContain('Cy');

    const timed = { ...content, cron: '0 9 1 1 *', timeZone: 'UTC' };
    const { body: schedule } = await app.post('/schedules', timed).expect(201);
    expect(schedule.warnings).toMatchObject([
      refusal,
      { code: 'rejected_contacts', count: 1, recipients: [{ name: 'Bo' }] },
    ]);
    const { body: mended } = await app
      .patch(`/schedules/${schedule.id}`, { text: 'Room {{room|1}}' })
      .expect(200);
    expect(mended.warnings).toMatchObject([refusal]);
    expect((await (await keyWith('send')).post('/schedules', timed).expect(201)).body.warnings).toEqual([]);
  });

  it('leaves no batch behind when it has grown since the dry run', async () => {
    const listId = await newList(app, ['phone', newPhone()]);
    const request = { listId, text: 'Hello', name: 'Grown' };
    const { digest } = (await app.post('/batches', { ...request, dryRun: true }).expect(200)).body;
    await importInto(app, listId, `phone\n${newPhone()}`).expect(200);
    expect((await app.post('/batches', { ...request, digest }).expect(409)).body.code).toBe(
      'changed_since_dry_run',
    );
    expect((await app.all('/batches')).filter(({ name }) => name === 'Grown')).toEqual([]);
  });

  it('lists as many rejected rows of an import as are asked for, each with its name', async () => {
    const rows = Array.from({ length: 1250 }, (_, index) => `12,Ana,Birch${index}`);
    const file = ['phone,First Name,Last Name', ...rows].join('\n');
    const { body } = await importInto(app, await newList(app), file, { maxRejections: '2000' }).expect(200);
    expect(body.rejections).toHaveLength(1250);
    expect(body.rejections.at(-1)).toMatchObject({ row: 1251, name: 'Ana Birch1249' });
  });

  it.each([
    ['Spring sale', /^attachment; filename="Spring-sale-\d{4}-\d\d-\d\d\.csv"$/],
    ['../"; x=\\', /^attachment; filename="x-[\d-]+\.csv"$/],
    ['🎉', /^attachment; filename="list-[\d-]+\.csv"$/],
    ['Zoë 患者', /filename="Zoe-_-[\d-]+\.csv"; filename\*=UTF-8''Zo%C3%AB-%E6%82%A3%E8%80%85-[\d-]+\.csv$/],
  ])('is downloaded under its name, %s, and the date', async (name, header) => {
    const { headers } = await app.get(`/lists/${await newList(app, [], name)}/export`).expect(200);
    expect(headers['content-disposition']).toMatch(header);
  });

  it("is texted with each contact's name and attributes, but not those who opted out", async () => {
    const phones = newPhones(3);
    const listId = await newList(app, [
      'phone,Patient,Doctor',
      `${phones[0]},Ada,Room 1`,
      `${phones[1]},,Room 2`,
      `${phones[2]},Cy,Room 3`,
    ]);
    await app.post('/opt-outs', { phone: phones[2] }).expect(201);
    const misspelt = await app.post('/batches', { listId, text: '{{docter}}' }).expect(400);
    expect(misspelt.body.detail).toMatch(/{{docter}}, which no contact.*"Doctor"/);
    await app.post('/batches', { listId, recipients: phones, text: 'Hi' }).expect(400);
    const { id } = (await app.post('/batches', { listId, text: 'Hi {{name|there}}, {{doctor}}' }).expect(202))
      .body;
    await untilBatch(app, id, { listId, counts: { delivered: 2, suppressed: 1 } });
    expect(phones.flatMap((phone) => app.receivedBy(phone).map(({ text }) => text))).toEqual([
      'Hi Ada, Room 1',
      'Hi there, Room 2',
    ]);
    await app.delete(`/lists/${listId}`).expect(204);
    expect((await contact(phones[0])).listIds).toEqual([]);
  });

  it('is read by a schedule at each run, and cannot be deleted under it', async () => {
    const [stays, leaves, joins] = newPhones(3);
    const listId = await newList(app, ['phone,name', `${stays},Ada`, `${leaves},Bo`]);
    const template = await newTemplate('Hi {{name}}');
    const fields = { listId, templateId: template.id, cron: '0 9 1 1 *', timeZone: 'UTC' };
    const { id, recipientCount } = (await app.post('/schedules', fields).expect(201)).body;
    await app.patch(`/templates/${template.id}`, { text: 'Changed' }).expect(200);
    await app.delete(`/contacts/${leaves}`).expect(200);
    await app.put(`/contacts/${joins}`, { name: 'Cy', listIds: [listId] }).expect(200);
    expect([recipientCount, (await app.delete(`/lists/${listId}`).expect(409)).body.code]).toEqual([
      2,
      'list_in_use',
    ]);

    await app.sql('UPDATE schedules SET next_run_at = now() WHERE id = $1', [id]);
    await untilBatch(app, await until(async () => (await app.get(`/schedules/${id}`)).body.lastBatchId), {
      counts: { delivered: 2 },
    });
    expect([timesTexted(app, [stays, leaves, joins]), app.receivedBy(joins)[0].text]).toEqual([
      [1, 0, 1],
      'Hi Cy',
    ]);
    expect((await app.patch(`/schedules/${id}`, { to: stays, text: 'Hi' }).expect(200)).body).toMatchObject({
      listId: null,
      recipientCount: 1,
    });
    await app.delete(`/lists/${listId}`).expect(204);
  });

  it("makes its app's batch, whoever sends to it", async () => {
    const shop = await newApp(app);
    const listId = await newList(shop.api, ['phone', newPhone()]);
    expect((await app.post('/batches', { listId, text: 'Hi' }).expect(202)).body.appId).toBe(shop.id);
  });
});

describe('a template', () => {
  it('is filled for a message, a reply and a preview', async () => {
    const template = await newTemplate('Hi {{name|there}}, order {{Order No}}');
    expect(template).toMatchObject({ variables: ['name', 'Order No'], segments: 1, category: null });
    const [phone, templateId] = [newPhone(), template.id];
    const send = (fields: object) => app.post('/messages', { to: phone, templateId, ...fields });
    expect((await send({ variables: { order_no: '{{name}}' } }).expect(202)).body.text).toBe(
      'Hi there, order {{name}}',
    );
    expect((await send({}).expect(400)).body.detail).toMatch(/no value for {{Order No}}/);
    await send({ text: 'Hi' }).expect(400);
    await app.post('/messages', { to: phone, text: 'Hi', variables: {} }).expect(400);

    await app.put(`/contacts/${phone}`, { name: 'Ada', attributes: { orderNo: 1 } }).expect(200);
    const reply = await app.post(`/conversations/${(await threadOf(app, phone)).id}/messages`, {
      templateId,
      variables: { orderNo: 7 },
    });
    expect(reply.body.text).toBe('Hi Ada, order 7');
    const preview = await app
      .post('/messages/preview', { templateId, variables: { orderNo: '😀' } })
      .expect(200);
    expect(preview.body).toMatchObject({ text: 'Hi there, order 😀', encoding: 'ucs2' });
  });

  it('gives its category, and leaves alone what is scheduled when it changes or goes', async () => {
    const { id: templateId } = await newTemplate('Sale', { category: 'marketing' });
    const later = { templateId, text: undefined, sendAt: TOMORROW };
    const [message, batch] = [await app.send(later), await createBatch(app, [newPhone()], later)];
    await app.patch(`/templates/${templateId}`, { text: 'Hi {{' }).expect(400);
    await app.patch(`/templates/${templateId}`, { text: 'Changed' }).expect(200);
    await app.delete(`/templates/${templateId}`).expect(204);
    const stored = [await app.message(message.id), ...(await app.all('/messages', { batchId: batch.id }))];
    expect(stored).toMatchObject(Array(2).fill({ text: 'Sale', category: 'marketing' }));
    await app.post('/messages', { to: newPhone(), templateId }).expect(404);
  });
});
