import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Post } from '../support/bare-http.js';
import { waitFor, type Lab } from '../support/lab.js';
import { PLIVO } from '../support/plivo.js';
import { IN_FLIGHT, TEXT } from '../support/textgate.js';

export interface Kannel {
  url: string;
  discard(): Promise<void>;
}

const PATH = `${process.env.PATH}:/usr/sbin`;

export function kannelRequest(recipients: string[]): Post {
  const fields = {
    username: 'bench',
    password: 'bench',
    from: PLIVO.sender,
    to: recipients.join(' '),
    text: TEXT,
  };
  return { path: `/cgi-bin/sendsms?${new URLSearchParams(fields).toString()}`, headers: {} };
}

/** Debian's Kannel, with a generic HTTP SMSC and the spool store, logging only errors. */
export async function startKannel(lab: Lab, providerUrl: string): Promise<Kannel> {
  if (spawnSync('bearerbox', ['--version'], { env: { PATH } }).error) {
    throw new Error('The peer needs Kannel. On Debian: apt-get install kannel');
  }
  const folder = mkdtempSync(join(lab.folder, 'kannel-'));
  const [spool, file] = [join(folder, 'spool'), join(folder, 'kannel.conf')];
  const [admin, boxes, sendsms, smsc] = await freePorts(4);
  mkdirSync(spool);
  writeFileSync(
    file,
    `group = core
admin-port = ${admin}
admin-interface = 127.0.0.1
admin-password = bench
smsbox-port = ${boxes}
smsbox-interface = 127.0.0.1
store-type = spool
store-location = ${spool}

group = smsc
smsc = http
smsc-id = provider
system-type = generic
port = ${smsc}
connect-allow-ip = 127.0.0.1
send-url = "${providerUrl}/send?src=%P&dst=%p&text=%a"
status-success-regex = "queued"
max-pending-submits = ${IN_FLIGHT}

group = smsbox
bearerbox-host = 127.0.0.1
sendsms-port = ${sendsms}
sendsms-interface = 127.0.0.1

group = sendsms-user
username = bench
password = bench
`,
  );
  const status = (): Promise<string> =>
    fetch(`http://127.0.0.1:${admin}/status.txt`).then(
      (answer) => answer.text(),
      () => '',
    );
  const bearerbox = lab.spawn('bearerbox', ['-v', '3', file], { PATH });
  await waitFor(async () => (await status()).includes('Status: running'));
  const smsbox = lab.spawn('smsbox', ['-v', '3', file], { PATH });
  await waitFor(async () => (await status()).includes('smsbox:'));
  return {
    url: `http://127.0.0.1:${sendsms}`,
    async discard() {
      await Promise.all([smsbox.kill(), bearerbox.kill()]);
      rmSync(folder, { recursive: true });
    },
  };
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}
