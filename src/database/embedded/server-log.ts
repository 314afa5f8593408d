import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import {
  appendFileSync,
  closeSync,
  copyFileSync,
  openSync,
  readFileSync,
  statSync,
  truncateSync,
} from 'node:fs';
import type { Socket } from 'node:net';
import { assertNotElevated } from './account.js';

const MAX_BYTES = 5 * 1024 * 1024;

/**
 * Starts the server with its output going to `log`. On Windows the output is piped, because a child that inherits
 * a file also shares our console, where Ctrl-C would stop the database before the workers have drained.
 */
export function spawnLogged(
  program: string,
  args: string[],
  options: SpawnOptions,
  log: string,
  platform = process.platform,
): ChildProcess {
  const file = openSync(log, 'a', 0o600);
  try {
    const output = platform === 'win32' ? 'pipe' : file;
    const child = spawn(program, args, { ...options, stdio: ['ignore', output, output] });
    for (const pipe of [child.stdout, child.stderr] as (Socket | null)[]) {
      pipe?.on('data', (chunk: Buffer) => append(log, chunk)).unref();
    }
    return child;
  } finally {
    closeSync(file);
  }
}

function append(log: string, chunk: Buffer): void {
  try {
    appendFileSync(log, chunk);
  } catch {
    // A log that cannot be written is no reason to stop sending.
  }
}

export function logSize(log: string): number {
  return statSync(log, { throwIfNoEntry: false })?.size ?? 0;
}

/** Moves a full log to `<log>.1`. It is copied and emptied, because the server keeps it open. */
export function rotateLog(log: string): void {
  if (logSize(log) <= MAX_BYTES) return;
  try {
    copyFileSync(log, `${log}.1`);
    truncateSync(log);
  } catch {
    // A log that cannot be rotated is no reason to stop sending.
  }
}

/** Why the server gave up, from what it logged after `offset`. Throws if it refused an elevated shell. */
export function failureInLog(log: string, offset: number): string {
  const output = readFileSync(log).subarray(offset).toString();
  assertNotElevated(output);
  const lines = output.trim().split('\n');
  const line = lines.find((candidate) => /FATAL|PANIC/.test(candidate)) ?? lines.at(-1) ?? '';
  return line.replace(/^.*?(FATAL|PANIC|LOG): +/, '').trim() || 'it gave no reason';
}
