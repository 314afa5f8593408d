// Leaves work half done through the API, using only what the given release has.
import semver from 'semver';
import type { Behaviour } from '../../src/providers/simulation/simulator.js';
import { newPhone, type Client } from './client.js';
import { created, FAR_FUTURE, untilBatch } from './every-row.js';
import type { Expected, HalfSent, Taken, Vendors } from './half-sent.js';
import { configOf } from './providers.js';
import type { SmppServer } from './smpp-server.js';
import { PUBLIC_URL } from './stack.js';
import { gate, until } from './until.js';

export interface Scene {
  version: string;
  api: Client;
  vendors: Vendors;
  carrier: SmppServer;
  /** Kills the server, and starts one that takes requests but sends nothing. */
  crash(): Promise<void>;
}

const POOL = ['+13125550181', '+13125550182'];
const UNLISTED_NUMBER = '+12025550177';

const phones = (count: number) => Array.from({ length: count }, newPhone);
const soon = () => new Date(Date.now() + 3000).toISOString();

export async function leaveHalfSent(scene: Scene): Promise<HalfSent> {
  const { version, api } = scene;
  const clinic = semver.gte(version, '0.2.0') ? await addClinic(scene) : undefined;
  const link = semver.gte(version, '0.3.0') ? await useLink(scene) : undefined;
  const paused = await pauseCampaign(scene);
  const { rest, ...campaign } = await stallCampaign(scene);
  await scene.crash();

  const singles = await leaveSingles(scene);
  const ofClinic = clinic && (await leaveReminders(scene, clinic));
  const [leaver, ...others] = rest;
  await textIn(scene, 'plivo', leaver.to, 'STOP');
  const [{ id: stopped }] = await api.all('/messages', { to: leaver.to, batchId: campaign.campaign });
  return {
    ...{ ...campaign, paused, link },
    due: [...others, ...singles.due, ...(ofClinic?.due ?? [])],
    later: [...singles.later, ...(ofClinic?.later ?? [])],
    withheld: { [stopped]: 'suppressed', ...singles.withheld, ...ofClinic?.withheld },
    clinic: ofClinic && { id: clinic.id, key: clinic.key, reminders: ofClinic.batch },
  };
}

function expected(
  { vendors }: Scene,
  provider: keyof Vendors,
  { to, text, from, mediaUrls }: Pick<Expected, 'to' | 'text'> & Partial<Expected>,
): Expected {
  return { provider, from: from ?? vendors[provider].sender, to, text, mediaUrls: mediaUrls ?? [] };
}

async function textIn({ vendors }: Scene, provider: keyof Vendors, from: string, text: string) {
  const { status } = await vendors[provider].postInbound(`${PUBLIC_URL}/webhooks/${provider}/inbound`, {
    from,
    text,
  });
  if (status >= 300) throw new Error(`The inbound text got ${status}.`);
}

async function pauseCampaign(scene: Scene): Promise<HalfSent['paused']> {
  const { api, vendors } = scene;
  const [text, recipients, pause] = ['The sale ends on Friday', phones(5), gate()];
  vendors.twilio.script = () => ({
    answerAfter: vendors.twilio.received.length === 1 ? pause.opened : undefined,
  });
  const { id } = await created(api, '/batches', {
    name: 'Sale',
    text,
    recipients,
    provider: 'twilio',
    concurrency: 1,
  });
  await until(() => vendors.twilio.received.length === 2);
  await created(api, `/batches/${id}/pause`);
  pause.open();
  await untilBatch(api, id, { delivered: 2 });
  vendors.twilio.script = undefined;
  const rest = recipients.filter((phone) => !vendors.twilio.received.some(({ to }) => to === phone));
  return { id, rest: rest.map((to) => expected(scene, 'twilio', { to, text })) };
}

/** The campaign makes one call at a time, so it stands still at the call that is never answered. */
async function stallCampaign(scene: Scene) {
  const { api, vendors } = scene;
  const calls: Behaviour[] = [
    {},
    {},
    {},
    { receipts: ['sent'] },
    { receipts: [] },
    { receipts: [] },
    { answer: 'hang', receipts: [] },
  ];
  const before = vendors.plivo.received.length;
  vendors.plivo.script = () => calls[vendors.plivo.received.length - before];
  const recipients = phones(14).map((to, index) => ({ to, variables: { seat: `${index + 1}` } }));
  const { id } = await created(api, '/batches', {
    name: 'Concert',
    text: 'Your seat is {{seat}}',
    recipients,
    concurrency: 1,
  });
  await until(() => vendors.plivo.received.length - before === calls.length);
  await untilBatch(api, id, { delivered: 3, sent: 1, submitted: 2, sending: 1, queued: 7 });
  vendors.plivo.script = undefined;

  const rows = await api.all('/messages', { batchId: id });
  const taken = vendors.plivo.received.slice(before).map((message): Taken => ({
    id: rows.find(({ to }) => to === message.to).id,
    provider: 'plivo',
    message,
  }));
  const rest = recipients
    .filter(({ to }) => !taken.some(({ message }) => message.to === to))
    .map(({ to, variables }) => expected(scene, 'plivo', { to, text: `Your seat is ${variables.seat}` }));
  return { campaign: id as string, awaitingReceipts: taken.slice(3, -1), inFlight: taken.at(-1)!, rest };
}

async function leaveSingles(scene: Scene) {
  const { api, vendors } = scene;
  const [regular, asker, leaver] = phones(3);
  const send = async (
    provider: keyof Vendors,
    fields: Partial<Expected> & { text: string; sendAt?: string },
  ) => {
    const body = { to: newPhone(), ...fields };
    return { id: (await api.send(body)).id as string, wanted: expected(scene, provider, body) };
  };
  const due = [
    await send('plivo', { text: 'First of two', to: regular }),
    await send('plivo', { text: 'Second of two', to: regular }),
    await send('twilio', { text: 'By its provider', provider: 'twilio' }),
    await send('twilio', { text: "From the second provider's number", from: vendors.twilio.sender }),
    await send('plivo', { text: 'From a number that no setting names', from: UNLISTED_NUMBER }),
    await send('twilio', { text: 'By number and provider', from: UNLISTED_NUMBER, provider: 'twilio' }),
    await send('plivo', { text: 'From a name', from: 'Acme', to: '+447400123456' }),
    await send('plivo', { text: 'With a picture', mediaUrls: ['https://example.com/map.png'] }),
    await send('twilio', { text: 'Due during the upgrade', provider: 'twilio', sendAt: soon() }),
  ].map(({ wanted }) => wanted);

  await textIn(scene, 'twilio', asker, 'Are you open?');
  const [thread] = await api.all('/conversations', { contact: asker });
  await created(api, `/conversations/${thread.id}/messages`, { text: 'Until five' });
  due.push(expected(scene, 'twilio', { to: asker, text: 'Until five' }));

  const later = await send('twilio', { text: 'Much later', from: vendors.twilio.sender, sendAt: FAR_FUTURE });
  const stopped = await api.send({ to: leaver, text: 'Overtaken by a STOP' });
  await textIn(scene, 'twilio', leaver, 'STOP');
  return { due, later: [{ id: later.id, ...later.wanted }], withheld: { [stopped.id]: 'suppressed' } };
}

/** An app with patients whom it has texted. From 0.3.0 it has a pool at a provider of its own. */
async function addClinic({ version, api, vendors }: Scene) {
  const { id } = await created(api, '/apps', { name: 'Clinic', dailyLimit: 1000 });
  const { key } = await created(api, '/api-keys', { name: 'Clinic', appId: id });
  const provider: keyof Vendors = semver.gte(version, '0.3.0') ? 'clinic' : 'plivo';
  if (provider === 'clinic') {
    // Low enough for an alert.
    vendors.clinic.account.balance = 1;
    await created(api, '/providers', {
      name: provider,
      type: 'twilio',
      config: configOf(vendors.clinic),
      rate: 0,
      dailyLimit: 1000,
    });
    for (const address of POOL) await created(api, '/senders', { address, provider, appId: id });
    await until(async () => (await api.get(`/providers/${provider}`)).body.alerts.length > 0);
  }
  const batch = await created(api.as(key), '/batches', {
    text: 'Welcome to the clinic',
    recipients: phones(6),
  });
  await untilBatch(api, batch.id, { delivered: 6 });
  const patients = vendors[provider].received.map(({ to, from }) => ({ to, from }));
  return { id: id as string, key: key as string, provider, patients };
}

async function leaveReminders(
  scene: Scene,
  { key, provider, patients }: Awaited<ReturnType<typeof addClinic>>,
) {
  const api = scene.api.as(key);
  const [first, second, third, missed, ...others] = patients;
  const wanted = (patient: (typeof patients)[number], text: string) =>
    expected(scene, provider, { ...patient, text });
  for (const { to } of others) await api.send({ to, text: 'Your results are ready' });

  const at = ({ to }: { to: string }, sendAt: string) => ({ to, sendAt });
  const timed = [at(first, soon()), at(second, soon())];
  const batch = await created(api, '/batches', {
    name: 'Tablets',
    text: 'Take your tablet',
    recipients: timed,
  });
  const visits = [at(third, FAR_FUTURE), at(missed, soon())];
  const diary = await created(api, '/batches', {
    name: 'Diary',
    text: 'See you tomorrow',
    recipients: visits,
    sendBefore: 'P1D',
  });
  const idOf = async ({ to }: { to: string }): Promise<string> =>
    (await api.all('/messages', { batchId: diary.id, to }))[0].id;
  return {
    batch: batch.id as string,
    due: [
      ...others.map((patient) => wanted(patient, 'Your results are ready')),
      ...[first, second].map((patient) => wanted(patient, 'Take your tablet')),
    ],
    later: [{ id: await idOf(third), ...wanted(third, 'See you tomorrow') }],
    withheld: { [await idOf(missed)]: 'expired' },
  };
}

/** A long text whose parts await their receipts, and the first half of an inbound text. */
async function useLink({ api, carrier }: Scene): Promise<HalfSent['link']> {
  const config = { ...carrier.config, senderId: '+14085550100' };
  await created(api, '/providers', { name: 'carrier', type: 'smpp', config, rate: 0 });
  const { id } = await api.send({ provider: 'carrier', text: 'A long text. '.repeat(15) });
  await api.untilStatus(id, 'submitted');
  const halfText = { from: newPhone(), text: 'The first half' };
  const firstOfTwo = Buffer.concat([Buffer.from([5, 0, 3, 7, 2, 1]), Buffer.from(halfText.text)]);
  await carrier.text(halfText.from, firstOfTwo, { esm_class: 0x40, data_coding: 0 });
  return { id, parts: carrier.submits.map(({ id, to, text }) => ({ id, to, text })), halfText };
}
