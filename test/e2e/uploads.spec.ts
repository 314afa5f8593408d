import { mkdtempSync, rmSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { firstIdAt } from '../../src/database/ids.js';
import { SERVED_TYPES } from '../../src/media/file-types.js';
import { newApp } from '../support/apps.js';
import { assertReadOrRefused, damagedBytes } from '../support/bad-input.js';
import { API_KEY, newPhone } from '../support/client.js';
import { createDatabase } from '../support/database.js';
import { created, FAR_FUTURE, untilBatch } from '../support/every-row.js';
import { fetchUpload, PNG, pngOfSize, postFile, uploadPicture } from '../support/pictures.js';
import { runProgram } from '../support/program.js';
import { PUBLIC_URL, useStack, withStack } from '../support/stack.js';
import { until } from '../support/until.js';

const MAX_BYTES = 5 * 1024 * 1024;
const YEARLY = { cron: '0 9 1 1 *', timeZone: 'UTC' };

const app = useStack();
const statusOf = async (url: string) => (await fetchUpload(app, url, 'HEAD')).status;
const bytesOf = async (answer: Response) => Buffer.from(await answer.arrayBuffer());

describe('uploading', () => {
  it('gives a URL that a message takes to the provider, and that needs no credentials', async () => {
    const { body } = await postFile(app, PNG, 'page.html').expect(201);
    expect(body).toMatchObject({ type: 'image/png', size: PNG.length });
    expect(body.url).toMatch(new RegExp(`^${PUBLIC_URL}/m/[0-9a-f]{32}\\.png$`));
    const { id, to } = await app.send({ mediaUrls: [body.url] });
    await app.untilStatus(id, 'delivered');
    expect(app.receivedBy(to)).toMatchObject([{ mediaUrls: [body.url] }]);

    for (const method of ['GET', 'HEAD']) {
      const answer = await fetchUpload(app, body.url, method);
      expect(Object.fromEntries(answer.headers)).toMatchObject({
        'content-type': 'image/png',
        'content-length': String(PNG.length),
        'x-content-type-options': 'nosniff',
      });
      expect(await bytesOf(answer)).toEqual(method === 'GET' ? PNG : Buffer.alloc(0));
    }
    expect(await statusOf(body.url.replace('.png', '.html'))).toBe(404);
    expect(await statusOf(`${PUBLIC_URL}/m/${'0'.repeat(32)}.png`)).toBe(404);
    expect(await statusOf(`${PUBLIC_URL}/m/%00.png`)).toBe(404);
  });

  it.each([
    ['image/jpeg', 'inline', '\xff\xd8\xff\xe0\x00\x10JFIF\x00'],
    ['image/gif', 'inline', 'GIF89a\x01\x00\x01\x00'],
    ['audio/mp4', 'attachment', '\x00\x00\x00\x18ftypM4A \x00\x00\x00\x00M4A mp42'],
    ['application/pdf', 'attachment', '%PDF-1.4\n%%EOF\n'],
    ['text/vcard', 'attachment', 'BEGIN:VCARD\r\nVERSION:3.0\r\nFN:Shop\r\nEND:VCARD\r\n'],
  ])('serves %s as %s', async (type, disposition, content) => {
    const { headers } = await fetchUpload(app, await uploadPicture(app, Buffer.from(content, 'latin1')));
    expect(headers.get('content-type')).toBe(type);
    expect(headers.get('content-disposition')).toContain(disposition);
  });

  it.each([
    ['SVG', '<svg xmlns="http://www.w3.org/2000/svg"></svg>'],
    ['XML', '<?xml version="1.0"?><svg></svg>'],
    ['HTML', '<!doctype html><p>Hello'],
    ['a ZIP file that is cut short', 'PK\x03\x04\x14\x00'],
    ['an empty file', ''],
  ])('refuses %s, whatever its name', async (_, content) => {
    const { body } = await postFile(app, Buffer.from(content, 'latin1')).expect(400);
    expect(body.errors).toMatchObject([{ field: 'file' }]);
  });

  it('takes a damaged file or form as a type that is safe to serve, or refuses it', () => {
    const starts = [
      'ID3\x03\0\0\0\0\0\x01\0\xff\xfb\x90\0',
      '\0\0\0\x18ftypmp42\0\0\0\0',
      'PK\x03\x04\x14\0\0\0',
      '<?xml ?><svg/>',
    ];
    const formOf = (file: Buffer) =>
      Buffer.concat([
        Buffer.from('--x\r\nContent-Disposition: form-data; name="file"\r\n\r\n'),
        file,
        Buffer.from('\r\n--x--\r\n'),
      ]);
    const files = damagedBytes(PNG, ...starts.map((start) => Buffer.from(start, 'latin1')));
    return assertReadOrRefused(fc.oneof(files.map(formOf), damagedBytes(formOf(PNG))), {
      async read(form) {
        const { status, body } = await app.post('/media').type('multipart/form-data; boundary=x').send(form);
        expect([201, 400]).toContain(status);
        return status === 201 ? body : undefined;
      },
      check: ({ type }) => expect(SERVED_TYPES.slice(1)).toContain(type),
      numRuns: 40,
    });
  });

  it('says what is wrong with a request that is not a form of one file', async () => {
    const details = async (call: ReturnType<typeof postFile>) => (await call.expect(400)).body.detail;
    expect(await details(app.post('/media').type('image/png').send(PNG))).toContain('multipart form');
    expect(await details(app.post('/media').attach('photo', PNG, 'a.png'))).toContain('only "file"');
    expect(await details(postFile(app, PNG).attach('file', PNG, 'b.png'))).toContain('more than once');
    const cutShort = '--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nGIF89a';
    expect(await details(app.post('/media', cutShort).type('multipart/form-data; boundary=x'))).toContain(
      'not a complete',
    );
  });

  it('takes 5 MB and no more, and refuses a larger length before the body is sent', async () => {
    const largest = pngOfSize(MAX_BYTES);
    const url = await uploadPicture(app, largest);
    const copies = await Promise.all([1, 2, 3].map(async () => bytesOf(await fetchUpload(app, url))));
    expect(copies.every((copy) => copy.equals(largest))).toBe(true);
    await postFile(app, pngOfSize(MAX_BYTES + 1)).expect(413);

    const type = 'multipart/form-data; boundary=x';
    const headers = { 'x-api-key': API_KEY, 'content-type': type, 'content-length': 10 * MAX_BYTES };
    const call = request(`${app.url}/api/v1/media`, { method: 'POST', headers });
    const answer = await new Promise<IncomingMessage>((resolve) => call.on('response', resolve).write('--x'));
    call.on('error', () => undefined).destroy();
    expect(answer.statusCode).toBe(413);
  });

  it("stores a repeated request once, as its app's", async () => {
    const shop = await newApp(app);
    const post = (content: Buffer) => postFile(shop.api, content).set('Idempotency-Key', 'logo');
    const { body } = await post(PNG).expect(201);
    await post(PNG).expect(201, body);
    await post(pngOfSize(100)).expect(409);
    expect(await app.sql('SELECT id FROM uploads WHERE app_id = $1', [shop.id])).toEqual([{ id: body.id }]);
  });

  it('does not count fetches against the rate limit', () =>
    withStack({ env: { THROTTLE_LIMIT: '3' } }, async (stack) => {
      await stack.start();
      const url = await uploadPicture(stack);
      for (let fetches = 0; fetches < 10; fetches++) expect((await fetchUpload(stack, url)).status).toBe(200);
    }));
});

it('erases the pictures that only the person was sent, also from the cache', async () => {
  const [person, other] = [newPhone(), newPhone()];
  const urls = await Promise.all([1, 2, 3, 4, 5].map(() => uploadPicture(app)));
  const [own, ownBatch, shared, sharedBatch, automatic] = urls;
  await app.send({ to: person, mediaUrls: [own, shared, automatic] });
  await app.send({ to: other, mediaUrls: [shared] });
  await created(app, '/auto-replies', { keywords: ['map'], text: 'Here', mediaUrls: [automatic] });
  const later = { text: 'Hello', sendAt: FAR_FUTURE };
  await created(app, '/batches', { ...later, recipients: [person], mediaUrls: [ownBatch] });
  await created(app, '/batches', { ...later, recipients: [person, other], mediaUrls: [sharedBatch] });
  expect(await statusOf(own)).toBe(200);

  expect((await app.delete(`/contacts/${person}`).expect(200)).body.erased.uploads).toBe(2);
  expect(await Promise.all(urls.map(statusOf))).toEqual([404, 404, 200, 200, 200]);
  await app.delete(`/contacts/${other}`).expect(200);
  expect(await Promise.all(urls.map(statusOf))).toEqual([404, 404, 404, 404, 200]);
});

it('deletes old pictures with their messages, and keeps those that are still named', () =>
  withStack({}, async (stack) => {
    await stack.start();
    const urls = await Promise.all([1, 2, 3, 4, 5, 6, 7].map(() => uploadPicture(stack)));
    const [, sentLongAgo, sentToday, waiting, inBatch, inSchedule, inRule] = urls;
    const old = await stack.send({ mediaUrls: [sentLongAgo] });
    await stack.untilStatus(old.id, 'delivered');
    await stack.untilStatus((await stack.send({ mediaUrls: [sentToday] })).id, 'delivered');
    const text = 'Hello';
    // PUBLIC_URL may have been another when the message was made.
    await stack.send({
      mediaUrls: [waiting.replace(PUBLIC_URL, 'https://example.org/sms')],
      sendAt: FAR_FUTURE,
    });
    const batch = { text, recipients: [newPhone()], mediaUrls: [inBatch], sendAt: FAR_FUTURE };
    await untilBatch(stack, (await created(stack, '/batches', batch)).id, { scheduled: 1 });
    await created(stack, '/schedules', { ...YEARLY, text, to: newPhone(), mediaUrls: [inSchedule] });
    await created(stack, '/auto-replies', { keywords: ['map'], text, mediaUrls: [inRule] });

    const longAgo = new Date(Date.now() - 40 * 86_400_000);
    const agedId = `(left('${firstIdAt(longAgo)}', 14) || right(id::text, 22))::uuid`;
    await stack.sql(`UPDATE uploads SET id = ${agedId}`);
    await stack.sql(`UPDATE messages SET id = ${agedId}, updated_at = $2 WHERE id = $1`, [old.id, longAgo]);
    urls.push(await uploadPicture(stack));
    await stack.server.program.signal('SIGTERM');
    const { program } = await stack.start({ RETENTION_DAYS: '30' });
    await until(() => program.stdout.includes('Retention has deleted'));

    const answers = await Promise.all(urls.map((url) => fetchUpload(stack, url, 'HEAD')));
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 200, 200, 200, 200, 200, 200]);
  }));

it('keeps pictures through a dump and a restore', () =>
  withStack({}, async (restored) => {
    const pictures = [pngOfSize(MAX_BYTES), PNG];
    const urls = await Promise.all(pictures.map((picture) => uploadPicture(app, picture)));
    await restored.database.drop();
    restored.database = await createDatabase({ migrated: false });
    const folder = mkdtempSync(join(tmpdir(), 'textgate-uploads-'));
    try {
      const file = join(folder, 'backup.sql');
      expect(await runProgram(['db', 'dump', file], app.env)).toMatchObject({ code: 0 });
      expect(await runProgram(['db', 'restore', file], restored.env)).toMatchObject({ code: 0 });
    } finally {
      rmSync(folder, { recursive: true });
    }
    await restored.start();
    for (const [index, url] of urls.entries())
      expect((await bytesOf(await fetchUpload(restored, url))).equals(pictures[index])).toBe(true);
  }));
