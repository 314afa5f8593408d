// Writes this version's fixture: a database with every kind of row, and what the API says about it.
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { newPhone } from '../test/support/client.js';
import { created, EVERY_ROW, FAR_FUTURE, makeEveryRow, untilBatch } from '../test/support/every-row.js';
import setUp from '../test/support/global-setup.mjs';
import tearDown from '../test/support/global-teardown.mjs';
import { newOperator, setUpTotp } from '../test/support/operators.js';
import { runProgram } from '../test/support/program.js';
import { FIXTURE_FOLDER, readEverything } from '../test/support/release-fixture.js';
import { makeShopRows } from '../test/support/shop-rows.js';
import { withStack, type Stack } from '../test/support/stack.js';
import { until } from '../test/support/until.js';

const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };
const base = resolve(FIXTURE_FOLDER, version);

/** Reads compare these with the clock, and the fixture must read the same on any day. */
const OUTLIVE_THE_CLOCK = `
  UPDATE sessions SET expires_at = '${FAR_FUTURE}';
  UPDATE dashboard_sessions SET expires_at = '${FAR_FUTURE}';
  UPDATE operators SET invite_expires_at = '${FAR_FUTURE}' WHERE invite_expires_at IS NOT NULL;
  UPDATE prefix_blocks SET expires_at = '${FAR_FUTURE}';
  UPDATE integration_repeats SET until = '${FAR_FUTURE}';
  UPDATE idempotency_keys SET created_at = '${FAR_FUTURE}'`;

/** By a campaign, which someone answers. */
async function spendAnAppsLimit(app: Stack): Promise<{ appKey: string }> {
  const { id: appId } = await created(app, '/apps', { name: 'Clinic', dailyLimit: 1 });
  const { key } = await created(app, '/api-keys', { name: 'Clinic', appId });
  const patient = newPhone();
  const batch = await created(app.as(key), '/batches', { text: 'Can you come?', recipients: [patient] });
  await untilBatch(app, batch.id, { delivered: 1 });
  await created(app, '/sandbox/inbound', { from: patient, text: 'I can' });
  await until(async () => (await app.sql('SELECT FROM usage_alerts')).length > 0);
  await app.as(key).post('/messages', { to: patient, text: 'One too many' }).expect(429);
  return { appKey: key };
}

async function addOperator(app: Stack): Promise<{ operator: object }> {
  const operator = await newOperator(app, 'admin');
  await created(app, '/operators', { email: 'invited@example.com', name: 'Invited', role: 'viewer' });
  return { operator: { credentials: operator.credentials, ...(await setUpTotp(operator)) } };
}

/** It has a server of its own, because a second provider would take over the first one's failures. */
async function sendInParts(app: Stack): Promise<void> {
  const { program } = await app.start({ SMS_PROVIDERS: 'sandbox,sandbox-smpp' });
  const { id } = await app.send({ provider: 'sandbox-smpp', text: 'A long text. '.repeat(15) });
  await app.untilStatus(id, 'delivered');
  const busy = `SELECT FROM messages WHERE status IN ('queued', 'sending', 'submitted', 'sent')`;
  await until(async () => (await app.sql(busy)).length === 0);
  await program.signal('SIGTERM');
}

async function makeFixture(app: Stack): Promise<void> {
  const working = await app.start();
  const secrets = {
    ...(await makeEveryRow(app)),
    ...(await spendAnAppsLimit(app)),
    ...(await addOperator(app)),
    shop: await makeShopRows(app),
  };
  await working.program.signal('SIGTERM');
  await sendInParts(app);

  // With no worker, nothing changes between the answers and the dump.
  await app.start({ ROLE: 'api' });
  const queued = (await app.send({ text: 'Sent after the upgrade' })).id;
  const expiresAt = Date.now() + 5000;
  const expiring = (await app.send({ expiresAt: new Date(expiresAt).toISOString() })).id;
  await sleep(expiresAt - Date.now());
  await app.sql(OUTLIVE_THE_CLOCK);
  const answers = await readEverything(app);

  mkdirSync(FIXTURE_FOLDER, { recursive: true });
  const { code, stderr } = await runProgram(['db', 'dump', `${base}.sql`], app.env);
  if (code !== 0) throw new Error(stderr);
  chmodSync(`${base}.sql`, 0o644);
  const lines = Object.entries(answers).map((entry) => JSON.stringify(entry));
  const facts = JSON.stringify({ ...secrets, queued, expiring });
  writeFileSync(`${base}.json`, `{"facts": ${facts},\n"answers": [\n${lines.join(',\n')}\n]}\n`);
}

await setUp();
await withStack(EVERY_ROW, makeFixture).finally(tearDown);
console.log(`Wrote ${FIXTURE_FOLDER}/${version}.sql and ${version}.json.`);
