import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  closeSync,
  createReadStream,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { startEmbeddedDatabase, type EmbeddedDatabase } from '../../src/database/embedded/index.js';
import { migrate } from '../../src/database/migrations.js';
import { cpuSeconds, peakMegabytes, withDescendants } from './proc.js';

export type Env = Record<string, string | undefined>;

/** A process that the lab started. */
export class Child {
  /** Resolves with the URL that it says it listens on, or an empty one for a worker. */
  readonly ready: Promise<string>;
  private readonly exited: Promise<unknown>;

  constructor(readonly process: ChildProcess) {
    this.exited = once(process, 'exit');
    let stderr = '';
    this.ready = new Promise((resolve, reject) => {
      process.stderr?.on('data', (chunk) => {
        const banner = /is (?:listening on (\S+)|running as a worker)\n/.exec((stderr += chunk));
        if (banner) resolve(banner[1] ?? '');
      });
      this.exited.then(() => reject(new Error(`A process ended before it was ready:\n${stderr}`)), reject);
    });
    this.ready.catch(() => undefined);
  }

  get running(): boolean {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  get pid(): number {
    return this.process.pid ?? NaN;
  }

  get peakMegabytes(): number {
    return peakMegabytes(this.pid);
  }

  get cpuSeconds(): number {
    return cpuSeconds(this.pid);
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.process.kill(signal);
    await this.exited;
  }
}

/** A temporary folder, a PostgreSQL with its durability on, and the processes of one run. All on loopback. */
export class Lab {
  readonly folder = mkdtempSync(join(tmpdir(), 'textgate-lab-'));
  readonly logFile = join(this.folder, 'processes.log');
  private readonly children: Child[] = [];
  private postgres: EmbeddedDatabase | undefined;
  private databases = 0;

  /** Cleans up however `work` ends, and ends it after `limitMinutes`. */
  static async run(limitMinutes: number, work: (lab: Lab) => Promise<boolean>): Promise<never> {
    const lab = new Lab();
    const stopped = Promise.race([
      once(process, 'SIGINT'),
      once(process, 'SIGTERM'),
      sleep(limitMinutes * 60_000),
    ]).then(() => Promise.reject(new Error(`Stopped by a signal, or after ${limitMinutes} minutes.`)));
    let passed = false;
    try {
      await lab.open();
      passed = await Promise.race([work(lab), stopped]);
    } catch (error) {
      console.error(error);
    }
    await lab.close();
    process.exit(passed ? 0 : 1);
  }

  /** The URL of a new database: with Textgate's tables, or empty. */
  async database(migrated = true): Promise<string> {
    const name = `lab_${++this.databases}`;
    await query(this.serverUrl, `CREATE DATABASE ${name} TEMPLATE ${migrated ? 'migrated' : 'template0'}`);
    return this.urlOf(name);
  }

  /** Keeps one part's writes and vacuums out of the next part's time. */
  async drop(url: string): Promise<void> {
    await query(this.serverUrl, `DROP DATABASE ${new URL(url).pathname.slice(1)} WITH (FORCE)`);
    await query(this.serverUrl, 'CHECKPOINT');
  }

  /** It inherits no settings, which could hold real credentials. */
  spawn(command: string, args: string[], env: Env = {}): Child {
    const log = openSync(this.logFile, 'a');
    const options = { cwd: this.folder, env: { PATH: process.env.PATH, ...env } };
    const child = new Child(spawn(command, args, { ...options, stdio: ['ignore', log, 'pipe'] }));
    closeSync(log);
    this.children.push(child);
    return child;
  }

  /** Runs a TypeScript file of the benchmark. */
  script(path: string, env: Env = {}): Child {
    const args = ['--import', import.meta.resolve('tsx'), resolve('bench', path)];
    return this.spawn(process.execPath, args, { TSX_TSCONFIG_PATH: resolve('bench/tsconfig.json'), ...env });
  }

  /** Returns a probe of whether any process has logged `text` since. */
  watchLog(text: string): () => Promise<boolean> {
    const start = statSync(this.logFile).size;
    return async () => (await textOf(createReadStream(this.logFile, { start }))).includes(text);
  }

  /** The server comes back by itself, on the same port, through crash recovery. */
  killPostgres(): void {
    process.kill(this.postgresPid, 'SIGKILL');
  }

  get postgresCpuSeconds(): number {
    return withDescendants(this.postgresPid).reduce((sum, pid) => sum + cpuSeconds(pid), 0);
  }

  private get postgresPid(): number {
    return parseInt(readFileSync(join(this.folder, 'postgres/postmaster.pid'), 'utf8'));
  }

  private get serverUrl(): string {
    return this.postgres?.url ?? '';
  }

  private urlOf(name: string): string {
    return Object.assign(new URL(this.serverUrl), { pathname: name }).href;
  }

  private async open(): Promise<void> {
    chmodSync(this.folder, 0o755);
    this.postgres = await startEmbeddedDatabase(this.folder);
    await query(this.serverUrl, 'CREATE DATABASE migrated');
    await migrate(this.urlOf('migrated'));
  }

  private async close(): Promise<void> {
    await Promise.allSettled(this.children.map((child) => child.kill()));
    await this.postgres?.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

export async function query<Row>(url: string, text: string, values?: unknown[]): Promise<Row[]> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(text, values)).rows as Row[];
  } finally {
    await client.end();
  }
}

export async function waitFor(probe: () => Promise<boolean> | boolean, pauseMs = 100): Promise<void> {
  while (!(await probe())) await sleep(pauseMs);
}
