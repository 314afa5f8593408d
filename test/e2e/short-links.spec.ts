import fc from 'fast-check';
import { shortenLinks } from '../../src/messaging/short-links.js';
import { assertReadOrRefused, damagedText } from '../support/bad-input.js';
import { createBatch, newPhones, untilBatch } from '../support/batches.js';
import { newPhone } from '../support/client.js';
import { inHours, rowsOf } from '../support/questions.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';

const app = useStack({ env: { LINK_URL: 'https://s.example' } });

const SAFARI =
  'Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1';
const LONG = `https://shop.example/sale?${'utm=x&'.repeat(30)}end=1`;
const SHORT = /https:\/\/s\.example(\/l\/\w{11})\b/;
const pathIn = (text: string) => SHORT.exec(text)![1];
const click = ({ text }: any, agent = SAFARI) => app.http.get(pathIn(text)).set('user-agent', agent);
const sent = async (text: string) =>
  app.untilStatus((await app.send({ text, shortenLinks: true })).id, 'delivered');

it('sends the short text that the preview counted, and leads only to the stored address', async () => {
  const text = `Sale (${LONG}), today.`;
  const { body: preview } = await app.post('/messages/preview', { text, shortenLinks: true }).expect(200);
  const message = await sent(text);
  expect(message).toMatchObject({
    text: expect.stringMatching(/^Sale \(https:\S+\), today\.$/),
    segments: 1,
    clicks: 0,
  });
  expect([preview.segments, preview.text.length, app.receivedBy(message.to)[0].text]).toEqual([
    1,
    message.text.length,
    message.text,
  ]);

  await app.http
    .get(`${pathIn(message.text)}?url=https://other.example`)
    .set('user-agent', SAFARI)
    .expect(302)
    .expect('location', LONG);
  for (const path of [pathIn(preview.text), '/l/x', '/l/%00']) await app.http.get(path).expect(404);
  expect((await app.message(message.id)).clicks).toBe(1);
  await until(async () =>
    (await app.all('/events', { type: 'link.clicked' })).some(
      ({ data }) => data.to === message.to && data.url === LONG,
    ),
  );
  expect((await app.send({ text })).clicks).toBeNull();
});

it('counts no preview, scanner or look at a text that waits', async () => {
  const message = await sent('See https://shop.example/größe');
  const agents = [
    'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_11_1) AppleWebKit/601.2.4 (KHTML, like Gecko) Version/9.0.1 Safari/601.2.4 facebookexternalhit/1.1 Facebot Twitterbot/1.0',
    'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/56.0.2924.87 Safari/537.36 Google-PageRenderer Google (+https://developers.google.com/+/web/snippet/)',
    'WhatsApp/2.23.20.0',
    'curl/8.5.0',
    '',
  ];
  for (const agent of agents)
    await click(message, agent).expect(302).expect('location', 'https://shop.example/gr%C3%B6%C3%9Fe');
  await click(message).set('sec-purpose', 'prefetch').expect(302);
  await app.http.head(pathIn(message.text)).set('user-agent', SAFARI).expect(302);
  const waiting = await app.send({ text: LONG, shortenLinks: true, sendAt: inHours(1) });
  await click(waiting).expect(302);
  const canceled = await app.send({ text: LONG, shortenLinks: true, sendAt: inHours(1) });
  await app.post(`/messages/${canceled.id}/cancel`).expect(200);
  await click(canceled).expect(302);
  for (const { id } of [message, waiting, canceled]) expect((await app.message(id)).clicks).toBe(0);

  const { body } = await app
    .patch(`/messages/${waiting.id}`, { text: 'https://shop.example/new' })
    .expect(200);
  await click(body).expect('location', 'https://shop.example/new');
});

it('gives each recipient a link, counts people, and can text those who did or did not click', async () => {
  const phones = newPhones(3);
  const recipients = [...phones, phones[0]].map((to) => ({ to, variables: { page: to.slice(-3) } }));
  const fields = { text: `Hi ${LONG}&p={{page}}`, shortenLinks: true };
  const { body: dry } = await app.post('/batches', { ...fields, recipients, dryRun: true }).expect(200);
  expect(dry).toMatchObject({
    segments: 3,
    duplicates: 1,
    warnings: [],
    sample: phones.map(() => ({ text: expect.stringMatching(SHORT) })),
  });
  const batch = await createBatch(app, recipients, { ...fields, digest: dry.digest });
  await untilBatch(app, batch.id, { counts: { delivered: 3 }, clicked: 0 });
  const rows = await rowsOf(app, batch);
  expect(new Set(rows.map(({ text }) => text)).size).toBe(3);
  for (let times = 0; times < 2; times++)
    await click(rows[0]).expect('location', `${LONG}&p=${phones[0].slice(-3)}`);

  await untilBatch(app, batch.id, { clicked: 1 });
  expect(await app.all('/messages', { batchId: batch.id, clicked: true })).toMatchObject([
    { to: phones[0], clicks: 2 },
  ]);
  expect(await app.all('/messages', { batchId: batch.id, clicked: false })).toHaveLength(2);
  expect((await app.get(`/batches/${batch.id}/export?clicked=true`)).text).toMatch(/,clicks\r\n.*,2\r\n$/);
  for (const [clicked, expected] of [
    [true, phones.slice(0, 1)],
    [false, phones.slice(1)],
  ] as const) {
    const copy = await rowsOf(
      app,
      (await app.post('/batches', { copyOf: batch.id, clicked }).expect(202)).body,
    );
    expect(copy.map(({ to, clicks }) => [to, clicks])).toEqual(expected.map((to) => [to, 0]));
  }
});

it('counts someone whom only a retry reached', async () => {
  app.plivo.script = () => ({ receipts: ['undelivered'] });
  const batch = await createBatch(app, [newPhone()], { text: LONG, shortenLinks: true });
  await untilBatch(app, batch.id, { counts: { undelivered: 1 } });
  app.plivo.script = () => undefined;
  const rows = (clicked: boolean) => app.all('/messages', { batchId: batch.id, clicked });
  expect(await rows(false)).toEqual([]);
  const { body: retry } = await app.post(`/messages/${(await rowsOf(app, batch))[0].id}/retry`);
  await app.untilStatus(retry.id, 'delivered');
  expect(await rows(false)).toHaveLength(1);
  await click(retry);
  expect(await rows(true)).toHaveLength(1);
});

it('warns of a text that is waiting already, although its link differs', async () => {
  const fields = { recipients: [newPhone()], text: LONG, shortenLinks: true };
  await app.post('/batches', { ...fields, sendAt: inHours(3) }).expect(202);
  const { body } = await app.post('/batches', { ...fields, sendAt: inHours(3.1), dryRun: true });
  expect(body.warnings).toMatchObject([{ code: 'already_waiting' }]);
});

it('leaves alone a link that it would cut, and reads a token with more after it', async () => {
  for (const text of ['https://u:p@x.example/a', 'https://x.example/?q=(1', 'https://x.example/a??b'])
    expect(shortenLinks(text, 'https://s.example').text).toBe(text);
  const { text } = await sent('https://x.example/a');
  await app.http.get(`${pathIn(text)}-now`).expect('location', 'https://x.example/a');
});

it('shortens an edited text, and leaves an unchanged row of a series alone', async () => {
  const fields = { text: LONG, shortenLinks: true, series: 'sale', sendAt: inHours(3) };
  const recipients = [newPhone()];
  const batch = await createBatch(app, recipients, fields);
  expect((await createBatch(app, recipients, { ...fields, mediaUrls: [] })).changes).toMatchObject({
    unchanged: 1,
  });
  const [before] = await rowsOf(app, batch);
  await app.patch(`/batches/${batch.id}`, { sendAt: inHours(4) }).expect(200);
  expect((await rowsOf(app, batch))[0].text).toBe(before.text);
  await app.patch(`/batches/${batch.id}`, { text: 'Now https://shop.example/other' }).expect(200);
  await click((await rowsOf(app, batch))[0]).expect('location', 'https://shop.example/other');
});

it('keeps a link working after erasure, without its person', async () => {
  const to = newPhone();
  const text = `${LONG}&a=${to.slice(1)}&b=${to.slice(2)}`;
  const message = await app.untilStatus((await app.send({ to, text, shortenLinks: true })).id, 'delivered');
  await app.delete(`/contacts/${to}`).expect(200);
  await click(message).expect(302).expect('location', `${LONG}&a=&b=`);
  expect((await app.message(message.id)).clicks).toBe(0);
});

it('leads a damaged link to its own address, or nowhere', async () => {
  const token = pathIn((await sent(LONG)).text).slice('/l/'.length);
  await assertReadOrRefused(damagedText(`${token}).`), {
    async read(path) {
      const { status, headers } = await app.http.get(`/l/${encodeURIComponent(path.toWellFormed())}`);
      expect([302, 404, 414]).toContain(status);
      return headers.location;
    },
    check: (location, path) => expect([location, path.startsWith(token)]).toEqual([LONG, true]),
    numRuns: 25,
  });
});

it('changes nothing in a text but its http and https links', () => {
  const parts = fc.constantFrom(
    'https://a.example/x',
    'http://b.example?q=(1)',
    'ftp://c.example',
    'www.d.example',
    'javascript:alert(1)',
    'https://',
    ' ',
    '.',
    '\n',
    '(',
    ')',
    'é',
    '$&',
  );
  const property = fc.property(fc.array(parts, { maxLength: 8 }), (pieces) => {
    const { text, links } = shortenLinks(pieces.join(''), 'https://s.example');
    expect(links.filter(({ url }) => !/^https?:$/.test(new URL(url).protocol))).toEqual([]);
    expect(
      links.reduce(
        (whole, { token, url }) => whole.replaceAll(`https://s.example/l/${token}`, () => url),
        text,
      ),
    ).toBe(pieces.join(''));
  });
  fc.assert(property, { seed: 31, numRuns: 500 });
});
