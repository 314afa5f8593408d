import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Env } from './program.js';
import { until } from './until.js';

/** A folder with a `.env` and an embedded database, in which a built checkout of any release can run. */
export class Installation {
  readonly folder = mkdtempSync(join(tmpdir(), 'textgate-installation-'));
  /** Of the newest server. */
  url = '';
  private server: ChildProcess | undefined;

  constructor(settings: Env) {
    const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(join(this.folder, '.env'), lines.join(''));
  }

  async start(checkout: string, env: Env = {}): Promise<void> {
    const { child, output } = this.spawn(checkout, ['serve'], env);
    this.server = child;
    const banner = /is listening on (\S+)\n/;
    await until(() => child.exitCode !== null || banner.test(output()), 90_000);
    if (child.exitCode !== null) throw new Error(`The server did not start:\n${output()}`);
    this.url = banner.exec(output())![1];
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    if (this.server?.kill(signal)) await once(this.server, 'exit');
  }

  /** Runs a command to its end, and returns what it printed. */
  async run(checkout: string, args: string[], env: Env = {}): Promise<string> {
    const { child, output } = this.spawn(checkout, args, env);
    const [code] = await once(child, 'close');
    if (code !== 0) throw new Error(`"${args.join(' ')}" failed:\n${output()}`);
    return output();
  }

  async remove(): Promise<void> {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private spawn(checkout: string, args: string[], env: Env) {
    const child = spawn(process.execPath, [resolve(checkout, 'dist/main.js'), ...args], {
      cwd: this.folder,
      env: { PATH: process.env.PATH, ...env },
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    return { child, output: () => output };
  }
}
