// The rows that only a release's fixture needs. They belong to one app, apart from those of `makeEveryRow`.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { upload } from './batches.js';
import { newPhone, type Client } from './client.js';
import { created, FAR_FUTURE, untilBatch } from './every-row.js';
import { newIntegration } from './integrations.js';
import { newOperator } from './operators.js';
import { uploadPicture } from './pictures.js';
import { withReplies } from './questions.js';
import type { Stack } from './stack.js';
import { until } from './until.js';

export const SHOP_NUMBER = '+12025550161';
export const OFFER_URL = 'https://shop.example/spring?code=A1';
/** A click counts only if it seems to come from a person. */
export const BROWSER =
  'Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1';
export const ALARM = { key: 'alarm-7', body: { text: 'The freezer is warm' } };

const QUESTION = { ...withReplies('Thank you.'), closesAt: FAR_FUTURE };

export async function makeShopRows(app: Stack) {
  const { id: appId } = await created(app, '/apps', { name: 'Shop' });
  const { key } = await created(app, '/api-keys', { name: 'Shop', appId });
  await created(app, '/senders', {
    address: SHOP_NUMBER,
    provider: 'sandbox',
    appId,
    stopReaches: 'marketing',
  });
  await newOperator(app, 'agent', 'Shop assistant', appId);
  const shop = app.as(key);
  await created(shop, '/auto-replies', { keywords: ['hours'], text: 'The shop is open until 8.' });
  return {
    key,
    ...(await askQuestions(app, shop)),
    ...(await signUp(app, shop)),
    ...(await sendOffer(app, shop)),
    integrations: await integrate(app, appId),
  };
}

export function textShop(app: Client, from: string, text: string): Promise<unknown> {
  return created(app, '/sandbox/inbound', { from, to: SHOP_NUMBER, text });
}

/** Uploads the series of fittings. Each row is an id, a number, a time and a state. */
export async function uploadFittings(shop: Client, rows: string[]): Promise<any> {
  const { body } = await upload(shop, ['Id,Phone,When,State', ...rows].join('\n'), {
    ...{ text: 'Your fitting is tomorrow. YES or NO?', question: JSON.stringify(QUESTION) },
    ...{
      series: 'fittings',
      keyColumn: 'Id',
      sendAtColumn: 'When',
      sendBefore: 'P1D',
      timeZone: 'Europe/Berlin',
    },
    skipRows: JSON.stringify([{ column: 'State', values: ['off'] }]),
  }).expect(202);
  return body;
}

async function askQuestions(app: Stack, shop: Client) {
  const [sure, vague, silent] = [newPhone(), newPhone(), newPhone()];
  const asking = { text: 'Will you collect it today? YES or NO', question: QUESTION };
  const { id } = await created(shop, '/batches', { ...asking, recipients: [sure, vague, silent] });
  await untilBatch(app, id, { delivered: 3 });
  await textShop(app, sure, 'Yes');
  await textShop(app, vague, 'Perhaps');
  const again = await created(shop, '/batches', { copyOf: id, answer: 'silent' });
  await untilBatch(app, again.id, { delivered: 1 });
  await created(shop, '/templates', { name: 'Collection', ...asking });
  const open = await shop.send({ ...asking, reference: 'order-17' });
  await app.untilStatus(open.id, 'delivered');

  const rows = ['booked', 'booked', 'off'].map(
    (state, index) => `f${index},${newPhone()},2200-01-05 09:00,${state}`,
  );
  await uploadFittings(shop, rows);
  const fittings = rows.with(1, rows[1].replace('09:00', '11:00'));
  await uploadFittings(shop, fittings);
  return { openQuestion: { id: open.id as string, to: open.to as string }, fittings };
}

async function signUp(app: Stack, shop: Client) {
  const signUp = {
    keywords: ['JOIN'],
    form: true,
    prompt: 'Reply YES to get our offers.',
    welcome: 'Welcome!',
  };
  const { id: listId } = await created(shop, '/lists', { name: 'Offers', requireConsent: true, signUp });
  const [member, undecided, leaver, stranger] = [newPhone(), newPhone(), newPhone(), newPhone()];
  for (const phone of [member, undecided]) {
    await textShop(app, phone, 'JOIN');
    await until(async () => (await app.all('/messages', { to: phone, status: 'delivered' })).length);
  }
  await textShop(app, member, 'YES');
  await created(shop, `/lists/${listId}/subscribe`, {
    phone: leaver,
    confirmed: true,
    evidence: 'A paper form',
  });
  await textShop(app, leaver, 'STOP');
  for (const phone of [member, stranger])
    await shop.put(`/contacts/${phone}`, { attributes: { size: 'M' }, listIds: [listId] }).expect(200);

  const filter = [{ attribute: 'size', is: 'M' }];
  const { id: audienceId } = await created(shop, '/audiences', { name: 'Medium', listId, filter });
  const { id } = await created(shop, '/batches', { text: 'New in your size', audienceId });
  await untilBatch(app, id, { delivered: 1, suppressed: 1 });
  const yearly = { cron: '0 9 1 1 *', timeZone: 'Europe/Berlin', startAt: FAR_FUTURE };
  await created(shop, '/schedules', {
    ...yearly,
    audienceId,
    text: `See ${OFFER_URL}`,
    shortenLinks: true,
    question: withReplies(),
  });
  return { audienceId: audienceId as string, member };
}

async function sendOffer(app: Stack, shop: Client) {
  const picture = await uploadPicture(shop);
  const offer = { text: `Your offer: ${OFFER_URL}`, shortenLinks: true, mediaUrls: [picture] };
  const batch = await created(shop, '/batches', { ...offer, recipients: [newPhone()] });
  await untilBatch(app, batch.id, { delivered: 1 });
  const [{ id, text }] = await shop.all('/messages', { batchId: batch.id });
  const path = new URL(text.split(' ').at(-1)).pathname;
  await app.http.get(path).set('User-Agent', BROWSER).expect(302);
  return { picture, shortLink: { path, messageId: id as string } };
}

async function integrate(app: Stack, appId: string) {
  let callbacks = 0;
  const receiver = createServer((_, response) => response.end(() => callbacks++));
  await once(receiver.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}`;
  try {
    const hook = await newIntegration(app, 'webhook', { appId, to: [newPhone()], hourlyLimit: 100 });
    await app.http.post(hook.path).set('Idempotency-Key', ALARM.key).send(ALARM.body);
    await app.http.post(hook.path).send({}).expect(400);

    const login = await newIntegration(app, 'authentik', { appId });
    const code = { To: '+16175550123', Body: '123456' };
    await app.http.post(login.path).auth(login.setup.secret, { type: 'bearer' }).send(code).expect(200);

    const twilio = await newIntegration(app, 'twilio', {
      appId,
      from: SHOP_NUMBER,
      inboundUrl: `${url}/sms`,
    });
    const { accountSid, authToken } = twilio.setup;
    const customer = newPhone();
    await app.http
      .post(`/2010-04-01/Accounts/${accountSid}/Messages.json`)
      .auth(accountSid, authToken)
      .type('form')
      .send({ To: customer, Body: 'Your parcel is here', StatusCallback: `${url}/status` })
      .expect(201);
    await until(async () => (await app.all('/messages', { to: customer, status: 'delivered' })).length);
    await textShop(app, customer, 'Thank you');
    // A callback that was still owed would later go to a port that is no longer ours.
    const owed = `SELECT FROM webhook_deliveries d JOIN webhook_endpoints e ON e.id = d.endpoint_id
      WHERE e.integration_id IS NOT NULL AND d.status <> 'succeeded'`;
    await until(async () => callbacks >= 3 && (await app.sql(owed)).length === 0);
    return { hook: { id: hook.id, path: hook.path }, twilio: { id: twilio.id, accountSid, authToken } };
  } finally {
    receiver.close().closeAllConnections();
  }
}
