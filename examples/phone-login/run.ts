// Runs the app against a sandbox of its own, which is thrown away afterwards.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Textgate } from 'textgate-client';
import { createApp } from './app.js';

const TEXTGATE = fileURLToPath(new URL('../../dist/main.js', import.meta.url));

const adminKey = randomBytes(24).toString('hex');
const folder = mkdtempSync(join(tmpdir(), 'textgate-example-'));
// None of your settings is passed on: with a provider's credentials, the texts would be real ones.
const env = { PATH: process.env.PATH, PORT: '0', API_KEY: adminKey, LOG_LEVEL: 'error' };
const sandbox = spawn(process.execPath, [TEXTGATE, 'serve'], {
  cwd: folder,
  env,
  stdio: ['ignore', 'inherit', 'pipe'],
});
sandbox.once('close', (code) => {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  process.exit(process.exitCode ?? code ?? 0);
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => sandbox.kill());

const signInLink = await new Promise<string>((resolve) => {
  createInterface({ input: sandbox.stderr }).on('line', (line) => {
    const link = /http\S+#sign-in=\S+/.exec(line)?.[0];
    if (link) resolve(link);
  });
});

try {
  const baseUrl = new URL(signInLink).origin;
  const admin = new Textgate({ baseUrl, apiKey: adminKey });
  const { key } = await admin.apiKeys.create({ name: 'Example app', scopes: ['otp'] });

  let secret = '';
  const app = createApp(new Textgate({ baseUrl, apiKey: key }), () => secret);
  await once(app.listen(Number(process.env.EXAMPLE_PORT ?? 4000), '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(app.address() as AddressInfo).port}`;
  ({ secret } = await admin.webhookEndpoints.create({
    url: `${url}/webhooks/textgate`,
    events: ['message.received'],
  }));

  console.log(`\nThe app: ${url}\nLog in as +1 202 555 0145. No real text is sent.`);
  console.log(`Read the code, and text back, on the virtual phone: ${signInLink}\n`);
} catch (error) {
  console.error(`The example did not start: ${String(error)}. EXAMPLE_PORT chooses its port.`);
  process.exitCode = 1;
  sandbox.kill();
}
