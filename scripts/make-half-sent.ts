// Kills a release in the middle of a campaign, and keeps its database. The argument is a built checkout of the release.
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { API_KEY, Client } from '../test/support/client.js';
import { leaveHalfSent } from '../test/support/half-sent-work.js';
import { HALF_SENT_FOLDER, startVendors } from '../test/support/half-sent.js';
import { Installation } from '../test/support/installation.js';
import { SmppServer } from '../test/support/smpp-server.js';
import { APP_SECRET, PUBLIC_URL } from '../test/support/stack.js';

const [checkout = '.'] = process.argv.slice(2);
const { version } = JSON.parse(readFileSync(resolve(checkout, 'package.json'), 'utf8')) as {
  version: string;
};
const base = resolve(HALF_SENT_FOLDER, version);

const vendors = await startVendors(() => installation.url);
const carrier = await new SmppServer().listen();
const installation: Installation = new Installation({
  ...{ APP_SECRET, API_KEY, PUBLIC_URL, PORT: '0', PROVIDER_ALLOW_PRIVATE: 'true' },
  ...{ SMS_PROVIDERS: 'plivo,twilio', PLIVO_RATE: '0', TWILIO_RATE: '0' },
  ...vendors.plivo.settings,
  ...vendors.twilio.settings,
});

async function crash(): Promise<void> {
  await installation.stop('SIGKILL');
  await installation.start(checkout, { ROLE: 'api' });
}

try {
  await installation.start(checkout);
  const api = new Client(() => installation.url);
  const facts = await leaveHalfSent({ version, api, vendors, carrier, crash });
  await installation.stop();
  await installation.run(checkout, ['db', 'dump', `${base}.sql`]);
  chmodSync(`${base}.sql`, 0o644);
  writeFileSync(`${base}.json`, `${JSON.stringify(facts, null, 1)}\n`);
} finally {
  await installation.remove();
  await Promise.all([carrier, ...Object.values(vendors)].map((server) => server.close()));
}
console.log(`Wrote ${HALF_SENT_FOLDER}/${version}.sql and ${version}.json.`);
