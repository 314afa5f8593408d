import fc from 'fast-check';
import { newApp } from '../support/apps.js';
import { damagedBody } from '../support/bad-input.js';
import { createBatch, newPhones, timesTexted, untilBatch } from '../support/batches.js';
import { newPhone, type Client } from '../support/client.js';
import { passTime } from '../support/codes.js';
import { importInto } from '../support/lists.js';
import { answerTo, inHours, QUESTION, rowsOf } from '../support/questions.js';
import { useStack } from '../support/stack.js';
import { autoRepliesTo, textFrom, threadOf } from '../support/texting.js';
import { until } from '../support/until.js';

const app = useStack({
  env: {
    TRUST_PROXY: 'loopback',
    OTP_LIMIT_PER_ADDRESS: '5',
    OTP_LIMIT_PER_PREFIX: '12',
    OTP_BLOCK_SAMPLE: '4',
    OTP_ALLOWED_COUNTRIES: 'US',
  },
});
beforeEach(() => passTime(app, 86_400));

const [PROMPT, WELCOME] = ['Reply YES to get our offers.', 'Welcome!'];
let lastKeyword = 0;

async function newList(signUp: object = {}, api: Client = app): Promise<any> {
  const keyword = `JOIN${++lastKeyword}`;
  const fields = {
    name: 'Offers',
    requireConsent: true,
    signUp: { keywords: [keyword], prompt: PROMPT, welcome: WELCOME, ...signUp },
  };
  return { ...(await api.post('/lists', fields).expect(201)).body, keyword };
}

const recordsOf = async (phone: string) => (await app.all('/consents', { phone })).reverse();
const statesOf = async (phone: string) => (await recordsOf(phone)).map(({ state }) => state);
const textsTo = async (to: string) => (await app.all('/messages', { to })).reverse();
const whenAsked = async (phone: string) => app.untilStatus((await textsTo(phone)).at(-1).id, 'delivered');
const subscribe = (list: any, phone: string, fields: object = {}) =>
  app.post(`/lists/${list.id}/subscribe`, { phone, ...fields });
const agreed = (list: any, phone: string) =>
  subscribe(list, phone, { confirmed: true, evidence: 'Paper' }).expect(202);
const sizeOf = async ({ id }: any) => (await app.get(`/lists/${id}`)).body.size;

describe('by keyword', () => {
  it('asks, and on a YES records both steps with their wording, and adds the person', async () => {
    const [list, phone] = [await newList(), newPhone()];
    await textFrom(app, phone, `${list.keyword.toLowerCase()} please!`);
    await whenAsked(phone);
    expect(await sizeOf(list)).toBe(0);
    await app.patch(`/lists/${list.id}`, { signUp: { ...list.signUp, prompt: 'Other words' } }).expect(200);
    await textFrom(app, phone, 'Yes');
    await textFrom(app, phone, 'Yes');

    const about = { listId: list.id, listName: 'Offers', wording: PROMPT };
    expect(await recordsOf(phone)).toMatchObject([
      {
        ...about,
        state: 'pending',
        source: 'keyword',
        evidence: { text: `${list.keyword.toLowerCase()} please!` },
      },
      { ...about, state: 'confirmed', source: 'reply', evidence: { text: 'Yes', provider: 'plivo' } },
    ]);
    expect((await textsTo(phone)).map(({ text }) => text)).toEqual([PROMPT, WELCOME]);
    expect([await sizeOf(list), (await threadOf(app, phone)).unread]).toEqual([1, 1]);

    await textFrom(app, phone, list.keyword);
    expect([await statesOf(phone), (await textsTo(phone)).at(-1).text]).toEqual([
      ['pending', 'confirmed'],
      WELCOME,
    ]);
    await app.delete(`/lists/${list.id}`).expect(204);
    const { text } = await app.get('/consents/export').query({ listId: list.id }).expect(200);
    expect(text.trim().split('\n')).toEqual([
      expect.stringContaining('wording'),
      expect.stringContaining('confirmed'),
      expect.stringContaining('pending'),
    ]);
  });

  it('takes a NO, and lets a repeated keyword be confirmed by one YES', async () => {
    const [list, no, twice] = [await newList(), ...newPhones(2)];
    for (const phone of [no, twice, twice]) {
      await textFrom(app, phone, list.keyword);
      await whenAsked(phone);
    }
    await textFrom(app, no, 'No thanks');
    await textFrom(app, twice, 'YES');
    expect([await statesOf(no), await statesOf(twice)]).toEqual([
      ['pending', 'withdrawn'],
      ['pending', 'pending', 'confirmed'],
    ]);
  });

  it('does not guess whether a YES is for the list or for a reminder', async () => {
    const [list, phone] = [await newList(), newPhone()];
    const reminder = await app.untilStatus(
      (await app.send({ to: phone, question: QUESTION })).id,
      'delivered',
    );
    await textFrom(app, phone, list.keyword);
    const prompt = await whenAsked(phone);
    expect(await answerTo(app, reminder)).toBeUndefined();
    expect((await app.put(`/messages/${prompt.id}/answer`, { name: 'confirmed' })).body.code).toBe(
      'not_replied',
    );
    await textFrom(app, phone, 'YES');
    expect([await answerTo(app, reminder), await statesOf(phone)]).toEqual(['unclear', ['pending']]);

    await app.put(`/messages/${prompt.id}/answer`, { name: 'confirmed' }).expect(200);
    expect((await recordsOf(phone))[1]).toMatchObject({
      state: 'confirmed',
      source: 'api',
      createdBy: { kind: 'key' },
      evidence: { text: 'YES' },
    });
    expect((await app.put(`/messages/${prompt.id}/answer`, { name: 'declined' })).body.code).toBe(
      'sign_up_settled',
    );
    await textFrom(app, phone, 'YES');
    expect(await answerTo(app, reminder)).toBe('confirmed');
  });

  it('takes no YES for consent once another text has followed the prompt', async () => {
    const [list, phone] = [await newList(), newPhone()];
    await subscribe(list, phone).expect(202);
    const prompt = await whenAsked(phone);
    await app.untilStatus((await app.send({ to: phone, text: 'Dentist at 9. Reply YES.' })).id, 'delivered');
    await textFrom(app, phone, 'YES');
    expect([await answerTo(app, prompt), await statesOf(phone)]).toEqual(['unclear', ['pending']]);
  });

  it('lets a keyword settle which of two prompts a YES is for', async () => {
    const [wanted, other, phone] = [await newList(), await newList(), newPhone()];
    for (const list of [wanted, other]) {
      await subscribe(list, phone).expect(202);
      await whenAsked(phone);
    }
    await textFrom(app, phone, 'YES');
    expect(await statesOf(phone)).toEqual(['pending', 'pending']);
    await textFrom(app, phone, wanted.keyword);
    await whenAsked(phone);
    await textFrom(app, phone, 'YES');
    expect([await sizeOf(wanted), await sizeOf(other)]).toEqual([1, 0]);
  });

  it("leaves a reply with the app that has just texted, whatever another app's keywords", async () => {
    const [shop, clinic, phone] = [await newApp(app), await newApp(app), newPhone()];
    await newList({ keywords: ['CONFIRM'] }, shop.api);
    await app.untilStatus((await clinic.api.send({ to: phone, text: 'Reply CONFIRM.' })).id, 'delivered');
    await textFrom(app, phone, 'Confirm');
    expect(await clinic.api.all('/messages', { from: phone })).toHaveLength(1);
    expect([await shop.api.all('/messages'), await recordsOf(phone)]).toEqual([[], []]);
  });

  it("goes to the list's app on a shared number, and works only on its own sender", async () => {
    const [shop, clinic] = [await newApp(app), await newApp(app)];
    const own = '+13125550191';
    await app.post('/senders', { address: own, provider: 'plivo', appId: clinic.id }).expect(201);
    const [list, elsewhere, phone] = [await newList({}, shop.api), ...newPhones(2)];
    await textFrom(app, elsewhere, list.keyword, { to: own });
    await textFrom(app, phone, list.keyword);
    await whenAsked(phone);
    await textFrom(app, phone, 'YES');
    expect(await shop.api.all('/consents')).toMatchObject([
      { phone, state: 'confirmed', appId: shop.id },
      { phone },
    ]);
    expect([await clinic.api.all('/consents'), await autoRepliesTo(app, elsewhere)]).toEqual([[], []]);
    const { body } = await shop.api
      .patch(`/lists/${list.id}`, { signUp: { ...list.signUp, sender: own } })
      .expect(400);
    expect(body.detail).toMatch(/another app/);
  });

  it.each([
    [{ keywords: ['Stop'] }, /already opts out/],
    [{ keywords: ['yes'] }, /already opts out/],
    [{ prompt: undefined }, /prompt that must not be empty/],
    [{ welcome: 'Hi {{name}}' }, /has a variable/],
    [{ sender: 'Shop' }, /nobody can reply/],
    [{ form: 'yes' }, /form that must be/],
    [{ form: { colour: 'red' } }, /unknown member "colour"/],
  ])('refuses the sign-up %j', async (fields, reason) => {
    const signUp = { keywords: ['OK GO'], prompt: PROMPT, welcome: WELCOME, ...fields };
    expect((await app.post('/lists', { name: 'Bad', signUp }).expect(400)).body.detail).toMatch(reason);
  });

  it('refuses a keyword that another list has, and any other JSON without a fault of its own', async () => {
    const { signUp } = await newList();
    expect((await app.post('/lists', { name: 'Twin', signUp })).body.code).toBe('keyword_taken');
    const members = fc.record(
      {
        keywords: fc.oneof(fc.jsonValue(), fc.array(fc.string())),
        prompt: fc.jsonValue(),
        form: fc.jsonValue(),
        sender: fc.jsonValue(),
      },
      { requiredKeys: [] },
    );
    const property = fc.asyncProperty(members, async (changes) => {
      expect([201, 400, 409]).toContain(
        (await app.post('/lists', { name: 'Odd', signUp: { ...signUp, ...changes } })).status,
      );
    });
    await fc.assert(property, { seed: 31, numRuns: 60 });
  });
});

describe('through the API', () => {
  it('sends one prompt for two requests, and names the contact on a YES', async () => {
    const [list, phone] = [await newList(), newPhone()];
    const fields = { name: 'Zoë', evidence: { page: '/checkout' } };
    const answers = await Promise.all([1, 2].map(() => subscribe(list, phone, fields).expect(202)));
    expect(answers[0].body).toEqual({ phone, listId: list.id, state: 'pending', optedOut: false });
    await whenAsked(phone);
    await textFrom(app, phone, 'Oui');
    expect(await recordsOf(phone)).toMatchObject([
      { source: 'api', evidence: fields.evidence, createdBy: { kind: 'key' } },
      { state: 'confirmed', createdBy: null },
    ]);
    expect((await app.get(`/contacts/${phone}`)).body).toMatchObject({ name: 'Zoë', listIds: [list.id] });
    expect((await subscribe(list, phone)).body.state).toBe('confirmed');
    expect((await textsTo(phone)).map(({ text }) => text)).toEqual([PROMPT, WELCOME]);
  });

  it('records consent from elsewhere only with evidence, and a withdrawal, and sends nothing', async () => {
    const [{ body: list }, phone] = [await app.post('/lists', { name: 'Plain' }), newPhone()];
    expect((await subscribe(list, phone)).body.code).toBe('no_sign_up');
    for (const evidence of [undefined, ' ', {}, 5])
      await subscribe(list, phone, { confirmed: true, evidence }).expect(400);
    await agreed(list, phone);
    expect(await sizeOf(list)).toBe(1);
    await app.post(`/lists/${list.id}/unsubscribe`, { phone, evidence: 'By e-mail' }).expect(200);
    expect([await statesOf(phone), await sizeOf(list), await textsTo(phone)]).toEqual([
      ['confirmed', 'withdrawn'],
      0,
      [],
    ]);
  });
});

describe('a withdrawal', () => {
  it('is not undone by sending old evidence again', async () => {
    const [list, phone] = [await newList(), newPhone()];
    const again = async (evidence = 'Paper') =>
      (await subscribe(list, phone, { confirmed: true, evidence })).body.code;
    await agreed(list, phone);
    await agreed(list, phone);
    await textFrom(app, phone, 'STOP');
    expect(await again('A call')).toBe('consent_withdrawn');
    await textFrom(app, phone, 'START');
    expect([await again(), await again('A call')]).toEqual(['consent_withdrawn', undefined]);
    expect(await statesOf(phone)).toEqual(['confirmed', 'withdrawn', 'confirmed']);
  });

  it('holds against a file and a later prompt, on a list that requires no consent too', async () => {
    const [list, leaves, declines, stays] = [await newList(), ...newPhones(3)];
    await app.patch(`/lists/${list.id}`, { requireConsent: false }).expect(200);
    const file = ['phone', leaves, declines, stays].join('\n');
    await importInto(app, list.id, file).expect(200);
    await app.post(`/lists/${list.id}/unsubscribe`, { phone: leaves }).expect(200);
    for (const phone of [leaves, declines]) {
      await subscribe(list, phone).expect(202);
      await whenAsked(phone);
    }
    await textFrom(app, declines, 'No');
    expect(await sizeOf(list)).toBe(1);
    expect((await importInto(app, list.id, file, { consentSource: 'Paper' })).body.consented).toBe(1);
    const batch = await createBatch(app, undefined as any, { listId: list.id });
    await untilBatch(app, batch.id, { counts: { delivered: 1, suppressed: 2 } });
  });
});

describe('requireConsent', () => {
  it('holds for the copy of a whole series', async () => {
    const [list, other, phone] = [await newList(), await newList(), newPhone()];
    for (const { id } of [list, other]) await importInto(app, id, `phone\n${phone}`).expect(200);
    const run = async (recipients: any, fields: object, counts: object) => {
      const { id } = await createBatch(app, recipients, { series: 'offers', ...fields });
      await untilBatch(app, id, { counts });
      return id;
    };
    await run(undefined, { listId: list.id }, { suppressed: 1 });
    const copy = { copyOf: await run([newPhone()], {}, { delivered: 1 }), wholeSeries: true };
    await untilBatch(app, (await app.post('/batches', copy).expect(202)).body.id, {
      counts: { suppressed: 2 },
    });
    await run(undefined, { listId: other.id }, {});
    expect((await app.post('/batches', copy).expect(400)).body.detail).toMatch(/several lists/);
  });

  it('takes no placeholder for a date of consent', async () => {
    const cells = ['1900-01-00', '1899-12-30', '0001-01-01', '1970-01-01', '2099-01-01', '45000', '3/4/25'];
    const file = ['Phone,Agreed on', ...cells.map((cell) => `${newPhone()},${cell}`)].join('\n');
    const list = await newList();
    await importInto(app, list.id, file, { consentSource: 'Paper', consentColumn: 'Agreed on' }).expect(200);
    expect(await app.all('/consents', { listId: list.id })).toMatchObject([{ evidence: { cell: '3/4/25' } }]);
  });

  it('is checked when the text leaves, and START does not renew what STOP withdrew', async () => {
    const list = await newList();
    const phones = newPhones(4);
    const [stays, stops, never, late] = phones;
    await importInto(app, list.id, ['phone', ...phones].join('\n')).expect(200);
    for (const phone of [stays, stops]) await agreed(list, phone);
    const request = { listId: list.id, text: 'Sale', sendAt: inHours(2) };
    expect((await app.post('/batches', { ...request, dryRun: true })).body).toMatchObject({
      total: 4,
      withoutConsent: 2,
      segments: 2,
    });
    const { body: batch } = await app.post('/batches', request).expect(202);

    await agreed(list, late);
    for (const text of ['STOP', 'START']) await textFrom(app, stops, text);
    expect((await recordsOf(stops))[1]).toMatchObject({
      state: 'withdrawn',
      source: 'keyword',
      evidence: { text: 'STOP' },
    });
    await app.patch(`/batches/${batch.id}`, { sendAt: null }).expect(200);
    await untilBatch(app, batch.id, { counts: { delivered: 2, suppressed: 2 } });
    expect((await rowsOf(app, batch)).map(({ error }) => error?.code)).toEqual([
      undefined,
      'no_consent',
      'no_consent',
      undefined,
    ]);
    await app.get(`/opt-outs/${never}`).expect(404);

    // A copy keeps the rule, even once the list is gone.
    await app.delete(`/lists/${list.id}`).expect(204);
    await untilBatch(app, (await app.post('/batches', { copyOf: batch.id })).body.id, {
      counts: { delivered: 2, suppressed: 2 },
    });
  });

  it('holds for the retry of one row', async () => {
    const [list, phone] = [await newList(), newPhone()];
    await agreed(list, phone);
    app.plivo.script = () => ({ receipts: ['undelivered'] });
    const batch = await createBatch(app, undefined as any, { listId: list.id });
    await untilBatch(app, batch.id, { counts: { undelivered: 1 } });
    await app.post(`/lists/${list.id}/unsubscribe`, { phone }).expect(200);
    await app.untilStatus(
      (await app.post(`/messages/${(await rowsOf(app, batch))[0].id}/retry`)).body.id,
      'suppressed',
    );
    expect(timesTexted(app, [phone])).toEqual([1]);
  });

  it('can be met by an import, which outweighs no STOP and no refusal', async () => {
    const list = await newList();
    const phones = newPhones(6);
    for (const text of ['STOP', 'START']) await textFrom(app, phones[4], text);
    const cells = ['yes,', '26 March 2025,', 'no,', ',', 'yes,', 'yes,x'];
    const file = [
      'Phone,Agreed on,Do not text',
      ...phones.map((phone, index) => `${phone},${cells[index]}`),
    ].join('\n');
    const fields = { consentSource: 'Paper forms', consentWording: 'I agree.', consentColumn: 'agreed on' };
    const results = [];
    for (const more of [{ dryRun: 'true' }, {}, {}])
      results.push((await importInto(app, list.id, file, { ...fields, ...more }).expect(200)).body);
    expect(results.map(({ consented }) => consented)).toEqual([2, 2, 0]);
    expect(results[1].warnings).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ code: 'no_consent', count: 3 }),
        expect.objectContaining({ code: 'consent_not_renewed', count: 1 }),
      ]),
    );
    expect(await recordsOf(phones[1])).toMatchObject([
      {
        state: 'confirmed',
        source: 'import',
        createdBy: { kind: 'key' },
        wording: 'I agree.',
        evidence: { source: 'Paper forms', cell: '26 March 2025' },
      },
    ]);
    await importInto(app, list.id, file, { consentColumn: 'Agreed on' }).expect(400);
    await importInto(app, list.id, file, { ...fields, consentColumn: 'Signed' }).expect(400);
  });
});

describe('the public form', () => {
  let lastAddress = 0;
  const post = (list: any, fields: object | string, ip = `198.51.100.${++lastAddress}`) =>
    app.http.post(`/join/${list.id}`).type('form').set('x-forwarded-for', ip).send(fields);

  it('is off until it is turned on', async () => {
    const list = await newList();
    expect(list.signUpUrl).toBeNull();
    for (const id of [list.id, 'nothing']) await app.http.get(`/join/${id}`).expect(404);
    await post(list, { phone: newPhone() }).expect(404);
  });

  it('keeps texts as text, and records the wording that was shown', async () => {
    const form = { title: '<b>Shop</b>', wording: 'I agree to "offers" & more.' };
    const [list, phone] = [await newList({ form }), newPhone()];
    expect(list.signUpUrl).toBe(`https://sms.example.com/join/${list.id}`);
    const { text: page } = await app.http.get(`/join/${list.id}`).expect(200);
    expect(page).toContain('&lt;b&gt;Shop');
    const version = /name="version" value="(.*?)"/.exec(page)![1];
    expect((await post(list, { version, phone: '"><script>' }).expect(400)).text).not.toContain('<script>');
    await post(list, { version: 'older', phone }).expect(409);

    await post(list, { version, phone, name: 'Bo\0' }, '203.0.113.9').expect(200);
    await whenAsked(phone);
    await textFrom(app, phone, 'YES');
    expect(await recordsOf(phone)).toMatchObject([
      { source: 'form', wording: form.wording, evidence: { ip: '203.0.113.9' } },
      { state: 'confirmed', wording: PROMPT },
    ]);
  });

  it('answers a damaged form with its own page, in which nothing that was typed is markup', async () => {
    const list = await newList({ form: true });
    const tagsIn = (html: string) => html.match(/<\w+/g)!.filter((tag) => tag !== '<p');
    const tags = tagsIn((await app.http.get(`/join/${list.id}`)).text);
    // Such a number is never texted, so no answer is held back to hide what is known of it.
    const forms = damagedBody(new URLSearchParams({ phone: '"><b>555', name: '"><i>Zoë' }).toString());
    const property = fc.asyncProperty(forms, async (form) => {
      const { status, text } = await post(list, String(form), '198.51.100.250');
      expect([status, tagsIn(text)]).toEqual([400, tags]);
    });
    await fc.assert(property, { seed: 30, numRuns: 20 });
  });

  it('answers alike for a new number, a member, someone who opted out and someone just asked', async () => {
    const [list, fresh, member, stopped] = [await newList({ form: true }), ...newPhones(3)];
    await agreed(list, member);
    await app.post('/opt-outs', { phone: stopped }).expect(201);
    const answers = new Set();
    for (const phone of [fresh, member, stopped, fresh])
      answers.add((await post(list, { phone }).expect(200)).text.replace(phone, ''));
    expect(answers.size).toBe(1);
    expect(
      await Promise.all([fresh, member, stopped].map(async (phone) => (await textsTo(phone)).length)),
    ).toEqual([1, 0, 0]);
    expect([await statesOf(member), await statesOf(stopped)]).toEqual([['confirmed'], []]);
  });

  it('limits each address, prefix and number, and the countries', async () => {
    const [list, phone] = [await newList({ form: true }), newPhone()];
    const statuses = async (count: number, send: (index: number) => any) =>
      (await Promise.all(Array.from({ length: count }, (_, index) => send(index)))).filter(
        ({ status }) => status === 200,
      ).length;
    expect(
      await statuses(8, (index) => post(list, { phone: `+1415${200 + index}1000` }, '203.0.113.1')),
    ).toBe(5);
    expect(await statuses(15, (index) => post(list, { phone: `+1212200${1000 + index}` }))).toBe(12);
    await post(list, { phone: '+447400123456' }).expect(400);
    for (let round = 0; round < 5; round++) await post(await newList({ form: true }), { phone }).expect(200);
    expect(await textsTo(phone)).toHaveLength(3);
  });

  it('blocks a prefix whose people never reply, for the form alone', async () => {
    const list = await newList({ form: true });
    const phones = [0, 1, 2, 3, 4].map((line) => `+1305200100${line}`);
    for (const phone of phones.slice(1)) await post(list, { phone }).expect(200);
    await until(() => timesTexted(app, phones.slice(1)).every(Boolean));
    await Promise.all(phones.slice(1).map(whenAsked));
    await passTime(app, 61);
    await post(list, { phone: phones[0] }).expect(429);
    await app.post('/auth/send-otp', { phone: phones[0] }).expect(200);
    expect(await app.all('/prefix-blocks')).toMatchObject([{ prefix: 'form:+1305200' }]);
    await app.delete('/prefix-blocks/form:+1305200').expect(204);
    await post(list, { phone: phones[0] }).expect(200);
  });
});
