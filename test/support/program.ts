import { spawn, type ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { until } from './until.js';

export type Env = Record<string, string | undefined>;

/** A test's process ends before optimised code would pay for its compiling, and starts quicker with room to grow. */
const SHORT_LIVED: string[] = JSON.parse(readFileSync('test/support/bundle/node-flags.json', 'utf8'));

let main = resolve('test/support/bundle/main.cjs');

/** Makes this file's tests run `dist/main.js`, as users do, in place of the bundle that starts quicker. */
export function useUnbundledProgram(): void {
  main = resolve('dist/main.js');
}

/** Node's arguments for running the program with `args`. */
export function nodeArguments(args: string[]): string[] {
  return [...SHORT_LIVED, main, ...args];
}

/** The built program as a child process. It inherits no setting and no `.env`, which could hold real credentials. */
export class Program {
  stdout = '';
  stderr = '';
  /** The exit code, or null after a signal. */
  readonly exited: Promise<number | null>;
  private readonly child: ChildProcess;
  private ended = false;

  constructor(args: string[], env: Env, cwd = resolve('test/support'), input?: string) {
    this.child = spawn(process.execPath, nodeArguments(args), {
      cwd,
      env: { PATH: process.env.PATH, ...env },
      stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'],
    });
    this.child.stdin?.end(input);
    this.child.stdout!.on('data', (chunk) => (this.stdout += chunk));
    this.child.stderr!.on('data', (chunk) => (this.stderr += chunk));
    this.exited = new Promise((done) => this.child.once('close', done));
    void this.exited.then(() => (this.ended = true));
  }

  get output(): string {
    return this.stdout + this.stderr;
  }

  get running(): boolean {
    return !this.ended;
  }

  /** Resolves with the server's URL, which is empty for a worker without a port. */
  async started(): Promise<string> {
    const banner = /is (?:listening on (\S+)|running as a worker)\n/;
    await until(() => this.ended || banner.test(this.stderr), 90_000);
    const match = banner.exec(this.stderr);
    if (!match) throw new Error(`The server did not start:\n${this.output}`);
    return match[1] ?? '';
  }

  /** Closes the pipes of its output, as `head` does. */
  stopReading(): this {
    this.child.stdout!.destroy();
    this.child.stderr!.destroy();
    return this;
  }

  signal(signal: NodeJS.Signals): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }
}

export async function runProgram(args: string[], env: Env = {}, cwd?: string) {
  const program = new Program(args, env, cwd);
  return { code: await program.exited, stdout: program.stdout, stderr: program.stderr };
}
