import { newPhone } from '../support/client.js';
import { useStack } from '../support/stack.js';
import { until } from '../support/until.js';

const SINCH = 'sinch-conversation';
const [SINCH_CA, TWILIO_CA] = ['+14165550100', '+14165550199'];
const app = useStack({
  providers: [SINCH, 'twilio'],
  env: {
    SINCH_SENDER_ID: 'Acme',
    SINCH_SENDER_BY_COUNTRY: `CA=${SINCH_CA},GB=Acme UK`,
    TWILIO_SENDER_BY_COUNTRY: `CA=${TWILIO_CA},IE=Acme IE`,
  },
});

let last = 100;
const canadian = () => `+14162000${++last}`;
const british = () => `+447400123${++last}`;
const french = () => `+33612345${++last}`;
const delivered = async (fields: object) => app.untilStatus((await app.send(fields)).id, 'delivered');

it("sends from the country's sender, and threads the answer and its reply on that number", async () => {
  const to = canadian();
  const { conversationId, ...sent } = await delivered({ to });
  expect(sent).toMatchObject({ provider: 'sinch', from: SINCH_CA });
  expect((await app.inbound({ from: to, to: SINCH_CA, text: 'Oui?' }, SINCH)).status).toBe(200);
  expect(await app.all('/messages', { conversationId })).toMatchObject([{ text: 'Oui?' }, { id: sent.id }]);

  const { body } = await app.post(`/conversations/${conversationId}/messages`, { text: 'Merci' }).expect(202);
  await app.untilStatus(body.id, 'delivered');
  expect(app.receivedBy(to, SINCH)).toMatchObject([{ from: SINCH_CA }, { from: SINCH_CA }]);
});

it("confirms a STOP from the number that was written to, not the country's", async () => {
  const from = british();
  await app.inbound({ from, to: SINCH_CA, text: 'STOP' }, SINCH);
  expect(await until(() => app.receivedBy(from, SINCH)[0])).toMatchObject({ from: SINCH_CA });
  await app.untilStatus((await app.send({ to: from })).id, 'suppressed');
});

it("takes a text that names no number of ours as one to the country's sender", async () => {
  const from = canadian();
  await app.inbound({ from, to: '', text: 'Hello' }, SINCH);
  expect(await app.all('/messages', { from })).toMatchObject([{ to: SINCH_CA }]);
});

it('settles a send whose answer was lost by its receipt, and refuses an unsigned one', async () => {
  app.simulators[SINCH].script = () => ({ answer: 'reset', taken: true, receipts: [] });
  const { id, to } = await app.send({ to: french() });
  await app.untilStatus(id, 'unknown');
  const report = { message_id: '01M', status: 'DELIVERED', metadata: id };
  await app.http.post('/webhooks/sinch/status').send({ message_delivery_report: report }).expect(403);
  await app.simulators[SINCH].postReceipt(app.receivedBy(to, SINCH)[0], 'delivered');
  await app.untilStatus(id, 'delivered');
});

it('gives each row of a batch, and a code, its own sender', async () => {
  const recipients = [canadian(), british(), french()];
  await app.post('/batches', { text: 'Hello', recipients }).expect(202);
  const phone = british();
  await app.post('/auth/send-otp', { phone });
  const senders = () => [...recipients, phone].map((to) => app.receivedBy(to, SINCH)[0]?.from);
  await until(() => senders().every(Boolean));
  expect(senders()).toEqual([SINCH_CA, 'Acme UK', 'Acme', 'Acme UK']);
});

it.each([TWILIO_CA, 'Acme IE'])('sends from %s through its owner', async (from) => {
  expect(await delivered({ to: french(), from })).toMatchObject({ provider: 'twilio', from });
});

it.each([
  [{}, 1],
  [{ from: 'Shop' }, 2],
  [{ provider: 'twilio' }, undefined],
])('counts the names that a dry run with %j would not deliver', async (fields, count) => {
  const batch = { text: 'Hello', recipients: [newPhone(), canadian(), british()], dryRun: true, ...fields };
  const { warnings } = (await app.post('/batches', batch).expect(200)).body;
  expect(warnings.find(({ code }) => code === 'sender_name_not_delivered')?.count).toBe(count);
});

it("fails only the texts of a country's refused sender", async () => {
  app.simulators[SINCH].script = ({ from }) => (from === 'Acme UK' ? { answer: 'bad_sender' } : undefined);
  const { error } = await app.untilStatus((await app.send({ to: british() })).id, 'failed');
  expect(error.code).toBe('invalid_sender');
  expect(await delivered({ to: french() })).toMatchObject({ provider: 'sinch' });
});

it("fails over to the next provider's sender for the country", async () => {
  await app.simulators[SINCH].goDown();
  expect(await delivered({ to: canadian() })).toMatchObject({ provider: 'twilio', from: TWILIO_CA });
});
