import { newPhone } from '../support/client.js';
import { mark } from '../support/events.js';
import { useStack, type ProviderName } from '../support/stack.js';
import { gate, until } from '../support/until.js';

const app = useStack({
  providers: ['plivo', 'twilio'],
  env: { PLIVO_COUNTRIES: 'US,CA', TWILIO_COUNTRIES: 'US,GB', SEND_MAX_ATTEMPTS: '4' },
});
const WAITING_OVER_3_S = `SELECT FROM messages WHERE id = $1 AND attempted_at < now() - interval '3.5 s'`;
const providers = async () => (await app.get('/providers').expect(200)).body.data;
const states = async () => (await providers()).map(({ state }) => state);
const delivered = async (fields = {}) => app.untilStatus((await app.send(fields)).id, 'delivered');
const attempts = ({ timeline }) =>
  timeline.filter(({ status }) => status === 'sending').map(({ provider }) => provider);
const hurryProbes = () => app.sql('UPDATE provider_states SET probe_at = now() WHERE held_since IS NOT NULL');

/** Returns a reader of the `provider.updated` events from now on, oldest first. */
async function watchStates() {
  const after = await mark(app);
  return async () => {
    const { body } = await app.get(`/events?type=provider.updated&after=${after}`).expect(200);
    return body.data.map(({ data }) => data);
  };
}

/** Ends a hold as time would: the next message is the probe. */
async function recover(provider: ProviderName) {
  app.simulators[provider].script = undefined;
  await app.simulators[provider].comeBack();
  await until(async () => {
    await app.sql('UPDATE provider_states SET probe_at = now() WHERE name = $1 AND held_since IS NOT NULL', [
      provider,
    ]);
    await delivered({ provider });
    return (await providers()).find(({ name }) => name === provider).state === 'up';
  });
}

afterEach(async () => {
  await recover('plivo');
  await recover('twilio');
});

describe('routing', () => {
  it('goes by preference, country, provider and sender', async () => {
    const { plivo, twilio } = app.simulators;
    expect(await delivered()).toMatchObject({ provider: 'plivo', from: plivo.sender });
    expect(await delivered({ to: '+447400123456' })).toMatchObject({
      provider: 'twilio',
      from: twilio.sender,
    });
    expect(await delivered({ provider: 'twilio' })).toMatchObject({ provider: 'twilio' });
    expect(await delivered({ from: twilio.sender })).toMatchObject({ provider: 'twilio' });
    expect(await delivered({ text: 'ж'.repeat(800) })).toMatchObject({ provider: 'twilio' });
  });

  it.each([
    [{ to: '+4915112345678' }, /DE, which no provider serves/],
    [{ to: '+447400123456', provider: 'plivo' }, /GB, which plivo does not serve/],
    [{ to: '+447400123456', from: '+12025550100' }, /GB, which the provider of \+12025550100 does not serve/],
  ])('refuses %j, which nobody could send', async (fields, cause) => {
    expect((await app.post('/messages', { text: 'Hi', ...fields }).expect(400)).body.detail).toMatch(cause);
  });

  it("lets no provider's receipt change another's message", async () => {
    app.plivo.script = () => ({ receipts: [] });
    const { id } = await app.send();
    await app.untilStatus(id, 'submitted');
    const other = await delivered({ provider: 'twilio' });
    const [taken] = app.receivedBy(other.to, 'twilio');
    const url = taken.callbackUrl!.replace(other.id, id);
    expect((await app.simulators.twilio.postReceipt(taken, 'undelivered', url)).status).toBe(200);
    expect((await app.message(id)).status).toBe('submitted');
  });
});

describe('an outage', () => {
  it('moves messages to the next provider, and back by itself when it ends', async () => {
    const updates = await watchStates();
    await app.plivo.goDown();
    const moved = await delivered();
    expect(moved).toMatchObject({ provider: 'twilio', from: app.simulators.twilio.sender, error: null });
    expect(attempts(moved)).toEqual(['plivo', 'twilio']);
    expect(moved.timeline[2]).toMatchObject({ provider: 'plivo', error: { code: 'provider_unreachable' } });
    expect((await providers())[0]).toMatchObject({
      state: 'down',
      lastError: { code: 'provider_unreachable' },
    });

    await app.plivo.comeBack();
    await until(async () => (await delivered()).provider === 'plivo');
    await until(async () => (await states())[0] === 'up');
    expect(await updates()).toMatchObject([
      { name: 'plivo', state: 'down', lastError: { code: 'provider_unreachable' } },
      { name: 'plivo', state: 'up' },
    ]);
  });

  it('passes over a provider that has stopped answering, but only for messages that have another', async () => {
    const updates = await watchStates();
    const answers = gate();
    app.plivo.script = () => ({ answerAfter: answers.opened });
    const ids: string[] = [];
    const providerOfNext = async (fields = {}) => {
      const { id } = await app.send(fields);
      ids.push(id);
      return until(async () => attempts(await app.message(id))[0]);
    };
    expect(await providerOfNext()).toBe('plivo');
    await until(async () => (await app.sql(WAITING_OVER_3_S, [ids[0]])).length > 0);
    expect(await providerOfNext()).toBe('twilio');
    expect(await providerOfNext({ provider: 'plivo' })).toBe('plivo');

    answers.open();
    for (const id of ids) await app.untilStatus(id, 'delivered');
    expect(await delivered()).toMatchObject({ provider: 'plivo' });
    expect(await updates()).toEqual([]);
  });

  it('holds a provider for a minute at most, whatever Retry-After it gives', async () => {
    app.plivo.script = () => ({ answer: 503, retryAfterSeconds: 3600 });
    expect(await delivered()).toMatchObject({ provider: 'twilio' });
    const [{ seconds }] = await app.sql(
      `SELECT date_part('epoch', probe_at - held_since) AS seconds FROM provider_states WHERE name = 'plivo'`,
    );
    expect(seconds).toBe(60);
  });

  it.each([503, 401] as const)('fails over after %s', async (answer) => {
    app.plivo.script = () => ({ answer });
    const message = await delivered();
    expect(message.provider).toBe('twilio');
    expect(app.receivedBy(message.to)).toEqual([]);
  });

  it('texts each of 5,000 recipients at most once when the first provider goes down half-way', async () => {
    const { plivo, twilio } = app.simulators;
    const recipients = Array.from({ length: 5000 }, newPhone);
    let calls = 0;
    twilio.script = () => ({ receipts: [] });
    plivo.script = () => {
      if (++calls === 2500) void plivo.goDown();
      return { receipts: [] };
    };
    const batch = (await app.post('/batches', { text: 'Sale', recipients }).expect(202)).body;
    await until(async () => {
      const { counts } = (await app.get(`/batches/${batch.id}`)).body;
      return (counts.submitted ?? 0) + (counts.unknown ?? 0) === 5000;
    }, 100_000);

    const takenBy = ({ received }) => received.filter(({ text }) => text === 'Sale').map(({ to }) => to);
    const taken = [...takenBy(plivo), ...takenBy(twilio)];
    expect(new Set(taken).size).toBe(taken.length);
    expect(Math.min(takenBy(plivo).length, takenBy(twilio).length)).toBeGreaterThan(2300);

    const unknown = (await app.all('/messages', { batchId: batch.id, status: 'unknown' })).map(
      ({ to }) => to,
    );
    expect(new Set([...taken, ...unknown])).toEqual(new Set(recipients));
    expect(unknown.length).toBeLessThanOrEqual(64);
  }, 120_000);

  it('keeps a message on its number', async () => {
    await app.plivo.goDown();
    const { id, to } = await app.send({ from: app.plivo.sender });
    await until(async () => attempts(await app.message(id)).length >= 2);
    await recover('plivo');
    expect(await app.untilStatus(id, 'delivered')).toMatchObject({ provider: 'plivo' });
    expect(app.receivedBy(to, 'twilio')).toEqual([]);
  });

  it('holds messages without using up their attempts while every provider is down', async () => {
    app.plivo.script = () => ({ answer: 401 });
    await app.simulators.twilio.goDown();
    const { id } = await app.send();
    await until(async () => {
      await hurryProbes();
      return attempts(await app.message(id)).length > 5;
    });
    const others = await Promise.all(Array.from({ length: 30 }, () => app.send()));
    expect(await states()).toEqual(['down', 'down']);
    expect(app.server.program.stdout).toContain('A provider is down');

    await recover('twilio');
    for (const message of [{ id }, ...others]) await app.untilStatus(message.id, 'delivered');
  });

  it('stops feeding a provider that leaves every call in doubt, and moves none of those', async () => {
    app.plivo.script = () => ({ answer: 500, taken: true, receipts: [] });
    const doubtful = [];
    for (let index = 0; index < 5; index++)
      doubtful.push(await app.untilStatus((await app.send()).id, 'unknown'));
    expect((await states())[0]).toBe('down');
    await until(async () => {
      const { id } = await app.send();
      const { status } = await until(async () => {
        const message = await app.message(id);
        return ['unknown', 'delivered'].includes(message.status) && message;
      });
      return status === 'delivered';
    });
    expect(doubtful.flatMap(({ to }) => app.receivedBy(to, 'twilio'))).toEqual([]);
  });

  it('holds a provider whose receipts say that it is out of credit', async () => {
    app.plivo.script = () => ({ receipts: ['no_credit'] });
    const { error } = await app.untilStatus((await app.send()).id, 'failed');
    expect(error).toMatchObject({ code: 'insufficient_credit', permanent: false });
    await until(async () => (await states())[0] === 'down');
  });
});

describe('a 403 with no other provider to go to', () => {
  const batchOf = async (size: number) => {
    const recipients = Array.from({ length: size }, newPhone);
    return (await app.post('/batches', { text: 'News', provider: 'twilio', recipients }).expect(202)).body.id;
  };
  const untilDelivered = (batchId: string, count: number) =>
    until(async () => {
      await hurryProbes();
      return (await app.get(`/batches/${batchId}`)).body.counts.delivered === count;
    });

  it('for one message lets a batch by, and fails that message in the end', async () => {
    app.simulators.twilio.script = ({ text }) => (text === 'Filtered' ? { answer: 403 } : {});
    const { id } = await app.send({ provider: 'twilio', text: 'Filtered' });
    await until(async () => (await states())[1] === 'down');
    await untilDelivered(await batchOf(20), 20);

    const { error } = await until(async () => {
      await untilDelivered(await batchOf(1), 1);
      const message = await app.message(id);
      return message.status === 'failed' && message;
    });
    expect(error).toMatchObject({ code: 'bad_credentials', permanent: false });
  });

  it('for every message holds them all, and counts no attempt', async () => {
    const { twilio } = app.simulators;
    const updates = await watchStates();
    twilio.script = () => ({ answer: 403 });
    const { id } = await app.send({ provider: 'twilio' });
    const batchId = await batchOf(2);
    await until(async () => {
      await hurryProbes();
      return attempts(await app.message(id)).length > 5;
    });

    twilio.script = undefined;
    await untilDelivered(batchId, 2);
    await app.untilStatus(id, 'delivered');
    const counted = 'SELECT failures FROM messages WHERE id = $1 OR batch_id = $2';
    expect(await app.sql(counted, [id, batchId])).toEqual(Array(3).fill({ failures: 0 }));
    expect(await updates()).toMatchObject([
      { name: 'twilio', state: 'down', lastError: { code: 'bad_credentials' } },
      { name: 'twilio', state: 'up' },
    ]);
  });
});

it("applies a retry's own failure, though an earlier attempt had the same error", async () => {
  app.plivo.script = (_message, attempt) => (attempt === 1 ? { answer: 429 } : { receipts: [] });
  const { id, to } = await app.send();
  await app.untilStatus(id, 'submitted');
  await app.sql(
    `UPDATE messages SET timeline = replace(timeline::text, '"HTTP 429"', '"900"')::jsonb WHERE id = $1`,
    [id],
  );
  const [taken] = app.receivedBy(to);
  await app.plivo.postReceipt({ ...taken, providerMessageId: 'first-attempt' }, 'no_credit');
  expect((await app.message(id)).status).toBe('submitted');
  await app.plivo.postReceipt(taken, 'no_credit');
  expect((await app.message(id)).status).toBe('failed');
});

it("never fails over after a provider's opt-out", async () => {
  const to = newPhone();
  app.simulators.twilio.script = () => ({ answer: 'opted_out' });
  const refused = await app.untilStatus((await app.send({ to, provider: 'twilio' })).id, 'suppressed');
  expect(refused.error.providerCode).toBe('21610');
  await app.untilStatus((await app.send({ to })).id, 'suppressed');
  expect(app.receivedBy(to)).toEqual([]);
});
