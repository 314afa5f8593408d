import { randomUUID } from 'node:crypto';
import { newApp } from '../support/apps.js';
import {
  afterAnotherBatch,
  createBatch,
  newPhones,
  timesTexted,
  untilBatch,
  upload,
} from '../support/batches.js';
import { newPhone, type Client } from '../support/client.js';
import { newOperator } from '../support/operators.js';
import { answerTo, inHours, QUESTION, rowsOf, withReplies } from '../support/questions.js';
import { useStack } from '../support/stack.js';
import { autoRepliesTo, textFrom, threadOf } from '../support/texting.js';
import { until } from '../support/until.js';

const app = useStack({ providers: ['plivo', 'twilio'] });

async function ask(fields: object = {}, api: Client = app): Promise<any> {
  return app.untilStatus((await api.send({ question: QUESTION, ...fields })).id, 'delivered');
}

async function askAll(recipients: unknown[], fields: object = {}): Promise<[any, any[]]> {
  const { id } = await createBatch(app, recipients, { question: QUESTION, ...fields });
  return [await untilBatch(app, id, { counts: { delivered: recipients.length } }), await rowsOf(app, { id })];
}

const repliesTo = async (phone: string) => (await autoRepliesTo(app, phone)).map(({ text }) => text);
const lastFrom = async (from: string) => (await app.all('/messages', { from }))[0];
const isOptedOut = async (phone: string) => (await app.get(`/opt-outs/${phone}`)).status === 200;

describe('one question', () => {
  afterEach(() => app.sql('DELETE FROM auto_replies'));

  it('ties the reply to the text that asked, answers it once, and needs no person', async () => {
    await app.post('/auto-replies', { fallback: true, text: 'Sorry?' }).expect(201);
    const question = withReplies('Thanks, {{name}}.');
    const asked = await ask({
      text: 'Coming, {{name}}?',
      question,
      variables: { name: '{{Zoë}}' },
      reference: 'A-1',
    });
    expect(asked).toMatchObject({ text: 'Coming, {{Zoë}}?', answer: null, reference: 'A-1' });

    const twin = { providerMessageId: randomUUID() };
    await Promise.all([1, 2].map(() => textFrom(app, asked.to, 'Yes, thanks!', twin)));
    const reply = await lastFrom(asked.to);
    await textFrom(app, asked.to, '1');

    const answer = { name: 'confirmed', messageId: reply.id, at: expect.any(String) };
    expect(reply.inReplyTo).toBe(asked.id);
    expect(await app.all('/messages', { reference: 'A-1', answer: 'confirmed' })).toMatchObject([
      { id: asked.id, answer },
    ]);
    expect(await repliesTo(asked.to)).toEqual(['Thanks, {{Zoë}}.']);
    expect((await threadOf(app, asked.to)).unread).toBe(0);
    await until(async () => {
      const events = await app.all('/events', { type: 'message.answered' });
      expect(events.filter(({ data }) => data.id === asked.id)).toMatchObject([
        { data: { to: asked.to, answer } },
      ]);
      return true;
    });
  });

  it('lets a later answer replace an earlier one, and leaves anything doubtful to a person', async () => {
    await app.post('/auto-replies', { keywords: ['YES'], match: 'first_word', text: 'Great.' }).expect(201);
    await app.post('/auto-replies', { keywords: ['HOURS'], text: 'Nine to five.' }).expect(201);
    const asked = await ask({ question: withReplies('See you.', 'Call us.') });
    const steps = [
      ['Hours', undefined, 1],
      ['Yes but can we move it?', 'unclear', 2],
      ['yes', 'confirmed', 2],
      ['Where do I park?', 'confirmed', 3],
      ["Cancel, I'm ill", 'unclear', 4],
      ['No', 'declined', 4],
    ] as const;
    for (const [text, answer, unread] of steps) {
      await textFrom(app, asked.to, text);
      expect([text, await answerTo(app, asked), (await threadOf(app, asked.to)).unread]).toEqual([
        text,
        answer,
        unread,
      ]);
    }
    expect(await repliesTo(asked.to)).toEqual(['Nine to five.', 'See you.', 'Call us.']);
  });

  it('takes no answer before it has left, after it has closed, or on another of our numbers', async () => {
    const waiting = await app.send({ question: QUESTION, sendAt: inHours(5) });
    const [old, closed, elsewhere] = [
      await ask(),
      await ask({ question: { ...QUESTION, closesAt: inHours(1) } }),
      await ask(),
    ];
    await app.sql(`UPDATE messages SET attempted_at = now() - interval '169 hours' WHERE id = $1`, [old.id]);
    await app.sql(`UPDATE messages SET question = question || $2 WHERE id = $1`, [
      closed.id,
      { closesAt: inHours(-1) },
    ]);
    for (const { to } of [waiting, old, closed]) await textFrom(app, to, 'YES');
    await textFrom(app, elsewhere.to, 'YES', { to: '+13125550177' });
    for (const each of [waiting, old, closed, elsewhere]) expect(await answerTo(app, each)).toBeUndefined();
    expect((await threadOf(app, closed.to)).unread).toBe(1);
  });

  it('lets STOP win, and lifts no opt-out by an answer, even a late one', async () => {
    const [asked, late] = [await ask({ question: withReplies('See you.') }), await ask()];
    await app.sql(`UPDATE messages SET attempted_at = now() - interval '8 days' WHERE id = $1`, [late.id]);
    for (const { to } of [asked, late]) await textFrom(app, to, 'STOP');
    expect(await answerTo(app, asked)).toBeUndefined();
    for (const { to } of [asked, late]) await textFrom(app, to, 'YES');
    expect(await answerTo(app, asked)).toBe('confirmed');
    expect([await isOptedOut(asked.to), await isOptedOut(late.to)]).toEqual([true, true]);
    expect(await repliesTo(asked.to)).not.toContain('See you.');
    await textFrom(app, asked.to, 'START');
    expect([await isOptedOut(asked.to), await answerTo(app, asked)]).toEqual([false, 'confirmed']);
  });

  it('does not take a YES to a member of staff for the answer', async () => {
    const asked = await ask();
    await textFrom(app, asked.to, 'No');
    const { api } = await newOperator(app, 'agent');
    const thread = await threadOf(app, asked.to);
    const { body } = await api
      .post(`/conversations/${thread.id}/messages`, { text: 'Friday instead?' })
      .expect(202);
    await app.untilStatus(body.id, 'delivered');
    await textFrom(app, asked.to, 'Yes');
    expect(await answerTo(app, asked)).toBe('unclear');
    await api.put(`/messages/${asked.id}/answer`, { name: 'declined' }).expect(200);
  });

  it('does not take a reply to a later text with a question mark for the answer', async () => {
    const asked = await ask();
    const say = async (text: string) =>
      app.untilStatus((await app.send({ to: asked.to, text })).id, 'delivered');
    await say('Bring your card.');
    await textFrom(app, asked.to, 'Yes');
    expect(await answerTo(app, asked)).toBe('confirmed');
    await say('Do you need a parking space?');
    await textFrom(app, asked.to, 'No thanks');
    expect(await answerTo(app, asked)).toBe('unclear');
  });

  it.each([
    [{ options: [] }, /1 to 10/],
    ['yes', /JSON object/],
    [{ options: [{ name: 'no', keywords: ['CANCEL'] }] }, /"CANCEL", which opts a person out/],
    [{ options: [{ name: '=x', keywords: ['A'] }] }, /option 1 needs a name/],
    [{ options: [{ name: 'a', keywords: [1] }] }, /keyword that must be a string/],
    [{ ...QUESTION, close: 1 }, /unknown member "close"/],
    [{ ...QUESTION, closesAt: '2020-01-01T00:00Z' }, /in the past/],
    [withReplies('Hi {{name'), /reply for "confirmed" that has an unclosed/],
    [withReplies('Hi {{name}}'), /no value for {{name}}/],
  ])('refuses %j', async (question, reason) => {
    const { body } = await app.post('/messages', { to: newPhone(), text: 'Hi', question }).expect(400);
    expect(body.errors).toMatchObject([{ field: 'question', message: expect.stringMatching(reason) }]);
  });
});

describe('two questions for one phone', () => {
  it('are both unclear after a bare YES, until staff settle them', async () => {
    const to = newPhone();
    const [first, second] = [await ask({ to, question: withReplies('Thanks.') }), await ask({ to })];
    await textFrom(app, to, 'YES');
    const reply = await lastFrom(to);
    expect(reply.inReplyTo).toBeNull();
    expect((await threadOf(app, to)).unread).toBe(1);
    for (const { id } of [first, second]) {
      expect((await app.message(id)).answer).toMatchObject({ name: 'unclear', messageId: reply.id });
      const { body } = await app.put(`/messages/${id}/answer`, { name: 'confirmed' }).expect(200);
      expect(body.answer).toMatchObject({ name: 'confirmed', messageId: reply.id });
    }
    await textFrom(app, to, 'yes');
    expect([await answerTo(app, first), await answerTo(app, second)]).toEqual(['confirmed', 'confirmed']);
    expect(await repliesTo(to)).toEqual([]);

    expect(
      (await app.put(`/messages/${first.id}/answer`, { name: null }).expect(200)).body.answer,
    ).toBeNull();
    expect(
      (await app.put(`/messages/${first.id}/answer`, { name: 'maybe' }).expect(400)).body.detail,
    ).toMatch(/confirmed, declined, unclear/);
    await app.put(`/messages/${first.id}/answer`, {}).expect(400);
    expect((await app.put(`/messages/${reply.id}/answer`, { name: 'confirmed' })).body.code).toBe(
      'no_question',
    );
  });

  it('are told apart by a keyword that only one has', async () => {
    const first = await ask();
    const second = await ask({ to: first.to, question: { options: [{ name: 'red', keywords: ['RED'] }] } });
    await textFrom(app, first.to, 'no');
    expect([await answerTo(app, first), await answerTo(app, second)]).toEqual(['declined', undefined]);
  });

  it("of two apps on a shared number are unclear, and neither app learns of the other's", async () => {
    const [north, south] = [await newApp(app), await newApp(app)];
    const first = await ask({}, north.api);
    const second = await ask({ to: first.to }, south.api);
    await textFrom(app, first.to, 'YES');
    expect((await north.api.message(first.id)).answer).toMatchObject({ name: 'unclear', messageId: null });
    expect((await south.api.message(second.id)).answer).toMatchObject({
      name: 'unclear',
      messageId: expect.any(String),
    });
  });

  it('are one if they remind of the same appointment', async () => {
    const recipient = { to: newPhone(), reference: 'A-7', sendAt: inHours(20) };
    const [, [early]] = await askAll([recipient], { sendBefore: 'P7D' });
    const [, [late]] = await askAll([recipient], { sendBefore: 'P1D' });
    await textFrom(app, recipient.to, 'YES');
    expect([await answerTo(app, early), await answerTo(app, late)]).toEqual(['confirmed', 'confirmed']);
  });
});

describe("a batch's question", () => {
  async function diary(): Promise<[any, any[], string[]]> {
    const phones = newPhones(4);
    const names = ['Ann', '=Bo', 'Cy', ''];
    const file = [
      'Name,Phone,When',
      ...phones.map((phone, index) => `${names[index]},${phone},${inHours(9 - index)}`),
    ];
    const question = JSON.stringify(withReplies('See you, {{name}}.'));
    const { body } = await upload(app, file.join('\n'), {
      question,
      sendAtColumn: 'When',
      sendBefore: 'P1D',
    }).expect(202);
    await untilBatch(app, body.id, { counts: { delivered: 4 } });
    for (const [index, text] of ['YES', 'no', 'Maybe'].entries()) await textFrom(app, phones[index], text);
    return [body, await rowsOf(app, body), phones];
  }

  it("is counted, listed by appointment and exported, and its reply has the row's variables", async () => {
    const [batch, rows, phones] = await diary();
    expect(batch.warnings).toContainEqual(expect.objectContaining({ code: 'reply_without_value', count: 1 }));
    const answers = { confirmed: 1, declined: 1, unclear: 1, silent: 1 };
    await untilBatch(app, batch.id, { answers, replied: 3 });
    expect(await repliesTo(phones[0])).toEqual(['See you, Ann.']);
    expect(await app.all('/messages', { batchId: batch.id, answer: 'silent' })).toMatchObject([
      { id: rows[3].id },
    ]);

    const list = await app.all(`/batches/${batch.id}/answers`, { limit: 3 });
    expect(list.map(({ input, replyText }) => [input.Name, replyText])).toEqual([
      ['', null],
      ['Cy', 'Maybe'],
      ['=Bo', 'no'],
      ['Ann', 'YES'],
    ]);
    const { body } = await app
      .get(`/batches/${batch.id}/answers`)
      .query({ answer: 'declined', since: inHours(7.5) });
    expect(body).toMatchObject({ data: [{ to: phones[1] }], answers: { ...answers, unclear: 0, silent: 0 } });
    await app.get(`/batches/${batch.id}/answers?answer=confirm`).expect(400);

    const { text } = await app.get(`/batches/${batch.id}/export?includeInput=true`).expect(200);
    const [header, ...lines] = text
      .trim()
      .split('\r\n')
      .map((line) => line.split(','));
    expect(lines.map((cells) => cells[header.indexOf('answer')])).toEqual([
      'confirmed',
      'declined',
      'unclear',
      'silent',
    ]);
  });

  it('is asked again of the silent, whose answer then shows on both texts', async () => {
    const [batch, rows, phones] = await diary();
    const { body } = await app
      .post('/batches', { copyOf: batch.id, answer: 'silent', text: 'Still coming?' })
      .expect(202);
    await untilBatch(app, body.id, { total: 1, counts: { delivered: 1 }, answers: { silent: 1 } });
    expect(await rowsOf(app, body)).toMatchObject([{ to: phones[3], expiresAt: rows[3].expiresAt }]);
    expect(body.warnings.map(({ code }) => code)).not.toContain('unused_send_time');
    const { body: colleagues } = await app
      .post('/batches', { copyOf: batch.id, answer: 'silent' })
      .expect(202);
    await untilBatch(app, colleagues.id, { total: 1, counts: { canceled: 1 } });
    await textFrom(app, phones[3], 'yes');
    await untilBatch(app, batch.id, { answers: { confirmed: 2, silent: 0 } });
    await untilBatch(app, body.id, { answers: { confirmed: 1, silent: 0 } });

    const thanks = await app.post('/batches', {
      copyOf: batch.id,
      answer: 'confirmed',
      text: 'Bring your card.',
    });
    expect(thanks.body).toMatchObject({ total: 2, question: null });
  });

  it('is not asked again of someone who answers meanwhile', async () => {
    const [batch, , phones] = await diary();
    const { body } = await app
      .post('/batches', { copyOf: batch.id, answer: 'silent', sendAt: inHours(1) })
      .expect(202);
    await textFrom(app, phones[3], 'no');
    await app.patch(`/batches/${body.id}`, { sendAt: null }).expect(200);
    await untilBatch(app, body.id, { counts: { canceled: 1 } });
    const [row] = await rowsOf(app, body);
    expect((await app.message(row.id)).timeline.at(-1)).toMatchObject({
      status: 'canceled',
      reason: 'answered',
    });
    expect(timesTexted(app, [phones[3]])).toEqual([1]);
  });

  it('closes at the appointment', async () => {
    const [, [row]] = await askAll([{ to: newPhone(), sendAt: inHours(3) }], { sendBefore: 'P1D' });
    await app.sql(`UPDATE messages SET row_time = now(), expires_at = now() WHERE id = $1`, [row.id]);
    await textFrom(app, row.to, 'YES');
    expect(await answerTo(app, row)).toBeUndefined();
  });

  it('goes with a retry of the batch or of one row', async () => {
    app.plivo.script = () => ({ receipts: ['undelivered'] });
    const recipients = ['Ann', 'Bo'].map((name) => ({ to: newPhone(), variables: { name } }));
    const batch = await createBatch(app, recipients, {
      question: withReplies('Thanks, {{name}}.'),
      provider: 'plivo',
    });
    await untilBatch(app, batch.id, { counts: { undelivered: 2 }, answers: { silent: 0 } });
    app.plivo.script = undefined;
    const [first] = await rowsOf(app, batch);
    await app.untilStatus((await app.post(`/messages/${first.id}/retry`).expect(202)).body.id, 'delivered');
    await untilBatch(app, (await app.post(`/batches/${batch.id}/retry`).expect(202)).body.id, {
      counts: { delivered: 1 },
    });
    for (const { to, variables } of recipients) {
      await textFrom(app, to, 'yes');
      expect(await repliesTo(to)).toEqual([`Thanks, ${variables.name}.`]);
    }
    await untilBatch(app, batch.id, { answers: { confirmed: 2, silent: 0 } });
  });

  it('needs a column for each variable of a reply', async () => {
    const { body } = await upload(app, `Phone\n${newPhone()}`, {
      question: JSON.stringify(withReplies('{{room}}')),
    }).expect(400);
    expect(body.detail).toContain('room');
    await afterAnotherBatch(app);
  });
});

it("comes with a template, and a schedule's closes when the next run is due", async () => {
  const question = withReplies('Thanks, {{name|there}}.');
  const { body: template } = await app
    .post('/templates', { name: 'Ask', text: 'Coming?', question })
    .expect(201);
  expect(template.variables).toEqual(['name']);
  const single = await app.send({ text: undefined, templateId: template.id });
  expect(single.question.options[0].reply).toBe('Thanks, there.');

  const fields = { to: newPhone(), templateId: template.id, cron: '0 9 * * *', timeZone: 'UTC' };
  const { body: schedule } = await app.post('/schedules', fields).expect(201);
  await app.sql(`UPDATE schedules SET next_run_at = now() WHERE id = $1`, [schedule.id]);
  const run = await until(async () => (await app.all('/batches', { scheduleId: schedule.id }))[0]);
  expect(run.question).toMatchObject({
    closesAt: schedule.nextRuns[0],
    options: [{ name: 'confirmed' }, {}],
  });

  for (const path of [`/templates/${template.id}`, `/schedules/${schedule.id}`])
    expect((await app.patch(path, { question: null }).expect(200)).body.question).toBeNull();
});
