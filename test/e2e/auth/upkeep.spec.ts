import { firstIdAt } from '../../../src/database/ids.js';
import { KEPT_NONCES } from '../../../src/webhooks/nonces.js';
import { newPhone } from '../../support/client.js';
import { newUser, passTime } from '../../support/codes.js';
import { TIMED_TABLES } from '../../support/pass-time.js';
import { withStack } from '../../support/stack.js';
import { until } from '../../support/until.js';

const DAY = 86_400;
const env = { ACCOUNTS_ENABLED: 'true', BCRYPT_COST: '4', OTP_EXPIRY_SECONDS: '1' };

it('a worker that starts late sends no stale code, and sweeps away only what has run out', async () => {
  await withStack({ env }, async (app) => {
    const counts = async () => {
      const columns = TIMED_TABLES.map((table) => `(SELECT count(*)::int FROM ${table}) AS ${table}`);
      return (await app.sql(`SELECT ${columns.join()}`))[0];
    };
    async function fillTables(prefix: string) {
      const { id } = await newUser(app);
      await app.sql(`INSERT INTO login_challenges VALUES ($1, $2, now() + interval '1 hour')`, [prefix, id]);
      await app.sql(`INSERT INTO prefix_blocks VALUES ($1, $2, 1, 0, now(), now() + interval '1 hour')`, [
        prefix,
        id,
      ]);
      return (await app.post('/auth/send-otp', { phone: newPhone() }).expect(200)).body;
    }

    await app.start({ ROLE: 'api' });
    await fillTables('+1212');
    const oneRound = await counts();
    await passTime(app, 31 * DAY);
    const { expiresAt } = await fillTables('+1213');
    for (const table of TIMED_TABLES) expect((await counts())[table]).toBeGreaterThan(oneRound[table]);
    const longAgo = firstIdAt(new Date(Date.now() - 366 * DAY * 1000));
    await app.sql(`INSERT INTO audit_events (id, type, detail) VALUES ($1, 'login.failed', '{}')`, [longAgo]);
    await app.sql(`UPDATE verifications SET id = $1 WHERE id = (SELECT id FROM verifications LIMIT 1)`, [
      longAgo,
    ]);
    await app.sql(`
      INSERT INTO webhook_nonces SELECT 'plivo', lpad(n::text, 7, '0'), '', '2020-01-01'::date + n * interval '1 s'
      FROM generate_series(1, ${KEPT_NONCES + 5001}) n`);
    await until(() => Date.now() > Date.parse(expiresAt));

    await app.start({ ROLE: 'worker' });
    for (const { id } of await app.all('/messages')) await app.untilStatus(id, 'expired');
    expect(app.plivo.requestCount).toBe(0);
    await until(async () => (await app.all('/verifications')).length === 1);
    expect(await app.sql('SELECT FROM messages WHERE sealed_text IS NOT NULL')).toEqual([]);
    await until(async () => {
      expect(await counts()).toEqual(oneRound);
      expect((await app.all('/audit-events')).map(({ type }) => type)).not.toContain('login.failed');
      return true;
    });
    expect(await app.all('/audit-events')).toHaveLength(4);
    const oldestNonce = async () =>
      (await app.sql(`SELECT min(nonce)::int FROM webhook_nonces WHERE provider = 'plivo'`))[0].min;
    await until(async () => (await oldestNonce()) === 5002);
    expect(await app.sql('SELECT count(*)::int FROM webhook_nonces')).toEqual([{ count: KEPT_NONCES }]);
  });
}, 180_000);
