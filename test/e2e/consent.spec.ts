import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { DEFAULT_ANSWERS } from '../../src/config/reply.settings.js';
import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';
import { autoRepliesTo, textFrom, threadOf } from '../support/texting.js';
import { gate, until } from '../support/until.js';

const HELP_TEXT = 'Acme alerts: call 202 555 0100. Reply STOP to unsubscribe.';
const app = useStack({
  providers: ['plivo', 'twilio', 'sinch', 'infobip'],
  env: {
    DEFAULT_COUNTRY: 'AU',
    HELP_TEXT,
    ALLOWED_COUNTRIES: 'US,AU,MX',
    OPT_OUT_KEYWORDS: 'sluta, ei kiitos',
  },
});
/** Sinch answers no keyword by itself on a long code. */
const say = (phone, text, more = {}) => textFrom(app, phone, text, { provider: 'sinch', ...more });
const isListed = async (phone) => (await app.get(`/opt-outs/${phone}`)).status === 200;
const historyOf = async (phone) => (await app.all(`/opt-outs/${phone}/history`)).reverse();
const kindsSentTo = async (phone) =>
  (await autoRepliesTo(app, phone)).map(({ metadata }) => metadata.autoReply);

describe('STOP', () => {
  it("suppresses a campaign's queued message", async () => {
    const [first, phone] = [newPhone(), newPhone()];
    const slot = gate();
    app.plivo.script = ({ to }) => (to === first ? { answerAfter: slot.opened, receipts: [] } : undefined);
    await app.post('/batches', { text: 'Sale!', recipients: [first, phone], concurrency: 1 }).expect(202);
    await until(() => app.receivedBy(first)[0]);
    const [queued] = await app.all('/messages', { to: phone });
    expect(queued.status).toBe('queued');

    await textFrom(app, phone, ' Stop ');
    slot.open();
    await app.untilStatus(queued.id, 'suppressed');
    // The one confirmation is Plivo's own.
    expect([app.receivedBy(phone), await kindsSentTo(phone)]).toEqual([[], []]);
  });

  it('suppresses what was waiting, on every provider, and is confirmed once', async () => {
    const phone = newPhone();
    const sendAt = new Date(Date.now() + 3_600_000).toISOString();
    const waiting = await app.send({ to: phone, sendAt, provider: 'twilio' });
    await say(phone, ' Stop ');
    await say(phone, 'STOP!');
    await app.patch(`/messages/${waiting.id}`, { sendAt: null }).expect(200);

    expect((await app.untilStatus(waiting.id, 'suppressed')).error.code).toBe('opted_out');
    const [confirmation, another] = await autoRepliesTo(app, phone);
    expect(another).toBeUndefined();
    await app.untilStatus(confirmation.id, 'delivered');
    expect(app.receivedBy(phone, 'sinch')).toMatchObject([
      { text: DEFAULT_ANSWERS.opt_out.en, from: app.simulators.sinch.sender },
    ]);
    expect(app.receivedBy(phone, 'twilio')).toEqual([]);
    expect(await historyOf(phone)).toMatchObject([
      { optedOut: true, source: 'keyword', detail: 'sinch', messageId: confirmation.metadata.inReplyTo },
    ]);
  });

  it('is confirmed once when it comes many times at once, repeated or not, to several numbers', async () => {
    const phone = newPhone();
    const providerMessageId = randomUUID();
    await Promise.all([
      say(phone, 'STOP', { providerMessageId }),
      say(phone, 'STOP', { providerMessageId }),
      say(phone, 'quit'),
      say(phone, 'STOP', { to: '+13125550177' }),
    ]);
    expect(await app.all('/messages', { from: phone })).toHaveLength(3);
    expect(await kindsSentTo(phone)).toEqual(['opt_out']);
    expect(await historyOf(phone)).toHaveLength(1);
  });

  it('does not undo a START when its webhook is repeated later', async () => {
    const phone = newPhone();
    const providerMessageId = randomUUID();
    await say(phone, 'STOP', { providerMessageId });
    await say(phone, 'START');
    await say(phone, 'STOP', { providerMessageId });
    expect(await isListed(phone)).toBe(false);
  });

  it.each(['plivo', 'twilio'])('is left to %s to confirm, unless only we understood it', async (provider) => {
    const [plain, wordy] = [newPhone(), newPhone()];
    await say(plain, 'STOP', { provider });
    await say(plain, 'HELP', { provider });
    await say(wordy, 'please stop texting me', { provider });
    expect([await isListed(plain), await isListed(wordy)]).toEqual([true, true]);
    expect([await kindsSentTo(plain), await kindsSentTo(wordy)]).toEqual([[], ['opt_out']]);
  });

  it('has a confirmation that expires after an hour, unlike START', async () => {
    const phone = newPhone();
    await say(phone, 'STOP');
    await say(phone, 'START');
    const [stop, start] = await autoRepliesTo(app, phone);
    expect(Math.round((Date.parse(stop.expiresAt) - Date.parse(stop.createdAt)) / 60_000)).toBe(60);
    expect(start.expiresAt).toBeNull();
  });

  it.each(['api', 'import'])('takes over an entry from %s, once and unconfirmed', async (source) => {
    const phone = newPhone();
    if (source === 'api') await app.post('/opt-outs', { phone }).expect(201);
    else await app.post('/opt-outs/import').attach('file', Buffer.from(`phone\n${phone}\n`), 'list.csv');
    await Promise.all([say(phone, 'STOP'), say(phone, 'STOP', { to: '+13125550177' })]);

    expect(await app.all('/opt-outs', { phone })).toMatchObject([{ source: 'keyword' }]);
    expect(await historyOf(phone)).toMatchObject([
      { optedOut: true, source },
      { optedOut: true, source: 'keyword', detail: 'sinch', messageId: expect.any(String) },
    ]);
    expect(await kindsSentTo(phone)).toEqual([]);
  });

  it('is confirmed in French for ARRÊT', async () => {
    const phone = newPhone();
    await say(phone, 'Arrêt');
    expect(await autoRepliesTo(app, phone)).toMatchObject([{ text: DEFAULT_ANSWERS.opt_out.fr }]);
  });

  it.each([
    ['BAJA', 'es'],
    ['no me manden más mensajes', 'es'],
    ['Sair', 'pt'],
    ['Stop2Quit', 'en'],
    ['STOP to cancel', 'en'],
    ['Do not text me again. I moved away last year.', 'en'],
    ['I withdraw my consent to receive SMS', 'en'],
    ['Ei kiitos!', 'en'],
  ])('may be worded %j, and is confirmed in %s', async (text, language) => {
    const phone = newPhone();
    await say(phone, text);
    expect(await isListed(phone)).toBe(true);
    expect(await autoRepliesTo(app, phone)).toMatchObject([{ text: DEFAULT_ANSWERS.opt_out[language] }]);
  });

  it.each([
    [`Le gusta “${DEFAULT_ANSWERS.opt_in.en}”`, false],
    ['We are closed today. To opt out, reply STOP', false],
    ['Please don’t send me messages in Spanish', true],
    ['Take me off the list for Saturday, put me on Sunday', true],
    ['No more updates?', true],
    ['I said to my ex do not contact me again', true],
    ['请不要再给我发短信', true],
  ])('is not read into %j', async (text, possibleOptOut) => {
    const phone = newPhone();
    await say(phone, text);
    expect(await threadOf(app, phone)).toMatchObject({ optedOut: false, possibleOptOut });
  });

  it("keeps the installation's own keywords from auto-replies", async () => {
    const { body } = await app.post('/auto-replies', { keywords: ['Sluta'], text: 'Hej' }).expect(400);
    expect(body.errors[0].field).toBe('keywords');
  });

  it('is honoured even when the confirmation may not be sent', async () => {
    await say('+447911123456', 'STOP');
    expect(await isListed('+447911123456')).toBe(true);
    expect(await kindsSentTo('+447911123456')).toEqual([]);
  });

  it('is stored with all its effects or not at all', async () => {
    const message = { from: newPhone(), text: 'STOP', providerMessageId: randomUUID() };
    await app.sql(`
      CREATE FUNCTION outage() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
      CREATE TRIGGER outage BEFORE INSERT ON messages FOR EACH ROW WHEN (NEW.consent_exempt) EXECUTE FUNCTION outage()`);
    const { status } = await app.inbound(message, 'sinch');
    await app.sql(`DROP FUNCTION outage CASCADE`);
    expect(status).toBe(503);
    expect([await isListed(message.from), await app.all('/messages', { from: message.from })]).toEqual([
      false,
      [],
    ]);

    await say(message.from, 'STOP', message);
    expect(await kindsSentTo(message.from)).toEqual(['opt_out']);
  });

  it('within a sentence is no opt-out, and a doubtful one is flagged', async () => {
    const [chatty, doubtful] = [newPhone(), newPhone()];
    await say(chatty, 'Can you stop by at 5?');
    await say(doubtful, "Cancel, I'm ill");
    expect(await threadOf(app, chatty)).toMatchObject({ optedOut: false, possibleOptOut: false });
    expect(await threadOf(app, doubtful)).toMatchObject({ optedOut: false, possibleOptOut: true });
  });
});

describe('opting back in', () => {
  it.each(['START', 'unstop', 'Yes'])('works with %s', async (word) => {
    const phone = newPhone();
    await say(phone, 'STOP');
    await say(phone, word);
    await app.untilStatus((await app.send({ to: phone })).id, 'delivered');
    expect(await kindsSentTo(phone)).toEqual(['opt_out', 'opt_in']);
    expect((await historyOf(phone)).map(({ optedOut }) => optedOut)).toEqual([true, false]);
  });

  const minutesAgo = (minutes: number) => new Date(Date.now() - minutes * 60_000);

  it.each(['sinch', 'infobip'])("goes by %s's time when webhooks come out of order", async (provider) => {
    const phone = newPhone();
    const sayAgo = (minutes, text) => say(phone, text, { provider, receivedAt: minutesAgo(minutes) });
    await sayAgo(30, 'STOP');
    await sayAgo(31, 'YES');
    await sayAgo(20, 'STOP');
    await sayAgo(40, 'STOP');
    await sayAgo(25, 'START');
    expect([await isListed(phone), await kindsSentTo(phone)]).toEqual([true, ['opt_out']]);
    await sayAgo(19, 'YES');
    expect(await isListed(phone)).toBe(false);
  });

  it.each([
    ['the API', (phone) => app.post('/opt-outs', { phone }).expect(201)],
    ['a provider that gives no time', (phone) => textFrom(app, phone, 'STOP')],
    [
      'a provider whose clock is a day fast',
      (phone) => say(phone, 'STOP', { receivedAt: minutesAgo(-1440) }),
    ],
  ])('works at once, but not with an old text, after an opt-out through %s', async (_, optOut) => {
    const phone = newPhone();
    await optOut(phone);
    await say(phone, 'START', { receivedAt: minutesAgo(5) });
    expect(await isListed(phone)).toBe(true);
    await say(phone, 'START');
    expect(await isListed(phone)).toBe(false);
  });

  it.each(['api', 'import'])('takes START or UNSTOP after an opt-out from %s', async (source) => {
    const phone = newPhone();
    if (source === 'api') await app.post('/opt-outs', { phone }).expect(201);
    else await app.post('/opt-outs/import').attach('file', Buffer.from(`phone\n${phone}\n`), 'list.csv');
    for (const text of ['ok yes thanks', 'YES', 'Oui']) await say(phone, text);
    await say(phone, 'RESUME', { provider: 'plivo' });
    // A STOP on top does not make the entry easier to lift.
    for (const text of ['STOP', 'YES']) await say(phone, text);
    expect([await isListed(phone), await kindsSentTo(phone)]).toEqual([true, []]);

    await say(phone, 'UNSTOP');
    expect(await isListed(phone)).toBe(false);
    for (const text of ['STOP', 'YES']) await say(phone, text);
    expect(await isListed(phone)).toBe(false);
  });

  const OTHER_NUMBER = '+13125550177';

  it.each([
    ['YES', 'sinch'],
    ['YES', 'twilio'],
    ['RESUME', 'plivo'],
  ])('takes %s through %s only on the number that got the STOP', async (word, provider) => {
    const phone = newPhone();
    await say(phone, 'STOP', { provider });
    await say(phone, word, { provider, to: OTHER_NUMBER });
    expect(await isListed(phone)).toBe(true);
    await say(phone, word, { provider });
    expect(await isListed(phone)).toBe(false);
  });

  it('needs a YES to each number that got a STOP, or one START to any', async () => {
    const [patient, hasty] = [newPhone(), newPhone()];
    for (const phone of [patient, hasty]) {
      await say(phone, 'STOP');
      for (const text of ['STOP', 'YES', 'YES']) await say(phone, text, { to: OTHER_NUMBER });
      expect([await isListed(phone), await kindsSentTo(phone)]).toEqual([true, ['opt_out']]);
    }
    await say(patient, 'YES');
    await say(hasty, 'START', { to: '+13125550178' });
    expect([await isListed(patient), await isListed(hasty)]).toEqual([false, false]);
  });

  it("takes a YES after a provider's refusal only on the number that was refused", async () => {
    const phone = newPhone();
    app.plivo.script = ({ to }) => (to === phone ? { answer: 'opted_out' } : undefined);
    await app.untilStatus((await app.send({ to: phone })).id, 'suppressed');
    await say(phone, 'YES', { to: OTHER_NUMBER });
    expect(await isListed(phone)).toBe(true);
    await textFrom(app, phone, 'YES');
    expect(await isListed(phone)).toBe(false);
  });

  it('knows which numbers got the STOPs that an earlier release stored', async () => {
    const [once, twice] = [newPhone(), newPhone()];
    for (const phone of [once, twice]) await say(phone, 'STOP');
    await say(twice, 'STOP', { to: OTHER_NUMBER });
    const migration = readFileSync('prisma/migrations/20261226000300_stopped_numbers/migration.sql', 'utf8');
    await app.sql(`ALTER TABLE opt_outs DROP COLUMN stopped_numbers; ${migration}`);

    await say(once, 'YES', { to: OTHER_NUMBER });
    await say(twice, 'YES');
    expect([await isListed(once), await isListed(twice)]).toEqual([true, true]);
    await say(once, 'YES');
    await say(twice, 'YES', { to: OTHER_NUMBER });
    expect([await isListed(once), await isListed(twice)]).toEqual([false, false]);
  });

  it('does not take a polite yes to the confirmation for consent', async () => {
    const phone = newPhone();
    for (const text of ['STOP', 'ok yes thanks']) await say(phone, text);
    expect(await isListed(phone)).toBe(true);
  });

  it.each(['plivo', 'twilio'])('takes a bare YES through %s right after a STOP', async (provider) => {
    const phone = newPhone();
    await say(phone, 'STOP', { provider });
    expect(await isListed(phone)).toBe(true);
    await say(phone, 'YES', { provider });
    expect(await isListed(phone)).toBe(false);
  });

  it('works in the same instant as the STOP, and with a provider whose clock is a little slow', async () => {
    const [quick, listed] = [newPhone(), newPhone()];
    const receivedAt = new Date();
    await say(quick, 'STOP', { receivedAt });
    await say(quick, 'START', { receivedAt });
    await app.post('/opt-outs', { phone: listed }).expect(201);
    await say(listed, 'START', { receivedAt: minutesAgo(0.5) });
    expect([await isListed(quick), await isListed(listed)]).toEqual([false, false]);
  });

  it('is announced, like the opt-out, once', async () => {
    const phone = newPhone();
    for (const text of ['STOP', 'STOP', 'START', 'START']) await say(phone, text);
    const events = await until(async () => {
      const own = (await app.all('/events')).filter(({ data }) => data.phone === phone);
      return own.some(({ type }) => type === 'opt_out.deleted') && own;
    });
    expect(events.map(({ type }) => type).sort()).toEqual(['opt_out.created', 'opt_out.deleted']);
    expect(events[0].data).toEqual({ phone, source: 'keyword', scopes: null, createdAt: expect.any(String) });
  });

  it('works with a keyword that only the provider knows', async () => {
    const phone = newPhone();
    await textFrom(app, phone, 'STOP');
    await textFrom(app, phone, 'RESUME');
    expect((await historyOf(phone)).at(-1)).toMatchObject({ optedOut: false, source: 'provider' });
  });

  it('means nothing from someone who never left', async () => {
    const phone = newPhone();
    await say(phone, 'YES');
    await say(phone, 'START');
    expect([await historyOf(phone), await kindsSentTo(phone)]).toEqual([[], []]);
  });
});

it('answers HELP even after STOP, and sends nothing else', async () => {
  const phone = newPhone();
  await app.post('/opt-outs', { phone }).expect(201);
  await say(phone, 'help?');
  const [answer] = await autoRepliesTo(app, phone);
  expect((await app.untilStatus(answer.id, 'delivered')).text).toBe(HELP_TEXT);

  const reply = await app
    .post(`/conversations/${answer.conversationId}/messages`, { text: 'Wait' })
    .expect(202);
  await app.untilStatus(reply.body.id, 'suppressed');
});

it.each([
  ['plivo', '200'],
  ['twilio', '21610'],
])("records %s's opt-out error, with no retry and no failover", async (provider, code) => {
  const simulators = Object.values(app.simulators);
  let attempts = 0;
  const phone = newPhone();
  for (const simulator of simulators) {
    simulator.script = ({ to }) => (to === phone && ++attempts ? { answer: 'opted_out' } : undefined);
  }
  const { id } = await app.send({ to: phone, provider: provider === 'plivo' ? undefined : provider });
  await app.untilStatus(id, 'suppressed');
  await app.untilStatus((await app.send({ to: phone })).id, 'suppressed');
  expect(attempts).toBe(1);
  expect(await historyOf(phone)).toMatchObject([
    { source: 'provider', detail: `${provider} ${code}`, messageId: id },
  ]);
});

describe('the list', () => {
  it('holds a phone once, and finds it in any spelling', async () => {
    const { body } = await app.post('/opt-outs', { phone: '+61 0491 570 156', note: 'By phone' }).expect(201);
    expect(body).toEqual({
      phone: '+61491570156',
      source: 'api',
      scopes: null,
      createdAt: expect.any(String),
    });
    await app.post('/opt-outs', { phone: '0491 570 156' }).expect(200, body);
    for (const spelling of [
      '+61491570156',
      '%2B61491570156',
      '%2061491570156',
      '61491570156',
      '(0491)%20570-156',
    ]) {
      await app.get(`/opt-outs/${spelling}`).expect(200, body);
    }
    await app.get('/opt-outs?phone=+61491570156&source=api').expect(200, { data: [body], nextCursor: null });
    expect(await app.all('/opt-outs', { source: 'keyword' })).not.toContainEqual(body);
    await app.untilStatus((await app.send({ to: '0491570156' })).id, 'suppressed');

    await say('+61491570156', 'STOP');
    await app.delete('/opt-outs/0491570156?note=Signed up again').expect(204);
    await app.delete('/opt-outs/0491570156').expect(404);
    expect(await historyOf('+61491570156')).toMatchObject([
      { optedOut: true, source: 'api', detail: 'By phone' },
      { optedOut: true, source: 'keyword' },
      { optedOut: false, source: 'api', detail: 'Signed up again' },
    ]);
  });

  it("joins a mobile's old and new prefix", async () => {
    await say('+5215512345678', 'STOP');
    await app.untilStatus((await app.send({ to: '+52 55 1234 5678' })).id, 'suppressed');
  });

  it.each(['ACME', '12', '%00', '1'.repeat(500)])('refuses what is no number', async (phone) => {
    expect((await app.get(`/opt-outs/${phone}`).expect(400)).body.errors[0].field).toBe('phone');
  });

  it('can be added to with the send scope, but not removed from', async () => {
    const { body } = await app.post('/api-keys', { name: 'app', scopes: ['send'] }).expect(201);
    const phone = newPhone();
    await app.as(body.key).post('/opt-outs', { phone }).expect(201);
    await app.as(body.key).delete(`/opt-outs/${phone}`).expect(403);
  });
});
