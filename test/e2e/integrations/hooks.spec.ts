import { execFile, spawn } from 'node:child_process';
import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Webhook } from 'standardwebhooks';
import request from 'supertest';
import { newApp } from '../../support/apps.js';
import { assertReadOrRefused, damagedBytes } from '../../support/bad-input.js';
import { newPhones } from '../../support/batches.js';
import { newPhone } from '../../support/client.js';
import { describeWith } from '../../support/hosting.js';
import { newIntegration, type TestIntegration } from '../../support/integrations.js';
import { useStack } from '../../support/stack.js';
import { readTables, tablesWith } from '../../support/tables.js';
import { until } from '../../support/until.js';

const app = useStack();
const post = (path: string) => request(app.url).post(path);
const textsTo = async (to: string) => (await app.all('/messages', { to })).map(({ text }) => text).reverse();
const onPhone = async (phone: string) => (await until(() => app.receivedBy(phone)[0])).text;
const outcomesOf = async ({ calls }: TestIntegration) =>
  (await calls()).map(({ outcome }) => outcome).reverse();

describe('any webhook', () => {
  it('makes one text of a damaged multipart form, or refuses it and makes none', async () => {
    const { path } = await newIntegration(app, 'webhook');
    const part = (name: string, value: string) =>
      Buffer.from(`--x\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n--x--\r\n`);
    const words = 'The pump in the cellar has stopped, and the water is rising.';
    await assertReadOrRefused(damagedBytes(part('text', words), part('data', `{"msg":"${words}"}`)), {
      async read(form) {
        const to = newPhone();
        const { status } = await post(`${path}?to=${to}`).type('multipart/form-data; boundary=x').send(form);
        const texts = await textsTo(to);
        expect([
          [200, 1],
          [400, 0],
        ]).toContainEqual([status, texts.length]);
        return texts;
      },
      check: ([text]) => expect(text).not.toContain('Content-Disposition'),
      numRuns: 40,
    });
  });

  it('finds the text and the recipients in a query, a form or JSON, and ignores the rest', async () => {
    const clinic = await newApp(app);
    const { path, id } = await newIntegration(app, 'webhook', { appId: clinic.id });
    const [a, b, c, d, e] = newPhones(5);
    await request(app.url).head(`${path}?to=${a}&text=Never`).expect(200);
    await request(app.url).get(`${path}?to=${a}&MSG=Gr%C3%BC%C3%9Fe+%7B%7Bto%7D%7D&colour=red`).expect(200);
    await post(path)
      .type('form')
      .send({ phone: `${b},${c}`, message: 'Form' })
      .expect(200);
    await post(path)
      .type('text')
      .send(JSON.stringify({ recipients: [d, d.slice(1)], Body: 'JSON', monitor: null }))
      .expect(200);
    const { body } = await post(`${path}?to=${e}`).field('data', '{"msg":"Multipart"}').expect(200);
    expect(await Promise.all([a, b, c, d, e].map(textsTo))).toEqual([
      ['Grüße {{to}}'],
      ['Form'],
      ['Form'],
      ['JSON'],
      ['Multipart'],
    ]);
    expect(await clinic.api.message(body.id)).toMatchObject({
      appId: clinic.id,
      createdBy: { kind: 'integration', id },
    });
  });

  it('keeps to fixed recipients, opt-outs and its length, and sends a repeated key once', async () => {
    const [onCall, stopped, other] = newPhones(3);
    await app.post('/opt-outs', { phone: stopped });
    const hook = await newIntegration(app, 'webhook', {
      to: [onCall, stopped],
      text: '{{host}}: {{text}}',
      maxSegments: 1,
    });
    const send = () =>
      post(hook.path)
        .set('idempotency-key', 'one')
        .send({ to: other, host: 'db1', text: 'x'.repeat(300) });
    const [first, second] = await Promise.all([send().expect(200), send().expect(200)]);
    expect(second.body).toEqual(first.body);
    expect(await onPhone(onCall)).toBe(`db1: ${'x'.repeat(152)}...`);
    await app.untilStatus(first.body.messageIds[1], 'suppressed');
    expect([(await textsTo(onCall)).length, await textsTo(other)]).toEqual([1, []]);
    expect((await outcomesOf(hook)).sort()).toEqual(['accepted', 'repeat']);
  });

  it('takes its secret three ways and nowhere else, and says why it refused a call', async () => {
    const hook = await newIntegration(app, 'webhook');
    const [, bare, secret] = /^(.*)\/(\w+)$/.exec(hook.path)!;
    const body = { to: newPhone(), text: 'Hi' };
    await post(bare).auth(secret, { type: 'bearer' }).send(body).expect(200);
    await post(bare).auth('anyone', secret).send(body).expect(200);
    // The body is too large, and is never looked at.
    await post(`${bare}/wrong`)
      .send({ text: 'x'.repeat(2_000_000) })
      .expect(401);
    await post(hook.path.replace('webhook', 'alertmanager')).send(body).expect(401);
    await app.as(secret).post('/messages', body).expect(401);
    await post(hook.path)
      .send({ to: [body.to, '+1202555'], text: 'Neither' })
      .expect(400);
    await post(hook.path).send({ to: body.to }).expect(400);
    expect((await hook.calls()).map(({ reason }) => reason)).toEqual([
      ...['text is required', 'to is', 'secret is missing or wrong'].map((words) =>
        expect.stringContaining(words),
      ),
      ...[null, null],
    ]);

    const { setup } = (await app.post(`/integrations/${hook.id}/rotate`).expect(200)).body;
    await post(hook.path).send(body).expect(401);
    await post(new URL(setup.url).pathname).send(body).expect(200);
    expect(await textsTo(body.to)).toEqual(['Hi', 'Hi', 'Hi']);
    const secrets = new RegExp(`${secret}|${setup.url.split('/').at(-1)}`);
    expect(tablesWith(await readTables(app.database.url), secrets)).toEqual([]);
    expect(app.server.program.stdout + (await app.get('/integrations')).text).not.toMatch(secrets);
    await app.delete(`/integrations/${hook.id}`).expect(204);
    await post(new URL(setup.url).pathname).send(body).expect(401);
  });

  it.each([
    [{ type: 'alertmanager' }, 'to'],
    [{ type: 'webhook', to: ['555'] }, 'to[0]'],
    [{ type: 'webhook', listId: randomUUID() }, 'listId'],
    [{ type: 'webhook', text: 'Hi {{name' }, 'text'],
    [{ type: 'supabase', text: 'No code here' }, 'text'],
    [{ type: 'supabase', to: '+12025550145' }, 'to'],
  ])('is not made from %j', async (fields, field) => {
    expect(
      (await app.post('/integrations', { name: 'Bad', ...fields }).expect(400)).body.errors,
    ).toMatchObject([{ field }]);
  });

  describeWith(['apprise'], 'Apprise', () => {
    it('sends with no template', async () => {
      const to = newPhone();
      const { path } = await newIntegration(app, 'webhook', { to });
      await promisify(execFile)('apprise', [
        '-b',
        'The backup has ended',
        app.url.replace('http', 'json') + path,
      ]);
      expect(await onPhone(to)).toBe('The backup has ended');
    });
  });
});

describe('Alertmanager', () => {
  const alert = (name: string, fields: object = {}) => ({
    ...{ status: 'firing', fingerprint: name, startsAt: '2027-01-02T08:00:00Z' },
    ...{
      labels: { alertname: 'DiskFull', instance: name },
      annotations: { summary: '🔥 “Łódź” is 95% full' },
      ...fields,
    },
  });
  const group = (...alerts: object[]) => ({ version: '4', groupKey: '{}:{}', status: 'firing', alerts });

  it('words a group in GSM, sends it once from two members, and again as a reminder', async () => {
    const to = newPhone();
    const hook = await newIntegration(app, 'alertmanager', { to });
    const [a, b, ended] = [alert('a'), alert('b'), alert('c', { status: 'resolved' })];
    await Promise.all(
      [group(a, b, ended), group(ended, b, { ...a, endsAt: 'later' })].map((body) =>
        post(hook.path).send(body).expect(200),
      ),
    );
    expect(await app.all('/messages', { to })).toMatchObject([
      { text: '[FIRING] DiskFull (2 alerts): "Lodz" is 95% full', encoding: 'gsm7' },
    ]);
    await app.sql(`UPDATE integration_repeats SET until = until - interval '61 seconds'`);
    await post(hook.path)
      .send(group(a, b, ended))
      .expect(200);

    await app
      .patch(`/integrations/${hook.id}`, { text: '{{instance}} is {{status}}, ask {{team}}' })
      .expect(200);
    await post(hook.path)
      .send(group(alert('d', { labels: { instance: 'd', team: 'ops' } })))
      .expect(200);
    await post(hook.path)
      .send(group(alert('e', { annotations: {} })))
      .expect(200);
    expect((await textsTo(to)).slice(1)).toEqual([
      expect.stringContaining('2 alerts'),
      'd is FIRING, ask ops',
      '[FIRING] DiskFull',
    ]);
  });

  it('holds a storm at its limit, says so once to each on its list, and follows that list', async () => {
    const [first, second] = newPhones(2);
    const { id: listId } = (await app.post('/lists', { name: 'On call' }).expect(201)).body;
    await app.put(`/contacts/${first}`, { listIds: [listId] });
    const hook = await newIntegration(app, 'alertmanager', { listId, hourlyLimit: 2 });
    const storm = await Promise.all([...'abcdef'].map((name) => post(hook.path).send(group(alert(name)))));
    expect(storm.map(({ status }) => status).sort()).toEqual([200, 200, 429, 429, 429, 429]);
    expect((await textsTo(first)).map((text) => text.includes('held back')).sort()).toEqual([
      false,
      false,
      true,
    ]);
    expect((await outcomesOf(hook)).filter((outcome) => outcome === 'held')).toHaveLength(4);

    await app.sql(`UPDATE integrations SET hour_began_at = now() - interval '61 minutes'`);
    await app.put(`/contacts/${first}`, { listIds: [] });
    await app.put(`/contacts/${second}`, { listIds: [listId] });
    const held = [...'abcdef'][storm.findIndex(({ status }) => status === 429)];
    await post(hook.path)
      .send(group(alert(held)))
      .expect(200);
    expect([(await textsTo(first)).length, (await textsTo(second)).length]).toEqual([3, 1]);
  });

  describeWith(['prometheus-alertmanager'], 'the real program', () => {
    it('reports an alert and its end', async () => {
      const to = newPhone();
      const { path } = await newIntegration(app, 'alertmanager', { to });
      const folder = mkdtempSync(join(tmpdir(), 'alertmanager-'));
      const route = { receiver: 'sms', group_wait: '0s', group_interval: '1s' };
      writeFileSync(
        join(folder, 'config.yml'),
        JSON.stringify({ route, receivers: [{ name: 'sms', webhook_configs: [{ url: app.url + path }] }] }),
      );
      const flags = {
        'config.file': join(folder, 'config.yml'),
        'storage.path': folder,
        'web.listen-address': '127.0.0.1:0',
        'cluster.listen-address': '',
      };
      const child = spawn(
        'prometheus-alertmanager',
        Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
      );
      const exited = once(child, 'exit');
      let log = '';
      child.stderr.on('data', (chunk) => (log += chunk));
      try {
        const [, address] = await until(() => /Listening on" address=(\S+)/.exec(log));
        const fire = (fields: object) =>
          request(`http://${address}`)
            .post('/api/v2/alerts')
            .send([{ labels: { alertname: 'Down' }, annotations: { summary: 'No answer' }, ...fields }])
            .expect(200);
        await fire({});
        await onPhone(to);
        await fire({ endsAt: new Date() });
        await until(() => app.receivedBy(to).length === 2);
        expect(await textsTo(to)).toEqual(['[FIRING] Down: No answer', '[RESOLVED] Down: No answer']);
      } finally {
        child.kill('SIGKILL');
        await exited;
        rmSync(folder, { recursive: true });
      }
    });
  });
});

describe('login systems', () => {
  type Send = (hook: TestIntegration, phone: string, code: string, secret?: string) => request.Test;
  const ZITADEL_KEY = 'made-by-zitadel';
  const SYSTEMS: Record<string, Send> = {
    supabase({ path, setup }, phone, otp, secret = setup.secret) {
      const body = JSON.stringify({
        metadata: { uuid: `call-${otp}`, ip_address: '203.0.113.7' },
        user: { phone: '1' },
        sms: { otp, phone: phone.slice(1) },
      });
      const [id, now] = [randomUUID(), new Date()];
      const signature = new Webhook(secret.slice(3)).sign(id, now, body);
      const headers = {
        'webhook-id': id,
        'webhook-timestamp': `${Math.floor(+now / 1000)}`,
        'webhook-signature': `${signature}, v1,b2xk`,
      };
      return post(path).type('json').set(headers).send(body);
    },
    authentik: ({ path, setup }, To, Body, secret = setup.secret) =>
      post(path)
        .auth(secret, { type: 'bearer' })
        .send({ From: 'x', To, Body, Message: `Use ${Body} to log in` }),
    logto: ({ path, setup }, to, code, secret = setup.secret) =>
      post(path)
        .set('authorization', secret)
        .send({ to: to.slice(1), type: 'SignIn', payload: { code } }),
    zitadel({ path }, recipientPhoneNumber, code, secret = ZITADEL_KEY) {
      const body = JSON.stringify({
        contextInfo: { recipientPhoneNumber },
        templateData: { text: `${code} is yours` },
        args: { oTP: code },
      });
      const time = Math.floor(Date.now() / 1000);
      const signature = createHmac('sha256', secret).update(`${time}.${body}`).digest('hex');
      return post(path).type('json').set('zitadel-signature', `t=${time},v1=${signature}`).send(body);
    },
  };

  it.each(Object.entries(SYSTEMS))(
    'send the code of %s like our own, once, also after a STOP',
    async (type, send) => {
      const hook = await newIntegration(app, type);
      const [phone, code] = [newPhone(), 'K7Q4X9'];
      if (type === 'zitadel') {
        await send(hook, phone, code).expect(401);
        await app.patch(`/integrations/${hook.id}`, { secret: ZITADEL_KEY }).expect(200);
      }
      await app.post('/opt-outs', { phone });
      await send(hook, phone, code, 'v1,whsec_d3Jvbmc=').expect(401);
      const answers = await Promise.all([1, 2].map(() => send(hook, phone, code).expect(200)));
      expect(answers.map(({ body }) => body)).toEqual([{}, {}]);
      expect(await onPhone(phone)).toContain(code);

      const [message, ...more] = await app.all('/messages', { to: phone });
      expect([message, more]).toMatchObject([
        { category: 'otp', text: expect.stringContaining('******'), expiresAt: expect.any(String) },
        [],
      ]);
      expect(await app.all('/verifications', { phone })).toMatchObject([
        { purpose: type, outcome: 'sent', messageId: message.id },
      ]);
      const tables = await readTables(app.database.url);
      expect([tablesWith(tables, new RegExp(code, 'i')), tables.prefix_samples]).toEqual([[], []]);

      const tooSoon = await send(hook, phone, 'M2M2M2');
      expect([tooSoon.status, tooSoon.body.error?.http_code]).toEqual(
        type === 'supabase' ? [200, 429] : [429, undefined],
      );
      expect((await hook.calls())[0]).toMatchObject({
        outcome: 'refused',
        reason: expect.stringContaining('a moment ago'),
      });
    },
  );

  it('can have their own wording, and an app can give its own code', async () => {
    const [first, second] = newPhones(2);
    await SYSTEMS.logto(
      await newIntegration(app, 'logto', { text: 'Acme: {{code}}' }),
      first,
      '135790',
    ).expect(200);
    expect([await onPhone(first), await textsTo(first)]).toEqual(['Acme: 135790', ['Acme: ******']]);

    await app.post('/auth/send-otp', { phone: second, code: '2468' }).expect(200);
    expect(await onPhone(second)).toMatch(/\b2468\b/);
    await app.post('/auth/verify-otp', { phone: second, code: '2468' }).expect(200);
  });
});
